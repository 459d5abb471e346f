//! First guesses and a trajectory optimiser, for any robot that has equations.
//!
//! iLQR makes a guess exact and quick, but cannot move it to the other side of an obstacle, or add a swing. So each
//! attempt makes a new guess and optimises that, and the quickest result is driven through the simulator. A guess is
//! a *sketch* along the navigation function, which need not obey the equations, or a branch of a tree of random
//! controls. The attempts are the same whatever the budget, so more of them never give a slower result.

mod contacts;
mod cost;
mod explore;
mod problem;
mod quadratic;
mod refine;
mod shunt;
mod sketch;
mod solver;
mod ways;

use super::{Found, NodeId, Planner, ROOT, Search, SearchTrace};
use crate::geometry::Vec3;
use crate::robots::{ControlVector, State, padded};
use cpu_time::ThreadTime;
use explore::{Exploration, Style};
use problem::{Knot, Problem, Trajectory};
use refine::Start;
use serde::{Deserialize, Serialize};
use std::time::Duration;
use ways::Ways;

/// The `planner.ilqr` section of a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct IlqrSettings {
    /// How many guesses are optimised, not counting those that end far from legal. There are more only while none has worked.
    pub attempts: u32,
    /// No attempt is begun after this much work since the first trajectory, in physics steps.
    pub effort: u64,
}

impl Default for IlqrSettings {
    fn default() -> Self {
        Self { attempts: 24, effort: 400_000 }
    }
}

/// A trajectory that a planner found on the way to its best.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// How long it takes.
    pub cost_s: f64,
    /// The planner's CPU seconds until it had it.
    pub cpu_s: f64,
}

pub struct Optimizer {
    problem: Problem,
    ways: Ways,
    attempts: u32,
    /// The attempts that ended far from legal.
    stuck: u32,
    best: Option<Trajectory>,
    /// The work done when there first was one.
    first_work: Option<u64>,
    solutions: Vec<Solution>,
    began: Duration,
    /// The first tree, and every guess.
    traces: Vec<Vec<Vec3>>,
}

impl Optimizer {
    pub fn new(search: &mut Search) -> Self {
        let (began, problem) = (ThreadTime::now().as_duration(), Problem::new(search));
        let ways = Ways::new(search, &problem);
        Self {
            problem,
            ways,
            attempts: 0,
            stuck: 0,
            best: None,
            first_work: None,
            solutions: Vec::new(),
            began,
            traces: Vec::new(),
        }
    }

    fn guess(&mut self, search: &mut Search, failures: u32) -> Option<(Trajectory, Start)> {
        const MOST_TRACES: usize = 1500;
        const SKETCH_EVERY: u32 = 2;
        let problem = &self.problem;
        let wants_traces = search.problem.tracing && self.traces.len() < 2 * MOST_TRACES;
        let guess = if problem.suits_a_tree() && !self.attempts.is_multiple_of(SKETCH_EVERY) {
            let style = Style::random(failures, search.random);
            let exploration = Exploration::run(search, problem, &self.ways, &style);
            let edges = exploration.edges(MOST_TRACES).filter(|_| wants_traces && self.attempts == 1);
            self.traces.extend(edges.map(|ends| ends.map(|state| problem.place(state)).to_vec()));
            (exploration.guess(problem)?, Start::Legal)
        } else {
            let way = self.ways.draw(problem, self.attempts, search.random);
            (sketch::along(problem, &way, search.random), Start::Rough)
        };
        self.traces.extend(wants_traces.then(|| guess.0.states.iter().map(|state| problem.place(state)).collect()));
        Some(guess)
    }
}

impl Planner for Optimizer {
    fn grow(&mut self, search: &mut Search) -> Found {
        let (failures, to_beat) = self.best.as_ref().map_or((self.attempts, f64::INFINITY), |best| (0, best.seconds()));
        let is_wary = search.random.chance(0.7 * f64::from(self.stuck) / f64::from(self.attempts + 1));
        let schedule = if is_wary { refine::LEGAL_FIRST } else { refine::QUICK_FIRST };
        // Stiff penalties let a trajectory shrink only slowly, so some of those attempts go on with the best.
        let guess = match self.best.as_ref().filter(|_| is_wary && search.random.chance(0.4)) {
            Some(best) => Some((best.clone(), Start::Legal)),
            None => self.guess(search, failures),
        };
        match guess.map(|guess| refine::refine(search, &self.problem, guess, schedule, to_beat)) {
            Some(Ok(better)) => {
                let cpu_s = ThreadTime::now().as_duration().saturating_sub(self.began).as_secs_f64();
                self.solutions.push(Solution { cost_s: (better.seconds() * 1e9).round() / 1e9, cpu_s });
                self.best = Some(better);
                self.first_work.get_or_insert(search.propagator.work().cost());
            }
            Some(Err(Some(worst))) => {
                self.stuck += 1;
                self.ways.shun(&self.problem, &worst);
            }
            _ => {}
        }
        self.attempts += 1;
        let settings = &search.problem.settings.ilqr;
        let enough = self.attempts - self.stuck >= settings.attempts
            || self.first_work.is_some_and(|first| search.propagator.work().cost() - first > settings.effort)
            || refine::is_out_of_budget(search);
        if let Some(best) = self.best.take_if(|_| enough) {
            drive(search, &self.problem, &best);
        }
        if refine::is_out_of_budget(search) { Found::Exhausted } else { Found::Nothing }
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        trace.explored.append(&mut self.traces);
    }

    fn solutions(&self) -> Vec<Solution> {
        self.solutions.clone()
    }
}

fn drive(search: &mut Search, problem: &Problem, trajectory: &Trajectory) {
    trajectory.knots.iter().try_fold(ROOT, |node, knot| {
        let next = search.extend(node, &problem.equations.action(&knot.control), problem.coordinates.most_steps);
        next.filter(|&next| !search.tree[next].in_goal)
    });
}

/// Adds a quicker branch to the goal than the one that ends at `last`, if the optimiser can make one of that.
pub fn quicken(search: &mut Search, last: NodeId) {
    let (problem, tree, robot) = (Problem::new(search), &*search.tree, &search.problem.robot);
    let (mut guess, mut before) = (Trajectory::at(problem.start), ROOT);
    for node in tree.path_to(last).into_iter().skip(1) {
        let (from, to): (&State, &State) = (&tree[before].state, &tree[node].state);
        let control: ControlVector =
            tree[node].action.as_ref().map(|action| padded(&robot.control(from, action), 0.0)).unwrap_or_default();
        guess.knots.push(Knot { control, seconds: search.problem.profile.time(tree[node].step - tree[before].step) });
        guess.states.push(problem.nearest_form(&problem.vector(to), &guess.states[guess.states.len() - 1]));
        before = node;
    }
    let mut best: Option<Trajectory> = None;
    for schedule in [refine::QUICK_FIRST, refine::QUICK_FIRST, refine::LEGAL_FIRST] {
        let to_beat = best.as_ref().unwrap_or(&guess).seconds();
        best = refine::refine(search, &problem, (guess.clone(), Start::Legal), schedule, to_beat).ok().or(best);
    }
    best.iter().for_each(|best| drive(search, &problem, best));
}
