//! The search for better gains: one stage of the trials after another, on trials of its own.

use super::evaluator::mean_cost;
use super::{Evaluator, TunedParameter};
use crate::cma_es::Optimizer;
use crate::robots::Gains;
use crate::robots::trials::{Spread, Stage, Trials};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Search<'a> {
    pub evaluator: &'a Evaluator,
    pub parameters: &'a [TunedParameter],
    pub seed: u64,
    /// The most for each stage.
    pub generations: u32,
    pub interrupt: &'a AtomicBool,
}

impl Search<'_> {
    /// The best gains found from `given`. `on_generation` is told the stage, the share of the search that
    /// is done, and the stage's best cost.
    pub fn run(&self, given: &Gains, on_generation: impl Fn(&str, f64, f64)) -> Gains {
        let trials = self.evaluator.trials(Spread::seeded(self.seed));
        let cost = |gains: &Gains| mean_cost(&self.evaluator.score_all(gains, &trials.stages, trials.delay));
        // From hopeless gains all trials fail alike and show no way out; the middle of the ranges does.
        let [near, middle] = [None, Some(0.5)].map(|coordinate| self.within_ranges(given, coordinate));
        let mut gains = if 4.0 * cost(&middle) < cost(&near) { middle } else { near };
        let mut best = (cost(&gains), gains.clone());
        for (index, stage) in trials.stages.iter().enumerate() {
            let mut done = 0;
            gains = self.tune_stage(gains, stage, &trials, |cost| {
                done += 1;
                let share = (index as f64 + f64::from(done) / f64::from(self.generations)) / trials.stages.len() as f64;
                on_generation(stage.name, share, cost);
            });
            // A stage looks only at its own trials, and may have harmed the others.
            let overall = cost(&gains);
            if overall < best.0 {
                best = (overall, gains.clone());
            }
        }
        best.1
    }

    /// `gains` with each free one moved to `coordinate`, or else only as far as into its range.
    fn within_ranges(&self, gains: &Gains, coordinate: Option<f64>) -> Gains {
        let mut gains = gains.clone();
        for parameter @ &TunedParameter { index, range: (low, high), .. } in self.parameters {
            gains.values[index] = coordinate.map_or(gains.values[index].clamp(low, high), |at| parameter.value(at));
        }
        gains
    }

    fn tune_stage(&self, start: Gains, stage: &Stage, trials: &Trials, mut on_generation: impl FnMut(f64)) -> Gains {
        let is_in_stage = |parameter: &&TunedParameter| stage.gains.contains(&start.table.gains[parameter.index].name);
        let free: Vec<_> = self.parameters.iter().filter(is_in_stage).collect();
        let interrupted = || self.interrupt.load(Ordering::Relaxed);
        if free.is_empty() || interrupted() {
            return start;
        }
        let gains_at = |point: &[f64]| {
            let mut gains = start.clone();
            free.iter().zip(point).for_each(|(parameter, &at)| gains.values[parameter.index] = parameter.value(at));
            gains
        };
        let cost =
            |gains: &Gains| mean_cost(&self.evaluator.score_all(gains, std::slice::from_ref(stage), trials.delay));
        let (origin, start_cost) = (free.iter().map(|free| free.coordinate(start.values[free.index])), cost(&start));
        let population = 4 + 2 * free.len();
        let found = Optimizer { seed: self.seed, spread: 0.2, generations: self.generations, population }.minimize(
            origin.collect(),
            |points| {
                points.par_iter().map(|point| if interrupted() { f64::MAX } else { cost(&gains_at(point)) }).collect()
            },
            |best| {
                on_generation(best.min(start_cost));
                !interrupted()
            },
        );
        found.filter(|(_, cost)| *cost < start_cost).map_or_else(|| start.clone(), |(point, _)| gains_at(&point))
    }
}
