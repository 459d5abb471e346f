//! Motion generation. Every planner grows the same kind of tree through [`Search::extend`], and returns
//! what it found; the executive then proves the most promising of the nodes safe.

mod br_rrt;
mod channel;
mod checker;
mod dkp;
mod floor_plan;
pub mod guidance;
mod ilqr;
mod kind;
pub mod learning;
mod path;
mod problem;
mod propagator;
mod sampling;
mod search;
mod setbacks;
mod settings;
mod shooting;
mod strangers;
mod trace;
mod tree;
mod vehicle;
mod work;

pub use checker::{Checker, Rest, Surroundings};
pub use ilqr::Solution;
pub use kind::PlannerKind;
pub use path::PathReport;
pub use problem::{Guidance, Problem, RESOLUTION};
pub use propagator::{Budget, Hindrance, Propagator};
pub use search::Search;
pub use setbacks::{Setback, Setbacks};
pub use settings::PlannerSettings;
pub use strangers::{Exposure, soonest_stranger};
pub use trace::SearchTrace;
pub use tree::{NodeId, Proof, ROOT, Tree};
pub use work::Work;

pub trait Planner: Send {
    /// Starts a period's search. The tree holds its new root and whatever was retained below it.
    fn begin(&mut self, _search: &mut Search) {}

    /// Grows the tree a little.
    fn grow(&mut self, search: &mut Search) -> Found;

    /// Adds whatever it has explored besides the tree to a period's picture.
    fn trace(&mut self, trace: &mut SearchTrace);

    /// What it has planned so far, if it plans timed paths.
    fn path_report(&self) -> Option<PathReport> {
        None
    }

    /// Each trajectory that was better than all before it, if it improves on them.
    fn solutions(&self) -> Vec<Solution> {
        Vec::new()
    }

    /// The settings that bound its work, for a message that it found no plan.
    fn bounds(&self) -> &'static str {
        "`executive.offline_budget`"
    }
}

/// What one call of [`Planner::grow`] came to, besides any nodes that it put in the goal.
#[derive(Clone, Copy, Debug)]
pub enum Found {
    /// Nothing of note yet.
    Nothing,
    /// A node that it has looked ahead from.
    Branch(Branch),
    /// Trying again in this period would not help.
    Exhausted,
    /// It has no way to the goal, though the navigation function has one.
    NoRoute,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub tip: NodeId,
    /// The least cost to go that it found to be reachable from there.
    pub lookahead_cost: f64,
    /// Whether the search can end here, if the tip is safe.
    pub good_enough: bool,
}

/// The planner of this kind, if there is one to run, or the reason why it cannot plan for this search.
pub fn create(kind: PlannerKind, search: &mut Search) -> Result<Option<Box<dyn Planner>>, String> {
    let settings = &search.problem.settings;
    kind.check(&*search.problem.robot)?;
    kind.check_scene(&search.problem.task.scene)?;
    Ok(Some(match kind {
        PlannerKind::Pdst => Box::new(sampling::Pdst::new()),
        PlannerKind::Rrt => Box::new(sampling::Rrt::new()),
        PlannerKind::Dkp => path::Follower::create(kind, dkp::Dkp::new(settings.dkp.clone(), settings.guided), search)?,
        PlannerKind::Channel => path::Follower::create(kind, channel::Channel::new(settings.channel.clone()), search)?,
        PlannerKind::BrRrt => Box::new(br_rrt::BrRrt::new(search)?),
        PlannerKind::Ilqr => Box::new(ilqr::Optimizer::new(search)),
        PlannerKind::None => return Ok(None),
    }))
}
