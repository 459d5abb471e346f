//! RRT-Connect (Kuffner and LaValle): a collision-free polyline through joint space.
//!
//! Two trees grow towards each other, one from the robot's pose and one from poses in the goal. One such
//! path often takes the long way round, so several are found and shortened, and the quickest is kept.

use super::guide::JointPath;
use super::knob;
use super::lines::{Lines, Pose};
use crate::agenda::lineage;
use crate::robots::{Numbers, Random};

/// The best of the paths that a moderate effort finds. If there is none, `trees` can be grown further.
pub fn quickest(lines: &mut Lines, trees: &mut Trees, start: Numbers, random: &mut Random) -> Option<JointPath> {
    let start = lines.measure(start);
    let mut best = trees.connect(lines, &start, (f64::INFINITY, u64::MAX), random)?;
    best = lines.shorten(best, knob!("S1", 40.0) as usize, random);
    let one_try = lines.checks.max(knob!("TRY", 5000.0) as u64);
    // The quickest path is likely the one that has just failed, so then any will do.
    while !lines.closures.has_failed() && !lines.is_spent() {
        let direct = lines.cost(&[start.joints.clone(), best.at(f64::INFINITY)]);
        let effort = (knob!("EFFORT", 8000.0) * (lines.cost(&best.corners) / direct).powi(2)) as u64;
        if lines.checks >= effort {
            break;
        }
        let to_beat = lines.cost(&best.corners);
        let until = lines.checks + one_try;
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
pub struct Trees {
    from_start: Tree,
    from_goal: Tree,
    /// Where the way out of the latest goal pose ends.
    exit: Option<Numbers>,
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
            let Self { from_start, from_goal, exit } = self;
            let (growing, other) = if goal_grows { (from_goal, from_start) } else { (from_start, from_goal) };
            let new = if is_new_goal { add_goal(lines, (growing, exit), start, to_beat, random) } else { grow(lines, growing, exit.as_ref(), random) };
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
                *self = Self { from_start: vec![(start.clone(), 0)], ..Self::default() };
            }
        }
        None
    }
}

/// Adds the nearest to the start of a few free poses in the goal, and its way out as far as that is free.
fn add_goal(lines: &mut Lines, (tree, exit): (&mut Tree, &mut Option<Numbers>), start: &Pose, to_beat: f64, random: &mut Random) -> Option<usize> {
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
    *exit = poses.last().cloned();
    poses[1..].iter().take(knob!("WAY", 9.0) as usize).for_each(|target| _ = extend(lines, tree, tree.len() - 1, target));
    Some(tree.len() - 1)
}

/// Extends the node nearest to a random pose. A line towards that seldom leads out of a tight place, so
/// mostly only some joints move, or a link slides along itself.
fn grow(lines: &mut Lines, tree: &mut Tree, exit: Option<&Numbers>, random: &mut Random) -> Option<usize> {
    let space = &lines.model.space;
    let anywhere = space.random_pose(random);
    let from = if random.chance(knob!("ANY", 0.0)) { random.below(tree.len()) } else { nearest(lines, tree, &anywhere) };
    let pose = &tree[from].0.joints;
    let longest = space.levers.iter().copied().fold(0.0, f64::max);
    let mut target = if random.chance(knob!("SLIDE", 0.3)) {
        lines.checks += pose.len() as u64;
        space.slid(pose, random)
    } else {
        let share = random.between(knob!("LO", 0.2), 1.0);
        space.each(|index, _| {
            let moves = random.chance(share * (space.levers[index] / longest).powf(knob!("POW", 0.5)));
            if moves { anywhere[index] } else { pose[index] }
        })
    };
    if let Some(exit) = exit.filter(|_| random.chance(knob!("TUCK", 0.75))) {
        (0..target.len()).filter(|&index| space.levers[index] < knob!("HAND", 0.2) * longest).for_each(|index| target[index] = exit[index]);
    }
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
