//! The search for better gains: one stage of the trials after another, on trials of its own.

use super::{Evaluator, TunedParameter};
use crate::cma_es::Optimizer;
use crate::robots::Gains;
use crate::robots::trials::{Spread, Stage, Trials};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};

/// A callback that is given the stage, the share of the search that is done, and the stage's best cost.
pub type Progress<'a> = &'a (dyn Fn(&str, f64, Option<f64>) + Sync);

pub struct Search<'a> {
    pub evaluator: &'a Evaluator,
    pub parameters: &'a [TunedParameter],
    pub seed: u64,
    /// The most for each stage.
    pub generations: u32,
    pub interrupt: &'a AtomicBool,
}

impl Search<'_> {
    /// The best gains found from `given`.
    pub fn on_trials(&self, given: &Gains, progress: Progress) -> Gains {
        let (trials, mut gains) = (self.trials(), self.start(given));
        let cost = |gains: &Gains| self.evaluator.cost(gains, &trials.stages, trials.delay);
        let mut best = (cost(&gains), gains.clone());
        for (index, stage) in trials.stages.iter().enumerate() {
            let mut done = 0;
            gains = self.tune_stage(gains, stage, &trials, |cost| {
                done += 1;
                let share = (index as f64 + f64::from(done) / f64::from(self.generations)) / trials.stages.len() as f64;
                progress(stage.name, share, Some(cost));
            });
            // A stage looks only at its own trials, and may have harmed the others.
            let overall = cost(&gains);
            if overall < best.0 {
                best = (overall, gains.clone());
            }
        }
        best.1
    }

    pub(super) fn trials(&self) -> Trials {
        self.evaluator.trials(Spread::seeded(self.seed))
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// From hopeless gains all trials fail alike and show no way out; the middle of the ranges does.
    pub(super) fn start(&self, given: &Gains) -> Gains {
        let trials = self.trials();
        let cost = |gains: &Gains| self.evaluator.cost(gains, &trials.stages, trials.delay);
        let [near, middle] = [None, Some(0.5)].map(|coordinate| self.within_ranges(given, coordinate));
        if 4.0 * cost(&middle) < cost(&near) { middle } else { near }
    }

    /// The coordinates of the `free` gains.
    pub(super) fn point(gains: &Gains, free: &[&TunedParameter]) -> Vec<f64> {
        free.iter().map(|free| free.coordinate(gains.values[free.index])).collect()
    }

    /// `gains` with the `free` ones at `point`.
    pub(super) fn moved(gains: &Gains, free: &[&TunedParameter], point: &[f64]) -> Gains {
        let mut gains = gains.clone();
        free.iter().zip(point).for_each(|(parameter, &at)| gains.values[parameter.index] = parameter.value(at));
        gains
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
        let interrupted = || self.is_interrupted();
        if free.is_empty() || interrupted() {
            return start;
        }
        let gains_at = |point: &[f64]| Self::moved(&start, &free, point);
        let cost = |gains: &Gains| self.evaluator.cost(gains, std::slice::from_ref(stage), trials.delay);
        let (origin, start_cost) = (Self::point(&start, &free), cost(&start));
        let population = 4 + 2 * free.len();
        let found = Optimizer { seed: self.seed, spread: 0.2, generations: self.generations, population }.minimize(
            origin,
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
