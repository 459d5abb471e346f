//! The public [`Robot`] trait, the inner interface that it is adapted to, and one folder for each robot
//! that comes with kinobox.

mod adapter;
mod capabilities;
mod closed_loop;
mod description;
mod goal;
mod interface;
mod numbers;
mod objects;
mod parameters;
mod profile;
mod random;
mod robot;
mod signal;
mod solid;
mod stabiliser;
mod starter;
mod stepper;

// The robots. Readers of other file formats name those that are visible to the crate.
mod blimp;
pub(crate) mod car;
pub(crate) mod dynamics;
mod manipulator;
mod planar;
mod segway;
pub(crate) mod urdf;

pub(crate) use adapter::adapt;
pub(crate) use capabilities::*;
pub use capabilities::{Capabilities, Gain, Joints, Wheels};
pub(crate) use description::{Description, require_goal};
pub use dynamics::Dynamics;
pub use goal::Goal;
pub(crate) use goal::{Arrival, GoalKind};
pub(crate) use interface::{
    Action, Contingency, Control, DynRobot, DynSimulator, Identity, Placed, Snapshot, Spec, State,
};
pub(crate) use numbers::Numbers;
pub(crate) use objects::Objects;
pub use profile::Profile;
pub use random::Random;
pub use robot::{Actions, ModelError, Robot, Simulator, Violation};
pub(crate) use signal::{Column, Span};
pub use signal::{Signal, Unit};
pub use solid::{Shape, Solid};
pub(crate) use stabiliser::Stabiliser;
pub(crate) use starter::Starter;
pub use stepper::Stepper;

macro_rules! built_in_robots {
    ($($name:ident($description:ty) $(=> $starter:expr)?,)*) => {
        /// The `robot` field of a world.
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        pub(crate) enum RobotFile {
            $($name(Box<$description>),)*
        }

        impl RobotFile {
            /// The kinds that `kinobox new` can write a world for.
            pub const STARTERS: &[(&str, Starter)] = &[$($((stringify!($name), $starter),)?)*];

            pub fn description(&self) -> &dyn Description {
                match self {
                    $(Self::$name(description) => &**description,)*
                }
            }

            /// Each kind with its default parameters.
            pub fn defaults() -> Vec<Self> {
                vec![$(Self::$name(Box::default()),)*]
            }
        }
    };
}

// A new robot needs its folder and a line here.
built_in_robots! {
    Segway(segway::Build) => Starter::ROLLING,
    Blimp(blimp::Build) => Starter::FLYING,
    Manipulator(manipulator::Build) => Starter::GRASPING,
    Planar(planar::Build) => Starter::SLIDING,
    Car(car::CarBuild) => Starter::PARKING,
    Unicycle(car::UnicycleBuild),
    Rotor(dynamics::Rotor),
    Quadrotor(dynamics::Quadrotor),
    Acrobot(dynamics::Acrobot),
    Urdf(urdf::Urdf),
}
