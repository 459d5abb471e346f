//! A collision-free polyline through joint space from the arm's pose to a grasp.
//!
//! Two trees grow towards each other, one from the pose and one from sampled grasps (Kuffner and
//! LaValle's RRT-Connect). Uniform samples seldom lead out of a slot, so many steps instead slide the
//! hand along its own axis, or move only a few joints. The result is then shortened.

use super::grasp::{Grasp, reach, with_fingers};
use super::model::{EXTENSIONS, FINGERS, HIGH, Joints, LOW, Links, duration, sweep};
use crate::geometry::{Vec2, direction};
use crate::robots::{Random, Task};
use std::f64::consts::PI;

/// Finger angles for passing through gaps, and for coming up to the cylinder.
const NARROW: [f64; 2] = [0.0, 0.0];
const OPEN: [f64; 2] = [0.8, -0.5];
/// The clearance, in metres, that the path keeps if its ends allow.
const ROOM: f64 = 0.02;

pub struct PathSearch<'a> {
    task: &'a Task,
    base: Vec2,
    random: &'a mut Random,
    pub checks: u64,
}

#[derive(Clone, Copy)]
pub struct Pose {
    joints: Joints,
    /// Clearance beyond the task's margin.
    clearance: f64,
    parent: Option<usize>,
}

impl<'a> PathSearch<'a> {
    pub fn new(task: &'a Task, base: Vec2, random: &'a mut Random) -> Self {
        Self { task, base, random, checks: 0 }
    }

    /// Gives up after about `budget` collision checks, leaving `from_goal` for another try to build on.
    pub fn find(
        &mut self,
        start: &Joints,
        grasp: &Grasp,
        from_goal: &mut Vec<Pose>,
        budget: u64,
    ) -> Option<Vec<Joints>> {
        let from_start = &mut vec![self.pose(*start)];
        for round in 0.. {
            if self.checks > budget {
                break;
            }
            if from_goal.is_empty() || round % 16 == 0 {
                self.checks += 1;
                self.add_grasp(from_goal, grasp);
                continue;
            }
            let goal_grows = round % 4 != 1;
            let (growing, other) =
                if goal_grows { (&mut *from_goal, &mut *from_start) } else { (&mut *from_start, &mut *from_goal) };
            let (from, target) = self.proposal(growing);
            let Some((new, _)) = self.extend(growing, from, &target) else { continue };
            let target = growing[new].joints;
            if let Some((met, true)) = self.extend(other, nearest(other, &target), &target) {
                let (first, second) = if goal_grows { (met, new) } else { (new, met) };
                let mut path = branch(from_start, first);
                path.reverse();
                path.extend(branch(from_goal, second).into_iter().skip(1));
                return Some(self.shorten(path));
            }
        }
        None
    }

    fn pose(&mut self, joints: Joints) -> Pose {
        self.checks += 1;
        let links = Links::at(&joints);
        let clearance = self.task.scene.clearance(&links.parts(self.base), links.self_clearance(0.25));
        Pose { joints, clearance: clearance - self.task.margin, parent: None }
    }

    fn random_joints(&mut self) -> Joints {
        Joints::from_fn(|joint, _| self.random.between(LOW[joint] + 0.02, HIGH[joint] - 0.02))
    }

    /// Tries one grasp from a random side, and opens the hand and draws it back as far as it can.
    fn add_grasp(&mut self, tree: &mut Vec<Pose>, grasp: &Grasp) {
        let (heading, joints) = (self.random.within(PI), with_fingers(self.random_joints(), grasp.finger));
        let at_depth = |depth: f64| self.task.goal.position.xy() - self.base - direction(heading) * depth;
        let (holding, backed_off) = (at_depth(grasp.depth), at_depth(self.task.goal.radius + 0.4));
        let Some(joints) = reach(joints, holding, heading) else { return };
        let root = self.pose(joints);
        if root.clearance > 0.0 {
            tree.push(root);
            let opened = with_fingers(joints, [grasp.finger[0] + 0.15, OPEN[1].max(-grasp.finger[0])]);
            let drawn_back = reach(opened, backed_off, heading);
            for target in
                [Some(opened), drawn_back, drawn_back.map(|joints| with_fingers(joints, NARROW))].into_iter().flatten()
            {
                self.extend(tree, tree.len() - 1, &target);
            }
        }
    }

    /// A pose of the tree to grow from, and where to head from there.
    fn proposal(&mut self, tree: &[Pose]) -> (usize, Joints) {
        let random_joints = self.random_joints();
        let anywhere = with_fingers(random_joints, NARROW);
        let from = nearest(tree, &anywhere);
        let (mut target, kind) = (tree[from].joints, self.random.below(10));
        if kind < 3 {
            return (from, anywhere);
        }
        for joint in 0..FINGERS {
            if (kind < 6 || joint >= EXTENSIONS) && self.random.chance(0.35) {
                target[joint] += (random_joints[joint] - target[joint]) * self.random.between(0.0, 1.0);
            }
        }
        if kind >= 6 {
            let (was, heading) = (Links::at(&tree[from].joints).0[2][1], tree[from].joints.rows(0, 3).sum());
            let heading = heading + self.random.within(0.3);
            let wrist = was + direction(heading + self.random.within(0.4)) * self.random.between(-0.6, 0.3);
            target = reach(target, wrist, heading).unwrap_or(target);
        }
        match self.random.below(8) {
            0..4 => target = with_fingers(target, NARROW),
            4 => target = with_fingers(target, OPEN),
            5 => target.rows_mut(FINGERS, 4).copy_from(&random_joints.rows(FINGERS, 4)),
            _ => {}
        }
        (from, target)
    }

    /// Adds the farthest useful pose on the line towards `target`, and says whether that is the target.
    fn extend(&mut self, tree: &mut Vec<Pose>, from: usize, target: &Joints) -> Option<(usize, bool)> {
        let (mut pose, share) = self.slide(&tree[from], target, 0.0);
        if share < 1.0 {
            // Stopping short of the obstacle leaves room to go on from there.
            pose = self.pose(tree[from].joints.lerp(target, 0.7 * share));
            if sweep(&(pose.joints - tree[from].joints)) < 0.05 {
                return None;
            }
        }
        tree.push(Pose { parent: Some(from), ..pose });
        Some((tree.len() - 1, share >= 1.0))
    }

    /// The last good pose on the line towards `target`, and the share of the way that it is. The line
    /// may be as tight as its start, or as `tight_end`, but no tighter.
    fn slide(&mut self, from: &Pose, target: &Joints, tight_end: f64) -> (Pose, f64) {
        let length = sweep(&(target - from.joints));
        let needed = (0.9 * from.clearance).min(if tight_end > 0.0 { 0.9 * tight_end } else { ROOM }).min(ROOM);
        let (mut last, mut share) = (*from, 0.0);
        while share < 1.0 {
            let next = (share + (last.clearance - needed / 2.0).max(0.008) / length).min(1.0);
            let pose = self.pose(from.joints.lerp(target, next));
            if pose.clearance < needed.max(from.clearance.min(0.002)) {
                break;
            }
            (last, share) = (pose, next);
        }
        (last, share)
    }

    fn shorten(&mut self, mut path: Vec<Joints>) -> Vec<Joints> {
        for attempt in 0..60 {
            let first = self.random.below(path.len() - 1);
            let last = first + 1 + self.random.below(path.len() - 1 - first);
            // Cuts between the middles of edges save time but add corners, so the last rounds only remove some.
            let shares = if attempt % 3 == 0 && attempt < 40 {
                [0; 2].map(|_| self.random.between(0.0, 1.0))
            } else {
                [0.0, 1.0]
            };
            let ends = [path[first].lerp(&path[first + 1], shares[0]), path[last - 1].lerp(&path[last], shares[1])];
            let mut cut = vec![path[first], ends[0], ends[1], path[last]];
            cut.dedup_by(|a, b| duration(&(*a - *b)) < 1e-9);
            if last > first + 1 && time(&cut) < time(&path[first..=last]) {
                let [from, to] = ends.map(|joints| self.pose(joints));
                if self.slide(&from, &to.joints, to.clearance).1 >= 1.0 {
                    path.splice(first..=last, cut);
                }
            }
        }
        path
    }
}

/// Roughly the seconds that a path takes, with a pause at each corner.
fn time(path: &[Joints]) -> f64 {
    path.windows(2).map(|edge| duration(&(edge[1] - edge[0])) + 0.1).sum()
}

/// The nearest of the newest poses and of an even spread of the rest, so that a large tree stays quick.
fn nearest(tree: &[Pose], target: &Joints) -> usize {
    const LOOKED_AT: usize = 150;
    let candidates =
        (0..tree.len()).rev().step_by(tree.len().div_ceil(LOOKED_AT)).chain((0..tree.len()).rev().take(LOOKED_AT));
    let distances = candidates.map(|index| (sweep(&(tree[index].joints - target)), index));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index)
}

/// The poses from `last` back to its root.
fn branch(tree: &[Pose], last: usize) -> Vec<Joints> {
    std::iter::successors(Some(last), |&index| tree[index].parent).map(|index| tree[index].joints).collect()
}
