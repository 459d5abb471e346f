//! What a robot whose joints each move freely declares, so that planners can search its joint space.

use crate::robots::{Action, Goal, Random, Robot};

type ActionFor = dyn Fn(&[f64]) -> Action + Send + Sync;
type GoalPoses = dyn Fn(&Goal, &mut Random) -> Vec<Vec<f64>> + Send + Sync;
type CanBear = dyn Fn(&[f64], &[f64], &[f64]) -> bool + Send + Sync;

/// The joints of an arm, for [`Capabilities::joints`](super::Capabilities::joints).
///
/// With these the tree planners find a path through joint space and steer along it. They measure the
/// rest themselves: how far each joint moves the outline, and how soon the simulator reaches a speed.
#[non_exhaustive]
pub struct Joints {
    pub(crate) joints: Vec<Joint>,
    pub(crate) action: Box<ActionFor>,
    pub(crate) goal_poses: Option<Box<GoalPoses>>,
    /// Whether its motors suffice for these positions, rates and accelerations, where that depends on the pose.
    pub(crate) can_bear: Option<Box<CanBear>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    /// The indices of its two signals.
    pub position: usize,
    pub rate: usize,
    pub low: f64,
    pub high: f64,
    pub top_speed: f64,
}

impl Joints {
    /// `signals` names the position and the rate of each joint; their ranges are its limits. The outline
    /// must follow from these positions alone. `action` asks the robot's controller for a rate of each.
    ///
    /// # Panics
    ///
    /// If there is no joint, a name is not that of a state's signal with a finite range, or a rate's
    /// range lacks one of the two directions.
    pub fn new<R: Robot>(
        robot: &R,
        signals: &[(&str, &str)],
        action: impl Fn(&[f64]) -> R::Action + Send + Sync + 'static,
    ) -> Self {
        assert!(!signals.is_empty(), "an arm needs at least one joint");
        let known = &robot.signals()[..crate::robots::adapter::state_size(robot)];
        let joint = |&(position, name): &(&str, &str)| {
            let [(position, (low, high)), (rate, (backward, forward))] =
                [position, name].map(|name| super::ranged_signal(known, name));
            assert!(low < high, "the joint with the rate `{name}` has no range to move in");
            assert!(backward < 0.0 && forward > 0.0, "the joint rate `{name}` must range from below zero to above");
            Joint { position, rate, low, high, top_speed: forward.min(-backward) }
        };
        let action = Box::new(move |rates: &[f64]| Action::new(action(rates)).for_rates(rates));
        Self { joints: signals.iter().map(joint).collect(), action, goal_poses: None, can_bear: None }
    }

    /// Declares a sampler of poses in the goal, for a goal that asks for more than a place of the
    /// reference point. A pose is one position for each joint, and obstacles may be ignored.
    ///
    /// `sample` returns one such pose, or none if this draw failed. Any further poses lead away from it
    /// in order, as those of an open hand do from a grasp.
    pub fn goal_poses(self, sample: impl Fn(&Goal, &mut Random) -> Vec<Vec<f64>> + Send + Sync + 'static) -> Self {
        Self { goal_poses: Some(Box::new(sample)), ..self }
    }
}
