//! Chooses which actions are worth a physics propagation.
//!
//! The scout follows the robot's guide a few seconds ahead on the cheap model, then hill-climbs on
//! nudges to that steering, mostly just before where the rollout goes wrong. The first part of the best
//! rollout is propagated through the physics, up to a point where the contingency looks safe.

use super::NodeId;
use super::rollout::{Ending, Horizon, Nudges, Rollout};
use crate::geometry::Vec3;
use crate::planners::{Search, Sketch};
use crate::robots::{Nudge, Random, Robot};

/// Costs in seconds, which rank a rollout behind every one without the fault.
const ILLEGAL: f64 = 1000.0;
const NO_HAVEN: f64 = 2000.0;
/// The cost in seconds of a full nudge for one slot, so that needless ones fade.
const NUDGE_COST: f64 = 0.01;
/// How many times `planner.rollouts` are tried while none works.
const PERSISTENCE: u32 = 6;
/// A branch is good enough if its cost to go falls by this much a second.
const HEADWAY: f64 = 0.2;
const MOST_TRACES: usize = 40;

#[derive(Default)]
pub struct Scout {
    /// The best found lately, from which the next period starts.
    nudges: Nudges,
    best_outlook: Option<f64>,
    traces: Vec<Vec<Vec3>>,
}

impl Scout {
    pub fn begin(&mut self) {
        self.best_outlook = None;
    }

    pub fn has_branched(&self) -> bool {
        self.best_outlook.is_some()
    }

    pub fn sketch(&mut self, sketch: &mut Sketch) {
        sketch.explored.append(&mut self.traces);
    }

    /// Adds a screened branch at `from`, and proposes its end if it makes headway.
    pub fn branch<R: Robot>(&mut self, search: &mut Search<R>, from: NodeId) {
        if search.guide.is_none() {
            return;
        }
        let (first_step, profile) = (search.tree[from].step, search.profile);
        let lookahead = profile.steps(profile.lookahead());
        let commit = if search.offline { first_step + lookahead / 2 } else { search.tree.root().step + lookahead / 3 };
        let commit = search.boundary_after(commit.max(first_step + 1) - 1);
        let end = (first_step + lookahead).max(commit + lookahead / 2);
        let horizon = Horizon { slot_steps: profile.steps(profile.response_time), commit, end };
        let (nudges, best) = self.optimize(search, from, &horizon);

        let outlook = if best.ending == Ending::Illegal { f64::INFINITY } else { best.outlook };
        if self.best_outlook.is_none_or(|best| outlook < best) {
            (self.nudges, self.best_outlook) = (nudges, Some(outlook));
        }
        let Some(tip) = propagate(search, from, &best) else { return };
        let seconds = profile.time(best.last.step - first_step);
        let node = &mut search.tree[tip];
        node.outlook = node.outlook.min(outlook);
        let gained = search.tree.root().cost_to_go - outlook;
        if outlook.is_finite() && (best.ending == Ending::Goal || gained >= HEADWAY * seconds) {
            search.proposal = Some(tip);
        }
    }

    fn optimize<R: Robot>(&mut self, search: &mut Search<R>, from: NodeId, horizon: &Horizon) -> (Nudges, Rollout<R>) {
        let first_slot = search.tree[from].step / horizon.slot_steps;
        let slots = first_slot..=horizon.end / horizon.slot_steps;
        let plain = Nudges { first_slot, values: slots.clone().map(|_| Nudge::default()).collect() };
        // Later branches of a period start afresh, in case the first is caught in a poor habit.
        let earlier = if self.has_branched() { &plain } else { &self.nudges };
        let inherited = Nudges { first_slot, values: slots.map(|slot| earlier.at(slot)).collect() };

        let (mut best, mut trial) = (Rollout::at(search, from), Rollout::at(search, from));
        let (mut best_nudges, mut least) = (plain.clone(), f64::INFINITY);
        let (mut nudges, mut polishing) = (plain, search.settings.rollouts);
        for attempt in 0..2 + PERSISTENCE * search.settings.rollouts.max(8) {
            nudges.values.clone_from(if attempt == 1 { &inherited.values } else { &best_nudges.values });
            let changed = if attempt < 2 { 0 } else { mutate(&mut nudges, &best, horizon, &mut search.random) };
            trial.rewind_from(&best, (first_slot + changed) * horizon.slot_steps);
            trial.roll(search, &nudges, horizon);
            if search.sketching && self.traces.len() < MOST_TRACES {
                self.traces.push(trial.trace(&search.robot));
            }
            // Finding a haven is the dear part, and can only make a rollout cost more.
            if cost(search, &trial, &nudges, horizon) < least || attempt == 0 {
                trial.find_haven(search, horizon);
                let cost = cost(search, &trial, &nudges, horizon) + if trial.haven.is_none() { NO_HAVEN } else { 0.0 };
                if cost < least || attempt == 0 {
                    std::mem::swap(&mut best, &mut trial);
                    std::mem::swap(&mut best_nudges, &mut nudges);
                    least = cost;
                }
            }
            let works = best.haven.is_some() && best.ending != Ending::Illegal;
            if works && attempt > 0 && polishing == 0 || search.should_stop() {
                break;
            }
            polishing = polishing.saturating_sub(works.into());
        }
        (best_nudges, best)
    }
}

/// Roughly the seconds from the horizon to the goal, negative if it is reached sooner.
fn cost<R: Robot>(search: &Search<R>, rollout: &Rollout<R>, nudges: &Nudges, horizon: &Horizon) -> f64 {
    let unused = search.profile.time(horizon.end - rollout.last.step);
    let effort = NUDGE_COST * nudges.values.as_flattened().iter().map(|value| value * value).sum::<f64>();
    rollout.outlook + effort + if rollout.ending == Ending::Illegal { ILLEGAL + unused } else { -unused }
}

/// Changes the nudges over a random window, and returns the index of its first slot.
fn mutate<R: Robot>(nudges: &mut Nudges, best: &Rollout<R>, horizon: &Horizon, random: &mut Random) -> u64 {
    let slots_to = |step: u64| ((step / horizon.slot_steps - nudges.first_slot) as usize + 1).min(nudges.values.len());
    let (used, failed) = (slots_to(best.last.step), best.ending == Ending::Illegal);
    let first = match best.haven {
        None if random.chance(0.7) => random.below(slots_to(horizon.commit).min(used).div_ceil(2)),
        _ if failed => used - 1 - random.below(used.min(9)),
        _ => random.below(used).min(random.below(used)),
    };
    let length = if random.chance(0.25) { usize::MAX } else { 1 + random.below(6) };
    let size = if failed || best.haven.is_none() { [0.3, 0.6, 1.0] } else { [0.15, 0.3, 0.8] }[random.below(3)];
    let mut change = Nudge::default();
    for _ in 0..1 + random.below(2) {
        change[random.below(5) / 2] = random.within(size);
    }
    let kept = if random.chance(0.2) { 0.0 } else { 1.0 };
    for nudge in nudges.values[first..].iter_mut().take(length) {
        *nudge = std::array::from_fn(|i| (kept * nudge[i] + change[i]).clamp(-1.0, 1.0));
    }
    first as u64
}

/// Runs the rollout's actions through the physics as far as its haven, and returns the node there.
fn propagate<R: Robot>(search: &mut Search<R>, from: NodeId, rollout: &Rollout<R>) -> Option<NodeId> {
    let mut until = rollout.haven?;
    if rollout.ending == Ending::Goal && until == rollout.last.step {
        // The real robot may cross into the goal a little later than its preview.
        until += 2 * search.profile.stride();
    }
    let ends = rollout.legs.iter().skip(1).map(|(mark, _)| mark.step).chain([until]);
    let mut node = from;
    for ((mark, action), end) in rollout.legs.iter().zip(ends).take_while(|((mark, _), _)| mark.step < until) {
        node = search.extend(node, *action, end.min(until) - mark.step)?;
        if search.tree[node].in_goal {
            return Some(node);
        }
    }
    search.tree[node].on_boundary.then_some(node)
}
