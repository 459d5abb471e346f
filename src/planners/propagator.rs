//! The planner's own simulation of the robot, with the checks on its motion and the count of its work.

use super::{Checker, Problem, Setbacks, Work};
use crate::geometry::Blocker;
use crate::robots::{DynRobot, DynSimulator, ModelError, Snapshot, State, Violation};

/// How much a search may spend.
pub struct Budget {
    /// In the units of [`Work::cost`].
    pub work: f64,
    pub tree_bytes: usize,
    /// The share of its time that has gone; always zero when only work counts.
    pub time_used: Box<dyn Fn() -> f64 + Send>,
}

impl Budget {
    pub fn unlimited() -> Self {
        Self { work: f64::INFINITY, tree_bytes: usize::MAX, time_used: Box::new(|| 0.0) }
    }
}

/// Why a move is not legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    Blocked(Blocker),
    Violated(Violation),
}

pub struct Propagator {
    pub simulator: Box<dyn DynSimulator>,
    pub checker: Checker,
    /// The counters, to add to. The checker keeps its own.
    pub work: Work,
    pub setbacks: Setbacks,
    budget: Budget,
    cost_before: u64,
}

impl Propagator {
    pub fn new(robot: &dyn DynRobot, start: &State) -> Self {
        /// In metres. A clearance that is measured farther lasts for more steps.
        const LEAST_REACH: f64 = 0.3;
        Self {
            simulator: robot.simulator(start, &ModelError::default()),
            checker: Checker::new((3.0 * robot.profile().radius).max(LEAST_REACH)),
            work: Work::default(),
            setbacks: Setbacks::default(),
            budget: Budget::unlimited(),
            cost_before: 0,
        }
    }

    /// Starts on a new budget.
    pub fn allow(&mut self, budget: Budget) {
        (self.budget, self.cost_before) = (budget, self.work().cost());
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The share of the budget that has gone.
    pub fn spent(&self) -> f64 {
        (self.used() as f64 / self.budget.work).max((self.budget.time_used)())
    }

    /// Whether too little of the budget is left to take another stride.
    pub fn is_exhausted(&self, stride: u64) -> bool {
        /// A step and its collision checks seldom cost more than this.
        const STEP: u64 = 8;
        (self.used() + STEP * stride) as f64 >= self.budget.work || (self.budget.time_used)() >= 1.0
    }

    /// The work done on this budget.
    pub fn used(&self) -> u64 {
        self.work().cost() - self.cost_before
    }

    pub fn work(&self) -> Work {
        Work { collision_checks: self.checker.queries, ..self.work }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.work.restores += 1;
        self.simulator.restore(snapshot);
    }

    /// Takes one physics step from `state`, which the simulator is in at `step`, and returns the next
    /// state if the move is legal. `slack` is as for [`Checker::sweep`].
    pub fn advance(
        &mut self,
        problem: &Problem,
        (state, step): (&State, u64),
        control: &[f64],
        slack: &mut f64,
    ) -> Result<State, Hindrance> {
        self.simulator.step(control);
        let (next, Problem { robot, profile, .. }) = (self.simulator.state(), problem);
        let (from, to) = ((state, profile.time(step)), (&next, profile.time(step + 1)));
        self.checker.check(&**robot, &problem.surroundings(), slack, from, to)?;
        Ok(next)
    }
}
