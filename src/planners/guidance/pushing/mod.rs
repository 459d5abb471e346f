//! Guidance for pushing an object to the goal. A search finds a row of pushes, a guide steers the first, and the search
//! is run again whenever that ends or goes wrong.

mod guide;
mod path;

use super::{GlobalPlanner, Revision, Situation};
use crate::geometry::{Object, Obstacle, direction};
use crate::planners::Problem;
use crate::robots::{Goal, Guide, Pusher, Random, Task};
use guide::{Fix, Phase, PushGuide};
use path::{Grip, Rig, Search};
use std::sync::Arc;

pub struct PushPlanner {
    own_guide: Arc<dyn Guide>,
    pusher: Arc<dyn Pusher>,
    object: usize,
    guide: Option<Arc<PushGuide>>,
    /// For how long the robot had been stalled at the last search.
    searched_at: Option<f64>,
}

impl PushPlanner {
    pub fn new(own_guide: Arc<dyn Guide>, pusher: Arc<dyn Pusher>, object: usize) -> Self {
        Self { own_guide, pusher, object, guide: None, searched_at: None }
    }

    /// `docked` is the grip that the robot has, if it has one.
    fn plan(
        &self,
        problem: &Problem,
        situation: &Situation,
        docked: Option<Grip>,
        checks: &mut u64,
    ) -> Option<PushGuide> {
        /// The share of its usual speed at which the robot may come to the face.
        const ARRIVING: f64 = 0.12;
        let (robot, state, profile) = (&problem.robot, situation.state, problem.profile);
        let (objects, place) = (robot.objects()?, robot.position(state));
        let turning_radius = self.pusher.front().hypot(profile.radius);
        let rig = Rig {
            object: objects.site.objects[self.object].clone(),
            profile,
            front: self.pusher.front(),
            turning_radius,
        };
        let solid = |(object, slide): (&Object, _)| {
            Arc::new(Obstacle::new(&object.name, object.footprint(&slide), object.part(&slide).z))
        };
        let (mut obstacles, mut scene) =
            (Vec::from_iter(objects.in_state(state).map(solid)), problem.task.scene.clone());
        // With the robot as its goal, the function gives the length of the way to each face.
        let mut navigation = problem.task.navigation.clone();
        navigation.add_obstacles(obstacles.iter().map(|obstacle| &**obstacle));
        navigation.move_goal(place, profile.radius);
        navigation.complete();
        let target = obstacles.remove(self.object);
        obstacles.into_iter().for_each(|other| scene.add(other));

        let mut search = Search { rig: &rig, task: &problem.task, scene: &scene, checks: 0 };
        let slide = docked.map_or(objects.slide(state, self.object), |grip| grip.slide);
        let start = |face: usize| match (Grip { slide, face }) {
            grip if docked.is_some_and(|docked| docked.face == face) => Some((grip, 0.0)),
            grip => {
                let way = navigation.value(rig.behind(&grip, search.standoff(&grip)?.0).push(0.0));
                way.is_finite().then_some((grip, 1.5 * profile.lookahead() + way / profile.speed))
            }
        };
        let starts = Vec::from_iter((0..rig.faces()).filter_map(start));
        let push = search.first_push(&starts, situation.allowance);
        let standoff =
            push.as_ref().and_then(|push| search.standoff(&push.grip)).map_or(turning_radius, |(gap, _)| gap);
        *checks = search.checks;
        let push = push?;
        let goal = Goal::new(rig.behind(&push.grip, standoff).push(place.z), 0.4 * profile.radius);
        let goal = Goal { max_speed: ARRIVING * profile.speed, ..goal };
        navigation.move_goal(goal.position, goal.radius);
        navigation.complete();
        scene.add(target);
        let approach = (self.own_guide.clone(), Task { scene, navigation, goal, ..problem.task });
        Some(PushGuide {
            robot: robot.clone(),
            pusher: self.pusher.clone(),
            rig,
            object: self.object,
            push,
            standoff,
            approach,
        })
    }
}

/// Whether the push still leads on from where things are.
fn still_serves(guide: &PushGuide, fix: &Fix) -> bool {
    let (rig, planned) = (&guide.rig, &guide.push.grip);
    match fix.phase {
        Phase::Pushing => fix.off_path < rig.step() && fix.remaining > 0.2 * rig.step(),
        _ => {
            let [was, is] =
                [planned, &fix.grip].map(|grip| grip.slide.position - direction(rig.bearing(grip)) * guide.standoff);
            (is - was).norm() < 0.3 * rig.step()
        }
    }
}

impl GlobalPlanner for PushPlanner {
    fn revise(&mut self, problem: &Problem, situation: &Situation, _: &mut Random) -> Revision {
        /// In lookaheads. It is shorter than the wait before PDST takes over, so another push is tried first.
        const PATIENCE: f64 = 1.2;
        let fix = self.guide.as_ref().map(|guide| (guide, guide.fix(situation.state)));
        self.searched_at = self.searched_at.map(|then| then.min(situation.stalled_for));
        let is_due =
            self.searched_at.is_none_or(|then| situation.stalled_for - then > PATIENCE * problem.profile.lookahead());
        if !is_due && !situation.task_changed && fix.as_ref().is_none_or(|(guide, fix)| still_serves(guide, fix)) {
            return Revision::default();
        }
        let docked = fix.filter(|(_, fix)| fix.phase == Phase::Pushing).map(|(_, fix)| fix.grip);
        let mut checks = 0;
        self.guide = self.plan(problem, situation, docked, &mut checks).map(Arc::new);
        self.searched_at = Some(situation.stalled_for);
        Revision { guide: self.guide.clone().map(|guide| guide as _), checks, is_searching: false }
    }

    fn needs_whole_navigation(&self) -> bool {
        true
    }
}
