//! The two planners that grow the tree by random actions.

mod axes;
mod pdst;
mod rrt;
mod subdivision;

pub use pdst::Pdst;
pub use rrt::Rrt;

use super::{NodeId, Search};
use crate::robots::Action;

/// A random action and a random number of steps to hold it.
fn random_action(search: &mut Search, from: NodeId) -> (Action, u64) {
    /// In response times. A guided search needs only short edges, to open up new places to be guided from.
    const SHORTEST: f64 = 0.4;
    const LONGEST: f64 = 4.0;
    const LONGEST_GUIDED: f64 = 2.0;
    let problem = search.problem;
    let action = problem.robot.sample_action(&search.tree[from].state, problem.settings.actions, search.random);
    let longest = if problem.guidance.is_some() { LONGEST_GUIDED } else { LONGEST };
    (action, problem.profile.steps(search.random.between(SHORTEST, longest) * problem.profile.response_time))
}
