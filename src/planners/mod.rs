//! Motion generation. Every planner grows the same kind of tree through [`Search::extend`]; the
//! executive then proves the most promising of its nodes safe.

mod br_rrt;
mod channel;
mod checker;
mod dkp;
mod floor_plan;
mod optimizer;
pub mod path;
mod search;
mod settings;
mod sketch;
mod tree;
mod work;

pub use checker::{Checker, Rest, Surroundings};
pub use search::{Budget, RESOLUTION, Search, surroundings};
pub use settings::{PlannerKind, PlannerSettings};
pub use sketch::Sketch;
pub use tree::{NodeId, Proof, ROOT, Tree};
pub use work::Work;

use crate::robots::Robot;

pub trait Planner<R: Robot>: Send {
    /// Starts a period's search. The tree holds its new root and whatever was retained below it.
    fn begin(&mut self, search: &mut Search<R>);

    /// Grows the tree a little. Returns false when trying again in this period would not help.
    fn grow(&mut self, search: &mut Search<R>) -> bool;

    /// Adds whatever it has explored besides the tree to a period's picture.
    fn sketch(&mut self, _sketch: &mut Sketch) {}
}

/// The planner of this kind, if there is one to run, or the reason why it cannot plan for this search.
pub fn create<R: Robot>(kind: PlannerKind, search: &mut Search<R>) -> Result<Option<Box<dyn Planner<R>>>, String> {
    Ok(match kind {
        PlannerKind::Pdst => Some(Box::new(tree::Pdst::new())),
        PlannerKind::Rrt => Some(Box::new(tree::Rrt::new())),
        PlannerKind::Dkp => {
            let finder = dkp::Dkp::new(search.settings.dkp.clone(), search.settings.guided);
            Some(path::Follower::create(kind, finder, search)?)
        }
        PlannerKind::Channel => {
            Some(path::Follower::create(kind, channel::Channel::new(search.settings.channel.clone()), search)?)
        }
        PlannerKind::BrRrt => Some(Box::new(br_rrt::BrRrt::new(search)?)),
        PlannerKind::Ilqr => Some(Box::new(optimizer::Optimizer::new(search)?)),
        PlannerKind::None => None,
    })
}
