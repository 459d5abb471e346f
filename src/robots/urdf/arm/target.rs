//! What an arm's goal asks for, and poses that fulfil it.

use super::design::Design;
use crate::geometry::{Pose, Vec3};
use crate::robots::{Goal, GoalKind, Numbers, Random};
use nalgebra::{Matrix6, UnitQuaternion, Vector6};
use std::collections::BTreeMap;

/// An orientation, and the tolerance on it in radians.
type Turn = (UnitQuaternion<f64>, f64);

/// What a world's goal says beyond a place.
#[derive(Clone, Debug)]
pub enum Aim {
    Place,
    Joints { positions: BTreeMap<String, f64>, tolerance: f64 },
    Link { name: String, turn: Option<Turn> },
}

#[derive(Debug)]
pub enum Target {
    /// A joint with none may end anywhere.
    Joints { positions: Vec<Option<f64>>, tolerance: f64 },
    /// The tip goes to the goal's place.
    Link { turn: Option<Turn> },
}

impl Target {
    pub fn position(&self, joint: usize) -> Option<f64> {
        if let Self::Joints { positions, .. } = self { positions[joint] } else { None }
    }
}

impl Design {
    pub fn complete(&self, goal: Goal) -> Goal {
        if goal.kind != GoalKind::Joints {
            return goal;
        }
        let pose = Numbers::from_fn(self.start.len(), |joint| {
            self.targets[goal.stop].position(joint).unwrap_or(self.start[joint])
        });
        let position = self.tip_pose(&self.poses(&pose)).translation.vector;
        Goal { position, radius: self.outline.radius / 2.0, has_height: true, ..goal }
    }

    /// A goal for a new world: the lowest height that the arm comes to on the way, and the joints of a pose that it can
    /// go straight to. Of a few such poses, it picks the one that keeps highest.
    pub fn example(&self) -> (f64, BTreeMap<String, f64>) {
        const TRIES: u32 = 20;
        const CHECKS: u32 = 30;
        let bottom = |poses: &Vec<Pose>| {
            self.outline.parts(poses).map(|part| part.bounds().low.z).fold(self.outline.radius, f64::min)
        };
        let (random, mut best) = (&mut Random::new(1), None);
        for share in [0.6, 0.3, 0.1, 0.0] {
            let tries = (0..TRIES).filter_map(|_| {
                let pose = self.start.lerp(&self.random_pose(random, &|joint| self.planned.contains(&joint)), share);
                let way = Vec::from_iter(
                    (0..=CHECKS).map(|step| self.poses(&self.start.lerp(&pose, f64::from(step) / f64::from(CHECKS)))),
                );
                let is_clear = way.iter().all(|poses| !self.outline.touches_itself(poses, self.outline.clear()));
                (is_clear || share == 0.0).then(|| (way.iter().map(bottom).fold(f64::MAX, f64::min), pose))
            });
            best = best.or_else(|| tries.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        let (lowest, pose) = best.expect("its start will always do");
        let named = |&joint: &usize| (self.joint(joint).name.clone(), pose[joint]);
        (lowest, self.planned.iter().map(named).collect())
    }

    /// `speed` is that of the tip.
    pub fn fulfils(&self, goal: &Goal, positions: &[f64], rates: &[f64], speed: impl Fn() -> f64) -> bool {
        /// As a share of a joint's top speed.
        const AT_REST: f64 = 0.02;
        let is_still =
            || self.planned.iter().all(|&joint| rates[joint].abs() <= AT_REST * self.joints[joint].top_speed);
        match (&self.targets[goal.stop], goal.kind) {
            (Target::Joints { positions: wanted, tolerance }, GoalKind::Joints) => {
                let is_near = |(wanted, position): (&Option<f64>, &f64)| {
                    wanted.is_none_or(|at| (at - position).abs() <= *tolerance)
                };
                wanted.iter().zip(positions).all(is_near) && is_still()
            }
            (Target::Link { turn }, GoalKind::Link) => {
                is_still() && {
                    let tip = self.tip_pose(&self.poses(positions));
                    goal.admits(tip.translation.vector, 0.0)
                        && turn.is_none_or(|(turn, most)| turn.angle_to(&tip.rotation) <= most)
                }
            }
            _ => {
                let tip = self.tip_pose(&self.poses(positions)).translation.vector;
                goal.admits(tip, 0.0) && goal.admits(tip, speed())
            }
        }
    }

    /// A try at a pose in the goal, for every joint. Half of the tries are near the start, and the rest anywhere.
    pub fn goal_pose(&self, goal: &Goal, random: &mut Random) -> Numbers {
        /// A goal whose middle is too near an obstacle may have room within this share of its tolerance.
        const LEEWAY: f64 = 0.7;
        let anywhere = self.random_pose(random, &|joint| self.planned.contains(&joint));
        let mut pose = self.start.lerp(&anywhere, random.between(-0.5, 1.5).clamp(0.0, 1.0));
        let leeway = if random.chance(0.8) { LEEWAY } else { 0.0 };
        match (&self.targets[goal.stop], goal.kind) {
            (Target::Joints { positions, tolerance }, GoalKind::Joints) => {
                for (index, wanted) in positions.iter().enumerate() {
                    let (joint, offset) = (self.joints[index], leeway * tolerance * random.within(1.0));
                    wanted.inspect(|wanted| pose[index] = (wanted + offset).clamp(joint.low, joint.high));
                }
                pose
            }
            (target, kind) => {
                let turn = if let (Target::Link { turn }, GoalKind::Link) = (target, kind) { *turn } else { None };
                let offset = Vec3::from_fn(|_, _| random.within(leeway * goal.radius / 2.0));
                self.solve(pose, &Goal { position: goal.position + offset, ..*goal }, turn.map(|(turn, _)| turn))
            }
        }
    }

    /// Inverse kinematics by damped least squares. It stops short if the tip cannot get there from `pose`.
    fn solve(&self, mut pose: Numbers, goal: &Goal, turn: Option<UnitQuaternion<f64>>) -> Numbers {
        const STEPS: usize = 30;
        /// In radians: an error that counts as solved, and the least damping.
        const SOLVED: f64 = 1e-5;
        const DAMPING: f64 = 1e-2;
        /// The share of its range that a joint keeps from each end.
        const SPARE: f64 = 0.005;
        let (mechanism, body) = (self.mechanism(), self.assembly.seats[self.tip].0);
        // Distances are divided by a typical lever, so that they weigh as much as the angles that would cover them.
        let length = self.outline.levers.iter().copied().fold(0.0, f64::max) / 3.0;
        let counted = |linear: Vec3, angular: Vec3| {
            let linear = linear.xy().push(if goal.has_height { linear.z } else { 0.0 }) / length;
            let angular = if turn.is_some() { angular } else { Vec3::zeros() };
            Vector6::from_iterator(linear.iter().chain(&angular).copied())
        };
        for _ in 0..STEPS {
            let poses = self.poses(&pose);
            let Pose { translation: place, rotation } = self.tip_pose(&poses);
            let error = counted(goal.position - place.vector, (turn.unwrap_or(rotation) / rotation).scaled_axis());
            if error.norm() < SOLVED {
                break;
            }
            let mut columns = vec![Vector6::zeros(); pose.len()];
            for index in mechanism.chain(body) {
                let (joint, at) = (&mechanism.joints[index], &poses[index + 1]);
                let (axis, (leader, ratio)) =
                    (at.rotation * Vec3::x(), joint.mimic.map_or((index, 1.0), |by| (by.leader, by.ratio)));
                let swept = axis.cross(&(place.vector - at.translation.vector));
                columns[leader] +=
                    if joint.slides { counted(axis, Vec3::zeros()) } else { counted(swept, axis) } * ratio;
            }
            let damping = Matrix6::identity() * (DAMPING.powi(2) + error.norm_squared() / 8.0);
            let Some(solver) = columns.iter().fold(damping, |sum, column| sum + column * column.transpose()).cholesky()
            else {
                break;
            };
            let weights = solver.solve(&error);
            for &index in &self.planned {
                let (low, high) = (self.joints[index].low, self.joints[index].high);
                let spare = SPARE * (high - low);
                pose[index] = (pose[index] + columns[index].dot(&weights)).clamp(low + spare, high - spare);
            }
        }
        pose
    }
}
