//! Whether a case has got worse than its baseline. A change counts only if it is both unlikely to be
//! chance and large enough to matter.

use super::baseline::BlessedRun;
use super::statistics::{Sample, fisher, mann_whitney, welch_on_logarithms};
use crate::executive::Outcome;
use crate::files::Review;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The `noise` section of a suite.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Noise {
    /// The chance, for the whole suite, that luck alone is called worse.
    pub significance: f64,
    /// The least change that counts, as a share of all runs.
    pub success_rate: f64,
    /// The least changes that count, as shares of the smaller median.
    pub mission_s: f64,
    pub physics_steps: f64,
}

impl Default for Noise {
    fn default() -> Self {
        Self { significance: 0.02, success_rate: 0.05, mission_s: 0.05, physics_steps: 0.25 }
    }
}

impl Noise {
    pub fn review(&self, review: &mut Review) {
        review.within("noise.significance", self.significance, 1e-9, 0.5);
        review.within("noise.success_rate", self.success_rate, 0.0, 1.0);
        review.within("noise.mission_s", self.mission_s, 0.0, 100.0);
        review.within("noise.physics_steps", self.physics_steps, 0.0, 100.0);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    New,
    Identical,
    TooFewRuns,
    WithinNoise,
    Better,
    Worse,
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::New => "new",
            Self::Identical => "identical",
            Self::TooFewRuns => "changed, too few runs to tell",
            Self::WithinNoise => "changed, within noise",
            Self::Better => "better",
            Self::Worse => "worse",
        })
    }
}

/// How one measure has moved.
#[derive(Debug, Serialize)]
pub struct Shift {
    pub measure: &'static str,
    pub before: f64,
    pub after: f64,
    /// One-sided, in the direction that it moved.
    pub p_value: f64,
    pub change: Change,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub change: Change,
    /// The name of the blessed case.
    pub against: Option<String>,
    pub shifts: Vec<Shift>,
}

/// Compares the cases of one suite.
pub struct Judge {
    noise: Noise,
    /// The significance of one test, by Bonferroni's rule.
    level: f64,
}

impl Judge {
    const TESTS_A_CASE: usize = 3;
    const FEWEST_RUNS: usize = 3;

    pub fn new(noise: Noise, changed_cases: usize) -> Self {
        Self { noise, level: noise.significance / (Self::TESTS_A_CASE * changed_cases.max(1)) as f64 }
    }

    pub fn compare(&self, before: &[BlessedRun], after: &[BlessedRun], success: Outcome) -> (Change, Vec<Shift>) {
        if before == after {
            return (Change::Identical, Vec::new());
        }
        // Runs that came to no outcome, where the blessed ones did.
        if after.is_empty() {
            return (Change::Worse, Vec::new());
        }
        let times = [before, after]
            .map(|runs| runs.iter().filter(|run| run.outcome == success).map(|run| run.mission_s).collect::<Sample>());
        let steps = [before, after].map(|runs| runs.iter().map(|run| run.physics_steps as f64).collect());
        let failures = [(before, &times[0]), (after, &times[1])]
            .map(|(runs, times)| (runs.len() - times.values().len(), runs.len()));
        let mut shifts = vec![self.success_shift(failures)];
        shifts.extend(self.median_shift("median_mission_s", &times, self.noise.mission_s));
        shifts.extend(self.median_shift("median_physics_steps", &steps, self.noise.physics_steps));
        let change = shifts.iter().map(|shift| shift.change).fold(Change::WithinNoise, Ord::max);
        let too_few = before.len().min(after.len()) < Self::FEWEST_RUNS && change == Change::WithinNoise;
        (if too_few { Change::TooFewRuns } else { change }, shifts)
    }

    fn success_shift(&self, [old, new]: [(usize, usize); 2]) -> Shift {
        let [before, after] = [old, new].map(|(failures, runs)| (runs - failures) as f64 / runs as f64);
        let p_value = if after < before { fisher(old, new) } else { fisher(new, old) };
        let is_large = (after - before).abs() + 1e-12 >= self.noise.success_rate;
        Shift {
            measure: "success_rate",
            before,
            after,
            p_value,
            change: self.change(after < before, is_large, p_value),
        }
    }

    fn median_shift(&self, measure: &'static str, [old, new]: &[Sample; 2], least: f64) -> Option<Shift> {
        let (before, after) = (old.median()?, new.median()?);
        let (low, high) = if after > before { (old, new) } else { (new, old) };
        // Ranks withstand outliers, but only Welch's test can be sure of anything after a few runs.
        // Taking the better of two tests doubles the p-value.
        let enough = old.values().len().min(new.values().len()) >= Self::FEWEST_RUNS;
        let welch = if enough { welch_on_logarithms(low, high, (least / 4.0).clamp(1e-3, 0.1)) } else { 1.0 };
        let p_value = (2.0 * mann_whitney(low, high).min(welch)).min(1.0);
        let is_large = before.max(after) > before.min(after) * (1.0 + least);
        Some(Shift { measure, before, after, p_value, change: self.change(after > before, is_large, p_value) })
    }

    fn change(&self, for_the_worse: bool, is_large: bool, p_value: f64) -> Change {
        match (is_large && p_value <= self.level, for_the_worse) {
            (false, _) => Change::WithinNoise,
            (true, false) => Change::Better,
            (true, true) => Change::Worse,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;

    /// Missions of about `time`, one in ten of which takes a long detour.
    fn runs(random: &mut Random, count: u64, time: f64, success_rate: f64) -> Vec<BlessedRun> {
        let run = |seed| {
            let mission_s = time * random.between(0.92, 1.08) * if random.chance(0.1) { 2.5 } else { 1.0 };
            let outcome = if random.chance(success_rate) { Outcome::Reached } else { Outcome::Timeout };
            let physics_steps = 5_000 + random.below(15_000) as u64;
            BlessedRun { seed, outcome, mission_s, physics_steps, motion: String::new() }
        };
        (1..=count).map(run).collect()
    }

    /// How many of 1,000 comparisons come to `change`.
    fn tally(change: Change, count: u64, time: f64, success_rate: f64) -> usize {
        let (random, judge) = (&mut Random::new(1), Judge::new(Noise::default(), 1));
        let comes_to_it = |_: &u32| {
            let (before, after) = (runs(random, count, 10.0, 0.97), runs(random, count, time, success_rate));
            judge.compare(&before, &after, Outcome::Reached).0 == change
        };
        (0..1000).filter(comes_to_it).count()
    }

    #[test]
    fn luck_is_called_worse_less_often_than_the_significance() {
        for count in [3, 5, 10, 50] {
            assert!(tally(Change::Worse, count, 10.0, 0.97) <= 20, "with {count} runs");
        }
    }

    #[test]
    fn real_changes_are_caught_in_either_direction() {
        assert!(tally(Change::Worse, 20, 16.0, 0.97) >= 950);
        assert!(tally(Change::Worse, 30, 10.0, 0.5) >= 950);
        assert!(tally(Change::Better, 20, 6.0, 0.97) >= 950);
    }

    #[test]
    fn a_sure_but_small_change_is_noise() {
        let (random, judge) = (&mut Random::new(1), Judge::new(Noise::default(), 1));
        let (change, shifts) =
            judge.compare(&runs(random, 2000, 10.0, 1.0), &runs(random, 2000, 10.3, 1.0), Outcome::Reached);
        assert!(shifts[1].p_value < 1e-9);
        assert_eq!(change, Change::WithinNoise);
    }
}
