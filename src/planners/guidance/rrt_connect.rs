//! RRT-Connect (Kuffner and LaValle): a collision-free polyline through joint space. The navigation
//! function sees only the reference point, and so knows nothing of joint limits or of the other links.
//!
//! Two trees grow towards each other, one from the robot's pose and one from poses in the goal. One such
//! path often takes the long way round, so several are found and shortened, and the quickest is kept.

use super::joint_guide::{JointGuide, JointPath};
use super::joint_lines::{Lines, Pose};
use super::joint_model::JointModel;
use super::joint_space::JointSpace;
use super::closures::Closures;
use super::{GlobalPlanner, Revision, Situation, knob};
use crate::agenda::lineage;
use crate::planners::{Guidance, Problem};
use crate::robots::{Joints, Numbers, Random, State};
use std::sync::Arc;

/// After this many collision checks in vain it gives up, until the robot is stuck or the task changes.
const PERSISTENCE: u64 = 1_500_000;

pub struct RrtConnect {
    model: Arc<JointModel>,
    path: JointPath,
    /// The search that goes on in the next period, and the checks that it has taken.
    search: Option<(Trees, u64)>,
    closures: Closures,
}

/// The guidance for an arm with these joints, which holds still until the global planner has a path.
pub fn guidance(problem: &Problem, joints: Arc<Joints>, start: &State) -> (Guidance, Box<dyn GlobalPlanner>) {
    let model = JointModel::fit(JointSpace::new(problem.robot.clone(), joints, start), start);
    let guide = Arc::new(JointGuide { model: model.clone(), path: JointPath::default(), blends: Vec::new() });
    let (path, search, closures) = (JointPath::default(), Some(Default::default()), Closures::default());
    (Guidance { model: model.clone(), guide }, Box::new(RrtConnect { model, path, search, closures }))
}

impl RrtConnect {
    fn note_failure(&mut self, problem: &Problem, pose: &[f64]) {
        /// In the robot's radii: about what the hand needs to pass.
        const SIZE: f64 = 4.0;
        let Some((_, time, _)) = self.path.locate(&self.model, pose) else { return };
        let place = |pose: &[f64]| problem.robot.position(&self.model.space.state(pose));
        let times = (0..).map(|step| time + f64::from(step) * self.model.hold());
        let ahead = times.take_while(|&time| time < self.path.duration()).map(|time| place(&self.path.at(time)));
        self.closures.note_failure(place(pose), SIZE * problem.profile.radius, ahead, problem.task.goal.position);
    }
}

impl GlobalPlanner for RrtConnect {
    fn revise(&mut self, problem: &Problem, situation: &Situation, random: &mut Random) -> Revision {
        /// The checks in vain after which the ways that were closed are tried again.
        const REOPEN: u64 = PERSISTENCE / 10;
        let pose = self.model.space.pose(situation.state);
        if self.search.is_none() && self.closures.is_stuck(problem, situation.stalled_for) {
            self.note_failure(problem, &pose);
            self.search = Some(Default::default());
        }
        if let Some((_, checks)) = self.search {
            self.closures.renew_patience(situation.stalled_for);
            if checks > REOPEN {
 self.closures.reopen();
}
        }
        let (model, task, allowance) = (&*self.model, &problem.task, situation.allowance);
        let mut lines = Lines { model, task, closures: &self.closures, checks: 0, allowance, outlines: Default::default() };
        if situation.task_changed {
            let still_serves = self.search.is_none() && still_serves(&mut lines, &self.path, &pose);
            self.search = (!still_serves).then(Default::default);
        }
        let Some((mut trees, checks)) = self.search.take() else { return Revision { checks: lines.checks, ..Revision::default() } };
        let Some(path) = quickest(&mut lines, &mut trees, pose, random) else {
            self.search = Some((trees, checks + lines.checks)).filter(|(_, checks)| *checks < PERSISTENCE);
            return Revision { guide: None, checks: lines.checks, is_searching: self.search.is_some() };
        };
        let guide = JointGuide { model: self.model.clone(), blends: lines.blends(&path), path: path.clone() };
        if knob!("V", 0.0) > 0.0 {
            eprintln!("path {:.2?} blends {:.2?} checks {} settling {}", path.times, guide.blends, lines.checks, model.settling());
        }
        self.path = path;
        Revision { guide: Some(Arc::new(guide)), checks: lines.checks, is_searching: false }
    }

    fn needs_whole_navigation(&self) -> bool {
        false
    }
}

/// Whether the rest of `path` from near `pose` is free, and ends in the goal.
fn still_serves(lines: &mut Lines, path: &JointPath, pose: &[f64]) -> bool {
    /// The share of the usual clearance that will do.
    const ENOUGH: f64 = 0.5;
    let Some((edge, time, _)) = path.locate(lines.model, pose) else { return false };
    let (rest, space) = ([&[path.at(time)], &path.corners[edge + 1..]].concat(), &lines.model.space);
    space.robot.in_goal(&space.state(&rest[rest.len() - 1]), &lines.task.goal) && lines.is_free(&rest, ENOUGH)
}

/// The best of the paths that a moderate effort finds. If there is none, `trees` can be grown further.
fn quickest(lines: &mut Lines, trees: &mut Trees, start: Numbers, random: &mut Random) -> Option<JointPath> {
    let start = lines.measure(start);
    let mut best = trees.connect(lines, &start, (f64::INFINITY, u64::MAX), random)?;
    best = lines.shorten(best, knob!("S1", 40.0) as usize, random);
    // The quickest path is likely the one that has just failed, so then any will do.
    let effort = if lines.closures.has_failed() { 0 } else { knob!("EFFORT", 16000.0) as u64 };
    while lines.checks < effort && !lines.is_spent() {
        let to_beat = lines.cost(&best.corners);
        let until = effort.min(lines.checks + knob!("TRY", 5000.0) as u64);
        if let Some(path) = Trees::default().connect(lines, &start, (to_beat, until), random) {
            let path = lines.shorten(path, knob!("S1", 40.0) as usize, random);
            if lines.cost(&path.corners) < to_beat {
                best = path;
            }
        }
    }
    Some(lines.shorten(best, knob!("S2", 150.0) as usize, random))
}

/// Each pose with the index of its parent; a root is its own.
type Tree = Vec<(Pose, usize)>;

#[derive(Default)]
struct Trees {
    from_start: Tree,
    from_goal: Tree,
}

impl Trees {
    /// Grows until the trees meet or `until` checks are done, among poses that could lead to a path
    /// that costs less than `to_beat`.
    fn connect(&mut self, lines: &mut Lines, start: &Pose, (to_beat, until): (f64, u64), random: &mut Random) -> Option<JointPath> {
        if self.from_start.first().is_none_or(|(root, _)| *root.joints != *start.joints) {
            self.from_start = vec![(start.clone(), 0)];
        }
        while !lines.is_spent() && lines.checks < until {
            let is_new_goal = self.from_goal.is_empty() || random.chance(knob!("NG", 0.06));
            let goal_grows = is_new_goal || random.chance(knob!("GG", 0.6));
            let Self { from_start, from_goal } = self;
            let (growing, other) = if goal_grows { (from_goal, from_start) } else { (from_start, from_goal) };
            let new = if is_new_goal { add_goal(lines, growing, start, to_beat, random) } else { grow(lines, growing, random) };
            let Some(new) = new else { continue };
            let target = &growing[new].0.joints;
            let from = nearest(lines, other, target);
            if let Some((met, true)) = extend(lines, other, from, target) {
                let (first, second) = if goal_grows { (met, new) } else { (new, met) };
                let mut corners = branch(&self.from_start, first);
                corners.extend(branch(&self.from_goal, second).into_iter().rev().skip(1));
                if lines.is_legal(&corners) {
                    return Some(JointPath::new(lines.model, corners));
                }
                *self = Self { from_start: vec![(start.clone(), 0)], from_goal: Vec::new() };
            }
        }
        None
    }
}

/// Adds the nearest to the start of a few free poses in the goal, and its way out as far as that is free.
fn add_goal(lines: &mut Lines, tree: &mut Tree, start: &Pose, to_beat: f64, random: &mut Random) -> Option<usize> {
    let (space, mut best, mut least) = (&lines.model.space, None, to_beat);
    for _ in 0..knob!("DRAWS", 30.0) as usize {
        // Inverse kinematics by Newton's method takes an outline's work for each joint at each step.
        lines.checks += if space.declared.goal_poses.is_some() { 1 } else { 4 * space.levers.len() as u64 };
        let poses = space.goal_poses(&lines.task.goal, random);
        let Some(last) = poses.last() else { continue };
        let cost = lines.cost(&[start.joints.clone(), last.clone()]) + lines.cost(&poses);
        let root = (cost < least).then(|| lines.measure(poses[0].clone()));
        if let Some(root) = root.filter(|root| root.clearance > 0.0) {
            (best, least) = (Some((root, poses)), cost);
        }
    }
    let (root, poses) = best?;
    tree.push((root, tree.len()));
    poses[1..].iter().take(knob!("WAY", 9.0) as usize).for_each(|target| _ = extend(lines, tree, tree.len() - 1, target));
    Some(tree.len() - 1)
}

/// Extends the node nearest to a random pose. A line towards that seldom leads out of a tight place, so
/// mostly only some joints move, or a link slides along itself.
fn grow(lines: &mut Lines, tree: &mut Tree, random: &mut Random) -> Option<usize> {
    let space = &lines.model.space;
    let anywhere = space.random_pose(random);
    let from = if random.chance(knob!("ANY", 0.0)) { random.below(tree.len()) } else { nearest(lines, tree, &anywhere) };
    let pose = &tree[from].0.joints;
    let target = if random.chance(knob!("SLIDE", 0.3)) {
        lines.checks += pose.len() as u64;
        space.slid(pose, random)
    } else {
        let (share, longest) = (random.between(knob!("LO", 0.2), 1.0), space.levers.iter().copied().fold(0.0, f64::max));
        space.each(|index, _| {
            let moves = random.chance(share * (space.levers[index] / longest).powf(knob!("POW", 0.0)));
            if moves { anywhere[index] } else { pose[index] }
        })
    };
    extend(lines, tree, from, &target).map(|(new, _)| new)
}

/// Adds the farthest useful pose on the line towards `target`, and says whether that is the target.
fn extend(lines: &mut Lines, tree: &mut Tree, from: usize, target: &[f64]) -> Option<(usize, bool)> {
    /// Stopping at this share of the way to an obstacle leaves room to go on from there.
    const SHORT: f64 = 0.7;
    /// As a share of the robot's radius.
    const SHORTEST_EDGE: f64 = 0.8;
    let origin = &tree[from].0;
    let (mut pose, share) = lines.advance(origin, target, lines.needed(origin.clearance));
    if share < 1.0 {
        if SHORT * share * lines.model.space.sweep(&origin.joints, target) < SHORTEST_EDGE * lines.radius() {
            return None;
        }
        pose = Some(lines.measure(origin.joints.lerp(target, SHORT * share))).filter(|pose| pose.clearance > 0.0)?;
    }
    tree.push((pose, from));
    Some((tree.len() - 1, share >= 1.0))
}

/// The nearest of the newest poses and of an even spread of the rest, so that a large tree stays quick.
fn nearest(lines: &mut Lines, tree: &Tree, target: &[f64]) -> usize {
    const LOOKED_AT: usize = 100;
    /// How many distances take as long as a collision check.
    const DISTANCES_A_CHECK: usize = 50;
    let older = tree.len().saturating_sub(LOOKED_AT);
    let candidates = (0..older).rev().step_by(older / LOOKED_AT + 1).chain(older..tree.len());
    lines.checks += (tree.len().min(2 * LOOKED_AT) / DISTANCES_A_CHECK) as u64;
    let distances = candidates.map(|index| (lines.model.space.sweep(&tree[index].0.joints, target), index));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index)
}

/// The poses from its root to `last`.
fn branch(tree: &Tree, last: usize) -> Vec<Numbers> {
    lineage(last, |node| tree[node].1).into_iter().map(|node| tree[node].0.joints.clone()).collect()
}
