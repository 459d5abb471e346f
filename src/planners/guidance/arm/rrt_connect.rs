//! RRT-Connect (Kuffner and LaValle): a collision-free polyline through joint space.
//!
//! Two trees grow towards each other, one from the robot's pose and one from poses in the goal. One such
//! path often takes the long way round, so several are found and shortened, and the quickest is kept.

use super::lines::{Lines, Pose};
use super::path::JointPath;
use crate::agenda::lineage;
use crate::robots::{Numbers, Random};

/// The best of the paths that a moderate effort finds. If there is none, `trees` can be grown further.
pub fn quickest(lines: &mut Lines, trees: &mut Trees, start: Numbers, random: &mut Random) -> Option<JointPath> {
    /// The collision checks spent on rivals. They grow with the square of how roundabout the best path is.
    const EFFORT: f64 = 3000.0;
    /// Shortcuts tried on each path, and then on the best.
    const SHORTCUTS: (usize, usize) = (40, 150);
    let start = lines.measure(start);
    let first = trees.connect(lines, &start, (f64::INFINITY, u64::MAX), random)?;
    let mut best = lines.shorten(first, SHORTCUTS.0, random);
    let one_try = lines.checks.max(EFFORT as u64);
    // After a failure the quickest path is likely the one that has just failed, so any will do.
    while !lines.closures.has_failed() && !lines.is_spent() {
        let (to_beat, direct) =
            (lines.cost(&best.corners), lines.cost(&[start.joints.clone(), best.at(f64::INFINITY)]));
        if lines.checks >= (EFFORT * (to_beat / direct).powi(2)) as u64 {
            break;
        }
        let rival = Trees::default().connect(lines, &start, (to_beat, lines.checks + one_try), random);
        let rival = rival.map(|path| lines.shorten(path, SHORTCUTS.0, random));
        best = rival.filter(|path| lines.cost(&path.corners) < to_beat).unwrap_or(best);
    }
    Some(lines.shorten(best, SHORTCUTS.1, random))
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
    fn connect(
        &mut self,
        lines: &mut Lines,
        start: &Pose,
        (to_beat, until): (f64, u64),
        random: &mut Random,
    ) -> Option<JointPath> {
        /// The chances of drawing another goal pose, and of growing the goal's tree, which is the likelier
        /// to be hemmed in.
        const NEW_GOAL: f64 = 0.06;
        const GOAL_GROWS: f64 = 0.6;
        if self.from_start.first().is_none_or(|(root, _)| *root.joints != *start.joints) {
            self.from_start = vec![(start.clone(), 0)];
        }
        while !lines.is_spent() && lines.checks < until {
            let is_new_goal = self.from_goal.is_empty() || random.chance(NEW_GOAL);
            let goal_grows = is_new_goal || random.chance(GOAL_GROWS);
            let new = match is_new_goal {
                true => self.add_goal(lines, start, to_beat, random),
                false => grow(
                    lines,
                    if goal_grows { &mut self.from_goal } else { &mut self.from_start },
                    self.exit.as_ref(),
                    random,
                ),
            };
            let (Some(new), Self { from_start, from_goal, .. }) = (new, &mut *self) else { continue };
            let (target, other) =
                if goal_grows { (&from_goal[new].0, from_start) } else { (&from_start[new].0, from_goal) };
            let from = nearest(lines, other, &target.joints);
            if let Some((met, true)) = extend(lines, other, from, &target.joints) {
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

    /// Adds the nearest and roomiest of a few free poses in the goal, and its way out as far as that is free.
    fn add_goal(&mut self, lines: &mut Lines, start: &Pose, to_beat: f64, random: &mut Random) -> Option<usize> {
        const DRAWS: usize = 30;
        /// The collision checks that take as long as each joint's part in a draw by Newton's method.
        const CHECKS_A_JOINT: u64 = 4;
        let (space, mut best, mut least) = (&lines.model.space, None, f64::INFINITY);
        for draw in 0..DRAWS {
            lines.checks +=
                if space.declared.goal_poses.is_some() { 1 } else { CHECKS_A_JOINT * space.levers.len() as u64 };
            let mut poses = space.goal_poses(lines.goal, random);
            // The other draws are for when an idle joint has to get out of an obstacle's way.
            if let ([pose], 0) = (&mut poses[..], draw % 3) {
                space.hold_idle_joints(pose, &start.joints, lines.goal);
            }
            let Some(last) = poses.last() else { continue };
            let cost = lines.cost(&[start.joints.clone(), last.clone()]) + lines.cost(&poses);
            let root = (cost < least.min(to_beat)).then(|| lines.measure(poses[0].clone()));
            let Some(root) = root.filter(|root| root.clearance > 0.0) else { continue };
            let cost = cost + lines.tightness(root.clearance);
            if cost < least {
                (best, least) = (Some((root, poses)), cost);
            }
        }
        let ((root, mut poses), tree) = (best?, &mut self.from_goal);
        tree.push((root, tree.len()));
        poses[1..].iter().for_each(|target| _ = extend(lines, tree, tree.len() - 1, target));
        self.exit = poses.pop();
        Some(tree.len() - 1)
    }
}

/// Extends the node nearest to a random pose. A line towards that seldom leads out of a tight place, so
/// mostly only some joints move, or a link slides along itself.
fn grow(lines: &mut Lines, tree: &mut Tree, exit: Option<&Numbers>, random: &mut Random) -> Option<usize> {
    const SLIDES: f64 = 0.3;
    /// The least chance that the joint with the longest lever moves. Those with shorter ones move less often.
    const FEWEST: f64 = 0.2;
    /// Joints with less than this share of the longest lever are a hand's. Random fingers catch on
    /// everything, so with this chance they take their shape from the goal's `exit`.
    const HAND: f64 = 0.2;
    const TUCKED: f64 = 0.75;
    let space = &lines.model.space;
    let (anywhere, longest) = (space.random_pose(random), space.levers.iter().copied().fold(0.0, f64::max));
    let from = nearest(lines, tree, &anywhere);
    let (pose, lever) = (&tree[from].0.joints, |index: usize| space.levers[index] / longest);
    let mut target = if random.chance(SLIDES) {
        lines.checks += pose.len() as u64;
        space.slid(pose, random)
    } else {
        let share = random.between(FEWEST, 1.0);
        space.each(|index, _| if random.chance(share * lever(index).sqrt()) { anywhere[index] } else { pose[index] })
    };
    if let Some(exit) = exit.filter(|_| random.chance(TUCKED)) {
        target = space.each(|index, _| if lever(index) < HAND { exit[index] } else { target[index] });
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
    let (mut pose, share) = lines.advance(origin, target, &|lines, _| lines.needed(origin.clearance));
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
