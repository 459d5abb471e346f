//! Guides an arm along a polyline through its joint space by pure pursuit: it heads for a pose a little
//! way ahead, and so rounds each corner as widely as there is room for.

use super::model::JointModel;
use crate::robots::{Action, Guide, Numbers, Perturbation, Route, State, Task};
use std::sync::Arc;

/// The share of top speed at which it follows a path.
pub const CRUISE: f64 = 0.9;

/// A polyline through joint space. Places on it are given in seconds from its start at top speed.
#[derive(Clone, Default)]
pub struct JointPath {
    pub corners: Vec<Numbers>,
    pub times: Vec<f64>,
}

impl JointPath {
    pub fn new(model: &JointModel, mut corners: Vec<Numbers>) -> Self {
        corners.dedup_by(|a, b| **a == **b);
        let mut times = vec![0.0; corners.len()];
        for index in 1..corners.len() {
            times[index] = times[index - 1] + model.space.duration(&corners[index - 1], &corners[index]);
        }
        Self { corners, times }
    }

    pub fn duration(&self) -> f64 {
        self.times.last().copied().unwrap_or_default()
    }

    pub fn at(&self, time: f64) -> Numbers {
        match self.times.partition_point(|&corner| corner <= time) {
            0 => self.corners[0].clone(),
            next if next == self.times.len() => self.corners[next - 1].clone(),
            next => {
                let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
                self.corners[next - 1].lerp(&self.corners[next], share)
            }
        }
    }

    /// The edge that `pose` is nearest to, the place on it, and how far off that is in metres.
    pub fn locate(&self, model: &JointModel, pose: &[f64]) -> Option<(usize, f64, f64)> {
        /// At a corner two edges are about as near, and the later wins by this share of the robot's radius.
        const LATER_BONUS: f64 = 0.1;
        let (levers, bonus) = (&model.space.levers[..], LATER_BONUS * model.space.robot.profile().radius);
        let project = |edge: usize| {
            let (from, to) = (&*self.corners[edge], &*self.corners[edge + 1]);
            let (mut along, mut squared_length, mut squared_offset) = (0.0, 0.0, 0.0);
            for (index, lever) in levers.iter().enumerate() {
                let (step, offset) = (lever * (to[index] - from[index]), lever * (pose[index] - from[index]));
                along += step * offset;
                squared_length += step * step;
                squared_offset += offset * offset;
            }
            let share = (along / f64::max(squared_length, f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let off = (squared_offset - share * (2.0 * along - share * squared_length)).max(0.0).sqrt();
            (edge, self.times[edge] + share * (self.times[edge + 1] - self.times[edge]), off)
        };
        let rank = |&(edge, _, off): &(usize, f64, f64)| off - bonus * edge as f64;
        (0..self.corners.len().saturating_sub(1)).map(project).min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }
}

pub struct JointGuide {
    pub model: Arc<JointModel>,
    pub path: JointPath,
    /// For each corner, how far beyond it the guide may aim before it has got there, in seconds.
    pub blends: Vec<f64>,
}

impl Guide for JointGuide {
    fn cost_to_go(&self, _: &Task, state: &State) -> f64 {
        /// Leaving the path costs this many times the time that it takes to get back.
        const DETOUR: f64 = 2.0;
        let (model, space) = (&self.model, &self.model.space);
        let Some((edge, time, off)) = self.path.locate(model, &space.pose(state)) else { return f64::INFINITY };
        let slowing: f64 = self.blends[edge + 1..].iter().map(|blend| (model.settling() - blend).max(0.0)).sum();
        self.path.duration() - time + slowing + DETOUR * off / space.robot.profile().speed
    }

    fn steer(&self, task: &Task, state: &State, &[faster, looser, _, ..]: &Perturbation) -> (Action, f64) {
        /// Shares of top speed.
        const FASTEST: f64 = 0.93;
        const REVERSE: f64 = 0.5;
        const WHEN_DISTURBED: f64 = 0.85;
        let (model, space) = (&self.model, &self.model.space);
        let (pose, settling) = (space.pose(state), model.settling());
        let Some((edge, time, _)) = self.path.locate(model, &pose) else {
            return ((space.declared.action)(&Numbers::zeros(pose.len())), space.robot.profile().response_time);
        };
        let care = if task.disturbed { WHEN_DISTURBED } else { 1.0 };
        let speed = Route::perturbed_speed(CRUISE * care, faster, REVERSE).min(FASTEST * care);
        let limits =
            (edge + 1..self.blends.len()).map(|next| self.path.times[next] + self.blends[next] * (1.0 + looser));
        let aim = self.path.at(limits.fold(time + speed * settling, f64::min));
        let seconds = settling.max(space.duration(&pose, &aim) / FASTEST);
        ((space.declared.action)(&space.each(|index, _| (aim[index] - pose[index]) / seconds)), model.hold())
    }
}
