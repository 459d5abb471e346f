//! What the planners that work on geometry share. A [`Pathfinder`] draws a timed path for a disc; the
//! [`Follower`] drives the robot's own simulator along it, which gives the executive a tree to prove.

mod clearance_map;
mod follower;
mod joining;
mod leg;
mod line;

pub use clearance_map::{ClearanceMap, Target};
pub use follower::Follower;
pub use leg::{Leg, Path};
pub use line::Dash;

use crate::geometry::{Sensed, Vec2};
use crate::robots::{DriveLimits, Waypoint};
use serde::{Deserialize, Serialize};

pub trait Pathfinder: Send {
    /// Prepares for a mission from `job.from`, and returns whether it has a route. An error gives the
    /// reason why its settings cannot be used.
    fn prepare(&mut self, job: &mut Job) -> Result<bool, String>;

    /// The legs from `job.from` on. They end at rest: at the target, or as near as can be planned now.
    fn plan(&mut self, job: &mut Job) -> Result<Vec<Leg>, Stuck>;

    /// What it has explored since it was last asked.
    fn drawing(&mut self) -> Drawing;

    /// As [`Planner::bounds`](super::Planner::bounds).
    fn bounds(&self) -> &'static str {
        "`executive.offline_budget`"
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// It may find a path later, from another state.
    ForNow,
    NoRoute,
}

#[derive(Default)]
pub struct Drawing {
    pub lines: Vec<Vec<Vec2>>,
    pub outlines: Vec<Vec<Vec2>>,
}

/// One request for a path.
pub struct Job<'a> {
    pub map: &'a ClearanceMap,
    pub limits: DriveLimits,
    pub target: Target,
    pub from: Waypoint,
    /// Of `from`, since launch.
    pub time: f64,
    /// Whether `from` lies on the legs that were last handed over.
    pub continues: bool,
    pub sensed: Option<&'a Sensed>,
    pub report: &'a mut PathReport,
    /// Books one expansion of a search, and returns whether the budget allows another.
    pub expand: &'a mut dyn FnMut() -> bool,
}

/// What a planner of timed paths made, and what that took apart from driving the robot along it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PathReport {
    /// Of the path to its stop, with what the robot followed of any earlier ones.
    pub length_m: f64,
    pub duration_s: f64,
    pub searches: u64,
    /// Nodes that the searches expanded.
    pub expansions: u64,
    /// Searches that a bound on their work cut short.
    pub bounded_searches: u64,
    /// Quadratic pieces considered, or cells given their primitives.
    pub pieces: u64,
    /// CPU seconds, with the set-up and the heuristic.
    pub cpu_s: f64,
    /// The most CPU seconds that one extension of a channel's path took, without the graph search.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_step_s: Option<f64>,
}

#[cfg(test)]
pub mod testing;
