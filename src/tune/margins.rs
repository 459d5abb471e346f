//! The delay and the mass error at which a world's missions begin to fail.

use super::missions::{Flight, Missions};
use crate::mission::Disturbance;
use serde::Serialize;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much of each flaw the missions bear. It takes the place of the world's own; the rest of the disturbance stays.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Margins {
    /// The margins are measured on the seeds from 1 to this.
    pub seeds: u64,
    /// The time that each mission had: twice that of the slowest arrival in the world as it is.
    pub time_limit_s: f64,
    /// `disturbance.delay`, from 0 up.
    pub delay_s: Margin,
    /// `disturbance.mass_scale`, from 1 down.
    pub lighter: Margin,
    /// `disturbance.mass_scale`, from 1 up.
    pub heavier: Margin,
}

/// Two neighbouring values of a flaw, between which missions begin to fail.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Margin {
    /// The last value at which every seed reaches the goal; absent if one fails even without this flaw.
    pub holds: Option<f64>,
    /// The first value at which one does not; absent if none failed at the most that is tried.
    pub fails: Option<f64>,
    /// The mission that failed there.
    pub(super) failure: Option<Flight>,
}

impl Margins {
    /// On the first few of `seeds`, unless interrupted.
    pub(super) fn measure(missions: &Missions, seeds: u64, interrupt: &AtomicBool) -> Option<Self> {
        /// Missions at the edge of failing are the dearest of all.
        const MOST_SEEDS: u64 = 3;
        /// Delays go up in rungs to a little beyond the response time, where no feedback is of use.
        const RUNGS_A_RESPONSE: f64 = 25.0;
        const RUNGS: u64 = 32;
        let (profile, seeds) = (missions.scenario.placed.robot.profile(), seeds.min(MOST_SEEDS));
        let rung = profile.steps(profile.response_time / RUNGS_A_RESPONSE);
        let delays = (0..=RUNGS).map(|count| profile.time(count * rung)).collect();
        // From the model's mass down to half of it in twentieths, and up to twice it in tenths.
        let lighter = (10..=20).rev().map(|twentieths| f64::from(twentieths) / 20.0).collect();
        let heavier = (10..=20).map(|tenths| f64::from(tenths) / 10.0).collect();

        let own = || missions.scenario.disturbance.clone();
        let along = |ladder: Vec<f64>, flawed: &(dyn Fn(f64) -> Disturbance + Sync)| {
            Margin::find(&ladder, seeds, |value, seed| {
                let flight = (!interrupt.load(Ordering::Relaxed)).then(|| missions.under(flawed(value)).fly(seed));
                flight.filter(|flight| !flight.succeeded())
            })
        };
        let of_mass = |ladder| along(ladder, &|mass_scale| Disturbance { mass_scale, ..own() });
        let (delay_s, (lighter, heavier)) = rayon::join(
            || along(delays, &|delay| Disturbance { delay, ..own() }),
            || rayon::join(|| of_mass(lighter), || of_mass(heavier)),
        );
        (!interrupt.load(Ordering::Relaxed)).then_some(Self {
            seeds,
            time_limit_s: missions.scenario.time_limit,
            delay_s,
            lighter,
            heavier,
        })
    }
}

impl Margin {
    /// The first seed finds its edge by bisection. The others only confirm it, or lower it a rung at a time.
    fn find(ladder: &[f64], seeds: u64, failure_at: impl Fn(f64, u64) -> Option<Flight>) -> Self {
        let (mut low, mut edge, mut failure) = (0, ladder.len(), None);
        while low < edge {
            // If the middle holds, the end often does.
            let middle = if low > 0 && failure.is_none() { edge - 1 } else { (low + edge) / 2 };
            match failure_at(ladder[middle], 1) {
                Some(flight) => (edge, failure) = (middle, Some(flight)),
                None => low = middle + 1,
            }
        }
        let (mut passed, mut seed) = (1, 2);
        while edge > 0 && passed < seeds {
            match failure_at(ladder[edge - 1], seed) {
                Some(flight) => (edge, failure, passed) = (edge - 1, Some(flight), 0),
                None => (passed, seed) = (passed + 1, seed % seeds + 1),
            }
        }
        Self { holds: ladder[..edge].last().copied(), fails: ladder.get(edge).copied(), failure }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::executive::Outcome;

    #[test]
    fn every_seed_holds_at_the_margin_and_one_fails_just_beyond_it() {
        let find = |fails: fn(f64, u64) -> bool| {
            let fell =
                |seed| Flight { seed, outcome: Outcome::Fell, cause: None, mission_s: 1.0, limits: Default::default() };
            let ladder = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
            let margin = Margin::find(&ladder, 3, |value, seed| fails(value, seed).then(|| fell(seed)));
            (margin.holds, margin.fails, margin.failure.map(|flight| flight.seed))
        };
        assert_eq!(find(|_, _| false), (Some(5.0), None, None));
        assert_eq!(find(|_, seed| seed == 2), (None, Some(0.0), Some(2)));
        assert_eq!(find(|value, seed| value + seed as f64 >= 6.0), (Some(2.0), Some(3.0), Some(3)));
        // A seed that passed higher up is asked again.
        assert_eq!(
            find(|value, seed| (value, seed) == (5.0, 3) || (value, seed) == (4.0, 2)),
            (Some(3.0), Some(4.0), Some(2))
        );
    }
}
