//! Guides an arm along a timed motion through its joint space by pure pursuit: it heads for where that is a moment later.

use super::model::JointModel;
use super::path::JointPath;
use crate::robots::{Action, Guide, Numbers, Perturbation, Route, State, Task};
use std::sync::Arc;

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

    fn steer(&self, task: &Task, state: &State, &[faster, looser, ..]: &Perturbation) -> (Action, f64) {
        /// As a share of top speed.
        const FASTEST: f64 = 0.93;
        /// Shares of the motion's pace: when a perturbation reverses it, and for a disturbed arm.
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
