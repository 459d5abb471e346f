//! Guides a robot along a polyline through its joint space.

use crate::robots::{Action, Guide, Joint, JointSpace, Numbers, Perturbation, Profile, Route, State, Task};
use std::sync::Arc;

/// Distances and times between poses.
pub struct JointMetric(pub Vec<Joint>);

impl JointMetric {
    /// An upper bound on how far any point of the robot moves between two poses.
    pub fn sweep(&self, from: &[f64], to: &[f64]) -> f64 {
        self.0.iter().zip(from).zip(to).map(|((joint, from), to)| joint.lever * (to - from).abs()).sum()
    }

    /// The seconds between two poses, with the slowest joint at top speed.
    pub fn duration(&self, from: &[f64], to: &[f64]) -> f64 {
        self.0
            .iter()
            .zip(from)
            .zip(to)
            .map(|((joint, from), to)| (to - from).abs() / joint.top_speed)
            .fold(0.0, f64::max)
    }

    /// The share of the way along `edge` that is nearest to `pose`, and how far off that is, in metres.
    fn project(&self, pose: &[f64], edge: &[Numbers]) -> (f64, f64) {
        let (mut along, mut squared_length, mut squared_offset) = (0.0, 0.0, 0.0);
        for (index, joint) in self.0.iter().enumerate() {
            let [step, offset] = [edge[1][index], pose[index]].map(|value| joint.lever * (value - edge[0][index]));
            along += step * offset;
            squared_length += step * step;
            squared_offset += offset * offset;
        }
        let share = (along / f64::max(squared_length, f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (share, (squared_offset - share * (2.0 * along - share * squared_length)).max(0.0).sqrt())
    }
}

pub struct JointGuide {
    robot: Arc<dyn JointSpace>,
    metric: JointMetric,
    profile: Profile,
    path: Vec<Numbers>,
    /// The seconds from each corner of the path to its end.
    remaining: Vec<f64>,
}

impl JointGuide {
    pub fn new(robot: Arc<dyn JointSpace>, profile: &Profile, path: Vec<Numbers>) -> Self {
        let (metric, mut remaining) = (JointMetric(robot.joints()), vec![0.0; path.len()]);
        for corner in (1..path.len()).rev() {
            let edge = metric.duration(&path[corner - 1], &path[corner]) + robot.ramp_time();
            remaining[corner - 1] = remaining[corner] + edge;
        }
        Self { robot, metric, profile: *profile, path, remaining }
    }

    /// The edge of the path that `pose` is nearest to, and the nearest pose on it.
    fn locate(&self, pose: &[f64]) -> Option<(usize, Numbers)> {
        /// At a corner two edges are about as near, and the later wins by this share of the robot's radius.
        const LATER_BONUS: f64 = 0.2;
        let projections = self.path.windows(2).map(|edge| self.metric.project(pose, edge)).enumerate();
        let rank = |&(index, (_, off)): &(usize, (f64, f64))| off - LATER_BONUS * self.profile.radius * index as f64;
        let (edge, (share, _)) = projections.min_by(|a, b| rank(a).total_cmp(&rank(b)))?;
        Some((edge, self.path[edge].lerp(&self.path[edge + 1], share)))
    }
}

impl Guide for JointGuide {
    fn cost_to_go(&self, _: &Task, state: &State) -> f64 {
        /// Leaving the path costs this many times the time that it takes to get back.
        const DETOUR: f64 = 3.0;
        let pose = self.robot.positions(state);
        let Some((edge, on_path)) = self.locate(&pose) else { return f64::INFINITY };
        let detour = DETOUR * self.metric.sweep(&on_path, &pose) / self.profile.speed;
        self.remaining[edge + 1] + self.metric.duration(&on_path, &self.path[edge + 1]) + detour
    }

    fn steer(&self, task: &Task, state: &State, &[faster, looser, _, ..]: &Perturbation) -> (Action, f64) {
        /// Shares of top speed.
        const CRUISE: f64 = 0.85;
        const FASTEST: f64 = 0.93;
        const REVERSE: f64 = 0.5;
        const WHEN_DISTURBED: f64 = 0.6;
        /// The most by which a perturbation changes how sharply it comes up to a corner.
        const SHARPER: f64 = 0.4;
        let (pose, hold) = (self.robot.positions(state), self.profile.time(self.profile.stride()));
        let Some((edge, on_path)) = self.locate(&pose) else {
            return (self.robot.action(&Numbers::zeros(pose.len())), 2.0 * self.profile.response_time);
        };
        let care = if task.disturbed { WHEN_DISTURBED } else { 1.0 };
        let speed = Route::perturbed_speed(CRUISE * care, faster, REVERSE).min(FASTEST * care);
        let (corner, lag) = (&self.path[edge + usize::from(speed >= 0.0)], hold + self.robot.ramp_time());
        // It slows for the corner as an exponential would, which a velocity loop follows without overshoot.
        let seconds = (self.metric.duration(&on_path, corner) / speed.abs()).max(lag * (1.0 - SHARPER * looser));
        let rate = |joint: usize| (corner[joint] - on_path[joint]) / seconds + (on_path[joint] - pose[joint]) / lag;
        (self.robot.action(&Numbers::from_fn(pose.len(), rate)), hold)
    }
}
