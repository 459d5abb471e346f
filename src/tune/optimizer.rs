//! CMA-ES (Hansen and Ostermeier 2001), and the only place that knows which library provides it.

use cmaes::{CMAESOptions, DVector};

pub struct Optimizer {
    pub seed: u64,
    /// The standard deviation of the first generation.
    pub spread: f64,
    pub generations: u32,
}

impl Optimizer {
    /// The best point found from `start`, and its cost. Each generation is evaluated in parallel; the
    /// search ends early once it has converged, or when `go_on`, which is told the best cost, says no.
    pub fn minimize(
        &self,
        start: Vec<f64>,
        cost: impl Fn(&[f64]) -> f64 + Sync,
        mut go_on: impl FnMut(f64) -> bool,
    ) -> Option<(Vec<f64>, f64)> {
        let population = 4 + 2 * start.len();
        let options = CMAESOptions::new(start, self.spread).population_size(population).seed(self.seed).tol_x(2e-3);
        let objective = |point: &DVector<f64>| cost(point.as_slice());
        let mut search = options.build(objective).expect("there is a dimension and a positive spread");
        for _ in 0..self.generations {
            let converged = search.next_parallel().is_some();
            if !go_on(search.overall_best_individual()?.value) || converged {
                break;
            }
        }
        search.overall_best_individual().map(|best| (best.point.as_slice().to_vec(), best.value))
    }
}
