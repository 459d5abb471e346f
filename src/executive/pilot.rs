//! What a mission asks of whatever flies its robot.

use super::{Observation, Order, PeriodReport, Substitute};
use crate::robots::Control;

/// Whatever gives a robot its controls: the executive, a shield, a log, or a tuning trial.
pub trait Pilot {
    /// Asked once for each step, in order.
    fn control(&mut self, observation: Observation) -> Control;

    /// Whether the observation of `step` should come with a [`Survey`](super::Survey).
    fn wants_survey(&self, _step: u64) -> bool {
        false
    }

    fn in_contingency(&self) -> bool {
        false
    }

    /// Where it makes for, if its goal is blocked and allows that.
    fn substitute(&self) -> Option<&Substitute> {
        None
    }

    fn obey(&mut self, _order: &Order) {}

    /// What has happened since it was last asked.
    fn reports(&mut self) -> Vec<PeriodReport> {
        Vec::new()
    }
}

impl<F: FnMut(Observation) -> Control> Pilot for F {
    fn control(&mut self, observation: Observation) -> Control {
        self(observation)
    }
}
