//! A planning problem as the tree search and the optimiser see it, in the floor plan's frame.

use super::contacts::Obstacles;
use crate::geometry::{Vec2, wrap_angle};
use crate::planners::Search;
use crate::planners::floor_plan::FloorPlan;
use crate::robots::{ControlVector, Equations, StateVector};

/// A control that is held for a time.
#[derive(Clone, Copy)]
pub struct Knot {
    pub control: ControlVector,
    pub seconds: f64,
}

#[derive(Clone)]
pub struct Trajectory {
    /// One more than there are knots.
    pub states: Vec<StateVector>,
    pub knots: Vec<Knot>,
}

impl Trajectory {
    pub fn seconds(&self) -> f64 {
        self.knots.iter().map(|knot| knot.seconds).sum()
    }
}

pub struct Problem<'a> {
    pub equations: &'a dyn Equations,
    pub obstacles: &'a Obstacles,
    pub origin: Vec2,
    pub start: StateVector,
    pub goal: StateVector,
    pub tolerance: StateVector,
    /// The lowest and highest states, the region of the reference point included.
    pub limits: (StateVector, StateVector),
    /// One over the resolution: it turns a difference of states into cells.
    pub scale: StateVector,
    /// How long each knot of a finished trajectory lasts.
    pub knot_seconds: f64,
    /// How long a cell takes to cross at top speed.
    pub cell_seconds: f64,
    pub margin: f64,
}

impl<'a> Problem<'a> {
    /// `plan` need only tell its origin and region.
    pub fn new(search: &Search, equations: &'a dyn Equations, plan: &FloorPlan, obstacles: &'a Obstacles) -> Self {
        let (mut start, (mut goal, tolerance)) =
            (equations.vector(&search.tree.root().state), equations.target(&search.problem.task.goal));
        let mut limits = equations.state_limits();
        for axis in 0..2 {
            start[axis] -= plan.origin[axis];
            goal[axis] -= plan.origin[axis];
            (limits.0[axis], limits.1[axis]) = (plan.region.0[axis], plan.region.1[axis]);
        }
        Self {
            scale: equations.resolution().map(f64::recip),
            knot_seconds: equations.most_steps() as f64 * search.problem.profile.time_step,
            cell_seconds: equations.resolution()[0] / search.problem.profile.speed,
            margin: search.problem.task.margin,
            origin: plan.origin,
            equations,
            obstacles,
            start,
            goal,
            tolerance,
            limits,
        }
    }

    /// `state` less the goal, with the heading the short way round.
    pub fn miss(&self, state: &StateVector) -> StateVector {
        let mut miss = state - self.goal;
        miss[2] = wrap_angle(miss[2]);
        miss
    }

    /// How far `state` is outside the middle of the goal's tolerances, in cells.
    pub fn cells_from_goal(&self, state: &StateVector) -> StateVector {
        /// The share of a tolerance that is its middle.
        const MIDDLE: f64 = 0.6;
        /// In cells. A smaller tolerance is worth no time, and aiming at its centre converges better.
        const NEGLIGIBLE: f64 = 0.15;
        self.miss(state).zip_zip_map(&self.tolerance, &self.scale, |miss, tolerance, scale| {
            let free = if tolerance * scale < NEGLIGIBLE { 0.0 } else { MIDDLE * tolerance };
            (miss - miss.clamp(-free, free)) * scale
        })
    }

    pub fn arrives(&self, state: &StateVector) -> bool {
        /// The rest of each tolerance is for the simulator's finer time step.
        const TOLERATED: f64 = 0.9;
        let miss = self.miss(state);
        miss.abs() <= self.tolerance * TOLERATED && miss.xy().norm() <= TOLERATED * self.tolerance[0]
    }
}
