//! Estimates and one-sided tests. Each test gives the chance of so large a rise, were nothing different.

use statrs::distribution::{ContinuousCDF, DiscreteCDF, Hypergeometric, Normal, StudentsT};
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

/// Fisher's exact test for a rise in a rate, given each side's events and trials.
pub fn fisher(before: (usize, usize), after: (usize, usize)) -> f64 {
    let events = Hypergeometric::new((before.1 + after.1) as u64, (before.0 + after.0) as u64, before.1 as u64);
    events.map_or(1.0, |events| events.cdf(before.0 as u64))
}

/// The Mann-Whitney test, by the normal approximation with corrections for ties and continuity.
pub fn mann_whitney(before: &Sample, after: &Sample) -> f64 {
    let beaten = |&value: &f64| before.0.partition_point(|&x| x < value) + before.0.partition_point(|&x| x <= value);
    let wins = after.0.iter().map(beaten).sum::<usize>() as f64 / 2.0;
    let pooled: Sample = before.0.iter().chain(&after.0).copied().collect();
    let ties: f64 = pooled.0.chunk_by(|a, b| a == b).map(|tie| (tie.len() as f64).powi(3) - tie.len() as f64).sum();
    let (pairs, all) = (before.0.len() as f64 * after.0.len() as f64, pooled.0.len() as f64);
    let variance = pairs / 12.0 * (all + 1.0 - ties / (all * (all - 1.0)));
    if variance > 0.0 { Normal::standard().sf((wins - pairs / 2.0 - 0.5) / variance.sqrt()) } else { 1.0 }
}

/// Welch's t-test on the logarithms. A few runs may agree by chance, so each side is taken to have a
/// standard deviation of at least `least_deviation`.
pub fn welch_on_logarithms(before: &Sample, after: &Sample, least_deviation: f64) -> f64 {
    let [(mean_a, error_a, freedom_a), (mean_b, error_b, freedom_b)] = [before, after].map(|sample| {
        let (logarithms, count) = (sample.0.iter().map(|value| value.max(1e-3).ln()), sample.0.len() as f64);
        (logarithms.clone().mean(), logarithms.variance().max(least_deviation.powi(2)) / count, count - 1.0)
    });
    let freedom = (error_a + error_b).powi(2) / (error_a.powi(2) / freedom_a + error_b.powi(2) / freedom_b);
    let t = (mean_b - mean_a) / (error_a + error_b).sqrt();
    StudentsT::new(0.0, 1.0, freedom).ok().filter(|_| t.is_finite()).map_or(1.0, |student| student.sf(t))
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
            (fisher((1, 20), (7, 15)), 0.005_742),
            (mann_whitney(&before, &after), 0.048_240),
            (welch_on_logarithms(&before, &after, 0.0), 0.062_424),
        ] {
            assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
        }
    }

    #[test]
    fn samples_without_spread_or_size_prove_nothing() {
        let (same, one, none) = (sample(&[2.0; 5]), sample(&[9.0]), sample(&[]));
        assert_eq!(mann_whitney(&same, &same), 1.0);
        assert_eq!(mann_whitney(&same, &none), 1.0);
        assert_eq!(welch_on_logarithms(&same, &one, 0.01), 1.0);
        assert_eq!(welch_on_logarithms(&none, &same, 0.01), 1.0);
        assert_eq!((none.median(), wilson_interval(0, 5)[0], wilson_interval(5, 5)[1]), (None, 0.0, 1.0));
    }
}
