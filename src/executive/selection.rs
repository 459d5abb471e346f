//! Runs a planner and chooses a plan from its tree. Proofs are dear, so they are made lazily, best
//! candidates first (Tsianos 2008, section 3.2.2).

use super::safety::prove;
use crate::geometry::Vec3;
use crate::planners::{NodeId, Planner, Proof, ROOT, Rest, Search};
use crate::robots::Robot;

/// A node at which a plan can safely end.
pub struct Choice {
    pub last: NodeId,
    pub rest: Rest,
    /// Whether it is good enough to need no further search while it lasts.
    pub satisfying: bool,
    /// The way that its contingency takes, if that was just simulated for a picture.
    pub trace: Vec<Vec3>,
}

fn if_safe<R: Robot>(search: &mut Search<R>, last: NodeId, satisfying: bool) -> Option<Choice> {
    let mut trace = Vec::new();
    prove(search, last, &mut trace).map(|rest| Choice { last, rest, satisfying, trace })
}

/// One iteration of the planner. Returns the nodes that it put in the goal, and whether more would help.
fn grow<R: Robot>(planner: &mut dyn Planner<R>, search: &mut Search<R>) -> (Vec<NodeId>, bool) {
    let first_new = search.tree.len();
    search.tally().iterations += 1;
    let may_help = planner.grow(search);
    ((first_new..search.tree.len()).filter(|&node| search.tree[node].in_goal).collect(), may_help)
}

/// Grows the tree until a node in the goal proves safe.
pub fn choose_offline<R: Robot>(planner: &mut dyn Planner<R>, search: &mut Search<R>) -> Option<Choice> {
    planner.begin(search);
    while !search.should_stop() {
        let (arrivals, may_help) = grow(planner, search);
        let choice = arrivals.into_iter().find_map(|node| if_safe(search, node, true));
        if choice.is_some() || !may_help {
            return choice;
        }
    }
    None
}

/// Grows the tree until a good plan is proven, the search stops paying or the budget is gone, and then
/// takes the best node that proves safe. When `racing` the clock, a good plan is improved while time lasts.
pub fn choose_online<R: Robot>(
    planner: &mut dyn Planner<R>,
    search: &mut Search<R>,
    stalled_for: f64,
    racing: bool,
) -> Option<Choice> {
    search.tree[ROOT].cost_to_go = search.cost_to_go(&search.tree.root().state);
    search.proposal = None;
    planner.begin(search);
    // A guided search that finds nothing good quickly seldom does later, unless the robot is stuck.
    let patience = if racing { 1.0 } else { 0.15 + 0.1 * stalled_for / search.profile.lookahead() };
    let mut best: Option<Choice> = None;
    while !search.should_stop() && (best.is_none() || racing) {
        let (arrivals, may_help) = grow(planner, search);
        for node in arrivals.into_iter().chain(search.proposal.take()) {
            if best.as_ref().is_none_or(|best| rank(search, node) < rank(search, best.last)) {
                best = if_safe(search, node, true).or(best);
            }
        }
        if !may_help || search.guide.is_some() && search.spent() > patience && has_screened_candidate(search) {
            break;
        }
    }
    best.or_else(|| {
        candidates(search).into_iter().find_map(|node| {
            let affordable = search.tree[node].proof != Proof::Untried || search.spent() < 1.0;
            affordable.then(|| if_safe(search, node, false)).flatten()
        })
    })
}

/// Whether some node has been found to lead on to a better place than it is itself.
fn has_screened_candidate<R: Robot>(search: &Search<R>) -> bool {
    (1..search.tree.len())
        .map(|id| &search.tree[id])
        .any(|node| node.outlook < node.cost_to_go && node.proof != Proof::Unsafe)
}

/// Lower is better: the goal soonest, and otherwise the least cost to go.
fn rank<R: Robot>(search: &Search<R>, node: NodeId) -> f64 {
    const GOAL_BONUS: f64 = 1e9;
    let node = &search.tree[node];
    if node.in_goal { node.step as f64 - GOAL_BONUS } else { node.outlook }
}

/// The nodes at which a plan may end, best first: later period boundaries, and the goal.
fn candidates<R: Robot>(search: &Search<R>) -> Vec<NodeId> {
    let may_end = |&id: &NodeId| {
        let node = &search.tree[id];
        (node.in_goal || node.on_boundary) && node.proof != Proof::Unsafe
    };
    let mut candidates: Vec<_> = (1..search.tree.len()).filter(may_end).collect();
    candidates.sort_by(|&a, &b| rank(search, a).total_cmp(&rank(search, b)));
    candidates
}
