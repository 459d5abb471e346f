//! The [`Robot`] trait, which is all that planners and the executive know of a robot, and the robots
//! that come with kinobox.

pub(crate) mod battery;
pub(crate) mod blimp;
pub(crate) mod car;
mod drive;
mod equations;
mod extras;
mod gains;
mod goal;
mod guide;
pub(crate) mod manipulator;
pub(crate) mod planar;
mod profile;
mod random;
mod robot;
mod route;
pub(crate) mod segway;
mod signal;
mod solid;

pub(crate) use drive::{Drive, DriveLimits, Waypoint};
pub(crate) use equations::{ControlVector, Equations, EquationsOf, StateVector, Steering};
pub(crate) use extras::Extras;
pub(crate) use gains::{Gain, GainTable, Gains};
pub(crate) use goal::Arrival;
pub use goal::Goal;
pub(crate) use guide::{Guide, Nudge, Sight, Situation, Task};
pub use profile::Profile;
pub use random::Random;
pub use robot::{Actions, ModelError, Robot, Simulator, Violation};
pub(crate) use robot::{Snapshot, values};
pub(crate) use route::Route;
pub(crate) use signal::{MOST_SIGNALS, Span};
pub use signal::{Signal, Unit};
pub use solid::{Shape, Solid};
