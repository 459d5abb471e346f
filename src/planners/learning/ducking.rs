//! Finds the channel, if any, through which a learnt robot can make itself lower.

use super::channels::Channels;
use super::model::Model;
use super::policy::Policy;
use crate::geometry::{Vec2, Vec3};
use crate::robots::{CheapModel, Ducks, DynRobot, Profile, State};

/// A channel, and the sign of the command on it that ducks.
#[derive(Clone, Copy)]
pub struct DuckingChannel {
    index: usize,
    sign: f64,
    /// The height of the floor below the reference point.
    below: f64,
}

/// The highest point of the outline.
fn top(robot: &dyn DynRobot, state: &State) -> Vec3 {
    let tops = robot.parts(state).into_iter().map(|part| {
        let (low, high) = part.extent();
        let higher_end = part.core()[usize::from(part.is_capsule && part.z.1 > part.z.0)];
        if part.is_capsule { higher_end } else { (low + high) / 2.0 }.push(part.height_range().1)
    });
    tops.max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or_default()
}

impl DuckingChannel {
    /// The first that gets the robot at least halfway down. Of two signs, the one that goes ahead comes first.
    pub fn find(model: &Model, channels: &Channels) -> Option<Self> {
        /// In response times.
        const PROBE: f64 = 3.0;
        let (robot, profile, rest) = (&*model.robot, model.robot.profile(), State::new(&model.dynamics.rest));
        let (upright, scope) = (top(robot, &rest).z, profile.heights.1 - profile.heights.0);
        let below = profile.heights.1 - (upright - robot.position(&rest).z);
        let mut candidates =
            (0..channels.0.len()).flat_map(|index| [1.0, -1.0].map(|sign| Self { index, sign, below }));
        let ducks = |channel: &Self| {
            let action = channels.action(robot, &rest, &channel.commands([0.0; 4], 1.0));
            let end = model.preview(&rest, &action, profile.steps(PROBE * profile.response_time));
            end.is_some_and(|end| top(robot, &end).z < upright - scope / 2.0)
        };
        (!profile.flies && scope > 0.0).then(|| candidates.find(ducks))?
    }

    /// `commands`, changed to duck with this strength.
    pub fn commands(&self, mut commands: [f64; 4], strength: f64) -> [f64; 4] {
        commands[self.index] = self.sign * strength;
        commands
    }
}

impl Ducks for (&Policy, DuckingChannel) {
    type State = State;

    fn scale(&self) -> Profile {
        *self.0.model.robot.profile()
    }

    fn cruising(&self, speed: f64) -> Option<State> {
        let (policy, profile) = (self.0, self.scale());
        let step = |state: State, _| policy.model.preview(&state, &policy.straight_on(&state, speed), profile.stride());
        (0..profile.steps(profile.lookahead()) / profile.stride())
            .try_fold(State::new(&policy.model.dynamics.rest), step)
    }

    fn duck(&self, state: &State, strength: f64, steps: u64) -> Option<State> {
        let (Policy { model, channels, .. }, channel) = self;
        model.preview(state, &channels.action(&*model.robot, state, &channel.commands([0.0; 4], strength)), steps)
    }

    fn is_legal(&self, state: &State) -> bool {
        self.0.model.robot.violation(state).is_none()
    }

    fn foot_and_top(&self, state: &State) -> (Vec2, Vec3) {
        let robot = &*self.0.model.robot;
        let position = robot.position(state);
        (position.xy(), top(robot, state) + Vec3::z() * (self.1.below - position.z))
    }
}
