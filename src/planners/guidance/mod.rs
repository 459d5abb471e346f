//! Where a search's guidance comes from. Some robots steer by the navigation function alone. For others
//! it says too little, so a global planner first finds a path for their guide to follow.

mod closures;
mod endings;
mod hybrid_astar;
mod joint_guide;
mod joint_lines;
mod joint_model;
mod joint_space;
mod lattice;
mod rrt_connect;

macro_rules! knob { ($n:literal, $d:expr) => { crate::knob($n, $d) }; }
pub(crate) use knob;

use super::shooting::LONGEST_STRETCH;
use super::{Guidance, PlannerKind, Problem, learning};
use crate::robots::{Actions, Guide, Random, State};
use std::sync::Arc;

/// What a global planner is told before each search.
pub struct Situation<'a> {
    /// Where the search starts.
    pub state: &'a State,
    pub task_changed: bool,
    /// The seconds for which the robot has made no progress.
    pub stalled_for: f64,
    /// The most collision checks that it should spend now.
    pub allowance: u64,
}

/// What a global planner did.
#[derive(Default)]
pub struct Revision {
    /// A guide along a new path, if it found one.
    pub guide: Option<Arc<dyn Guide>>,
    pub checks: u64,
    /// Whether it needs more periods, for which the robot had best stay where it is.
    pub is_searching: bool,
}

pub trait GlobalPlanner: Send {
    /// Plans again, if there is a reason to.
    fn revise(&mut self, problem: &Problem, situation: &Situation, random: &mut Random) -> Revision;

    /// Whether it needs the navigation function everywhere.
    fn needs_whole_navigation(&self) -> bool;
}

/// The guidance for a planner of this `kind`, and any global planner that keeps it up to date.
pub fn choose(
    kind: PlannerKind,
    problem: &Problem,
    start: &State,
) -> (Option<Guidance>, Option<Box<dyn GlobalPlanner>>) {
    let (settings, has) = (&problem.settings, problem.robot.capabilities());
    let wanted = kind.takes_guidance() && settings.guided && settings.actions == Actions::SetPoints;
    if let Some(joints) = has.joints.clone().filter(|_| wanted) {
        let (guidance, global) = rrt_connect::guidance(problem, joints, start);
        return (Some(guidance), Some(global));
    }
    if wanted && !(settings.hints && has.cheap_model.is_some()) {
        return (learning::guidance(problem, start), None);
    }
    let Some(model) = has.cheap_model.clone().filter(|_| wanted) else { return (None, None) };
    let (guide, global): (_, Option<Box<dyn GlobalPlanner>>) = match &has.arcs {
        Some(arcs) => (
            Some(arcs.guide_along(arcs.pose(start).0, &[])),
            Some(Box::new(hybrid_astar::HybridAStar::new(arcs.clone()))),
        ),
        _ => (has.guide.clone(), None),
    };
    (guide.map(|guide| Guidance { model, guide }), global)
}

/// How far beyond its root a search may go, in metres.
pub fn search_reach(problem: &Problem) -> f64 {
    let (profile, among_movers) = (&problem.profile, !problem.task.scene.movers.is_empty());
    profile.reach() * if among_movers { LONGEST_STRETCH as f64 } else { 1.0 }
        + profile.speed * profile.time(problem.period_steps)
}
