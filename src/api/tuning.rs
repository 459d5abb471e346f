//! Tuning a robot's gains from a program.

use crate::files::{Error, Problem, write_atomically};
use crate::robots::Gains;
use crate::tune::{Evaluator, MissionCheck, Search, Tuner, Weights, report};
use crate::world::{World, gains};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How to search for gains: what the flags of `kinobox tune` choose.
#[derive(Clone, Debug)]
pub struct Tuning {
    seed: u64,
    generations: u32,
    seeds: u64,
    missions: bool,
    evaluate: bool,
    interrupt: Arc<AtomicBool>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            seed: 1,
            generations: Tuner::GENERATIONS,
            seeds: Tuner::SEEDS,
            missions: false,
            evaluate: false,
            interrupt: Arc::default(),
        }
    }
}

impl Tuning {
    /// Seed 1, 30 generations on the trials, and a check on 10 missions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of the search and of its trials.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the most generations for each stage of the search; at least one is run.
    pub fn generations(self, generations: u32) -> Self {
        Self { generations: generations.max(1), ..self }
    }

    /// Sets how many of the world's missions check the gains, before and after: at most 10,000, and with 0 none.
    pub fn seeds(self, seeds: u64) -> Self {
        Self { seeds: seeds.min(Tuner::MOST_SEEDS), ..self }
    }

    /// Sets whether to search on the world's missions, which is slower than on the trials.
    pub fn missions(self, missions: bool) -> Self {
        Self { missions, ..self }
    }

    /// Sets whether only to measure the world's gains, with no search.
    pub fn evaluate(self, evaluate: bool) -> Self {
        Self { evaluate, ..self }
    }

    /// Gives a flag that any thread can set to end the tuning early, with an error.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }
}

/// What tuning found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuned {
    /// The mean cost of the trials under the world's gains.
    pub cost_before: f64,
    /// The same under the tuned gains, which are the world's own if nothing better was found.
    pub cost_after: f64,
    /// How the world's gains do on its missions; absent if none was flown, as with gains that cannot stop the robot.
    pub missions_before: Option<MissionCheck>,
    /// The same for the tuned gains.
    pub missions_after: Option<MissionCheck>,
    /// The verdict and the tables that `kinobox tune` prints.
    pub text: String,
    /// What it prints with `--json`, but for the names of files.
    pub json: String,
    gains: Gains,
}

impl Tuned {
    /// Each gain's name and tuned value.
    pub fn gains(&self) -> impl Iterator<Item = (&str, f64)> {
        self.gains.iter().map(|(gain, value)| (gain.name, value))
    }

    /// Writes a gains file, for [`Loader::gains`](crate::Loader::gains).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let heading =
            format!("Tuned by kinobox. The cost went from {:.3} to {:.3}.", self.cost_before, self.cost_after);
        write_atomically(path.as_ref(), gains::write(&self.gains, &heading))
    }
}

impl World {
    /// Searches for better gains for this world's robot. A robot of your own declares its gains with
    /// [`Capabilities::gains`](crate::Capabilities::gains).
    pub fn tune(&self, tuning: &Tuning) -> Result<Tuned, Error> {
        let untunable =
            || Problem::new(format!("the {} has no gains to tune", self.robot().name())).in_file(&self.path);
        let given = self.gains().ok_or_else(untunable)?;
        let evaluator = Evaluator {
            world: self.clone(),
            weights: Weights::new(&[]),
            mass_error: 0.0,
            abandon: tuning.interrupt.clone(),
        };
        let parameters = &evaluator.parameters(&[], given)?;
        let Tuning { seed, generations, seeds, missions, evaluate, ref interrupt } = *tuning;
        let search = Search { evaluator: &evaluator, parameters, seed, generations, interrupt };
        let (tuner, unwatched) = (Tuner { search, seeds, on_missions: missions }, &|_: &str, _, _| ());
        let comparison = if evaluate { tuner.evaluate(given, unwatched) } else { tuner.tune(given, unwatched) }?;
        if interrupt.load(Ordering::Relaxed) {
            return Err(Problem::new("the tuning was interrupted").into());
        }
        let (before, after) = (&comparison.before, comparison.result());
        Ok(Tuned {
            cost_before: before.cost,
            cost_after: after.cost,
            missions_before: before.missions.clone(),
            missions_after: after.missions.clone(),
            text: report::text(&comparison, &self.name(), parameters),
            json: report::comparison_json(&evaluator, &comparison).to_string(),
            gains: after.gains.clone(),
        })
    }
}
