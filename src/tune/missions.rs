//! Flies a world's mission under given gains, as `kinobox run` would.

use super::trial::Limits;
use super::{Evaluator, Margins};
use crate::executive::{Outcome, RunOptions};
use crate::mission::{Disturbance, PlannedMission, Scenario};
use crate::robots::Gains;
use rayon::prelude::*;
use serde::Serialize;

/// In lookaheads. A stuck robot plans at its full budget, so to wait for the time limit would take minutes.
const PATIENCE: f64 = 10.0;

/// One mission that tuning flew.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Flight {
    /// The seed that repeats it.
    pub seed: u64,
    /// How it ended. One that was given up as stuck counts as a timeout.
    pub outcome: Outcome,
    /// Why, unless the goal was reached.
    pub cause: Option<String>,
    /// Simulated seconds from launch to the end.
    pub mission_s: f64,
    pub limits: Limits,
}

/// How gains do on the missions of a world.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MissionCheck {
    /// How many of the missions reached the goal.
    pub reached: usize,
    /// The median time of those, in seconds.
    pub median_mission_s: Option<f64>,
    /// One for each seed from 1 up.
    pub(super) flights: Vec<Flight>,
    /// The flaws at which these missions begin to fail; absent after an interrupt.
    pub margins: Option<Margins>,
}

/// A world's mission under one set of gains.
pub struct Missions<'a> {
    evaluator: &'a Evaluator,
    pub scenario: Scenario,
}

impl<'a> Missions<'a> {
    pub fn new(evaluator: &'a Evaluator, gains: &Gains) -> Self {
        let world = &evaluator.world;
        let placed = world.scenario.placed.with_gains(Some(gains));
        Self { evaluator, scenario: Scenario { placed, ..Scenario::clone(&world.scenario) } }
    }

    pub fn under(&self, disturbance: Disturbance) -> Self {
        Self { evaluator: self.evaluator, scenario: Scenario { disturbance, ..self.scenario.clone() } }
    }

    /// The same missions, with twice the time that the slowest arrival of `check` took. A robot that is barely under
    /// control can wander for minutes.
    pub fn with_deadline(mut self, check: &MissionCheck) -> Self {
        let arrivals = check.flights.iter().filter(|flight| flight.succeeded()).map(|flight| flight.mission_s);
        let deadline = arrivals.reduce(f64::max).map_or(f64::INFINITY, |slowest| (2.0 * slowest).ceil().max(1.0));
        self.scenario.time_limit = self.scenario.time_limit.min(deadline);
        self
    }

    pub fn fly(&self, seed: u64) -> Flight {
        let Evaluator { world, abandon, .. } = self.evaluator;
        let options = RunOptions { interrupt: abandon.clone(), ..world.options(Some(seed), None, false) };
        let (patience, mut limits) = (PATIENCE * world.robot().profile().lookahead(), Limits::default());
        let mut mission = match PlannedMission::launch(&self.scenario, &options) {
            Ok(mission) => mission,
            Err(reason) => {
                return Flight { seed, outcome: Outcome::NoRoute, cause: Some(reason), mission_s: 0.0, limits };
            }
        };
        while mission.step(&mut ()).is_none() {
            let (plant, stuck) = (mission.plant(), mission.mission.pilot.tally.stuck.as_ref());
            limits.note(plant);
            if let Some(stuck) = stuck.filter(|stuck| plant.time() - stuck.since_s > patience) {
                let cause = Some(format!("given up: {stuck}"));
                return Flight { seed, outcome: Outcome::Timeout, cause, mission_s: plant.time(), limits };
            }
        }
        let summary = mission.summary();
        Flight { seed, outcome: summary.outcome, cause: summary.cause, mission_s: summary.mission_s, limits }
    }

    /// Flies the seeds from 1 to `seeds`.
    pub fn check(&self, seeds: u64) -> MissionCheck {
        let flights: Vec<_> = (1..=seeds).into_par_iter().map(|seed| self.fly(seed)).collect();
        let mut times =
            Vec::from_iter(flights.iter().filter(|flight| flight.succeeded()).map(|flight| flight.mission_s));
        times.sort_by(f64::total_cmp);
        let median_mission_s = times.get(times.len() / 2).map(|upper| (times[(times.len() - 1) / 2] + upper) / 2.0);
        MissionCheck { reached: times.len(), median_mission_s, flights, margins: None }
    }
}

impl Flight {
    pub fn succeeded(&self) -> bool {
        self.outcome == Outcome::Reached
    }
}

/// The mean logarithm of the missions' times, so that 0.01 is 1% in any world. A failure counts as `time_limit` and
/// more, and so as worse than any arrival.
pub fn mean_cost(flights: &[Flight], time_limit: f64) -> f64 {
    /// To pass a limit is as bad as to take half as long again.
    const PAST_A_LIMIT: f64 = 1.5;
    const FAILED: f64 = 2.0 * PAST_A_LIMIT;
    const HARMED: f64 = 2.0 * FAILED;
    /// In seconds, for a robot that starts in its goal.
    const INSTANT: f64 = 1e-3;
    let seconds = |flight: &Flight| match flight.outcome {
        Outcome::Reached if flight.limits.is_empty() => flight.mission_s,
        Outcome::Reached => PAST_A_LIMIT * flight.mission_s,
        Outcome::Collision | Outcome::Fell => HARMED * time_limit,
        _ => FAILED * time_limit,
    };
    flights.iter().map(|flight| seconds(flight).max(INSTANT).ln()).sum::<f64>() / flights.len() as f64
}
