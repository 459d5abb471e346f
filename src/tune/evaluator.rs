//! Runs a robot's trials and scores them.

use super::trial::{self, Failure, Response};
use super::{Free, MissionCheck, TunedParameter, Weights};
use crate::executive::failure_to_stop;
use crate::files::Error;
use crate::robots::trials::{Spread, Stage, Trial, Trials};
use crate::robots::{DynRobot, Gains, Pole, Tunable};
use crate::world::World;
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A world's robot, and the rules by which its gains are judged.
pub struct Evaluator {
    pub world: World,
    pub weights: Weights,
    /// Each trial counts at its worst with the masses this share lighter, as modelled, and this share heavier.
    pub mass_error: f64,
    /// Once this is set no result is wanted, and missions end at once.
    pub abandon: Arc<AtomicBool>,
}

pub struct Scored {
    pub name: String,
    pub stage: &'static str,
    pub cost: f64,
    /// The mass scale of its worst case.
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
    /// Absent unless missions were flown with them.
    pub missions: Option<MissionCheck>,
}

impl Evaluator {
    fn tunable(&self) -> &dyn Tunable {
        self.world.robot().bare().capabilities().tunable.as_deref().expect("only a robot with gains is tuned")
    }

    /// The robot's trials. A world's own delay replaces a shorter one.
    pub fn trials(&self, mut spread: Spread) -> Trials {
        let own = self.tunable().trials(&mut spread);
        // Made under the default gains, so that the costs of any two sets of gains can be compared.
        let usual = || self.world.scenario.placed.with_gains(self.world.default_gains.as_ref());
        let trials = own.unwrap_or_else(|| trial::for_any_robot(&usual(), self.tunable().gains(), &mut spread));
        Trials { delay: trials.delay.max(self.world.scenario.disturbance.delay), ..trials }
    }

    /// The gains that a search may change: those that are `asked` for, or else the usual ones.
    pub fn parameters(&self, asked: &[Free], gains: &Gains) -> Result<Vec<TunedParameter>, Error> {
        let (chosen, time_step) = (self.trials(Spread::STANDARD).chosen, self.world.robot().profile().time_step);
        TunedParameter::list(asked, gains, chosen, time_step)
    }

    fn score(&self, robot: &Arc<dyn DynRobot>, trial: &Trial, stage: &Stage, delay: f64) -> Scored {
        let mut scales = vec![1.0, 1.0 - self.mass_error, 1.0 + self.mass_error];
        scales.dedup();
        let score = |mass_scale| {
            let response = trial::run(robot, trial, mass_scale, delay);
            let cost = self.weights.cost(&response, stage);
            Scored { name: trial.name.clone(), stage: stage.name, cost, mass_scale, response }
        };
        scales.into_iter().map(score).max_by(|a, b| a.cost.total_cmp(&b.cost)).expect("there is at least one scale")
    }

    fn score_all(&self, gains: &Gains, stages: &[Stage], delay: f64) -> Vec<Scored> {
        let trials: Vec<_> =
            stages.iter().flat_map(|stage| stage.trials.iter().map(move |trial| (trial, stage))).collect();
        let robot = self.tunable().with_gains(gains);
        trials.into_par_iter().map(|(trial, stage)| self.score(&robot, trial, stage, delay)).collect()
    }

    /// The mean cost of the trials of these stages.
    pub fn cost(&self, gains: &Gains, stages: &[Stage], delay: f64) -> f64 {
        mean_cost(&self.score_all(gains, stages, delay))
    }

    pub fn assess(&self, gains: &Gains) -> Assessment {
        self.assess_on(gains, self.trials(Spread::STANDARD))
    }

    pub fn assess_on(&self, gains: &Gains, Trials { stages, delay, .. }: Trials) -> Assessment {
        let (trials, robot) = (self.score_all(gains, &stages, delay), self.tunable().with_gains(gains));
        let poles = robot.capabilities().tunable.iter().flat_map(|tunable| tunable.poles()).collect();
        let refusal = failure_to_stop(&*robot);
        Assessment { gains: gains.clone(), cost: mean_cost(&trials), trials, poles, refusal, missions: None }
    }
}

fn mean_cost(trials: &[Scored]) -> f64 {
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::LoadOptions;

    fn evaluators() -> [(Evaluator, Gains); 3] {
        ["door_1", "blimp_window", "arm_grasp"].map(|name| {
            let world = World::load_with(name.as_ref(), &LoadOptions::default()).unwrap();
            let gains = world.gains().cloned().unwrap();
            (Evaluator { world, weights: Weights::new(&[]), mass_error: 0.0, abandon: Arc::default() }, gains)
        })
    }

    #[test]
    fn every_gain_is_in_one_stage_and_moves_its_cost() {
        for (evaluator, gains) in evaluators() {
            let Trials { stages, delay, .. } = evaluator.trials(Spread::STANDARD);
            let mut staged: Vec<_> = stages.iter().flat_map(|stage| &stage.gains).copied().collect();
            staged.sort_by_key(|name| gains.table.index_of(name));
            assert_eq!(staged, gains.iter().map(|(gain, _)| gain.name).collect::<Vec<_>>());
            for stage in stages.chunks(1) {
                let cost = evaluator.cost(&gains, stage, delay);
                for name in &stage[0].gains {
                    let mut doubled = gains.clone();
                    doubled.values[gains.table.index_of(name).unwrap()] *= 2.0;
                    assert_ne!(evaluator.cost(&doubled, stage, delay), cost, "{name}");
                }
            }
        }
    }

    #[test]
    fn no_shipped_gain_is_near_an_end_of_its_range() {
        for (_, gains) in evaluators() {
            for parameter in TunedParameter::list(&[], &gains, &[], 0.001).unwrap() {
                assert!(
                    !parameter.is_at_an_end(gains.values[parameter.index]),
                    "{:?}",
                    gains.table.gains[parameter.index]
                );
            }
        }
    }

    #[test]
    fn a_search_sees_none_of_the_standard_trials() {
        for (evaluator, gains) in evaluators() {
            let [standard, seen] = [Spread::STANDARD, Spread::seeded(1)].map(|spread| {
                let trials = evaluator.trials(spread);
                evaluator.score_all(&gains, &trials.stages, trials.delay)
            });
            for (standard, seen) in standard.iter().zip(&seen) {
                assert_ne!(standard.response.curves[0].values, seen.response.curves[0].values, "{}", standard.name);
            }
        }
    }
}
