//! When a mission ends, and why.

use super::Flight;
use crate::executive::{Outcome, Summary};
use crate::robots::Robot;
use std::sync::atomic::Ordering;

/// An outcome and its cause.
pub type Ending = (Outcome, String);

pub fn no_route() -> Ending {
    (Outcome::NoRoute, "no way to the goal is wide enough for the robot".into())
}

impl<R: Robot> Flight<'_, R> {
    pub(super) fn in_goal(&self) -> bool {
        self.pilot.plan.robot.in_goal(&self.plant.state, &self.goal)
    }

    /// How the mission ends at this step, if it does.
    pub(super) fn ending(&mut self, so_far: Option<Ending>) -> Option<Ending> {
        let (time, settled) = (self.plant.time(), self.pilot.has_settled(&self.plant.state));
        self.summary.settled_s = self.summary.settled_s.or(Some(time)).filter(|_| settled);
        let harmed = matches!(so_far, Some((Outcome::Collision | Outcome::Fell, _)));
        if self.options.interrupt.load(Ordering::Relaxed) && !harmed {
            Some((Outcome::Interrupted, "the mission was interrupted".into()))
        } else if so_far.is_some() {
            so_far
        } else if self.in_goal() {
            Some((Outcome::Reached, String::new()))
        } else if time >= self.time_limit {
            self.giving_up.take().or_else(|| Some((Outcome::Timeout, self.why_out_of_time())))
        } else {
            self.giving_up.take_if(|_| settled)
        }
    }

    fn why_out_of_time(&self) -> String {
        let Summary { late_periods, contingency_periods, periods, .. } = self.summary;
        let because = if self.worker.is_none() {
            "; no planner was running".into()
        } else if late_periods > 0 {
            format!("; the planner was late in {late_periods} of {periods} periods")
        } else if contingency_periods > 1 {
            format!("; the planner had no safe plan in {contingency_periods} of {periods} periods")
        } else {
            String::new()
        };
        format!("the time limit of {} s passed{because}", self.time_limit)
    }
}
