//! The search for better gains on a world's own missions: all free gains at once.

use super::missions::{self, MissionCheck, Missions};
use super::search::{Progress, Search};
use crate::cma_es::Optimizer;
use crate::robots::{Gains, Random};
use rayon::prelude::*;
use std::cell::RefCell;

/// The missions that rank each candidate, and those that decide among the finalists.
const SEEDS: usize = 3;
const FINAL_SEEDS: usize = 12;
/// The winners of so many last generations meet the start in the final.
const FINALISTS: usize = 4;
/// The weight of the trials' cost, which holds in place the gains that these missions do not exercise.
const TRIALS: f64 = 0.1;

impl Search<'_> {
    /// A mission's time is partly luck. So each generation has new seeds, and a final on yet others picks the result.
    pub fn on_missions(&self, given: &Gains, progress: Progress) -> Gains {
        let (start, free) = (self.start(given), Vec::from_iter(self.parameters));
        let pace = Missions::new(self.evaluator, &start).check(SEEDS as u64);
        let (random, winners) = (RefCell::new(Random::new(self.seed)), RefCell::new(Vec::new()));
        // Far above those that the result is checked on.
        let draw = |count| Vec::from_iter((0..count).map(|_| random.borrow_mut().between(1e6, 1e9) as u64));
        let generation = |points: &[&[f64]]| {
            let seeds = draw(SEEDS);
            let candidates = Vec::from_iter(points.iter().map(|point| Self::moved(&start, &free, point)));
            let cost = |gains| if self.is_interrupted() { f64::MAX } else { self.mission_cost(gains, &seeds, &pace) };
            let costs: Vec<_> = candidates.par_iter().map(cost).collect();
            let (winner, cost) = cheapest(candidates, &costs);
            winners.borrow_mut().push(winner);
            progress("missions", winners.borrow().len() as f64 / f64::from(self.generations), Some(cost));
            costs
        };
        // Hansen's default population, since missions are dear.
        let population = 4 + (3.0 * (free.len() as f64).ln()) as usize;
        let optimizer = Optimizer { seed: self.seed, spread: 0.1, generations: self.generations, population };
        optimizer.minimize(Self::point(&start, &free), generation, |_| !self.is_interrupted());

        let seeds = draw(FINAL_SEEDS);
        let finalists = Vec::from_iter([start].into_iter().chain(winners.take().into_iter().rev().take(FINALISTS)));
        let costs: Vec<_> = finalists.par_iter().map(|gains| self.mission_cost(gains, &seeds, &pace)).collect();
        cheapest(finalists, &costs).0
    }

    /// `pace` sets the missions' deadline.
    fn mission_cost(&self, gains: &Gains, seeds: &[u64], pace: &MissionCheck) -> f64 {
        /// Above the cost of any missions, so that the trials alone lead out of gains that cannot be flown.
        const UNUSABLE: f64 = 100.0;
        let trials = self.evaluator.assess_on(gains, self.trials());
        if !trials.is_usable() {
            return UNUSABLE + trials.cost;
        }
        let missions = Missions::new(self.evaluator, gains).with_deadline(pace);
        let flights: Vec<_> = seeds.par_iter().map(|&seed| missions.fly(seed)).collect();
        missions::mean_cost(&flights, missions.scenario.time_limit) + TRIALS * trials.cost.ln_1p()
    }
}

fn cheapest(candidates: Vec<Gains>, costs: &[f64]) -> (Gains, f64) {
    candidates.into_iter().zip(costs.iter().copied()).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are candidates")
}
