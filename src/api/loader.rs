//! Reading worlds, runs and suites with overrides, or with a robot of the program's own.

use crate::files::{Error, Problem, Source, write_atomically};
use crate::record::{self, Replay};
use crate::regress::{Baseline, Results, Runner, Shard, Suite, output};
use crate::robots::dynamics::{Model, Modelled};
use crate::robots::{Column, Dynamics, Gains, Identity, Placed, Profile, Robot, Span, State};
use crate::world::{LoadOptions, World};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What to change in each world that is read: what `--set` and `--gains` choose, and the robot.
///
/// ```
/// let world = kinobox::Loader::new().set("executive.period", 0.25).load("door_1")?;
/// # Ok::<(), kinobox::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    options: LoadOptions,
    interrupt: Arc<AtomicBool>,
}

impl Loader {
    /// A loader that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides the field at `path`, such as `goal.x`, with a value in RON.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.options.overrides.push(format!("{path}={value}"));
        self
    }

    /// Uses the gains in this file.
    pub fn gains(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.gains = Some(file.into());
        self
    }

    /// Takes the parameters of a Dynobench problem's robot from this model file.
    pub fn model(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.model = Some(file.into());
        self
    }

    /// Gives a flag that any thread can set to end [`Loader::regress`] early, with an error.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }

    /// Puts a robot of your own at `start`, in place of any that a world names.
    pub fn robot<R: Robot>(self, robot: R, start: R::State) -> Result<Self, Error> {
        let (signals, controls) = (robot.signals(), R::Control::default().as_ref().len());
        let gains = robot.capabilities().tunable.map(|tunable| tunable.gains().clone());
        let columns = Vec::from_iter(signals.iter().map(|&signal| signal.into()));
        check_robot(&robot.profile(), &columns, signals.len().saturating_sub(controls), gains.as_ref())?;
        self.place(Placed::new(robot, &start))
    }

    /// As [`Loader::robot`], for one that is only its equations. `start` has a value for each of the state's signals.
    pub fn dynamics(self, robot: Dynamics, start: &[f64]) -> Result<Self, Error> {
        let (profile, states) = (robot.profile(), robot.rests()[0].len());
        check_robot(&profile, &robot.columns(), states, None)?;
        if robot.columns().len() <= states || start.len() != states || !start.iter().all(|value| value.is_finite()) {
            return Err(refusal(
                &profile,
                "it needs a control, and a finite start with as many values as its resting state",
            ));
        }
        self.place(Placed {
            robot: Modelled::robot(Arc::new(robot), None),
            start: State::new(start),
            identity: Identity::unique(),
        })
    }

    fn place(mut self, placed: Placed) -> Result<Self, Error> {
        if let Some(Err(reason)) = &placed.robot.capabilities().stabiliser {
            let name = placed.robot.name();
            return Err(Problem::new(format!("the robot `{name}` cannot be stabilised: {reason}")).into());
        }
        self.options.robot = Some(placed);
        Ok(self)
    }

    /// As [`World::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<World, Error> {
        World::load_with(path.as_ref(), &self.options)
    }

    /// As [`World::parse`].
    pub fn parse(&self, path: impl AsRef<Path>, text: &str) -> Result<World, Error> {
        World::from_source(&Source::new(path.as_ref(), text), &self.options)
    }

    /// Simulates the run in `folder` again from its logged controls, as `kinobox replay` does. The run
    /// holds its own overrides and gains, so only the loader's robot is used.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Replay, Error> {
        record::replay(folder.as_ref(), self.options.robot.clone())
    }

    /// Runs the suite in this file, as `kinobox regress` does, and compares it with any `baseline` file.
    pub fn regress(&self, suite: impl AsRef<Path>, baseline: Option<&Path>) -> Result<Regression, Error> {
        let mut suite = Suite::read(&Source::read(suite.as_ref())?)?;
        suite.apply(&self.options);
        let baseline = baseline.map(|path| Baseline::read_for(path, &suite)).transpose()?;
        let runner =
            Runner { cases: &suite.cases, shard: Shard::WHOLE, store: None, interrupt: self.interrupt.clone() };
        let runs = runner.run(|_| ())?;
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Problem::new("the suite was interrupted").into());
        }
        let mut results = Results::new(&suite, runs);
        baseline.iter().for_each(|baseline| results.compare_with(baseline));
        Ok(Regression {
            passed: results.passed(),
            text: output::text(&results),
            json: output::json(&results),
            junit: output::junit(&results),
            baseline: results.as_baseline(None),
        })
    }
}

fn check_robot(profile: &Profile, signals: &[Column], states: usize, gains: Option<&Gains>) -> Result<(), Error> {
    let scales = [profile.time_step, profile.radius, profile.speed, profile.response_time, profile.settling_time];
    let rules = [
        (
            gains.iter().flat_map(|gains| gains.iter()).all(|(gain, value)| gain.is_sound(value)),
            "each gain needs a name that can be a field, and a value and a rising range that are above zero",
        ),
        (
            scales.iter().all(|scale| scale.is_finite() && *scale > 0.0) && profile.heights.1 > 0.0,
            "every size and time in its profile must be above zero",
        ),
        (profile.settling_time / profile.time_step <= 1e7, "its `settling_time` must be at most 1e7 time steps"),
        (states > 0, "its signals must be one or more for the state, then one for each control"),
        (signals.iter().any(|signal| signal.subdivided), "one of its signals must be a position or be subdivided"),
        (
            !signals.iter().any(|signal| matches!(signal.span, Span::Position(3..))),
            "a position's axis must be 0, 1 or 2",
        ),
    ];
    rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(refusal(profile, rule)))
}

fn refusal(profile: &Profile, reason: &str) -> Error {
    Problem::new(format!("the robot `{}` cannot be planned for: {reason}", profile.name)).into()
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
