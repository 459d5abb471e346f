//! A physics-simulated sandbox for planning the motion of dynamic robots.
//!
//! [`World::load`] reads a world and [`World::run`] flies its mission, or [`World::launch`] starts one
//! that you step yourself. A [`Loader`] overrides a world's fields, and replays runs and runs suites. For a
//! robot of your own, implement [`Robot`] and [`Simulator`], and give it to the loader.
//!
//! [`World::pilot`] plans for a robot that lives elsewhere, and [`World::episode`] simulates one for your own controls.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

// Each module imports only those above it.
mod agenda;

mod geometry;

mod files;

mod physics;

mod navigation;

mod robots;

mod cma_es;

mod planners;

mod executive;

mod mission;

mod world;

mod record;

mod regress;

mod tune;

mod view;

mod api;

mod cli;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use api::{Change, Episode, Loader, Mission, Pilot, Regression, Report, Run, Trajectory, Tuned, Tuning};
#[doc(hidden)]
pub use cli::{embed as cli_embed, execute as cli_execute, main as cli_main};
pub use executive::{Flaws, MotionSeconds, Outcome, Stuck};
pub use files::Error;
pub use geometry::{Part, Pose, Vec2, Vec3, wrap_angle};
pub use mission::Summary;
pub use planners::{PlannerKind, Solution, Work};
pub use record::{Difference, Replay};
pub use robots::{Actions, Goal, ModelError, Profile, Random, Robot, Shape, Signal, Simulator, Solid, Unit, Violation};
pub use robots::{Capabilities, Dynamics, Gain, Joints, Stepper, Wheels};
pub use tune::{Margin, Margins, MissionCheck};
pub use world::World;

#[cfg(doctest)]
#[doc = include_str!("../docs/own-robot.md")]
struct Manual;
