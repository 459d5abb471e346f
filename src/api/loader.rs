//! Reading worlds, runs and suites with overrides, or with a robot of the program's own.

use crate::files::{Error, Problem, Source, write_atomically};
use crate::record::{self, Replay};
use crate::regress::{Baseline, Results, Runner, Shard, Suite, output};
use crate::robots::{Placed, Robot};
use crate::world::{LoadOptions, World};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What to change in each world that is read: what `--set` and `--gains` choose, and the robot.
///
/// ```
/// let world = kinobox::Loader::new().set("executive.period", 0.25).load("door_1")?;
/// # Ok::<(), kinobox::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader(LoadOptions);

impl Loader {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides the field at `path`, such as `goal.x`, with a value in RON.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.0.overrides.push(format!("{path}={value}"));
        self
    }

    /// Uses the gains in this file.
    pub fn gains(self, file: impl Into<PathBuf>) -> Self {
        Self(LoadOptions { gains: Some(file.into()), ..self.0 })
    }

    /// Puts a robot of your own at `start`, in place of any that a world names.
    pub fn robot<R: Robot>(self, robot: R, start: R::State) -> Result<Self, Error> {
        let (profile, signals, controls) = (robot.profile(), robot.signals(), R::Control::default().as_ref().len());
        let scales = [profile.time_step, profile.radius, profile.speed, profile.response_time, profile.settling_time];
        let gains = robot.capabilities().tunable.map(|tunable| tunable.gains().clone());
        let rules = [
            (
                gains.iter().flat_map(|gains| gains.iter()).all(|(gain, value)| gain.is_sound(value)),
                "each gain needs a name that can be a field, and a value and a rising range that are above zero",
            ),
            (
                scales.iter().all(|scale| scale.is_finite() && *scale > 0.0),
                "every size and time in its profile must be above zero",
            ),
            (signals.len() > controls, "its signals must be one or more for the state, then one for each control"),
            (signals.iter().any(|signal| signal.subdivided), "one of its signals must be a position or be subdivided"),
        ];
        if let Some((_, rule)) = rules.iter().find(|(holds, _)| !holds) {
            return Err(Problem::new(format!("the robot `{}` cannot be planned for: {rule}", profile.name)).into());
        }
        let placed = Placed::new(robot, &start);
        if let Some(Err(reason)) = &placed.robot.capabilities().stabiliser {
            return Err(Problem::new(format!("the robot `{}` cannot be stabilised: {reason}", profile.name)).into());
        }
        Ok(Self(LoadOptions { robot: Some(placed), ..self.0 }))
    }

    /// As [`World::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<World, Error> {
        World::load_with(path.as_ref(), &self.0)
    }

    /// As [`World::parse`].
    pub fn parse(&self, path: impl AsRef<Path>, text: &str) -> Result<World, Error> {
        World::from_source(&Source::new(path.as_ref(), text), &self.0)
    }

    /// Simulates the run in `folder` again from its logged controls, as `kinobox replay` does. The run
    /// holds its own overrides and gains, so only the loader's robot is used.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Replay, Error> {
        record::replay(folder.as_ref(), self.0.robot.clone())
    }

    /// Runs the suite in this file, as `kinobox regress` does, and compares it with any `baseline` file.
    pub fn regress(&self, suite: impl AsRef<Path>, baseline: Option<&Path>) -> Result<Regression, Error> {
        let mut suite = Suite::read(&Source::read(suite.as_ref())?)?;
        suite.apply(&self.0);
        let baseline = baseline.map(|path| Baseline::read_for(path, &suite.cases)).transpose()?;
        let runner = Runner { cases: &suite.cases, shard: Shard::WHOLE, store: None, interrupt: Arc::default() };
        let mut results = Results::new(&suite, runner.run(|_| ())?);
        baseline.iter().for_each(|baseline| results.compare_with(baseline));
        Ok(Regression {
            passed: results.passed(),
            text: output::text(&results),
            json: output::json(&results),
            junit: output::junit(&results),
            baseline: results.as_baseline(),
        })
    }
}

/// How a suite went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Regression {
    /// Whether every case met its expectations, and none was worse than the baseline.
    pub passed: bool,
    /// What `kinobox regress` prints.
    pub text: String,
    /// What it prints with `--json`.
    pub json: String,
    /// What it writes with `--junit`.
    pub junit: String,
    baseline: Option<String>,
}

impl Regression {
    /// Writes these results as a baseline file.
    pub fn bless(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let refusal = || Problem::new("not blessed: some runs ended in an error or a panic").in_file(path.as_ref());
        write_atomically(path.as_ref(), self.baseline.as_ref().ok_or_else(refusal)?)
    }
}
