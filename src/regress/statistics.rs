//! Estimates and one-sided tests. Each test gives the chance of so large a rise, were nothing different.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal, StudentsT};
use statrs::function::factorial::ln_binomial;
use statrs::statistics::Statistics;

/// Numbers in ascending order.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// Interpolates between the two nearest values.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let rank = share * self.0.len().checked_sub(1)? as f64;
        let (below, above) = (self.0[rank.floor() as usize], self.0[rank.ceil() as usize]);
        // Rounding keeps the mean of 7.1 and 7.3 from exceeding an expectation of 7.2.
        Some(((below + (above - below) * rank.fract()) * 1e9).round() / 1e9)
    }

    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }
}

/// Wilson's 95% interval for a rate.
pub fn wilson_interval(successes: usize, trials: usize) -> [f64; 2] {
    const Z: f64 = 1.959_963_984_540_054;
    let lower = |hits: usize| {
        let (hits, trials) = (hits as f64, trials as f64);
        let spread = Z * (hits * (trials - hits) / trials + Z * Z / 4.0).sqrt();
        if hits == 0.0 { 0.0 } else { (hits + Z * Z / 2.0 - spread) / (trials + Z * Z) }
    };
    [lower(successes), 1.0 - lower(trials - successes)]
}

/// The chance of so many `events` or more, which must be some, if each trial has this `chance` of one.
pub fn chance_of_at_least(events: usize, trials: usize, chance: f64) -> f64 {
    Binomial::new(chance, trials as u64).map_or(0.0, |binomial| binomial.sf(events as u64 - 1))
}

#[derive(Clone, Copy)]
pub struct Counts {
    pub events: usize,
    pub trials: usize,
}

/// The chances of consecutive whole numbers.
struct Chances {
    first: usize,
    chances: Vec<f64>,
}

impl Chances {
    /// Without the negligible ends, which would make long sums slow.
    fn trimmed(first: usize, mut chances: Vec<f64>) -> Self {
        let matters = |chance: &f64| *chance > 1e-40;
        chances.truncate(chances.iter().rposition(matters).map_or(0, |last| last + 1));
        let skipped = chances.iter().position(matters).unwrap_or(0);
        Self { first: first + skipped, chances: chances.split_off(skipped) }
    }

    /// Of how many of the events fall `after`, were they dealt out at random: the hypergeometric distribution.
    fn of_dealing([before, after]: [Counts; 2]) -> Self {
        let (events, ways) =
            (before.events + after.events, |of: usize, some: usize| ln_binomial(of as u64, some as u64));
        let (fewest, all_ways) = (events.saturating_sub(before.trials), ways(before.trials + after.trials, events));
        let chance = |late: usize| (ways(after.trials, late) + ways(before.trials, events - late) - all_ways).exp();
        Self::trimmed(fewest, (fewest..=events.min(after.trials)).map(chance).collect())
    }

    /// Of the sum of two independent numbers.
    fn plus(self, other: Self) -> Self {
        let mut sums = vec![0.0; self.chances.len() + other.chances.len()];
        for (offset, chance) in other.chances.iter().enumerate() {
            sums[offset..].iter_mut().zip(&self.chances).for_each(|(sum, own)| *sum += own * chance);
        }
        Self::trimmed(self.first + other.first, sums)
    }
}

/// The exact test for a rise in a rate over groups, each before and after; for one group it is Fisher's.
/// The count that was seen weighs half (mid-p), without which a few runs could prove next to nothing.
pub fn exact_mid_p(groups: impl Iterator<Item = [Counts; 2]> + Clone) -> f64 {
    let seen: usize = groups.clone().map(|[_, after]| after.events).sum();
    let Some(total) = groups.map(Chances::of_dealing).reduce(Chances::plus) else { return 1.0 };
    let tail = (total.first..).zip(total.chances).filter(|&(count, _)| count >= seen);
    tail.fold(0.0, |sum, (count, chance)| sum + if count == seen { chance / 2.0 } else { chance })
}

/// Van Elteren's test over groups, each before and after; for one group it is Mann and Whitney's. It uses the
/// normal approximation, with corrections for ties and continuity.
pub fn rank_test(groups: &[[&Sample; 2]]) -> f64 {
    let (mut excess, mut variance, mut step) = (0.0, 0.0, 0.0_f64);
    for [before, after] in groups.iter().filter(|sides| sides.iter().all(|side| !side.0.is_empty())) {
        let beaten =
            |&value: &f64| before.0.partition_point(|&x| x < value) + before.0.partition_point(|&x| x <= value);
        let wins = after.0.iter().map(beaten).sum::<usize>() as f64 / 2.0;
        let both: Sample = before.0.iter().chain(&after.0).copied().collect();
        let ties: f64 = both.0.chunk_by(|a, b| a == b).map(|tie| (tie.len() as f64).powi(3) - tie.len() as f64).sum();
        let (pairs, all) = (before.0.len() as f64 * after.0.len() as f64, both.0.len() as f64);
        let weight = 1.0 / (all + 1.0);
        excess += weight * (wins - pairs / 2.0);
        variance += weight.powi(2) * pairs / 12.0 * (all + 1.0 - ties / (all * (all - 1.0)));
        step = step.max(weight);
    }
    if variance > 0.0 { Normal::standard().sf((excess - step / 2.0) / variance.sqrt()) } else { 1.0 }
}

/// Welch's t-test on the logarithms. A few runs may agree by chance, so each side is taken to have a
/// standard deviation of at least `least_deviation`.
pub fn welch_on_logarithms(before: &Sample, after: &Sample, least_deviation: f64) -> f64 {
    let [(mean_a, error_a, degrees_a), (mean_b, error_b, degrees_b)] = [before, after].map(|sample| {
        let (logarithms, count) = (sample.0.iter().map(|value| value.max(1e-3).ln()), sample.0.len() as f64);
        (logarithms.clone().mean(), logarithms.variance().max(least_deviation.powi(2)) / count, count - 1.0)
    });
    let degrees = (error_a + error_b).powi(2) / (error_a.powi(2) / degrees_a + error_b.powi(2) / degrees_b);
    let t = (mean_b - mean_a) / (error_a + error_b).sqrt();
    StudentsT::new(0.0, 1.0, degrees).ok().filter(|_| t.is_finite()).map_or(1.0, |student| student.sf(t))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(values: &[f64]) -> Sample {
        values.iter().copied().collect()
    }

    /// The expected values are SciPy's and NumPy's.
    #[test]
    fn figures_match_the_reference() {
        let (before, after) = (sample(&[7.0, 7.5, 7.5, 8.0, 9.5, 7.2]), sample(&[8.0, 9.0, 9.9, 12.0, 7.5]));
        for (found, expected) in [
            (before.median().unwrap(), 7.5),
            (after.quantile(0.95).unwrap(), 11.58),
            (wilson_interval(8, 10)[0], 0.490_162),
            (wilson_interval(8, 10)[1], 0.943_318),
            (chance_of_at_least(5, 10, 0.5), 638.0 / 1024.0),
            (rank_test(&[[&before, &after]]), 0.048_240),
            (welch_on_logarithms(&before, &after, 0.0), 0.062_424),
        ] {
            assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
        }
    }

    #[test]
    fn the_exact_test_matches_counting_by_hand() {
        let group = |old, new, trials| [old, new].map(|events| Counts { events, trials });
        for (groups, expected) in [
            // Of the 252 ways to deal out five events, one puts all five after, and 25 put four.
            (vec![group(1, 4, 5)], (1.0 + 25.0 / 2.0) / 252.0),
            // Each lone event is the toss of a coin.
            (vec![group(0, 1, 10); 6], 0.5 / 64.0),
            ([vec![group(0, 1, 3); 3], vec![group(1, 0, 7), group(0, 0, 9)]].concat(), (1.0 + 4.0 / 2.0) / 16.0),
            (vec![group(20_000, 20_000, 50_000); 2], 0.5),
        ] {
            let found = exact_mid_p(groups.into_iter());
            assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
        }
    }

    #[test]
    fn samples_without_spread_or_size_prove_nothing() {
        let (same, one, none) = (sample(&[2.0; 5]), sample(&[9.0]), sample(&[]));
        assert_eq!(rank_test(&[[&same, &same]]), 1.0);
        assert_eq!(rank_test(&[[&same, &none]]), 1.0);
        assert_eq!(welch_on_logarithms(&same, &one, 0.01), 1.0);
        assert_eq!(welch_on_logarithms(&none, &same, 0.01), 1.0);
        assert_eq!((none.median(), wilson_interval(0, 5)[0], wilson_interval(5, 5)[1]), (None, 0.0, 1.0));
    }
}
