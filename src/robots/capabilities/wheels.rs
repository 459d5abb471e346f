//! What a robot that rolls without slipping declares, so that planners can search among arcs.

use crate::geometry::arcs::Segment;
use crate::robots::{Action, Robot, Span, State};

/// The wheels of a car or a unicycle, for [`Capabilities::wheels`](super::Capabilities::wheels).
///
/// With these the tree planners find a path of arcs, with shunts and turns on the spot, and steer along
/// it. They measure the rest themselves: the body, and how quickly the speed and the turn can change.
#[non_exhaustive]
pub struct Wheels {
    /// The indices of the signals for x, y and the heading.
    pub(crate) pose: [usize; 3],
    /// Those of the speed and the turn, where they are states and not controls.
    pub(crate) motion: [Option<usize>; 2],
    /// The lowest and highest of each.
    pub(crate) speed: (f64, f64),
    pub(crate) turn: (f64, f64),
    pub(crate) wheelbase: Option<f64>,
    pub(crate) towing_radius: Option<f64>,
    pub(crate) action: Box<dyn Fn(f64, f64) -> Action + Send + Sync>,
}

impl Wheels {
    /// `signals` names the speed along the heading, and the yaw rate. Each may be a state or a control,
    /// and its range is its limits. `action` asks the robot's controller for a speed and a yaw rate.
    ///
    /// # Panics
    ///
    /// If the robot has no signals for x, y and a heading, if a name is not that of a signal with a finite
    /// range, or if those ranges do not let it go ahead and turn both ways.
    pub fn new<R: Robot>(
        robot: &R,
        signals: [&str; 2],
        action: impl Fn(f64, f64) -> R::Action + Send + Sync + 'static,
    ) -> Self {
        let (known, state_size) = (robot.signals(), crate::robots::adapter::state_size(robot));
        let pose = [Span::Position(0), Span::Position(1), Span::Heading].map(|span| {
            let index = known[..state_size].iter().position(|signal| signal.span == span);
            index.expect("a robot on wheels needs a `Signal::position` for x and for y, and a `Signal::heading`")
        });
        let [(speed_index, speed), (turn_index, turn)] = signals.map(|name| super::ranged_signal(&known, name));
        assert!(speed.1 > 0.0, "the speed `{}` must range above zero", signals[0]);
        assert!(turn.0 < 0.0 && turn.1 > 0.0, "the turn `{}` must range from below zero to above", signals[1]);
        let motion = [speed_index, turn_index].map(|index| (index < state_size).then_some(index));
        let action = Box::new(move |speed, turn| Action::new(action(speed, turn)));
        Self { pose, motion, speed, turn, wheelbase: None, towing_radius: None, action }
    }

    /// Declares a car: the second signal, and the action's second number, are then a steering angle. The
    /// reference point must be on the rear axle.
    ///
    /// # Panics
    ///
    /// If the wheelbase is not a positive number of metres.
    pub fn wheelbase(self, metres: f64) -> Self {
        assert!(metres > 0.0 && metres.is_finite(), "a wheelbase must be positive");
        Self { wheelbase: Some(metres), ..self }
    }

    /// Declares a trailer: paths then go only forward, and on no circle of less than this radius.
    pub fn towing(self, radius: f64) -> Self {
        Self { towing_radius: Some(radius), ..self }
    }
}

/// A robot that drives arcs exactly, forward and backward. Each action comes with the time steps to
/// hold it for.
pub trait Steering: Send + Sync {
    /// Whether it stands still between segments, so that their timing is far from the best.
    fn stops_to_steer(&self) -> bool;

    /// Brings it to a state from which it can drive any segment.
    fn halt(&self, state: &State) -> (Action, u64);

    /// Drives `segment` from such a state to another.
    fn follow(&self, state: &State, segment: Segment) -> Vec<(Action, u64)>;
}
