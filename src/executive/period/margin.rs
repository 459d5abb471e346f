//! The clearance that a period's plan has to keep.

use crate::geometry::Part;
use crate::planners::{Checker, Problem, RESOLUTION};
use crate::robots::{Profile, State};

pub struct MarginPolicy {
    least_margin: f64,
    /// The worst recent gap between where the robot was predicted and where it was seen, in metres.
    surprise: f64,
    /// The same for the height of its top.
    surprise_in_height: f64,
    /// How far the fastest mover goes during the robot's delay, by which all of a plan is late.
    lateness: f64,
    /// Until this time the recent surprises say too little, and it keeps the widest margin.
    wary_until: f64,
}

impl MarginPolicy {
    pub fn new(least_margin: f64) -> Self {
        Self { least_margin, surprise: 0.0, surprise_in_height: 0.0, lateness: 0.0, wary_until: 0.0 }
    }

    /// Compares two outlines. Their gap is what the estimates do not explain.
    pub fn note_surprise(&mut self, predicted: &[Part], observed: &[Part]) {
        /// The share of a surprise that is remembered a period later.
        const FADING: f64 = 0.8;
        let widest =
            |gap: fn(&Part, &Part) -> f64| predicted.iter().zip(observed).map(|(a, b)| gap(a, b)).fold(0.0, f64::max);
        self.surprise = widest(Part::travel_to).max(FADING * self.surprise);
        self.surprise_in_height =
            widest(|a, b| (a.height_range().1 - b.height_range().1).abs()).max(FADING * self.surprise_in_height);
    }

    /// For when a robot first strays. A plan that is made before its mass and the wind are found can commit it to a way
    /// that they then close.
    pub fn expect_flaws(&mut self, profile: &Profile, time: f64) {
        /// In response times: how long the estimates take.
        const FINDING: f64 = 3.0;
        self.be_wary(time + FINDING * profile.response_time);
    }

    pub fn be_wary(&mut self, until: f64) {
        self.wary_until = self.wary_until.max(until);
    }

    pub fn note_delay(&mut self, problem: &Problem, seconds: f64) {
        self.lateness = problem.task.scene.movers.iter().map(|mover| mover.speed * seconds).fold(0.0, f64::max);
    }

    /// Sets the margin for a search from `root` at `time`. A robot that strays gets a wider one, which
    /// yields where it would leave the robot no way on, but not to less than it has lately strayed.
    pub fn apply(&self, problem: &mut Problem, checker: &mut Checker, (root, time): (&State, f64), stalled_for: f64) {
        /// The least and the most that a disturbance adds, as shares of the robot's half width.
        const LEAST: f64 = 0.05;
        const MOST: f64 = 0.6;
        /// The least that it adds above a robot that ducks, whose height strays far less than its place does.
        const LEAST_ABOVE: f64 = 0.02;
        /// A robot that is already within the margin keeps this share of the clearance that it has.
        const KEPT: f64 = 0.7;
        let profile = problem.profile;
        let least = if time < self.wary_until { MOST } else { LEAST };
        let allowance = (least * profile.radius + 2.0 * self.surprise).min(MOST * profile.radius);
        let allowance = if problem.task.disturbed { allowance + self.lateness } else { 0.0 };
        let ducks = profile.heights.0 < profile.heights.1;
        let above = if ducks { LEAST_ABOVE * profile.radius + 2.0 * self.surprise_in_height } else { f64::INFINITY };
        let yielding = (stalled_for / profile.lookahead()).max(1.0);
        let margin =
            |allowance: f64, surprise: f64| self.least_margin + (allowance / yielding).max(surprise.min(allowance));
        let (all_round, above) = (margin(allowance, self.surprise), margin(above, self.surprise_in_height));
        (problem.task.margin, problem.task.overhead_share) = (all_round, (above / all_round).min(1.0));
        let slack = checker.nearest(&*problem.robot, &problem.known_surroundings(), root, time).distance;
        if slack <= 0.0 {
            problem.task.margin = (KEPT * (problem.task.margin + slack)).max(RESOLUTION / 2.0);
        }
    }
}
