//! An arm among loose objects. It keeps clear of them, and delivers one in two stages: it reaches for a grasp where the
//! object lies, and then plans for the joints that are left once its hand is closed.

use super::ArmPlanner;
use crate::geometry::{Obstacle, Scene, Slide, Vec2};
use crate::planners::Problem;
use crate::planners::guidance::{GlobalPlanner, Revision, Situation};
use crate::robots::{Action, DynRobot, Goal, GoalKind, Guide, Joints, Objects, Perturbation, Random, State, Task};
use std::sync::Arc;

pub struct Errand {
    joints: Arc<Joints>,
    stage: Option<Stage>,
    was_stalled: bool,
}

struct Stage {
    planner: ArmPlanner,
    scene: Scene,
    goal: Goal,
    is_carrying: bool,
    /// Where the objects were when it began.
    slides: Vec<Slide>,
}

/// The object to deliver.
#[derive(Clone)]
struct Cargo {
    robot: Arc<dyn DynRobot>,
    objects: Objects,
    index: usize,
}

impl Cargo {
    fn place(&self, state: &State) -> Vec2 {
        self.objects.slide(state, self.index).position
    }

    fn grasp_at(&self, place: Vec2) -> Goal {
        Goal {
            kind: GoalKind::Grasp,
            ..Goal::new(place.push(0.0), self.objects.site.objects[self.index].circumradius())
        }
    }

    fn is_held(&self, state: &State) -> bool {
        self.robot.in_goal(state, &self.grasp_at(self.place(state)))
    }
}

impl Errand {
    pub fn new(joints: Arc<Joints>) -> Self {
        Self { joints, stage: None, was_stalled: false }
    }

    fn begin_stage(&self, problem: &Problem, state: &State, objects: &Objects, cargo: Option<&Cargo>) -> Stage {
        let (mut scene, mut goal, mut joints) = (problem.task.scene.clone(), problem.task.goal, self.joints.clone());
        let carried = cargo.filter(|cargo| cargo.is_held(state));
        for (index, (object, slide)) in objects.in_state(state).enumerate() {
            if carried.is_none_or(|cargo| cargo.index != index) {
                scene.add(Arc::new(Obstacle::new(&object.name, object.footprint(&slide), object.part(&slide).z)));
            }
        }
        if let (Some(cargo), Some(hand)) = (carried, &problem.robot.capabilities().hand) {
            goal = cargo.grasp_at(goal.position.xy());
            joints = Arc::new(hand.carrying(state, cargo.place(state), goal.radius));
        } else if let Some(cargo) = cargo {
            goal = cargo.grasp_at(cargo.place(state));
        }
        let slides = objects.in_state(state).map(|(_, slide)| slide).collect();
        Stage { planner: ArmPlanner::new(problem, joints, state), scene, goal, is_carrying: carried.is_some(), slides }
    }
}

impl GlobalPlanner for Errand {
    fn revise(&mut self, problem: &Problem, situation: &Situation, random: &mut Random) -> Revision {
        /// In the robot's radii: an object that has moved less is where it was.
        const NUDGED: f64 = 0.1;
        let (Some(objects), state) = (problem.robot.objects(), situation.state) else { return Revision::default() };
        let cargo = match problem.task.goal.kind {
            GoalKind::Deliver(index) => Some(Cargo { robot: problem.robot.clone(), objects: objects.clone(), index }),
            _ => None,
        };
        let carried = cargo.as_ref().filter(|cargo| cargo.is_held(state)).map(|cargo| cargo.index);
        // The object may have shifted in the hand, so that the path ends beside the goal.
        let is_stalled = carried.is_some() && situation.stalled_for >= problem.profile.lookahead() / 2.0;
        let is_outdated = |stage: &mut Stage| {
            let has_moved = |(index, before): (usize, &Slide)| {
                carried != Some(index)
                    && (objects.slide(state, index).position - before.position).norm() > NUDGED * problem.profile.radius
            };
            situation.task_changed
                || stage.is_carrying != carried.is_some()
                || is_stalled && !self.was_stalled
                || stage.slides.iter().enumerate().any(has_moved)
        };
        self.stage.take_if(is_outdated);
        self.was_stalled = is_stalled;
        let mut stage = self.stage.take().unwrap_or_else(|| self.begin_stage(problem, state, objects, cargo.as_ref()));
        let mut revision = stage.planner.plan(problem, (&stage.scene, &stage.goal), situation, random);
        if let Some((guide, cargo)) = revision.guide.clone().zip(cargo) {
            let lies_at = (!stage.is_carrying).then_some(stage.goal.position.xy());
            revision.guide = Some(Arc::new(Mindful { guide, cargo, lies_at }));
        }
        self.stage = Some(stage);
        revision
    }

    fn needs_whole_navigation(&self) -> bool {
        false
    }
}

/// A guide that charges for dropping the object, or for knocking it from where it lies.
struct Mindful {
    guide: Arc<dyn Guide>,
    cargo: Cargo,
    lies_at: Option<Vec2>,
}

impl Guide for Mindful {
    fn cost_to_go(&self, task: &Task, state: &State) -> f64 {
        /// In lookaheads: the cost of losing the object altogether.
        const LOSS: f64 = 3.0;
        let profile = self.cargo.robot.profile();
        let lost = match self.lies_at {
            _ if self.cargo.is_held(state) => 0.0,
            Some(place) => ((self.cargo.place(state) - place).norm() / profile.radius).min(1.0),
            None => 1.0,
        };
        self.guide.cost_to_go(task, state) + LOSS * lost * profile.lookahead()
    }

    fn steer(&self, task: &Task, state: &State, &(mut perturbation): &Perturbation) -> (Action, f64) {
        /// The perturbation of the speed that slows a laden arm to about two thirds.
        const LADEN: f64 = -0.2;
        perturbation[0] = (perturbation[0] + if self.lies_at.is_none() { LADEN } else { 0.0 }).max(-1.0);
        self.guide.steer(task, state, &perturbation)
    }
}
