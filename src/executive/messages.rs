//! What the robot and its planner tell each other, once a period.

use super::plan::{Pilot, Plan};
use crate::geometry::Obstacle;
use crate::planners::path::PathReport;
use crate::planners::{Sketch, Work};
use crate::robots::{Goal, Robot, Snapshot};
use std::sync::Arc;

/// What the robot reports at the start of a period.
pub struct Request<R: Robot> {
    pub step: u64,
    pub observed: R::State,
    /// The exact state, if the sensors are perfect.
    pub snapshot: Option<Snapshot<R>>,
    /// What the robot will do during this period.
    pub pilot: Pilot<R>,
    pub news: News<R>,
    /// The share of the period that has gone, if the planner races the clock.
    pub time_used: Box<dyn Fn() -> f64 + Send>,
    /// Whether the clock, and not a count of work, is the budget.
    pub racing: bool,
}

/// What has changed since the last request.
pub struct News<R> {
    pub discovered: Vec<Arc<Obstacle>>,
    pub goal: Option<Goal>,
    /// The robot under new gains.
    pub robot: Option<Arc<R>>,
}

impl<R> Default for News<R> {
    fn default() -> Self {
        Self { discovered: Vec::new(), goal: None, robot: None }
    }
}

pub struct Reply<R: Robot> {
    /// The step at which the plan starts.
    pub step: u64,
    /// `None` if the robot should keep the plan that it has.
    pub plan: Option<Arc<Plan<R>>>,
    pub no_route: bool,
    pub work: Work,
    pub path_report: Option<PathReport>,
    pub tree_bytes: usize,
    pub sketch: Option<Sketch>,
}
