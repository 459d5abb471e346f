//! What a robot whose joints each move freely offers to a planner of paths through joint space.

use crate::geometry::Part;
use crate::robots::{Action, Goal, Numbers, Random, State};

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub low: f64,
    pub high: f64,
    pub top_speed: f64,
    /// The most that any point of the robot moves for each radian or metre of this joint.
    pub lever: f64,
}

pub trait JointSpace: Send + Sync {
    fn joints(&self) -> Vec<Joint>;

    /// The seconds that its controller takes to reach new joint speeds.
    fn ramp_time(&self) -> f64;

    fn positions(&self, state: &State) -> Numbers;

    /// The action that asks for these joint speeds.
    fn action(&self, rates: &[f64]) -> Action;

    /// Appends the outline at `positions`, and returns the least gap between its own links, up to `reach`.
    fn outline(&self, positions: &[f64], reach: f64, parts: &mut Vec<Part>) -> f64;

    /// A source of random poses that fulfil `goal`, obstacles aside, if there are any.
    fn goal_sampler(&self, goal: &Goal) -> Option<GoalSampler>;

    /// A pose to head for from `from`, given the uniformly drawn `anywhere`. Uniform poses seldom lead
    /// out of a slot, and a robot may know moves that do.
    fn propose(&self, from: &[f64], anywhere: &[f64], random: &mut Random) -> Numbers;
}

/// Gives a pose in the goal, followed by poses that lead away from it; or nothing, if this draw failed.
pub type GoalSampler = Box<dyn Fn(&mut Random) -> Vec<Numbers> + Send>;
