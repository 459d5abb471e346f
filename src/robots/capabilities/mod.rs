//! What a robot can offer beyond what every robot must. Each planner asks for the ones that it needs.

mod conditions;
mod contact;
mod drive;
mod ducking;
mod equations;
mod gains;
mod guide;
mod joints;
mod lintel;
mod readout;
mod route;
pub(crate) mod trials;
mod wheels;

pub(crate) use conditions::{Adaptable, Conditions};
pub(crate) use contact::{Hand, Pusher, Situable, Situated};
pub(crate) use drive::{Drive, DriveLimits, Waypoint};
pub(crate) use ducking::{Approach, Ducking, Ducks};
pub(crate) use equations::{ControlVector, Coordinates, Equations, StateVector, padded};
pub use gains::Gain;
pub(crate) use gains::{GainTable, Gains, Pole, Tunable};
pub(crate) use guide::{CheapModel, Guide, Perturbation, Sight, Task};
pub(crate) use joints::Joint;
pub use joints::Joints;
pub(crate) use readout::Readout;
pub(crate) use route::Route;
pub(crate) use wheels::Steering;
pub use wheels::Wheels;

use super::{Robot, Signal, Span, Stabiliser, State};
use crate::geometry::Vec2;
use std::sync::Arc;

/// What [`Robot::capabilities`] declares. Start from [`Capabilities::new`] and add to it.
#[derive(Clone, Default)]
pub struct Capabilities {
    pub(crate) tunable: Option<Arc<dyn Tunable>>,
    pub(crate) resting_state: Option<State>,
    /// What the adapter has made of the resting state.
    pub(crate) stabiliser: Option<Result<Arc<Stabiliser>, String>>,
    /// The lowest and highest corner of a box that the reference point must stay in.
    pub(crate) region: Option<(Vec2, Vec2)>,
    pub(crate) adaptable: Option<Arc<dyn Adaptable>>,
    pub(crate) cheap_model: Option<Arc<dyn CheapModel>>,
    pub(crate) guide: Option<Arc<dyn Guide>>,
    pub(crate) joints: Option<Arc<Joints>>,
    pub(crate) wheels: Option<Arc<Wheels>>,
    pub(crate) steering: Option<Arc<dyn Steering>>,
    pub(crate) drive: Option<Arc<dyn Drive>>,
    pub(crate) equations: Option<Arc<dyn Equations>>,
    pub(crate) situable: Option<Arc<dyn Situable>>,
    pub(crate) situated: Option<Situated>,
    pub(crate) pusher: Option<Arc<dyn Pusher>>,
    pub(crate) hand: Option<Arc<dyn Hand>>,
    pub(crate) readout: Option<Arc<dyn Readout>>,
}

impl Capabilities {
    /// None at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares that the robot is an arm with these joints.
    pub fn joints(self, joints: Joints) -> Self {
        Self { joints: Some(Arc::new(joints)), ..self }
    }

    /// Declares that the robot rolls on these wheels.
    pub fn wheels(self, wheels: Wheels) -> Self {
        Self { wheels: Some(Arc::new(wheels)), ..self }
    }

    /// Names a state in which `robot` can stay for ever, and leaves [`Robot::contingency`] and
    /// [`Robot::settled`] to a stabiliser that is designed from its simulator.
    ///
    /// The robot then stops wherever it is and at any heading, so it must move the same at all of them. Its
    /// other signals return to their values in `state`. The signals must hold the whole state, and their ranges
    /// tell the stabiliser what is large. It sets the controls itself, anywhere within their ranges.
    pub fn resting_state<R: Robot>(self, robot: &R, state: &R::State) -> Self {
        Self { resting_state: Some(State::of(robot, state)), ..self }
    }

    /// Declares controller gains, which world files, gains files and [`World::tune`](crate::World::tune)
    /// can then change. `values` has the present value of each gain, and `rebuild` makes the same robot
    /// with others.
    ///
    /// # Panics
    ///
    /// If there are not as many values as gains.
    pub fn gains<R: Robot>(
        self,
        gains: &'static [Gain],
        values: &[f64],
        rebuild: impl Fn(&[f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        assert_eq!(gains.len(), values.len(), "each gain needs one value");
        let table = GainTable { robot: "robot", file_kind: "Gains", gains, built_in: "", example_world: "" };
        let gains = Gains { table, values: values.to_vec() };
        Self { tunable: Some(Arc::new(gains::Declared { gains, rebuild })), ..self }
    }
}

/// The index and the range of the signal that a declaration names.
fn ranged_signal(signals: &[Signal], name: &str) -> (usize, (f64, f64)) {
    let Some(index) = signals.iter().position(|signal| signal.name == name) else {
        panic!("`{name}` is not one of the signals {:?}", Vec::from_iter(signals.iter().map(|signal| signal.name)))
    };
    match signals[index].span {
        Span::Range(low, high) if low <= high && (high - low).is_finite() => (index, (low, high)),
        _ => panic!("the signal `{name}` needs a finite range; make it with `Signal::limited`"),
    }
}
