//! An arm's joint space, made from the joints that it declares and from measurements of its outline.

use crate::geometry::{Part, Vec3};
use crate::robots::{DynRobot, Goal, Joint, Joints, Numbers, Random, State};
use std::sync::Arc;

/// A joint cannot be driven right up to its limit, so this share of its range is left at each end.
const OFF_LIMITS: f64 = 0.01;
/// The step of a finite difference, as a share of a joint's range.
const DIFFERENCE: f64 = 1e-5;

pub struct JointSpace {
    pub robot: Arc<dyn DynRobot>,
    pub declared: Arc<Joints>,
    /// The most that any point of the outline moves for each radian or metre of each joint.
    pub levers: Vec<f64>,
    /// The signals of a state at rest.
    resting: Numbers,
}

impl JointSpace {
    pub fn new(robot: Arc<dyn DynRobot>, declared: Arc<Joints>, start: &State) -> Self {
        /// The levers are the longest in this many poses.
        const POSES: usize = 24;
        let (mut resting, random) = (start.values.clone(), &mut Random::new(0));
        declared.joints.iter().for_each(|joint| resting[joint.rate] = 0.0);
        let mut space = Self { robot, levers: vec![0.0; declared.joints.len()], declared, resting };
        for _ in 0..POSES {
            let pose = space.random_pose(random);
            let parts = space.robot.parts(&space.state(&pose));
            for index in 0..pose.len() {
                let (moved, step) = space.stepped(&pose, index);
                space.levers[index] = space.levers[index].max(travel(&parts, &space.robot.parts(&moved)) / step);
            }
        }
        space
    }

    pub fn joints(&self) -> &[Joint] {
        &self.declared.joints
    }

    /// One number for each joint.
    pub fn each(&self, mut value: impl FnMut(usize, &Joint) -> f64) -> Numbers {
        let joints = self.joints();
        Numbers::from_fn(joints.len(), |index| value(index, &joints[index]))
    }

    pub fn pose(&self, state: &State) -> Numbers {
        self.each(|_, joint| state.values[joint.position])
    }

    /// The arm at rest in `pose`.
    pub fn state(&self, pose: &[f64]) -> State {
        let mut state = State::new(&self.resting);
        self.joints().iter().zip(pose).for_each(|(joint, &position)| state.values[joint.position] = position);
        state
    }

    /// The state with one joint moved a very little, and by how much.
    fn stepped(&self, pose: &[f64], index: usize) -> (State, f64) {
        let (mut state, joint) = (self.state(pose), self.joints()[index]);
        let step = DIFFERENCE * (joint.high - joint.low);
        state.values[joint.position] += step;
        (state, step)
    }

    /// About the most that any point of the outline can move between two poses.
    pub fn sweep(&self, from: &[f64], to: &[f64]) -> f64 {
        (0..from.len()).map(|index| self.levers[index] * (to[index] - from[index]).abs()).sum()
    }

    /// The seconds between two poses, with the slowest joint at top speed.
    pub fn duration(&self, from: &[f64], to: &[f64]) -> f64 {
        let joints = self.joints();
        (0..from.len()).map(|index| (to[index] - from[index]).abs() / joints[index].top_speed).fold(0.0, f64::max)
    }

    pub fn random_pose(&self, random: &mut Random) -> Numbers {
        self.each(|_, joint| joint.low + (joint.high - joint.low) * random.between(OFF_LIMITS, 1.0 - OFF_LIMITS))
    }

    /// A pose in the goal, obstacles aside, and any that lead away from it; none if this draw failed.
    pub fn goal_poses(&self, goal: &Goal, random: &mut Random) -> Vec<Numbers> {
        /// Enough Newton steps to converge from most poses.
        const STEPS: usize = 12;
        let mut poses = match &self.declared.goal_poses {
            Some(sample) => sample(goal, random).iter().map(|pose| pose[..].into()).collect(),
            None => {
                // Any part of the goal may be the only one that is free, but its middle is the safest.
                let offset = Vec3::from_fn(|_, _| random.within(goal.radius / 2.0)) * random.between(0.0, 1.0);
                let axes = if goal.has_height { 3 } else { 2 };
                let miss =
                    |state: &State| (self.robot.position(state) - goal.position - offset).as_slice()[..axes].into();
                vec![(0..STEPS).fold(self.random_pose(random), |pose, _| self.newton_step(&pose, &miss))]
            }
        };
        poses.retain(|pose: &Numbers| pose.len() == self.levers.len());
        let is_in_goal = poses.first().is_some_and(|pose| self.robot.in_goal(&self.state(pose), goal));
        if is_in_goal { poses } else { Vec::new() }
    }

    /// Puts each joint that makes no difference to the goal back to where it is `now`, so that a gripper keeps its
    /// grip while the arm moves, and the arm its pose while the gripper closes.
    pub fn hold_idle_joints(&self, pose: &mut Numbers, now: &[f64], goal: &Goal) {
        for index in 0..pose.len() {
            // Trying twice as far keeps a joint that does matter from ending at the edge of its tolerance.
            let drawn = pose[index];
            let is_idle = [2.0 * now[index] - drawn, now[index]].into_iter().all(|position| {
                pose[index] = position;
                self.robot.in_goal(&self.state(pose), goal)
            });
            if !is_idle {
                pose[index] = drawn;
            }
        }
    }

    /// `pose` with one part of the outline moved roughly along its own length, as a link leaves a slot.
    pub fn slid(&self, pose: &[f64], random: &mut Random) -> Numbers {
        /// How far each end may stray from the line, as a share of the move.
        const SCATTER: f64 = 0.2;
        let parts = self.robot.parts(&self.state(pose));
        let length = |part: usize| (ends(&parts[part])[1] - ends(&parts[part])[0]).norm();
        // The longer of two, as a short part is soon out of its slot.
        let [first, second] = [(); 2].map(|()| random.below(parts.len()));
        let part = if length(first) > length(second) { first } else { second };
        let [root, tip] = ends(&parts[part]);
        let shift = (tip - root) * random.within(1.0);
        let targets = [root, tip].map(|end| end + shift + Vec3::from_fn(|_, _| random.within(SCATTER * shift.norm())));
        let miss = |state: &State| {
            let ends = ends(&self.robot.parts(state)[part]);
            Numbers::from_fn(6, |row| ends[row / 3][row % 3] - targets[row / 3][row % 3])
        };
        self.newton_step(pose, &miss)
    }

    /// A step of inverse kinematics that shrinks `miss`, which is in metres. It is the damped least-squares
    /// step in seconds at top speed, solved row by row (Gauss-Seidel), and it stays within the limits.
    fn newton_step(&self, pose: &[f64], miss: &dyn Fn(&State) -> Numbers) -> Numbers {
        const SWEEPS: usize = 12;
        /// As a share of the robot's speed. It keeps the step short near a singular pose.
        const DAMPING: f64 = 0.1;
        let (now, damping) = (miss(&self.state(pose)), (DAMPING * self.robot.profile().speed).powi(2));
        let mut rows = vec![Numbers::zeros(pose.len()); now.len()];
        for (index, joint) in self.joints().iter().enumerate() {
            let (moved, step) = self.stepped(pose, index);
            for ((row, then), now) in rows.iter_mut().zip(miss(&moved).iter()).zip(now.iter()) {
                row[index] = (then - now) / step * joint.top_speed;
            }
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (mut seconds, mut weights) = (Numbers::zeros(pose.len()), Numbers::zeros(now.len()));
        for (index, row) in (0..SWEEPS).flat_map(|_| rows.iter().enumerate()) {
            let more = -(now[index] + dot(row, &seconds) + damping * weights[index]) / (dot(row, row) + damping);
            weights[index] += more;
            seconds.iter_mut().zip(row.iter()).for_each(|(seconds, rate)| *seconds += more * rate);
        }
        self.each(|index, &Joint { low, high, top_speed, .. }| {
            let spare = OFF_LIMITS * (high - low);
            (pose[index] + seconds[index] * top_speed).clamp(low + spare, high - spare)
        })
    }
}

/// The farthest that any point moves between two outlines.
pub fn travel(from: &[Part], to: &[Part]) -> f64 {
    from.iter().zip(to).map(|(from, to)| from.travel_to(to)).fold(0.0, f64::max)
}

/// Two points of a part that lie along it.
fn ends(part: &Part) -> [Vec3; 2] {
    let (core, (root, tip)) = (part.core(), if part.is_capsule { part.z } else { (0.0, 0.0) });
    [core[0].push(root), core[core.len().min(2) - 1].push(tip)]
}
