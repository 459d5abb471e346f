//! Where a search's guidance comes from. Some robots steer by the navigation function alone. For others
//! it says too little, so a global planner first finds a path for their guide to follow.

mod arm;
mod closures;
mod pushing;
mod wheeled;

use super::shooting::LONGEST_STRETCH;
use super::vehicle::Vehicle;
use super::{Guidance, PlannerKind, Problem, learning};
use crate::robots::{Actions, GoalKind, Guide, Random, State};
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
    if !(kind.takes_guidance() && settings.guided && settings.actions == Actions::SetPoints) {
        return (None, None);
    }
    let own_model = has.cheap_model.clone().filter(|_| settings.hints);
    if let Some(joints) = has.joints.clone() {
        let planner = arm::ArmPlanner::new(problem, joints.clone(), start);
        match problem.robot.objects() {
            None => (Some(planner.guidance()), Some(Box::new(planner))),
            Some(_) => (Some(Guidance { model: None, ..planner.guidance() }), Some(Box::new(arm::Errand::new(joints)))),
        }
    } else if let Some(vehicle) = Vehicle::new(&problem.robot, start) {
        let Some(model) = own_model.or_else(|| learning::model(problem, start)) else { return (None, None) };
        let planner = wheeled::HybridAStar::new(vehicle, start);
        (Some(Guidance { model: Some(model), guide: planner.guide() }), Some(Box::new(planner)))
    } else {
        let own = has.guide.clone().filter(|_| settings.hints).map(|guide| Guidance { model: own_model, guide });
        match (problem.task.goal.kind, own, has.pusher.clone()) {
            (GoalKind::Deliver(object), Some(own), Some(pusher)) => {
                (Some(own.clone()), Some(Box::new(pushing::PushPlanner::new(own.guide, pusher, object))))
            }
            (GoalKind::Deliver(_), ..) => (None, None),
            (_, own, _) => (own.or_else(|| learning::guidance(problem, start)), None),
        }
    }
}

/// How far beyond its root a search may go, in metres.
pub fn search_reach(problem: &Problem) -> f64 {
    let (profile, among_movers) = (&problem.profile, !problem.task.scene.movers.is_empty());
    profile.reach() * if among_movers { LONGEST_STRETCH as f64 } else { 1.0 }
        + profile.speed * profile.time(problem.period_steps)
}
