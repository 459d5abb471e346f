//! RRT-Connect (Kuffner and LaValle): a collision-free polyline through joint space. The navigation
//! function sees only the reference point, and so knows nothing of joint limits or of the other links.
//!
//! Two trees grow towards each other, one from the robot's pose and one from poses in the goal. The
//! result is then shortened.

use super::joint_guide::{JointGuide, JointMetric};
use super::{GlobalPlanner, Patience, Revision, Situation};
use crate::geometry::Part;
use crate::planners::Problem;
use crate::robots::{GoalSampler, JointSpace, Numbers, Random};
use std::sync::Arc;

/// After this many collision checks in vain, a path is sought only now and then.
const PERSISTENCE: u64 = 1_500_000;

/// Lengths as shares of the robot's radius: the clearance that a path keeps if its ends allow, the
/// farthest that clearances are measured, and the shortest step and edge.
const ROOM: f64 = 0.3;
const REACH: f64 = 4.0;
const SHORTEST_STEP: f64 = 0.12;
const SHORTEST_EDGE: f64 = 0.8;

pub struct RrtConnect {
    robot: Arc<dyn JointSpace>,
    has_path: bool,
    /// What the searches since the last success have grown from the goal.
    from_goal: Vec<Pose>,
    checks_in_vain: u64,
    patience: Patience,
}

impl RrtConnect {
    pub fn new(robot: Arc<dyn JointSpace>) -> Self {
        Self { robot, has_path: false, from_goal: Vec::new(), checks_in_vain: 0, patience: Patience::default() }
    }
}

impl GlobalPlanner for RrtConnect {
    fn revise(&mut self, problem: &Problem, situation: &Situation, random: &mut Random) -> Revision {
        /// In lookaheads without progress, after which another path is sought.
        const PATIENCE: f64 = 1.7;
        let stuck = self.patience.has_run_out(situation.stalled_for, PATIENCE * problem.profile.lookahead());
        let waiting = !self.has_path && self.checks_in_vain < PERSISTENCE;
        let wanted = situation.task_changed || stuck || waiting;
        let Some(goals) = wanted.then(|| self.robot.goal_sampler(&problem.task.goal)).flatten() else {
            return Revision::default();
        };
        self.patience.renew(situation.stalled_for);
        if situation.task_changed || self.checks_in_vain >= PERSISTENCE {
            self.from_goal.clear();
        }
        let (robot, metric) = (&*self.robot, JointMetric(self.robot.joints()));
        let mut search = PathSearch { robot, metric, problem, random, parts: Vec::new(), checks: 0 };
        let path = search.find(robot.positions(situation.state), &goals, &mut self.from_goal, situation.allowance);
        match path {
            Some(_) => (self.has_path, self.from_goal, self.checks_in_vain) = (true, Vec::new(), 0),
            None => self.checks_in_vain += search.checks,
        }
        let guide = path.map(|path| Arc::new(JointGuide::new(self.robot.clone(), &problem.profile, path)) as _);
        Revision { guide, checks: search.checks }
    }

    fn needs_whole_navigation(&self) -> bool {
        false
    }
}

#[derive(Clone)]
struct Pose {
    joints: Numbers,
    /// Clearance beyond the task's margin.
    clearance: f64,
    parent: Option<usize>,
}

struct PathSearch<'a> {
    robot: &'a dyn JointSpace,
    metric: JointMetric,
    problem: &'a Problem,
    random: &'a mut Random,
    parts: Vec<Part>,
    checks: u64,
}

impl PathSearch<'_> {
    /// Gives up after about `budget` collision checks, leaving `from_goal` for another try to build on.
    fn find(
        &mut self,
        start: Numbers,
        goals: &GoalSampler,
        from_goal: &mut Vec<Pose>,
        budget: u64,
    ) -> Option<Vec<Numbers>> {
        /// One round in so many draws another goal pose.
        const NEW_GOAL: u64 = 16;
        /// One round in so many grows the start's tree. The goal is the likelier to be hemmed in.
        const START_GROWS: u64 = 4;
        let from_start = &mut vec![self.pose(start)];
        for round in 0.. {
            if self.checks > budget {
                break;
            }
            if from_goal.is_empty() || round % NEW_GOAL == 0 {
                self.add_goal(from_goal, goals);
                continue;
            }
            let goal_grows = round % START_GROWS != 1;
            let (growing, other) =
                if goal_grows { (&mut *from_goal, &mut *from_start) } else { (&mut *from_start, &mut *from_goal) };
            let anywhere = self.random_pose();
            let from = self.nearest(growing, &anywhere);
            let target = self.robot.propose(&growing[from].joints, &anywhere, self.random);
            let Some((new, _)) = self.extend(growing, from, &target) else { continue };
            let target = &growing[new].joints;
            if let Some((met, true)) = self.extend(other, self.nearest(other, target), target) {
                let (first, second) = if goal_grows { (met, new) } else { (new, met) };
                let mut path = branch(from_start, first);
                path.reverse();
                path.extend(branch(from_goal, second).into_iter().skip(1));
                return Some(self.shorten(path));
            }
        }
        None
    }

    fn length(&self, share_of_radius: f64) -> f64 {
        share_of_radius * self.problem.profile.radius
    }

    fn pose(&mut self, joints: Numbers) -> Pose {
        self.checks += 1;
        self.parts.clear();
        let (task, reach) = (&self.problem.task, self.length(REACH));
        let from_itself = self.robot.outline(&joints, reach, &mut self.parts);
        Pose { joints, clearance: task.scene.clearance(&self.parts, from_itself) - task.margin, parent: None }
    }

    fn random_pose(&mut self) -> Numbers {
        /// A joint cannot be driven right up to its limit, so this share of its range is left at each end.
        const OFF_LIMITS: f64 = 0.02;
        let (joints, random) = (&self.metric.0, &mut self.random);
        Numbers::from_fn(joints.len(), |i| {
            joints[i].low + (joints[i].high - joints[i].low) * random.between(OFF_LIMITS, 1.0 - OFF_LIMITS)
        })
    }

    /// Tries one pose in the goal, and follows its way out as far as that is free.
    fn add_goal(&mut self, tree: &mut Vec<Pose>, goals: &GoalSampler) {
        self.checks += 1;
        let mut poses = goals(self.random).into_iter();
        if let Some(root) = poses.next().map(|joints| self.pose(joints)).filter(|root| root.clearance > 0.0) {
            tree.push(root);
            poses.for_each(|target| _ = self.extend(tree, tree.len() - 1, &target));
        }
    }

    /// Adds the farthest useful pose on the line towards `target`, and says whether that is the target.
    fn extend(&mut self, tree: &mut Vec<Pose>, from: usize, target: &[f64]) -> Option<(usize, bool)> {
        /// Stopping at this share of the way to an obstacle leaves room to go on from there.
        const SHORT: f64 = 0.7;
        let (mut pose, share) = self.slide(&tree[from], target, f64::INFINITY);
        if share < 1.0 {
            pose = self.pose(tree[from].joints.lerp(target, SHORT * share));
            if self.metric.sweep(&tree[from].joints, &pose.joints) < self.length(SHORTEST_EDGE) {
                return None;
            }
        }
        tree.push(Pose { parent: Some(from), ..pose });
        Some((tree.len() - 1, share >= 1.0))
    }

    /// The last good pose on the line towards `target`, and the share of the way that it is. The line
    /// may be nearly as tight as its start, or as `end_clearance`, but no tighter.
    fn slide(&mut self, from: &Pose, target: &[f64], end_clearance: f64) -> (Pose, f64) {
        const NEARLY: f64 = 0.9;
        let length = self.metric.sweep(&from.joints, target);
        let needed = (NEARLY * from.clearance.min(end_clearance)).min(self.length(ROOM));
        let (mut last, mut share) = (from.clone(), 0.0);
        while share < 1.0 {
            let next = (share + (last.clearance - needed / 2.0).max(self.length(SHORTEST_STEP)) / length).min(1.0);
            let pose = self.pose(from.joints.lerp(target, next));
            if pose.clearance < needed.max(from.clearance.min(crate::planners::RESOLUTION)) {
                break;
            }
            (last, share) = (pose, next);
        }
        (last, share)
    }

    fn shorten(&mut self, mut path: Vec<Numbers>) -> Vec<Numbers> {
        /// Cuts between the middles of edges save time but add corners, so the last attempts only remove some.
        const ATTEMPTS: usize = 60;
        const WITH_NEW_CORNERS: usize = 40;
        for attempt in 0..ATTEMPTS {
            let first = self.random.below(path.len() - 1);
            let last = first + 1 + self.random.below(path.len() - 1 - first);
            let from_middles = attempt % 3 == 0 && attempt < WITH_NEW_CORNERS;
            let shares = if from_middles { [0; 2].map(|_| self.random.between(0.0, 1.0)) } else { [0.0, 1.0] };
            let ends = [path[first].lerp(&path[first + 1], shares[0]), path[last - 1].lerp(&path[last], shares[1])];
            let mut cut = vec![path[first].clone(), ends[0].clone(), ends[1].clone(), path[last].clone()];
            cut.dedup_by(|a, b| **a == **b);
            if last > first + 1 && self.time(&cut) < self.time(&path[first..=last]) {
                let [from, to] = ends.map(|joints| self.pose(joints));
                if to.clearance > 0.0 && self.slide(&from, &to.joints, to.clearance).1 >= 1.0 {
                    path.splice(first..=last, cut);
                }
            }
        }
        path
    }

    /// Roughly the seconds that a path takes, with a pause at each corner.
    fn time(&self, path: &[Numbers]) -> f64 {
        path.windows(2).map(|edge| self.metric.duration(&edge[0], &edge[1]) + self.robot.ramp_time()).sum()
    }

    /// The nearest of the newest poses and of an even spread of the rest, so that a large tree stays quick.
    fn nearest(&self, tree: &[Pose], target: &[f64]) -> usize {
        const LOOKED_AT: usize = 150;
        let spread = (0..tree.len()).rev().step_by(tree.len().div_ceil(LOOKED_AT));
        let candidates = spread.chain((0..tree.len()).rev().take(LOOKED_AT));
        let distances = candidates.map(|index| (self.metric.sweep(&tree[index].joints, target), index));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index)
    }
}

/// The poses from `last` back to its root.
fn branch(tree: &[Pose], last: usize) -> Vec<Numbers> {
    std::iter::successors(Some(last), |&index| tree[index].parent).map(|index| tree[index].joints.clone()).collect()
}
