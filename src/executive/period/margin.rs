//! The clearance that a period's plan has to keep.

use crate::geometry::Part;
use crate::planners::{Checker, Problem, RESOLUTION};
use crate::robots::{Profile, State};

pub struct MarginPolicy {
    least_margin: f64,
    /// The worst recent gap between where the robot was predicted and where it was seen, in metres.
    surprise: f64,
    /// How far the fastest mover goes during the robot's delay, by which all of a plan is late.
    lateness: f64,
    /// Until this time the wind may not have been found yet.
    wary_until: f64,
}

impl MarginPolicy {
    pub fn new(least_margin: f64) -> Self {
        Self { least_margin, surprise: 0.0, lateness: 0.0, wary_until: 0.0 }
    }

    /// Compares two outlines. Their gap is what the estimates do not explain.
    pub fn note_surprise(&mut self, predicted: &[Part], observed: &[Part]) {
        /// The share of a surprise that is remembered a period later.
        const FADING: f64 = 0.8;
        let gap = predicted.iter().zip(observed).map(|(a, b)| a.travel_to(b)).fold(0.0, f64::max);
        self.surprise = gap.max(FADING * self.surprise);
    }

    /// For when a robot that feels the wind first strays. A plan for still air that is made before the wind is found can
    /// commit it to a way that the wind then closes.
    pub fn expect_wind(&mut self, profile: &Profile, time: f64) {
        /// In response times: how long the estimate takes.
        const FINDING: f64 = 3.0;
        self.wary_until = time + FINDING * profile.response_time;
    }

    pub fn note_delay(&mut self, problem: &Problem, seconds: f64) {
        self.lateness = problem.task.scene.movers.iter().map(|mover| mover.speed * seconds).fold(0.0, f64::max);
    }

    /// Sets the margin for a search from `root` at `time`. A robot that strays gets a wider one, which
    /// yields where it would leave the robot no way on.
    pub fn apply(&self, problem: &mut Problem, checker: &mut Checker, (root, time): (&State, f64), stalled_for: f64) {
        /// The least and the most that a disturbance adds, as shares of the robot's half width.
        const LEAST: f64 = 0.05;
        const MOST: f64 = 0.6;
        /// A robot that is already within the margin keeps this share of the clearance that it has.
        const KEPT: f64 = 0.7;
        let profile = problem.profile;
        let least = if time < self.wary_until { MOST } else { LEAST };
        let allowance = (least * profile.radius + 2.0 * self.surprise).min(MOST * profile.radius);
        let allowance = if problem.task.disturbed { allowance + self.lateness } else { 0.0 };
        problem.task.margin = self.least_margin + allowance / (stalled_for / profile.lookahead()).max(1.0);
        let slack = checker.nearest(&*problem.robot, &problem.known_surroundings(), root, time).distance;
        if slack <= 0.0 {
            problem.task.margin = (KEPT * (problem.task.margin + slack)).max(RESOLUTION / 2.0);
        }
    }
}
