//! Running missions from a Rust program.

use super::{Loader, Mission};
use crate::executive::{RunOptions, WallClock};
use crate::files::Error;
use crate::mission::Summary;
use crate::planners::PlannerKind;
use crate::record::RunFolder;
use crate::robots::{Robot, Span};
use crate::world::World;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How to run a mission: what the flags of `kinobox run` choose. What is not chosen is as the world's
/// `run` section says.
#[derive(Clone, Debug, Default)]
pub struct Run {
    seed: Option<u64>,
    planner: Option<PlannerKind>,
    offline: bool,
    pub(super) realtime: bool,
    report: Option<bool>,
    out: Option<PathBuf>,
    interrupt: Arc<AtomicBool>,
}

impl Run {
    /// The world's own choices, and no run folder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of all random numbers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Chooses the planner.
    pub fn planner(self, planner: PlannerKind) -> Self {
        Self { planner: Some(planner), ..self }
    }

    /// Plans the whole way before launch.
    pub fn offline(self) -> Self {
        Self { offline: true, ..self }
    }

    /// Writes the run's folder, which must be new or empty.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Goes by the wall clock, and never waits for the planner.
    pub fn realtime(self) -> Self {
        Self { realtime: true, ..self }
    }

    /// Sets whether to keep what [`Mission::report`] and a folder's pictures need. By default only a run with a
    /// folder does.
    pub fn report(self, report: bool) -> Self {
        Self { report: Some(report), ..self }
    }

    /// Gives a flag that any thread can set to end the mission as interrupted.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }

    pub(super) fn options(&self, world: &World) -> RunOptions {
        let mut options = world.options(self.seed, self.planner, self.offline);
        (options.interrupt, options.tracing) = (self.interrupt.clone(), self.report.unwrap_or(self.out.is_some()));
        if self.realtime {
            options.clock = Arc::new(WallClock::default());
        }
        options
    }

    fn folder(&self) -> Result<Option<RunFolder>, Error> {
        let Some(path) = &self.out else { return Ok(None) };
        let mut folder = RunFolder::claim(path, false)?;
        folder.report = self.report.unwrap_or(true);
        Ok(Some(folder))
    }
}

impl World {
    /// Reads and checks a world file, or the built-in world of that name.
    ///
    /// ```
    /// use kinobox::{Outcome, Run, World};
    ///
    /// let summary = World::load("door_1")?.run(&Run::new().seed(7))?;
    /// assert_eq!(summary.outcome, Outcome::Reached);
    /// # Ok::<(), kinobox::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Loader::new().load(path)
    }

    /// Checks the text of a world, in RON or in JSON. `path` names it in messages, and maps are found relative to it.
    pub fn parse(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        Loader::new().parse(path, text)
    }

    /// Like [`World::parse`], for a robot of your own at `start`. The text needs no `robot` field.
    pub fn with_robot<R: Robot>(path: impl AsRef<Path>, text: &str, robot: R, start: R::State) -> Result<Self, Error> {
        Loader::new().robot(robot, start)?.parse(path, text)
    }

    /// Runs the mission as fast as it can be planned. A mission that does not reach its goal is no
    /// error: see the summary's outcome.
    pub fn run(&self, run: &Run) -> Result<Summary, Error> {
        match run.folder()? {
            Some(folder) => folder.record(self, &run.options(self), &mut ()),
            None => self.fly(&run.options(self), &mut ()),
        }
    }

    /// Starts the mission that [`World::run`] would run, for you to step.
    pub fn launch(&self, run: &Run) -> Result<Mission, Error> {
        Mission::new(self, run.options(self), run.folder()?)
    }

    /// What is allowed in it but unlikely to be meant, as the commands print it.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(ToString::to_string).collect()
    }

    /// The seconds of one step of its robot.
    pub fn time_step(&self) -> f64 {
        self.robot().profile().time_step
    }

    /// The names of the signals that make up its robot's state.
    pub fn state_names(&self) -> impl Iterator<Item = &str> {
        self.robot().columns()[..self.robot().state_size()].iter().map(|column| &*column.name)
    }

    /// The name of each of its robot's controls, with its lowest and highest value.
    pub fn controls(&self) -> impl Iterator<Item = (&str, (f64, f64))> {
        self.robot().control_columns().iter().map(|column| match column.span {
            Span::Range(low, high) => (&*column.name, (low, high)),
            _ => (&*column.name, (f64::NEG_INFINITY, f64::INFINITY)),
        })
    }

    /// The world with anything random in it drawn for the seed of `options`.
    pub(super) fn for_run(&self, options: &RunOptions) -> Result<Self, Error> {
        Ok(self.drawn_for(options.seed)?.unwrap_or_else(|| self.clone()))
    }
}
