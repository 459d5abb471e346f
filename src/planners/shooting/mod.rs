//! The shooting optimiser, which chooses the actions that are worth a physics propagation.
//!
//! It follows a guide a few seconds ahead on a cheap model, then hill-climbs on perturbations of that
//! steering, mostly just before where the rollout goes wrong. The first part of the best rollout is
//! propagated through the physics, up to a point where the contingency looks safe.
//!
//! No cheap model knows uneven ground or contact with objects. There the rollouts run on the simulator, and are fewer.

mod mutation;
mod rollout;

use super::{Branch, Guidance, NodeId, Problem, Search, SearchTrace};
use crate::geometry::Vec3;
use mutation::Perturbations;
use rollout::{Ending, Horizon, Rollout};

/// Costs in seconds, which rank a rollout behind every one without the fault.
const ILLEGAL: f64 = 1000.0;
const NO_SAFE_STOP: f64 = 2000.0;
/// The cost in seconds of a full perturbation for one slot, so that needless ones fade.
const PERTURBATION_COST: f64 = 0.01;
/// How many times `planner.rollouts` are tried while none works.
const PERSISTENCE: u32 = 6;
/// A branch is good enough if its cost to go falls by this much a second.
const PROGRESS: f64 = 0.2;
/// Among movers and on ice the next place to rest may be far off, so the horizon stretches up to this many times.
pub const LONGEST_STRETCH: u64 = 8;
const MOST_TRACES: usize = 40;

#[derive(Default)]
pub struct ShootingOptimizer {
    /// The best found lately, from which the next period starts.
    perturbations: Perturbations,
    best_cost: Option<f64>,
    traces: Vec<Vec<Vec3>>,
}

impl ShootingOptimizer {
    pub fn begin(&mut self) {
        self.best_cost = None;
    }

    pub fn has_branched(&self) -> bool {
        self.best_cost.is_some()
    }

    pub fn trace(&mut self, trace: &mut SearchTrace) {
        trace.explored.append(&mut self.traces);
    }

    /// Adds a screened branch at `from`.
    pub fn branch(&mut self, search: &mut Search, from: NodeId) -> Option<Branch> {
        let (problem, first_step) = (search.problem, search.tree[from].step);
        let guidance = problem.guidance.as_ref()?;
        let mut horizon = horizon(problem, search.tree.root().step, first_step);
        // Later branches of a period start afresh, in case the first is caught in a local minimum.
        let inherited = if self.has_branched() { Perturbations::default() } else { self.perturbations.clone() };
        let (mut perturbations, mut best) = self.optimize(search, guidance, from, &horizon, &inherited);
        let longest = first_step + LONGEST_STRETCH * (horizon.end - first_step);
        while best.has_nowhere_to_rest(problem, &horizon) && horizon.end < longest && !search.should_stop() {
            horizon.end += horizon.end - first_step;
            perturbations.continue_with(&inherited);
            (perturbations, best) = self.optimize(search, guidance, from, &horizon, &perturbations);
        }

        let lookahead_cost = if best.ending == Ending::Illegal { f64::INFINITY } else { best.lookahead_cost };
        if self.best_cost.is_none_or(|best| lookahead_cost < best) {
            (self.perturbations, self.best_cost) = (perturbations, Some(lookahead_cost));
        }
        let tip = propagate(search, from, &best)?;
        let gained = search.tree.root().cost_to_go - lookahead_cost;
        let progresses = best.ending == Ending::Goal
            || gained >= PROGRESS * problem.pace() * problem.profile.time(best.last.step - first_step);
        Some(Branch { tip, lookahead_cost, good_enough: lookahead_cost.is_finite() && progresses })
    }

    /// Hill-climbs from the better of the plain steering and `inherited`.
    fn optimize(
        &mut self,
        search: &mut Search,
        guidance: &Guidance,
        from: NodeId,
        horizon: &Horizon,
        inherited: &Perturbations,
    ) -> (Perturbations, Rollout) {
        /// Even with no polishing, a rollout that fails gets this many times [`PERSISTENCE`] attempts.
        const FEWEST_ROLLOUTS: u32 = 8;
        /// At a lintel, this share of the changes are to the way of ducking.
        const DUCKING: f64 = 0.5;
        /// Where the robot gets nowhere, this share of them start afresh.
        const AFRESH: f64 = 0.25;
        /// A rollout on the simulator counts as this many on a cheap model.
        const SIMULATED: u32 = 8;
        let (problem, slots) =
            (search.problem, search.tree[from].step / horizon.slot_steps..=horizon.end / horizon.slot_steps);
        let (mut best, mut trial) = (Rollout::at(search, from), Rollout::at(search, from));
        let (mut best_perturbations, mut least) = (Perturbations::default().over(&slots), f64::INFINITY);
        let mut polishing = problem.settings.rollouts / if guidance.model.is_some() { 1 } else { SIMULATED };
        // Attempt 0 is the plain steering, attempt 1 the inherited, and the rest mutate the best so far.
        for attempt in 0..2 + PERSISTENCE * problem.settings.rollouts.max(FEWEST_ROLLOUTS) {
            let mut perturbations = if attempt == 1 { inherited.over(&slots) } else { best_perturbations.clone() };
            let changed = if attempt < 2 {
                *slots.start()
            } else if best.ending == Ending::Illegal
                && best.ends_near_a_lintel(problem)
                && search.random.chance(DUCKING)
            {
                perturbations.mutate_ducking(search.random)
            } else if best.goes_nowhere(problem) && search.random.chance(AFRESH) {
                perturbations.start_afresh(best.ends_near_a_lintel(problem), search.random)
            } else {
                perturbations.mutate(&best, horizon, search.random)
            };
            trial.rewind_from(&best, changed * horizon.slot_steps);
            trial.roll(search, guidance, &perturbations, horizon);
            if problem.tracing && self.traces.len() < MOST_TRACES {
                self.traces.push(trial.trace(&*problem.robot));
            }
            // Finding a safe stop is the dear part, and can only make a rollout cost more.
            if cost(problem, &trial, &perturbations, horizon) < least || attempt == 0 {
                trial.find_safe_stop(search, guidance, horizon);
                let unsafe_cost = if trial.safe_stop.is_none() { NO_SAFE_STOP } else { 0.0 };
                let cost = cost(problem, &trial, &perturbations, horizon) + unsafe_cost;
                if cost < least || attempt == 0 {
                    std::mem::swap(&mut best, &mut trial);
                    (best_perturbations, least) = (perturbations, cost);
                }
            }
            let works = best.safe_stop.is_some() && best.ending != Ending::Illegal;
            if works && attempt > 0 && polishing == 0 || search.should_stop() {
                break;
            }
            polishing = polishing.saturating_sub(works.into());
        }
        (best_perturbations, best)
    }
}

/// A plan commits to a third of the lookahead, or offline to half, and is judged at least half a
/// lookahead beyond that.
fn horizon(problem: &Problem, root_step: u64, first_step: u64) -> Horizon {
    let profile = &problem.profile;
    let lookahead = profile.steps(profile.lookahead());
    let commit = if problem.offline { first_step + lookahead / 2 } else { root_step + lookahead / 3 };
    // Among strangers a longer plan would have to be slower.
    let commit = if problem.exposure.is_watching() { root_step } else { commit };
    let commit = problem.boundary_after(commit.max(first_step + 1) - 1);
    let end = (first_step + lookahead).max(commit + lookahead / 2);
    Horizon { slot_steps: profile.steps(profile.response_time), commit, end }
}

/// Roughly the seconds from the horizon to the goal, negative if it is reached sooner.
fn cost(problem: &Problem, rollout: &Rollout, perturbations: &Perturbations, horizon: &Horizon) -> f64 {
    let unused = problem.profile.time(horizon.end - rollout.last.step);
    let timing = if rollout.ending == Ending::Illegal { ILLEGAL + unused } else { -unused };
    rollout.lookahead_cost + PERTURBATION_COST * perturbations.squared_size() + timing
}

/// Runs the rollout's actions through the physics as far as its safe stop, and returns the node there.
fn propagate(search: &mut Search, from: NodeId, rollout: &Rollout) -> Option<NodeId> {
    let mut until = rollout.safe_stop?;
    if rollout.ending == Ending::Goal && until == rollout.last.step {
        // The real robot may cross into the goal a little later than its preview.
        until += 2 * search.problem.profile.stride();
    }
    let ends = rollout.legs.iter().skip(1).map(|(mark, _)| mark.step).chain([until]);
    let mut node = from;
    for ((mark, action), end) in rollout.legs.iter().zip(ends).take_while(|((mark, _), _)| mark.step < until) {
        node = search.extend(node, action, end.min(until) - mark.step)?;
        if search.tree[node].in_goal {
            return Some(node);
        }
    }
    search.tree[node].on_boundary.then_some(node)
}
