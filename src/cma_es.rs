//! CMA-ES with active covariance updates. The formulas and constants are those of Hansen's tutorial.

use crate::robots::Random;
use nalgebra::{DMatrix, DVector};

pub struct Optimizer {
    pub seed: u64,
    /// The standard deviation of the first generation.
    pub spread: f64,
    pub generations: u32,
    pub population: usize,
}

/// The search has converged once no coordinate's standard deviation is above this. In a narrow valley the
/// cloud first shrinks to the valley's width, and a coarser bound would end the search before it finds the length.
const RESOLUTION: f64 = 1e-8;

impl Optimizer {
    /// The best point found from `start`, and its cost. `costs` evaluates a whole generation. The search
    /// ends early once it has converged, or when `go_on`, which is told the best cost, says no.
    pub fn minimize(
        &self,
        start: Vec<f64>,
        costs: impl Fn(&[&[f64]]) -> Vec<f64>,
        mut go_on: impl FnMut(f64) -> bool,
    ) -> Option<(Vec<f64>, f64)> {
        let (rates, random) = (Rates::new(start.len(), self.population), &mut Random::new(self.seed));
        let (mut cloud, mut best) = (Cloud::new(start, self.spread), None::<(Vec<f64>, f64)>);
        for _ in 0..self.generations {
            let draws: Vec<_> = rates.weights.iter().map(|_| cloud.draw(random)).collect();
            let costs = costs(&Vec::from_iter(draws.iter().map(|draw| draw.point.as_slice())));
            // `min` turns NaN into infinity, so that a broken trial ranks last.
            let mut ranked: Vec<_> = costs.into_iter().map(|cost| cost.min(f64::INFINITY)).zip(draws).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (least, winner) = &ranked[0];
            best.take_if(|(_, so_far)| least < so_far);
            let (_, so_far) = best.get_or_insert_with(|| (winner.point.as_slice().to_vec(), *least));
            cloud.adapt(ranked.iter().map(|(_, draw)| draw), &rates);
            if !go_on(*so_far) || cloud.has_converged() {
                break;
            }
        }
        best
    }
}

/// How much each rank counts, and how fast each part of the cloud learns.
struct Rates {
    /// From the best rank down. The positive ones sum to 1.
    weights: Vec<f64>,
    /// How many equal parents the positive weights are worth.
    parents: f64,
    scale_path: f64,
    damping: f64,
    shape_path: f64,
    rank_one: f64,
    rank_many: f64,
}

impl Rates {
    fn new(dimensions: usize, population: usize) -> Self {
        let n = dimensions as f64;
        let raw: Vec<_> = (1..=population).map(|rank| ((population + 1) as f64 / (2 * rank) as f64).ln()).collect();
        let [(good_sum, parents), (bad_sum, bad_parents)] = <[_; 2]>::from(raw.split_at(population / 2)).map(|half| {
            let sum = half.iter().sum::<f64>().abs();
            (sum, sum * sum / half.iter().map(|weight| weight * weight).sum::<f64>())
        });
        let rank_one = 2.0 / ((n + 1.3).powi(2) + parents);
        let rank_many = (2.0 * (parents - 1.75 + 1.0 / parents) / ((n + 2.0).powi(2) + parents)).min(1.0 - rank_one);
        // The last bound keeps the covariance positive definite.
        let bad_total = (1.0 + rank_one / rank_many)
            .min(1.0 + 2.0 * bad_parents / (parents + 2.0))
            .min((1.0 - rank_one - rank_many) / (n * rank_many));
        let scale_path = (parents + 2.0) / (n + parents + 5.0);
        Self {
            weights: raw
                .iter()
                .map(|&raw| if raw > 0.0 { raw / good_sum } else { raw * bad_total / bad_sum })
                .collect(),
            damping: 1.0 + 2.0 * (((parents - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0) + scale_path,
            shape_path: (4.0 + parents / n) / (n + 4.0 + 2.0 * parents / n),
            parents,
            scale_path,
            rank_one,
            rank_many,
        }
    }
}

/// The normal distribution that a generation is drawn from.
struct Cloud {
    mean: DVector<f64>,
    scale: f64,
    covariance: DMatrix<f64>,
    /// The covariance's symmetric square root.
    root: DMatrix<f64>,
    /// Fading sums of the mean's steps: as they were drawn, and as the covariance shaped them.
    scale_path: DVector<f64>,
    shape_path: DVector<f64>,
    age: i32,
}

struct Draw {
    normal: DVector<f64>,
    shaped: DVector<f64>,
    point: DVector<f64>,
}

impl Cloud {
    fn new(mean: Vec<f64>, scale: f64) -> Self {
        let (round, still) = (DMatrix::identity(mean.len(), mean.len()), DVector::zeros(mean.len()));
        let (covariance, scale_path) = (round.clone(), still.clone());
        Self { mean: mean.into(), scale, covariance, root: round, scale_path, shape_path: still, age: 0 }
    }

    fn draw(&self, random: &mut Random) -> Draw {
        let normal = DVector::from_fn(self.mean.len(), |_, _| random.normal());
        let shaped = &self.root * &normal;
        Draw { point: &self.mean + &shaped * self.scale, normal, shaped }
    }

    fn adapt<'a>(&mut self, best_first: impl Iterator<Item = &'a Draw>, rates: &Rates) {
        let n = self.mean.len() as f64;
        let (mut normal_step, mut spread) = (&self.mean * 0.0, &self.covariance * 0.0);
        for (draw, &weight) in best_first.zip(&rates.weights) {
            normal_step += &draw.normal * weight.max(0.0);
            let weight = if weight > 0.0 { weight } else { weight * n / draw.normal.norm_squared() };
            spread.ger(weight, &draw.shaped, &draw.shaped, 1.0);
        }
        let step = &self.root * &normal_step;
        self.mean += &step * self.scale;
        self.age += 1;

        let gain = |rate: f64| (rate * (2.0 - rate) * rates.parents).sqrt();
        self.scale_path.axpy(gain(rates.scale_path), &normal_step, 1.0 - rates.scale_path);
        let length = self.scale_path.norm() / (n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n)));
        self.scale *= (rates.scale_path / rates.damping * (length - 1.0)).exp();

        // While the scale is growing fast, the shape waits, or it would stretch too far.
        let waits = length / (1.0 - (1.0 - rates.scale_path).powi(2 * self.age)).sqrt() >= 1.4 + 2.0 / (n + 1.0);
        self.shape_path.axpy(if waits { 0.0 } else { gain(rates.shape_path) }, &step, 1.0 - rates.shape_path);
        let withheld = if waits { rates.shape_path * (2.0 - rates.shape_path) } else { 0.0 };
        let kept = 1.0 - rates.rank_one * (1.0 - withheld) - rates.rank_many * rates.weights.iter().sum::<f64>();
        self.covariance.ger(rates.rank_one, &self.shape_path, &self.shape_path, kept);
        self.covariance += spread * rates.rank_many;

        let mut axes = self.covariance.clone().symmetric_eigen();
        axes.eigenvalues.apply(|variance| *variance = variance.max(0.0).sqrt());
        self.root = axes.recompose();
    }

    /// A cloud that has drifted to an absurd size or shape, as it can on a plateau, has nothing to find either.
    fn has_converged(&self) -> bool {
        let widest = self.covariance.diagonal().max();
        !(RESOLUTION..1e6).contains(&(self.scale * widest.sqrt())) || !(1e-100..1e100).contains(&widest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best point, and how many generations it took to bring the cost all but to zero, or to give up.
    fn minimize(seed: u64, start: &[f64], cost: fn(&[f64]) -> f64) -> (Vec<f64>, u32) {
        let mut generations = 0;
        let optimizer = Optimizer { seed, spread: 0.5, generations: 10_000, population: 4 + 2 * start.len() };
        let found = optimizer.minimize(
            start.into(),
            |points| points.iter().map(|point| cost(point)).collect(),
            |best| {
                generations += 1;
                best > 1e-5
            },
        );
        (found.unwrap().0, generations)
    }

    fn sphere(point: &[f64]) -> f64 {
        point.iter().map(|x| (x - 1.0).powi(2)).sum()
    }

    #[test]
    fn known_minima_are_found_in_few_generations() {
        let rosenbrock =
            |x: &[f64]| x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum();
        // A thousand times longer than it is wide, and along no axis.
        let needle = |x: &[f64]| sphere(x) + 1e6 * x.windows(2).map(|x| (x[1] - x[0]).powi(2)).sum::<f64>();
        let broken_nearby = |x: &[f64]| if x[0] < 0.0 { -f64::NAN } else { sphere(x) };
        for (cost, start, most) in [
            (sphere as fn(&[f64]) -> f64, &[0.0][..], 40),
            (sphere, &[-30.0; 5], 120),
            (rosenbrock, &[0.0; 3], 200),
            (needle, &[0.0; 4], 200),
            (broken_nearby, &[0.0; 2], 60),
        ] {
            for seed in 1..=10 {
                let (point, generations) = minimize(seed, start, cost);
                assert!(sphere(&point) < 1e-3 && generations <= most, "seed {seed}: {point:?} after {generations}");
            }
        }
    }

    #[test]
    fn a_seed_gives_one_search_and_a_plateau_ends_it() {
        assert_eq!(minimize(1, &[0.0; 3], sphere), minimize(1, &[0.0; 3], sphere));
        assert_ne!(minimize(1, &[0.0; 3], sphere), minimize(2, &[0.0; 3], sphere));
        let (point, generations) = minimize(1, &[0.0; 3], |_| 1.0);
        assert!(point.iter().all(|x| x.is_finite()) && generations < 10_000);
    }
}
