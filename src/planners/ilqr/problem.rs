//! A planning problem as the guesses and the optimiser see it, in the floor plan's frame.

use super::contacts::Obstacles;
use crate::geometry::{Vec3, wrap_angle};
use crate::planners::Search;
use crate::planners::floor_plan::FloorPlan;
use crate::robots::{ControlVector, Coordinates, Equations, Random, State, StateVector};
use std::sync::Arc;

/// A control that is held for a time.
#[derive(Clone, Copy)]
pub struct Knot {
    pub control: ControlVector,
    pub seconds: f64,
}

/// A state need not be the one that the knot before it leads to. The difference is that knot's *gap*.
#[derive(Clone)]
pub struct Trajectory {
    /// One more than there are knots.
    pub states: Vec<StateVector>,
    pub knots: Vec<Knot>,
}

impl Trajectory {
    pub fn at(start: StateVector) -> Self {
        Self { states: vec![start], knots: Vec::new() }
    }

    pub fn seconds(&self) -> f64 {
        self.knots.iter().map(|knot| knot.seconds).sum()
    }

    /// The same motion in `count` knots of one duration.
    pub fn resampled(&self, count: usize) -> Self {
        let (seconds, mut new) = (self.seconds() / count as f64, Self::at(self.states[0]));
        let (mut index, mut used) = (0, 0.0);
        for _ in 0..count {
            let (mut wanted, mut impulse) = (seconds, ControlVector::zeros());
            while index + 1 < self.knots.len() && used + wanted > self.knots[index].seconds {
                let rest = self.knots[index].seconds - used;
                impulse += self.knots[index].control * rest;
                (index, used, wanted) = (index + 1, 0.0, wanted - rest);
            }
            used += wanted;
            new.knots.push(Knot { control: (impulse + self.knots[index].control * wanted) / seconds, seconds });
            new.states.push(self.states[index].lerp(&self.states[index + 1], used / self.knots[index].seconds));
        }
        new
    }
}

pub struct Problem {
    pub equations: Arc<dyn Equations>,
    /// Its limits on the position are those of this problem.
    pub coordinates: Coordinates,
    pub obstacles: Obstacles,
    /// Its height is the goal's for a robot that keeps to one.
    pub origin: Vec3,
    pub start: StateVector,
    pub goal: StateVector,
    pub tolerance: StateVector,
    /// One over the resolution: it turns a difference of states into cells.
    pub scale: StateVector,
    /// How fast each number usually changes.
    pub pace: StateVector,
    /// How long each knot of a finished trajectory lasts.
    pub knot_seconds: f64,
    /// How long a cell takes to cross at top speed.
    pub cell_seconds: f64,
    pub margin: f64,
    /// Whether the robot moves along its heading, which is then its third number.
    pub rolls: bool,
}

impl Problem {
    pub fn new(search: &Search) -> Self {
        let (has, task, profile) = (search.problem.robot.capabilities(), &search.problem.task, search.problem.profile);
        let (equations, plan) =
            (has.equations.clone().expect("the kind of planner has been checked"), FloorPlan::new(search));
        let (mut coordinates, (mut goal, tolerance)) = (equations.coordinates(), equations.target(&task.goal));
        let (mut start, (low, high)) = (equations.vector(&search.tree.root().state), &mut coordinates.state_limits);
        let origin = plan.origin.push(if profile.flies { 0.0 } else { task.goal.position.z });
        // A ball keeps off the walls by these limits, and any other outline by its contacts.
        let (bounds, ball) = (task.scene.bounds, if profile.flies { profile.radius + task.margin } else { 0.0 });
        let room =
            (plan.region.0.push(bounds.low.z).add_scalar(ball), plan.region.1.push(bounds.high.z).add_scalar(-ball));
        for axis in 0..coordinates.positions {
            start[axis] -= origin[axis];
            goal[axis] -= origin[axis];
            (low[axis], high[axis]) =
                ((low[axis] - origin[axis]).max(room.0[axis]), (high[axis] - origin[axis]).min(room.1[axis]));
        }
        let knot_seconds = coordinates.most_steps as f64 * profile.time_step;
        Self {
            scale: coordinates.resolution.map(f64::recip),
            pace: usual_pace(&*equations, &coordinates, &start, knot_seconds),
            cell_seconds: coordinates.cell / profile.speed,
            obstacles: Obstacles::new(plan.pieces, plan.walls),
            margin: task.margin,
            rolls: has.wheels.is_some(),
            equations,
            coordinates,
            origin,
            start,
            goal,
            tolerance,
            knot_seconds,
        }
    }

    /// Random controls find the shunts of a wheeled robot and the swings of a fixed one. They get nothing that flies
    /// anywhere.
    pub fn suits_a_tree(&self) -> bool {
        self.rolls || self.coordinates.positions == 0
    }

    /// The state after a knot, in so many steps of the integrator.
    pub fn advance(&self, mut state: StateVector, knot: &Knot, steps: u32) -> StateVector {
        (0..steps).for_each(|_| self.equations.advance(&mut state, &knot.control, knot.seconds / f64::from(steps)));
        state
    }

    pub fn vector(&self, state: &State) -> StateVector {
        let mut vector = self.equations.vector(state);
        (0..self.coordinates.positions).for_each(|axis| vector[axis] -= self.origin[axis]);
        vector
    }

    /// Where in the world the robot's reference point is.
    pub fn place(&self, state: &StateVector) -> Vec3 {
        if self.coordinates.positions == 0 {
            return self.equations.position_at(state);
        }
        self.origin + Vec3::from_fn(|axis, _| if axis < self.coordinates.positions { state[axis] } else { 0.0 })
    }

    /// Of all the ways to write `state`, the nearest to `other`.
    pub fn nearest_form(&self, state: &StateVector, other: &StateVector) -> StateVector {
        let mut form = *state;
        self.coordinates
            .angles
            .iter()
            .for_each(|&axis| form[axis] = other[axis] + wrap_angle(state[axis] - other[axis]));
        if let Some(first) =
            self.coordinates.quaternion.filter(|&first| state.rows(first, 4).dot(&other.rows(first, 4)) < 0.0)
        {
            form.rows_mut(first, 4).neg_mut();
        }
        form
    }

    /// `state` less the goal, the short way round.
    fn miss(&self, state: &StateVector) -> StateVector {
        state - self.nearest_form(&self.goal, state)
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
        self.miss(state).abs() <= self.tolerance * TOLERATED
    }
}

/// The root mean square of each number's rate, over random states and controls.
fn usual_pace(equations: &dyn Equations, coordinates: &Coordinates, start: &StateVector, seconds: f64) -> StateVector {
    const SAMPLES: u32 = 200;
    /// In cells, for a number with no limits.
    const SPREAD: f64 = 10.0;
    let (random, (low, high), mut squares) = (&mut Random::new(1), coordinates.state_limits, StateVector::zeros());
    for _ in 0..SAMPLES {
        let mut state = StateVector::from_fn(|axis, _| match SPREAD * coordinates.resolution[axis] {
            f64::INFINITY => start[axis],
            spread => random.between(low[axis].max(start[axis] - spread), high[axis].min(start[axis] + spread)),
        });
        let control =
            coordinates.control_limits.0.zip_map(&coordinates.control_limits.1, |low, high| random.between(low, high));
        // The first step makes a quaternion of whatever was drawn.
        equations.advance(&mut state, &control, seconds);
        let before = state;
        equations.advance(&mut state, &control, seconds);
        squares += (state - before).map(|change| (change / seconds).powi(2));
    }
    (squares / f64::from(SAMPLES)).map(f64::sqrt)
}
