//! A physics-simulated sandbox for planning the motion of dynamic robots.
//!
//! [`World::load`] reads a world and [`World::run`] flies its mission. For a robot of your own, implement
//! [`Robot`] and [`Simulator`], and use [`World::with_robot`].

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

// Each module imports only those above it.
mod agenda;

mod geometry;

mod physics;

mod navigation;

mod robots;

mod planners;

mod executive;

mod files;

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

pub use api::Run;
#[doc(hidden)]
pub use cli::main as cli_main;
pub use executive::{Outcome, Summary};
pub use files::Error;
pub use geometry::{Part, Pose, Vec2, Vec3, wrap_angle};
pub use planners::{PlannerKind, Work};
pub use robots::{Actions, Goal, ModelError, Profile, Random, Robot, Shape, Signal, Simulator, Solid, Unit, Violation};
pub use world::World;

#[cfg(doctest)]
#[doc = include_str!("../docs/own-robot.md")]
struct Manual;
