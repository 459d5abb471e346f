//! Guides an arm along a timed motion through its joint space by pure pursuit: it heads for where that is a moment later.

use super::model::JointModel;
use crate::robots::{Action, Guide, Numbers, Perturbation, Route, State, Task};
use std::sync::Arc;

/// A polyline through joint space. Places on it are given in seconds from its start.
#[derive(Clone, Default)]
pub struct JointPath {
    pub corners: Vec<Numbers>,
    pub times: Vec<f64>,
}

impl JointPath {
    /// With the slowest joint of each edge at top speed.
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
        /// Where the motion halts, several edges are about as near. A later one wins by this many of the robot's radii
        /// for each second.
        const LATER_BONUS: f64 = 0.02;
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
        let rank = |&(_, time, off): &(usize, f64, f64)| off - bonus * time;
        (0..self.corners.len().saturating_sub(1)).map(project).min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }
}

pub struct JointGuide {
    pub model: Arc<JointModel>,
    pub path: JointPath,
    /// The least clearance along it.
    pub tightest: f64,
}

impl Guide for JointGuide {
    fn spare_room(&self) -> f64 {
        self.tightest.max(0.0) / 4.0
    }

    fn cost_to_go(&self, _: &Task, state: &State) -> f64 {
        /// Leaving the path costs this many times the time that it takes to get back.
        const DETOUR: f64 = 2.0;
        let (model, space) = (&self.model, &self.model.space);
        let Some((_, time, off)) = self.path.locate(model, &space.pose(state)) else { return f64::INFINITY };
        self.path.duration() - time + DETOUR * off / space.robot.profile().speed
    }

    fn steer(&self, task: &Task, state: &State, &[faster, looser, _, ..]: &Perturbation) -> (Action, f64) {
        /// As shares of top speed, and of the motion's pace.
        const FASTEST: f64 = 0.93;
        const REVERSE: f64 = 0.5;
        const WHEN_DISTURBED: f64 = 0.85;
        /// A full perturbation aims this share farther ahead, which rounds a bend more.
        const LOOSER: f64 = 0.5;
        let (model, space) = (&self.model, &self.model.space);
        let (pose, lead) = (space.pose(state), model.lead() * (1.0 + LOOSER * looser));
        let Some((_, time, _)) = self.path.locate(model, &pose) else {
            return ((space.declared.action)(&Numbers::zeros(pose.len())), space.robot.profile().response_time);
        };
        let pace =
            Route::perturbed_speed(1.0, faster, REVERSE).min(1.0) * if task.disturbed { WHEN_DISTURBED } else { 1.0 };
        let aim = self.path.at(time + pace * lead);
        // An arm that is far off its path has to be able to stop when it gets back.
        let (far, astray) = (space.duration(&pose, &aim), space.duration(&pose, &self.path.at(time)));
        let seconds = lead.max(far / FASTEST).max((astray * model.ramp).sqrt());
        ((space.declared.action)(&space.each(|index, _| (aim[index] - pose[index]) / seconds)), model.hold())
    }
}
