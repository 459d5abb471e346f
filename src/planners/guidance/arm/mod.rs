//! Guidance for a robot that declares its joints: a path through joint space, and a guide that follows it.
//! The navigation function sees only the reference point, and knows nothing of joint limits or other links.

mod errand;
mod guide;
mod lines;
mod model;
mod path;
mod rrt_connect;
mod space;
mod timing;

pub use errand::Errand;

use super::closures::Closures;
use super::{GlobalPlanner, Revision, Situation};
use crate::geometry::Scene;
use crate::planners::{Guidance, Problem};
use crate::robots::{Goal, Joints, Random, State};
use guide::JointGuide;
use lines::Lines;
use model::JointModel;
use path::JointPath;
use rrt_connect::{Trees, quickest};
use space::JointSpace;
use std::sync::Arc;

/// After this many collision checks in vain it gives up, until the robot is stuck or the task changes.
const PERSISTENCE: u64 = 1_500_000;

pub struct ArmPlanner {
    model: Arc<JointModel>,
    path: JointPath,
    /// The search that goes on in the next period, and the checks that it has taken.
    search: Option<(Trees, u64)>,
    closures: Closures,
}

impl ArmPlanner {
    pub fn new(problem: &Problem, joints: Arc<Joints>, start: &State) -> Self {
        let (robot, start) = &problem.bare(start);
        let model = JointModel::fit(JointSpace::new(robot.clone(), joints, start), start);
        Self { model, path: JointPath::default(), search: Some(Default::default()), closures: Closures::default() }
    }

    /// What the arm starts with, which holds it still until there is a path.
    pub fn guidance(&self) -> Guidance {
        let guide = JointGuide { model: self.model.clone(), path: JointPath::default(), tightest: 0.0 };
        Guidance { model: Some(self.model.clone()), guide: Arc::new(guide) }
    }

    fn note_failure(&mut self, problem: &Problem, goal: &Goal, pose: &[f64]) {
        /// In the robot's radii: about what the hand needs to pass.
        const SIZE: f64 = 4.0;
        let Some((_, time, _)) = self.path.locate(&self.model, pose) else { return };
        let place = |pose: &[f64]| problem.robot.position(&self.model.space.state(pose));
        let times = (0..).map(|step| time + f64::from(step) * self.model.hold());
        let ahead = times.take_while(|&time| time < self.path.duration()).map(|time| place(&self.path.at(time)));
        self.closures.note_failure(place(pose), SIZE * problem.profile.radius, ahead, goal.position);
    }

    /// As [`GlobalPlanner::revise`], for a scene and a goal that need not be the task's.
    fn plan(
        &mut self,
        problem: &Problem,
        (scene, goal): (&Scene, &Goal),
        situation: &Situation,
        random: &mut Random,
    ) -> Revision {
        /// The checks in vain after which the ways that were closed are tried again.
        const REOPEN: u64 = PERSISTENCE / 10;
        let pose = self.model.space.pose(situation.state);
        if self.search.is_none() && self.closures.is_stuck(problem, situation.stalled_for) {
            self.note_failure(problem, goal, &pose);
            self.search = Some(Default::default());
        }
        if let Some((_, checks)) = self.search {
            self.closures.renew_patience(situation.stalled_for);
            if checks > REOPEN {
                self.closures.reopen();
            }
        }
        let (model, margin, allowance) = (&*self.model, problem.task.margin, situation.allowance);
        let mut lines = Lines {
            model,
            scene,
            goal,
            margin,
            closures: &self.closures,
            checks: 0,
            allowance,
            outlines: Default::default(),
        };
        if situation.task_changed {
            let still_serves = self.search.is_none() && still_serves(&mut lines, &self.path, &pose);
            self.search = (!still_serves).then(Default::default);
        }
        let Some((mut trees, checks)) = self.search.take() else {
            return Revision { checks: lines.checks, ..Revision::default() };
        };
        let Some(path) = quickest(&mut lines, &mut trees, pose, random) else {
            self.search = Some((trees, checks + lines.checks)).filter(|(_, checks)| *checks < PERSISTENCE);
            return Revision { guide: None, checks: lines.checks, is_searching: self.search.is_some() };
        };
        self.path = lines.timed(&path, random);
        let guide = JointGuide {
            model: self.model.clone(),
            path: self.path.clone(),
            tightest: lines.tightest(&self.path.corners),
        };
        Revision { guide: Some(Arc::new(guide)), checks: lines.checks, is_searching: false }
    }
}

impl GlobalPlanner for ArmPlanner {
    fn revise(&mut self, problem: &Problem, situation: &Situation, random: &mut Random) -> Revision {
        self.plan(problem, (&problem.task.scene, &problem.task.goal), situation, random)
    }

    fn needs_whole_navigation(&self) -> bool {
        false
    }
}

/// Whether the rest of `path` from near `pose` is free, and ends in the goal.
fn still_serves(lines: &mut Lines, path: &JointPath, pose: &[f64]) -> bool {
    let Some((edge, time, _)) = path.locate(lines.model, pose) else { return false };
    let (rest, space) = ([&[path.at(time)], &path.corners[edge + 1..]].concat(), &lines.model.space);
    space.robot.in_goal(&space.state(&rest[rest.len() - 1]), lines.goal) && lines.tightest(&rest) > 0.0
}
