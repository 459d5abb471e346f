//! A plan is proven on the estimates of its time, and later ones can show that it ends in a collision. If no plan is
//! then safe by all the rules, one that only misses what is known is better than none.

use super::Replanner;
use crate::executive::plan::Playback;
use crate::executive::selection::{Choice, Failure, choose_online};
use crate::planners::{Hindrance, RESOLUTION, ROOT};
use std::mem::take;

/// Shares of the margin: a plan that keeps less than the first is given up, for one that keeps the second.
const TOO_CLOSE: f64 = 0.25;
const EVADING: f64 = 0.5;
/// The share of the safety horizon within which a mover counts as coming. An evasion is safe for all of it.
const SOON: f64 = 0.7;

impl Replanner {
    /// Searches with no regard for unsensed space or for where strangers may walk, if `playback` now leads from the
    /// root to a collision.
    pub(super) fn evade(&mut self, playback: Playback) -> Option<Result<Choice, Failure>> {
        let problem = &mut self.problem;
        let (sensed, exposure, margin) = (problem.sensed.take(), take(&mut problem.exposure), problem.task.margin);
        let narrowed = |share: f64| (share * margin).max(RESOLUTION / 2.0);
        problem.task.margin = narrowed(TOO_CLOSE);
        let choice = self.collides(playback).then(|| {
            tracing::info!(time = self.problem.profile.time(self.tree.root().step), "evading");
            (self.problem.task.margin, self.problem.may_rest_in_lanes) = (narrowed(EVADING), true);
            self.with_planner(|planner, search| choose_online(planner, search, 0.0, false))
        });
        (self.problem.sensed, self.problem.exposure, self.problem.task.margin) = (sensed, exposure, margin);
        choice
    }

    fn collides(&mut self, mut playback: Playback) -> bool {
        self.search().restore(ROOT);
        let (problem, profile, propagator) = (&self.problem, &self.problem.profile, &mut self.propagator);
        let (mut state, first_step, mut slack) = (self.tree.root().state.clone(), self.tree.root().step, 0.0);
        let (around, horizon) = (problem.surroundings(), Some(SOON * problem.safety_horizon));
        for step in first_step..first_step.max(playback.plan.end_step) + profile.steps(profile.settling_time) {
            if step % profile.stride() == 0 {
                let rest =
                    |contingency| propagator.checker.rest(&around, contingency, &state, profile.time(step), horizon);
                if let Some(rest) = playback.contingency().and_then(rest) {
                    return rest.is_none();
                }
                if propagator.is_exhausted(profile.stride()) {
                    break;
                }
            }
            playback.allow_for(self.flaws.wind.into());
            propagator.work.proof_steps += 1;
            match propagator.advance(problem, (&state, step), &playback.control(step, &state), &mut slack) {
                Ok(next) => state = next,
                Err(hindrance) => return matches!(hindrance, Hindrance::Blocked(_)),
            }
        }
        false
    }
}
