//! Running missions from a Rust program.

use super::{Loader, Mission};
use crate::files::Error;
use crate::mission::Summary;
use crate::planners::PlannerKind;
use crate::record::RunFolder;
use crate::robots::Robot;
use crate::world::World;
use std::path::{Path, PathBuf};

/// How to run a mission: what the flags of `kinobox run` choose. What is not chosen is as the world's
/// `run` section says.
#[derive(Clone, Debug, Default)]
pub struct Run {
    seed: Option<u64>,
    planner: Option<PlannerKind>,
    offline: bool,
    out: Option<PathBuf>,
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

    /// Checks the text of a world. `path` names it in messages, and maps are found relative to it.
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
        let options = self.options(run.seed, run.planner, run.offline);
        match &run.out {
            Some(path) => RunFolder::claim(path, false)?.record(self, &options, &mut ()),
            None => self.fly(&options, &mut ()),
        }
    }

    /// Starts the mission that [`World::run`] would run, for you to step.
    pub fn launch(&self, run: &Run) -> Result<Mission, Error> {
        let folder = run.out.as_ref().map(|path| RunFolder::claim(path, false)).transpose()?;
        Mission::new(self, self.options(run.seed, run.planner, run.offline), folder)
    }
}
