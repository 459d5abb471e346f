//! How far one measure has moved from the baseline, and how surely, in one case or in several pooled.

use super::noise::Bar;
use super::statistics::{Counts, Sample, exact_mid_p, rank_test, welch_on_logarithms};

/// Fewer values than this on either side show nothing of their spread.
pub const FEWEST_VALUES: usize = 3;

/// One measure of one case, before and after.
pub trait Evidence: Sized {
    /// Whether it could show a change. That must not depend on which side had which results, or it would bias the tests.
    fn is_telling(&self) -> bool;

    /// There must be a case, and each must have values on both sides.
    fn weigh(cases: &[&Self], least_effect: f64) -> Movement;
}

#[derive(Clone, Copy)]
pub struct Movement {
    pub before: f64,
    pub after: f64,
    pub is_loss: bool,
    pub is_large: bool,
    /// One-sided, in the direction that it moved.
    pub p_value: f64,
}

impl Movement {
    pub fn clears(&self, bar: Bar) -> bool {
        self.is_large && self.p_value <= bar.level
    }
}

/// The runs that did not succeed.
pub struct Failures(pub [Counts; 2]);

impl Failures {
    /// Whether a case that always succeeded now never does.
    pub fn is_total_loss(&self) -> bool {
        let [before, after] = self.0;
        before.events == 0 && after.events == after.trials
    }
}

impl Evidence for Failures {
    fn is_telling(&self) -> bool {
        let [before, after] = self.0;
        (1..before.trials + after.trials).contains(&(before.events + after.events))
    }

    fn weigh(cases: &[&Self], least_effect: f64) -> Movement {
        // Mantel and Haenszel's weights, with which a change in a case's number of seeds moves neither mean alone.
        let weight = |Self([old, new]): &Self| (old.trials * new.trials) as f64 / (old.trials + new.trials) as f64;
        let total: f64 = cases.iter().map(|case| weight(case)).sum();
        let [before, after] = [0, 1].map(|side| {
            let rate = |Counts { events, trials }: Counts| (trials - events) as f64 / trials as f64;
            cases.iter().map(|case| weight(case) / total * rate(case.0[side])).sum::<f64>()
        });
        let is_loss = after < before;
        let rising = cases.iter().map(|Self([old, new])| if is_loss { [*old, *new] } else { [*new, *old] });
        let is_large = (after - before).abs() + 1e-12 >= least_effect;
        Movement { before, after, is_loss, is_large, p_value: exact_mid_p(rising) }
    }
}

/// What the successful runs cost.
pub struct Costs(pub [Sample; 2]);

impl Costs {
    pub fn fewest(&self) -> usize {
        self.0[0].values().len().min(self.0[1].values().len())
    }
}

impl Evidence for Costs {
    fn is_telling(&self) -> bool {
        self.fewest() > 0
    }

    fn weigh(cases: &[&Self], least_effect: f64) -> Movement {
        let [before, after] = [0, 1].map(|side| {
            let medians: Vec<_> = cases.iter().filter_map(|case| case.0[side].median()).collect();
            geometric_mean(&medians)
        });
        let is_loss = after > before;
        let rising: Vec<_> =
            cases.iter().map(|Self([old, new])| if is_loss { [old, new] } else { [new, old] }).collect();
        let by_ranks = rank_test(&rising);
        let p_value = match rising[..] {
            // Ranks withstand outliers, but only Welch's test can be sure of anything after a few runs.
            // Taking the better of two tests doubles the p-value.
            [[low, high]] if cases[0].fewest() >= FEWEST_VALUES => {
                (2.0 * by_ranks.min(welch_on_logarithms(low, high, (least_effect / 4.0).clamp(1e-3, 0.1)))).min(1.0)
            }
            _ => by_ranks,
        };
        let is_large = before.max(after) > before.min(after) * (1.0 + least_effect);
        Movement { before, after, is_loss, is_large, p_value }
    }
}

/// A case that costs nothing is taken to cost a little, or it would hide all the others.
fn geometric_mean(values: &[f64]) -> f64 {
    match values {
        [only] => *only,
        _ => (values.iter().map(|value| value.max(1e-3).ln()).sum::<f64>() / values.len() as f64).exp(),
    }
}
