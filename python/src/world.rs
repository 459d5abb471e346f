//! Loading a world, and what can be started from one.

use crate::calls::{Error, Outcome, detached, interruptible};
use crate::episode::Episode;
use crate::mission::Mission;
use crate::pilot::Pilot;
use crate::robot::Robot;
use kinobox::{Run, Tuning};
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(frozen, module = "kinobox._native")]
pub struct Loader(kinobox::Loader);

#[pymethods]
impl Loader {
    #[new]
    fn new(set: Vec<(String, String)>, gains: Option<PathBuf>, robot: Option<&Robot>) -> Self {
        let loader = robot.map_or_else(kinobox::Loader::new, |robot| robot.loader.clone());
        let loader = set.iter().fold(loader, |loader, (path, value)| loader.set(path, value));
        Self(match gains {
            Some(file) => loader.gains(file),
            None => loader,
        })
    }

    fn load(&self, py: Python<'_>, path: PathBuf) -> PyResult<World> {
        interruptible(py, |_| self.0.load(path).map(World))
    }

    fn parse(&self, py: Python<'_>, path: PathBuf, text: &str) -> PyResult<World> {
        interruptible(py, |_| self.0.parse(path, text).map(World))
    }

    fn replay(&self, py: Python<'_>, folder: PathBuf) -> PyResult<String> {
        interruptible(py, |_| Ok(serde_json::json!(self.0.replay(folder)?).to_string()))
    }

    fn regress(&self, py: Python<'_>, suite: PathBuf, baseline: Option<PathBuf>, bless: bool) -> PyResult<String> {
        interruptible(py, |flag| {
            let results = self.0.clone().interrupt(flag).regress(suite, baseline.as_deref().filter(|_| !bless))?;
            baseline.filter(|_| bless).map(|path| results.bless(path)).transpose()?;
            Ok(results.json)
        })
    }
}

/// The keywords of a run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    seed: Option<u64>,
    planner: Option<String>,
    offline: bool,
    realtime: bool,
    report: bool,
    out: Option<PathBuf>,
}

impl Choices {
    fn run(self) -> PyResult<Run> {
        let mut run = Run::new().report(self.report);
        if let Some(seed) = self.seed {
            run = run.seed(seed);
        }
        if let Some(name) = self.planner {
            run = run.planner(name.parse().map_err(Error::new_err)?);
        }
        if let Some(folder) = self.out {
            run = run.out(folder);
        }
        let run = if self.offline { run.offline() } else { run };
        Ok(if self.realtime { run.realtime() } else { run })
    }
}

#[pyclass(frozen, module = "kinobox._native")]
pub struct World(kinobox::World);

impl World {
    fn start<T: Send>(
        &self,
        py: Python<'_>,
        choices: Choices,
        start: fn(&kinobox::World, &Run) -> Outcome<T>,
    ) -> PyResult<T> {
        let run = choices.run()?;
        interruptible(py, |flag| start(&self.0, &run.interrupt(flag)))
    }
}

#[pymethods]
impl World {
    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn time_step(&self) -> f64 {
        self.0.time_step()
    }

    fn state_names(&self) -> Vec<&str> {
        self.0.state_names().collect()
    }

    fn controls(&self) -> Vec<(&str, (f64, f64))> {
        self.0.controls().collect()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn launch(&self, py: Python<'_>, choices: Choices) -> PyResult<Mission> {
        self.start(py, choices, kinobox::World::launch).map(Mission::new)
    }

    fn pilot(&self, py: Python<'_>, choices: Choices) -> PyResult<Pilot> {
        self.start(py, choices, kinobox::World::pilot).map(Pilot::new)
    }

    fn episode(&self, py: Python<'_>, seed: u64, shield: bool) -> PyResult<Episode> {
        detached(py, || self.0.episode(&Run::new().seed(seed), shield).map(Episode::new))
    }

    fn tune(
        &self,
        py: Python<'_>,
        seed: u64,
        generations: u32,
        seeds: u64,
        missions: bool,
        evaluate: bool,
    ) -> PyResult<Tuned> {
        let tuning = Tuning::new().seed(seed).generations(generations).seeds(seeds).missions(missions);
        interruptible(py, |flag| self.0.tune(&tuning.evaluate(evaluate).interrupt(flag)).map(Tuned))
    }
}

#[pyclass(frozen, module = "kinobox._native")]
pub struct Tuned(kinobox::Tuned);

#[pymethods]
impl Tuned {
    fn json(&self) -> &str {
        &self.0.json
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save(path))
    }
}
