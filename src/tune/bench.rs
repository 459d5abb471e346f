//! Flies a battery's trials and scores them.

use super::Weights;
use crate::robots::Gains;
use crate::robots::battery::{Battery, Failure, Pole, Response, Spread, Stage, Trial};
use crate::world::World;
use rayon::prelude::*;

/// A world's robot, and the rules by which its gains are judged.
pub struct Bench {
    pub world: World,
    pub weights: Weights,
    /// Each trial counts at its worst with the masses this share lighter, as modelled, and this share heavier.
    pub mass_error: f64,
}

pub struct Scored {
    pub name: String,
    pub stage: &'static str,
    pub cost: f64,
    /// That of its worst case.
    pub mass_scale: f64,
    pub response: Response,
}

/// How gains do in the standard trials.
pub struct Assessment {
    pub gains: Gains,
    /// The mean over the trials.
    pub cost: f64,
    pub trials: Vec<Scored>,
    pub poles: Vec<Pole>,
    /// Why `kinobox run` would refuse them, if it would.
    pub refusal: Option<String>,
}

impl Bench {
    /// The robot's trials. A world's own delay replaces a shorter one.
    pub fn battery(&self, mut spread: Spread) -> Battery {
        let battery = self.world.vehicle.battery(&mut spread).expect("every robot with gains has a battery");
        Battery { delay: battery.delay.max(self.world.course.disturbance.delay), ..battery }
    }

    fn score(&self, gains: &Gains, trial: &Trial, stage: &Stage, delay: f64) -> Scored {
        let mut scales = vec![1.0, 1.0 - self.mass_error, 1.0 + self.mass_error];
        scales.dedup();
        let score = |mass_scale| {
            let response = trial.fly(gains, mass_scale, delay);
            let cost = self.weights.cost(&response, stage);
            Scored { name: trial.name.clone(), stage: stage.name, cost, mass_scale, response }
        };
        scales.into_iter().map(score).max_by(|a, b| a.cost.total_cmp(&b.cost)).expect("there is at least one scale")
    }

    pub fn score_all(&self, gains: &Gains, stages: &[Stage], delay: f64) -> Vec<Scored> {
        let trials: Vec<_> =
            stages.iter().flat_map(|stage| stage.trials.iter().map(move |trial| (trial, stage))).collect();
        trials.into_par_iter().map(|(trial, stage)| self.score(gains, trial, stage, delay)).collect()
    }

    pub fn assess(&self, gains: &Gains) -> Assessment {
        let battery = self.battery(Spread::STANDARD);
        let trials = self.score_all(gains, &battery.stages, battery.delay);
        let vehicle = self.world.vehicle.with_gains(gains).expect("the gains are this robot's");
        let (poles, refusal) = (vehicle.poles(), vehicle.failure_to_stop());
        Assessment { gains: gains.clone(), cost: mean_cost(&trials), trials, poles, refusal }
    }
}

pub fn mean_cost(trials: &[Scored]) -> f64 {
    trials.iter().map(|trial| trial.cost).sum::<f64>() / trials.len() as f64
}

impl Assessment {
    /// The fastest-growing pole, if any grows.
    pub fn unstable_pole(&self) -> Option<&Pole> {
        self.poles.iter().filter(|pole| pole.re >= 0.0).max_by(|a, b| a.re.total_cmp(&b.re))
    }

    pub fn failures(&self, failure: Failure) -> usize {
        self.trials.iter().filter(|trial| trial.response.measures.failure == Some(failure)).count()
    }

    /// Whether the loop is stable and a mission would accept the gains.
    pub fn is_usable(&self) -> bool {
        self.unstable_pole().is_none() && self.refusal.is_none()
    }

    /// A low cost does not make up for gains that cannot be used.
    pub fn beats(&self, other: &Self) -> bool {
        self.cost < other.cost && self.is_usable() >= other.is_usable()
    }
}
