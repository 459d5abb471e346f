//! Runs a planner and chooses a plan from its tree. Proofs are dear, so they are made lazily, best
//! candidates first (Tsianos 2008, section 3.2.2).

use super::safety::prove;
use crate::geometry::Vec3;
use crate::planners::{Branch, Found, NodeId, Planner, Proof, ROOT, Rest, Search};

/// A node at which a plan can safely end.
pub struct Choice {
    pub last: NodeId,
    pub rest: Rest,
    /// Whether it is good enough to need no further search while it lasts.
    pub satisfying: bool,
    /// The way that its contingency takes, if that was just simulated for a picture.
    pub trace: Vec<Vec3>,
}

fn if_safe(search: &mut Search, last: NodeId, satisfying: bool) -> Option<Choice> {
    let mut trace = Vec::new();
    prove(search, last, &mut trace).map(|rest| Choice { last, rest, satisfying, trace })
}

/// Why a search has chosen nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    NothingSafe,
    NoRoute,
}

/// One iteration of the planner. Returns the nodes that it put in the goal, and what else it found.
fn grow(planner: &mut dyn Planner, search: &mut Search) -> (Vec<NodeId>, Found) {
    let first_new = search.tree.len();
    search.propagator.work.iterations += 1;
    let found = planner.grow(search);
    if let Found::Branch(Branch { tip, lookahead_cost, .. }) = found {
        search.tree[tip].lookahead_cost = search.tree[tip].lookahead_cost.min(lookahead_cost);
    }
    ((first_new..search.tree.len()).filter(|&node| search.tree[node].in_goal).collect(), found)
}

/// Grows the tree until a node in the goal proves safe, or a `share` of the budget has gone.
pub fn choose_offline(planner: &mut dyn Planner, search: &mut Search, share: f64) -> Result<Choice, Failure> {
    planner.begin(search);
    while !search.should_stop() && search.propagator.spent() < share {
        let (mut arrivals, found) = grow(planner, search);
        arrivals.sort_by_key(|&node| search.tree[node].step);
        match (arrivals.into_iter().find_map(|node| if_safe(search, node, true)), found) {
            (Some(choice), _) => return Ok(choice),
            (None, Found::NoRoute) => return Err(Failure::NoRoute),
            (None, Found::Exhausted) => break,
            _ => {}
        }
    }
    Err(Failure::NothingSafe)
}

/// Grows the tree until a good plan is proven, the search stops paying or the budget is gone, and then
/// takes the best node that proves safe. When `racing` the clock, a good plan is improved while time lasts.
pub fn choose_online(
    planner: &mut dyn Planner,
    search: &mut Search,
    stalled_for: f64,
    racing: bool,
) -> Result<Choice, Failure> {
    /// A guided search that finds nothing good in this share of its budget seldom does later. Each
    /// lookahead for which the robot has been stuck earns it some more.
    const PATIENCE: f64 = 0.15;
    const MORE_PATIENCE: f64 = 0.1;
    let problem = search.problem;
    search.tree[ROOT].cost_to_go = problem.cost_to_go(&search.tree.root().state);
    planner.begin(search);
    // Finding that there is no route can take the whole budget.
    if search.should_stop() && matches!(planner.grow(search), Found::NoRoute) {
        return Err(Failure::NoRoute);
    }
    let patience = if racing { 1.0 } else { PATIENCE + MORE_PATIENCE * stalled_for / problem.profile.lookahead() };
    let mut best: Option<Choice> = None;
    while !search.should_stop() && (best.is_none() || racing) {
        let (mut promising, found) = grow(planner, search);
        match found {
            Found::Branch(Branch { tip, good_enough: true, .. }) => promising.push(tip),
            Found::NoRoute => return Err(Failure::NoRoute),
            _ => {}
        }
        for node in promising {
            if best.as_ref().is_none_or(|best| order(search, node, best.last).is_lt()) {
                best = if_safe(search, node, true).or(best);
            }
        }
        let has_tried_enough = problem.guidance.is_some() && search.propagator.spent() > patience;
        if matches!(found, Found::Exhausted) || has_tried_enough && has_screened_candidate(search) {
            break;
        }
    }
    best.or_else(|| best_safe_node(search)).ok_or(Failure::NothingSafe)
}

fn best_safe_node(search: &mut Search) -> Option<Choice> {
    candidates(search).into_iter().find_map(|node| {
        let affordable = search.tree[node].proof != Proof::Untried
            || !search.propagator.is_exhausted(search.problem.profile.stride());
        affordable.then(|| if_safe(search, node, false)).flatten()
    })
}

/// Whether some node has been found to lead on to a better place than it is itself.
fn has_screened_candidate(search: &Search) -> bool {
    (1..search.tree.len())
        .map(|id| &search.tree[id])
        .any(|node| node.lookahead_cost < node.cost_to_go && node.proof != Proof::Unsafe)
}

/// The better comes first: the goal soonest, and otherwise the least lookahead cost, farthest along.
fn order(search: &Search, a: NodeId, b: NodeId) -> std::cmp::Ordering {
    let (a, b) = (&search.tree[a], &search.tree[b]);
    match (a.in_goal, b.in_goal) {
        (true, true) => a.step.cmp(&b.step),
        (false, false) => a.lookahead_cost.total_cmp(&b.lookahead_cost).then(b.step.cmp(&a.step)),
        _ => b.in_goal.cmp(&a.in_goal),
    }
}

/// The nodes at which a plan may end, best first: later period boundaries, and the goal.
fn candidates(search: &Search) -> Vec<NodeId> {
    let may_end = |&id: &NodeId| {
        let node = &search.tree[id];
        (node.in_goal || node.on_boundary) && node.proof != Proof::Unsafe
    };
    let mut candidates: Vec<_> = (1..search.tree.len()).filter(may_end).collect();
    candidates.sort_by(|&a, &b| order(search, a, b));
    candidates
}
