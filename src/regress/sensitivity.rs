//! The size of loss that a comparison can see, worked out exactly.

use super::evidence::{Evidence, Failures};
use super::noise::Bar;
use super::statistics::{Counts, chance_of_at_least};
use serde::Serialize;

/// For a case that always succeeded in its baseline, judged on its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Sensitivity {
    /// The fewest unsuccessful runs that fail it.
    pub lost_runs: usize,
    /// The least true drop in its success rate that fails it four times in five.
    pub success_rate_drop: f64,
}

impl Sensitivity {
    pub fn new(blessed_runs: usize, runs: usize, bar: Bar) -> Self {
        /// Four times in five, less a little for rounding.
        const POWER: f64 = 0.8 - 1e-9;
        let is_caught = |&lost: &usize| {
            let failures =
                Failures([Counts { events: 0, trials: blessed_runs }, Counts { events: lost, trials: runs }]);
            Failures::weigh(&[&failures], bar.least_effect).clears(bar)
        };
        let lost_runs = (1..runs).find(is_caught).unwrap_or(runs);
        let mut drops = (1..100).map(|points| f64::from(points) / 100.0);
        let success_rate_drop = drops.find(|&drop| chance_of_at_least(lost_runs, runs, drop) >= POWER).unwrap_or(1.0);
        Self { lost_runs, success_rate_drop }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::regress::noise::Noise;

    #[test]
    fn the_manual_states_what_the_default_detects() {
        let (mut lost, mut drops) =
            ("| Lost runs that fail it |".to_string(), "four times in five, in points |".to_string());
        for seeds in [1, 3, 5, 10, 20, 50, 100] {
            let found = Sensitivity::new(seeds, seeds, Noise::default().bars()[0]);
            lost += &format!(" {} |", found.lost_runs);
            drops += &format!(" {:.0} |", 100.0 * found.success_rate_drop);
        }
        let manual = include_str!("../../docs/regression.md");
        assert!(manual.contains(&lost) && manual.contains(&drops), "{lost}\n{drops}");
    }
}
