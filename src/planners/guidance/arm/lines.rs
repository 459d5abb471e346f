//! Checks straight lines through joint space against the obstacles, and shortens paths made of them.

use super::model::JointModel;
use super::path::JointPath;
use super::space::travel;
use crate::geometry::{Part, Scene};
use crate::planners::RESOLUTION;
use crate::planners::guidance::closures::Closures;
use crate::robots::{Goal, Numbers, Random};

/// Lengths as shares of the robot's radius: the clearance that a path keeps if its ends allow, the
/// farthest that clearances are measured, and the shortest step between two checks.
const ROOM: f64 = 0.2;
const REACH: f64 = 4.0;
const SHORTEST_STEP: f64 = 0.15;
/// A line may be this share as tight as the tighter of its ends.
const NEARLY: f64 = 0.9;

#[derive(Clone)]
pub struct Pose {
    pub joints: Numbers,
    /// Beyond the task's margin; negative if the pose is illegal.
    pub clearance: f64,
}

pub struct Lines<'a> {
    pub model: &'a JointModel,
    pub scene: &'a Scene,
    pub goal: &'a Goal,
    pub margin: f64,
    pub closures: &'a Closures,
    /// Collision checks so far, or work that takes as long, and the most that there may be.
    pub checks: u64,
    pub allowance: u64,
    /// The outline that was last checked, and the one before.
    pub outlines: [Vec<Part>; 2],
}

impl Lines<'_> {
    pub fn is_spent(&self) -> bool {
        self.checks >= self.allowance
    }

    pub fn radius(&self) -> f64 {
        self.model.space.robot.profile().radius
    }

    pub fn measure(&mut self, joints: Numbers) -> Pose {
        let (robot, state) = (&self.model.space.robot, self.model.space.state(&joints));
        self.checks += 1;
        self.outlines.swap(0, 1);
        self.outlines[0].clear();
        robot.outline(&state, &mut self.outlines[0]);
        let open = self.closures.clearance(|| robot.position(&state));
        let clearance = self.scene.clearance(&self.outlines[0], open.min(REACH * self.radius())) - self.margin;
        Pose { joints, clearance: if clearance > 0.0 && robot.violation(&state).is_some() { -1.0 } else { clearance } }
    }

    /// The clearance that a line needs, if the tighter of its ends has this much.
    pub fn needed(&self, at_ends: f64) -> f64 {
        (NEARLY * at_ends).min(ROOM * self.radius()).max(at_ends.min(RESOLUTION))
    }

    /// The clearance that a good path has at `joints`. It may be as tight as `end` only near that end.
    fn wanted(&self, end: &Pose, joints: &[f64]) -> f64 {
        /// The clearance to regain for each metre swept from the end.
        const OPENING: f64 = 0.01;
        (self.needed(end.clearance) + OPENING * self.model.space.sweep(&end.joints, joints)).min(ROOM * self.radius())
    }

    /// The seconds that it costs to go slowly to a pose with so little `clearance`.
    pub fn tightness(&self, clearance: f64) -> f64 {
        2.0 * self.model.ramp * (1.0 - clearance / (ROOM * self.radius())).max(0.0).powi(2)
    }

    /// The last pose on the line towards `target` that has the clearance that is `needed` there, and its share of the way.
    pub fn advance(&mut self, from: &Pose, target: &[f64], needed: &dyn Fn(&Self, &[f64]) -> f64) -> (Pose, f64) {
        /// The outline's pace along the line is taken to be at most this many times what it just was.
        const QUICKER: f64 = 1.2;
        let (mut last, mut share, mut pace) = (from.clone(), 0.0, self.model.space.sweep(&from.joints, target));
        while share < 1.0 {
            let step = (last.clearance - needed(self, &last.joints) / 2.0).max(SHORTEST_STEP * self.radius());
            let next = (share + step / pace).min(1.0);
            let pose = self.measure(from.joints.lerp(target, next));
            if pose.clearance < needed(self, &pose.joints) {
                break;
            }
            if share > 0.0 {
                pace = (QUICKER * travel(&self.outlines[0], &self.outlines[1]) / (next - share)).max(pace / 2.0);
            }
            (last, share) = (pose, next);
        }
        (last, share)
    }

    /// Whether the polyline keeps the clearance that its ends call for.
    fn is_free(&mut self, corners: &[Numbers]) -> bool {
        let poses = Vec::from_iter(corners.iter().map(|corner| self.measure(corner.clone())));
        let (first, last) = (&poses[0], &poses[poses.len() - 1]);
        let needed = |lines: &Self, joints: &[f64]| lines.wanted(first, joints).min(lines.wanted(last, joints));
        let has_room =
            |lines: &Self, pose: &Pose| pose.clearance > 0.0 && pose.clearance >= needed(lines, &pose.joints);
        // Most lines are blocked, and their middles show that soonest.
        poses.iter().all(|pose| has_room(self, pose))
            && corners.windows(2).all(|edge| {
                let middle = self.measure(edge[0].lerp(&edge[1], 0.5));
                has_room(self, &middle)
            })
            && poses.windows(2).all(|edge| self.advance(&edge[0], &edge[1].joints, &needed).1 >= 1.0)
            && self.is_legal(corners)
    }

    /// The least clearance of some poses.
    pub fn tightest(&mut self, poses: &[Numbers]) -> f64 {
        poses.iter().map(|pose| self.measure(pose.clone()).clearance).fold(f64::MAX, f64::min)
    }

    /// Whether the arm keeps off itself. No distance warns of that, so it is sampled closely.
    pub fn is_legal(&mut self, corners: &[Numbers]) -> bool {
        /// In radii of the sweep, which overstates how far links move against each other.
        const SPACING: f64 = 2.0;
        let space = &self.model.space;
        corners.windows(2).all(|edge| {
            let samples = (space.sweep(&edge[0], &edge[1]) / (SPACING * self.radius())).ceil() as u64;
            self.checks += samples / 2;
            let state = |sample: u64| space.state(&edge[0].lerp(&edge[1], sample as f64 / samples as f64));
            (1..samples).all(|sample| space.robot.violation(&state(sample)).is_none())
        })
    }

    /// Roughly the seconds that a path takes.
    pub fn cost(&self, corners: &[Numbers]) -> f64 {
        /// Only the slowest joint takes time, but this share of the others' keeps them from wandering.
        const TIDINESS: f64 = 0.1;
        let (space, corner) = (&self.model.space, self.model.ramp / 2.0);
        let cost = |edge: &[Numbers]| {
            let each = space.each(|index, joint| (edge[1][index] - edge[0][index]).abs() / joint.top_speed);
            space.duration(&edge[0], &edge[1]) + TIDINESS * each.iter().sum::<f64>() + corner
        };
        corners.windows(2).map(cost).sum()
    }

    /// Straightens random stretches of the path, in all joints or in some (partial shortcuts, after
    /// Geraerts and Overmars).
    pub fn shorten(&mut self, mut path: JointPath, attempts: usize, random: &mut Random) -> JointPath {
        /// A shortcut has to save this share of the path's cost.
        const WORTH_CHECKING: f64 = 0.003;
        /// The chance that an end of the stretch is a corner, where a cut adds no new one.
        const AT_A_CORNER: f64 = 0.6;
        for _ in 0..attempts {
            if self.is_spent() || path.corners.len() < 3 {
                break;
            }
            // The stretch starts on the edge before corner `first`, and ends on the one after `last`.
            let inner = path.corners.len() - 2;
            let first = 1 + random.below(inner);
            let last = first + random.below(inner + 1 - first);
            let [from, to] = [(first, first - 1), (last, last + 1)].map(|(corner, outer)| {
                let (corner, outer) = (path.times[corner], path.times[outer]);
                if random.chance(AT_A_CORNER) { outer } else { random.between(corner, outer) }
            });
            let (entry, exit) = (path.at(from), path.at(to));
            let mut cut = vec![entry.clone()];
            if random.chance(0.5) {
                // Half of the joints stay as they are, a quarter are pulled straight, and the rest part of the way.
                let pull = self
                    .model
                    .space
                    .each(|_, _| if random.chance(0.5) { random.between(0.0, 2.0).min(1.0) } else { 0.0 });
                cut.extend((first..=last).map(|corner| {
                    let (old, line) =
                        (&path.corners[corner], entry.lerp(&exit, (path.times[corner] - from) / (to - from)));
                    self.model.space.each(|index, _| old[index] + pull[index] * (line[index] - old[index]))
                }));
            }
            cut.push(exit);
            let changed =
                JointPath::new(self.model, [&path.corners[..first], &cut, &path.corners[last + 1..]].concat());
            self.checks += 1;
            if self.cost(&changed.corners) < (1.0 - WORTH_CHECKING) * self.cost(&path.corners) && self.is_free(&cut) {
                path = changed;
            }
        }
        path
    }
}
