//! A tree search and then a trajectory optimiser, for any robot that has equations.
//!
//! A tree of random controls comes near the goal, but neither exactly nor quickly; iLQR closes the gap
//! and shrinks the duration, but cannot move a trajectory to the other side of an obstacle. So each
//! attempt grows a new tree and optimises its result, and the quickest is driven through the simulator.
//! More `planner.ilqr.attempts` find the best way round more often.

mod contacts;
mod cost;
mod explore;
mod problem;
mod refine;
mod solver;

use super::floor_plan::FloorPlan;
use super::{Found, Planner, ROOT, Search, SearchTrace};
use crate::geometry::Vec3;
use contacts::Obstacles;
use explore::{Exploration, Style};
use problem::{Problem, Trajectory};
use serde::{Deserialize, Serialize};

/// The `planner.ilqr` section of a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct IlqrSettings {
    /// How many trees are grown and optimised. There are more only while none has worked.
    pub attempts: u32,
    /// With a trajectory in hand, the search ends after this much work, in physics steps.
    pub effort: u64,
}

impl Default for IlqrSettings {
    fn default() -> Self {
        Self { attempts: 16, effort: 200_000 }
    }
}

pub struct Optimizer {
    plan: FloorPlan,
    obstacles: Obstacles,
    attempts: u32,
    best: Option<Trajectory>,
    /// The first tree, and every guess.
    traces: Vec<Vec<Vec3>>,
}

impl Optimizer {
    pub fn new(search: &mut Search) -> Self {
        let mut plan = FloorPlan::new(search);
        let obstacles = Obstacles::new(std::mem::take(&mut plan.pieces), plan.walls);
        Self { plan, obstacles, attempts: 0, best: None, traces: Vec::new() }
    }
}

impl Planner for Optimizer {
    fn grow(&mut self, search: &mut Search) -> Found {
        const MOST_TRACES: usize = 1500;
        /// The rest of the budget has to drive the trajectory and prove its end safe.
        const SEARCHING_SHARE: f64 = 0.5;
        let Some(equations) = search.problem.robot.capabilities().equations.as_deref() else { return Found::Exhausted };
        let problem = Problem::new(search, equations, &self.plan, &self.obstacles);
        let most_work = if self.best.is_some() { search.problem.settings.ilqr.effort } else { u64::MAX };
        let style = Style::random(if self.best.is_some() { 0 } else { self.attempts }, most_work, search.random);
        let exploration = Exploration::run(search, &problem, &style);
        let guess = exploration.guess(&problem);
        if search.problem.tracing && self.traces.len() < 2 * MOST_TRACES {
            let lift = |at: crate::geometry::Vec2| (at + problem.origin).push(search.problem.task.goal.position.z);
            let edges = exploration.edges(MOST_TRACES).filter(|_| self.attempts == 0);
            self.traces.extend(edges.map(|ends| ends.map(lift).to_vec()));
            self.traces.extend(guess.iter().map(|guess| guess.states.iter().map(|state| lift(state.xy())).collect()));
        }
        let to_beat = self.best.as_ref().map_or(f64::INFINITY, Trajectory::seconds);
        let better = guess.and_then(|guess| refine::refine(search, &problem, guess, style.spare, to_beat));
        self.best = better.or(self.best.take());
        self.attempts += 1;

        let settings = &search.problem.settings.ilqr;
        let enough = self.attempts >= settings.attempts
            || search.propagator.work().cost() > settings.effort
            || search.propagator.spent() > SEARCHING_SHARE;
        if let Some(best) = self.best.take_if(|_| enough) {
            best.knots.iter().try_fold(ROOT, |node, knot| {
                let next = search.extend(node, &equations.action(&knot.control), equations.most_steps());
                next.filter(|&next| !search.tree[next].in_goal)
            });
        }
        Found::Nothing
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        trace.explored.append(&mut self.traces);
    }
}
