//! A run's folder.

use super::solution::Solution;
use super::trajectory::TrajectoryWriter;
use super::{Recording, mission_svg, report};
use crate::executive::{PeriodReport, RunOptions};
use crate::files::{Error, Problem, Source, is_unfinished, ron_spans, write_atomically};
use crate::mission::{Change, Frame, Observer, PlannedMission, Summary};
use crate::robots::Placed;
use crate::world::{LoadOptions, World};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

pub struct RunFolder {
    pub path: PathBuf,
    /// Whether to write the pictures.
    pub report: bool,
    /// Keeps another run out until this one has ended, however it ends.
    _lock: Option<File>,
}

impl RunFolder {
    /// Every file that a run may write, apart from maps.
    pub const FILES: [&str; 6] =
        ["solution.yaml", "summary.json", "trajectory.csv", "world.ron", "mission.svg", "report.html"];

    /// Takes a new or empty folder. With `replace`, an earlier run in it may be overwritten.
    pub fn claim(path: &Path, replace: bool) -> Result<Self, Error> {
        std::fs::create_dir_all(path).map_err(|error| Problem::io("create the folder", path, &error.kind()))?;
        let folder = Self::lock(path)?;
        let entries = path.read_dir().map_err(|error| Problem::io("read", path, &error))?;
        // A world.ron or a report.html alone may be the user's own file, so neither marks a run.
        let holds_a_run = ["summary.json", "trajectory.csv"].iter().any(|name| path.join(name).is_file());
        if !(replace && holds_a_run) && entries.flatten().any(|entry| !is_unfinished(&entry.file_name())) {
            let problem = Problem::new(format!("the folder {} is not empty", path.display()));
            return Err(problem
                .help(if holds_a_run {
                    "name a new folder, or pass --force to replace the run in it"
                } else {
                    "name a new folder; --force replaces only a run, and this holds none"
                })
                .into());
        }
        Ok(folder)
    }

    /// Where the file system has no locks, the folder is taken without one.
    fn lock(path: &Path) -> Result<Self, Error> {
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Problem::new(format!("another run is writing to {}", path.display()))
                .help("name a new folder")
                .into());
        }
        Ok(Self { path: path.into(), report: true, _lock: lock })
    }

    /// Takes the first of `runs/NAME-1`, `runs/NAME-2` and so on that does not exist.
    pub fn claim_next(name: &str) -> Result<Self, Error> {
        let runs = Path::new("runs");
        let failed = |error: std::io::Error| {
            Problem::io("create a folder in", runs, &error.kind()).help("name another with --out")
        };
        std::fs::create_dir_all(runs).map_err(failed)?;
        let mut number = 0;
        loop {
            number += 1;
            let path = runs.join(format!("{name}-{number}"));
            match std::fs::create_dir(&path) {
                Ok(()) => return Self::lock(&path),
                Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(failed(error).into()),
            }
        }
    }

    /// Runs the mission and records it here.
    pub fn record(&self, world: &World, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary, Error> {
        let drawn = world.drawn_for(options.seed)?;
        let world = drawn.as_ref().unwrap_or(world);
        let (mission, mut recorder) = self.launch(world, options)?;
        let summary = mission.finish(&mut vec![&mut recorder as &mut dyn Observer, observer]);
        self.write(recorder, world, options, &summary).map(|()| summary)
    }

    /// Starts the mission. The caller must show each of its steps to the recorder.
    pub fn launch(&self, world: &World, options: &RunOptions) -> Result<(PlannedMission, Recorder), Error> {
        let options = RunOptions { tracing: options.tracing || self.report, ..options.clone() };
        // A refused launch leaves no folder behind. One with files in it is not removed.
        let mission = world.start(&options).inspect_err(|_| drop(std::fs::remove_dir(&self.path)))?;
        let layout = world.layout();
        let recorder = Recorder {
            solution: world.wants_solution_yaml().then(|| Solution::new(&layout)),
            trajectory: TrajectoryWriter::create(&self.path.join("trajectory.csv"), &layout)?,
            recording: self.report.then(|| Recording::new(world.name(), layout)),
        };
        Ok((mission, recorder))
    }

    /// Writes the files of a mission that has ended. `summary.json` comes last, so it marks a whole run.
    pub fn write(
        &self,
        recorder: Recorder,
        world: &World,
        options: &RunOptions,
        summary: &Summary,
    ) -> Result<(), Error> {
        let Recorder { trajectory, solution, recording } = recorder;
        // An earlier `world.ron` may be this run's input, so it stays until the new one takes its place.
        let earlier = Self::FILES.into_iter().filter(|name| *name != "world.ron").map(|name| self.path.join(name));
        for path in earlier.filter(|path| path.exists()) {
            std::fs::remove_file(&path).map_err(|error| Problem::io("replace", &path, &error))?;
        }
        trajectory.finish()?;
        for (name, content) in world.resolved_files(options) {
            write_atomically(&self.path.join(name), content)?;
        }
        if let Some(solution) = solution {
            write_atomically(&self.path.join("solution.yaml"), solution.text(summary))?;
        }
        if let Some(recording) = &recording {
            write_atomically(&self.path.join("mission.svg"), mission_svg::draw(recording, summary))?;
            write_atomically(&self.path.join("report.html"), report::recorded_page(recording, summary))?;
        }
        write_atomically(&self.path.join("summary.json"), format!("{:#}\n", serde_json::json!(summary)))
    }
}

/// Keeps what a run's files need of its mission.
pub struct Recorder {
    trajectory: TrajectoryWriter,
    solution: Option<Solution>,
    pub recording: Option<Recording>,
}

impl Observer for Recorder {
    fn frame(&mut self, frame: &Frame) {
        self.trajectory.frame(frame);
        self.solution.frame(frame);
        self.recording.frame(frame);
    }

    fn period(&mut self, report: &PeriodReport) {
        self.recording.period(report);
    }

    fn change(&mut self, time: f64, change: &Change) {
        self.recording.change(time, change);
    }
}

/// The summary and the world of the run in `folder`, with the `robot` that a program brought, if one did.
pub fn read_run(folder: &Path, robot: Option<Placed>) -> Result<(Summary, World), Error> {
    let summary = read_summary(folder)?;
    if let Some(given) = robot.as_ref().map(|placed| placed.robot.name()).filter(|name| *name != summary.robot) {
        return Err(Problem::new(format!("this run is of the {}, not the {given}", summary.robot))
            .in_file(folder)
            .into());
    }
    let path = folder.join("world.ron");
    if robot.is_none() && Source::read(&path).is_ok_and(|world| ron_spans::find(world.text(), &["robot"]).1 == 0) {
        let problem = Problem::new(format!("a program brought its own {} to this run", summary.robot));
        return Err(problem
            .help("that program can replay it with `Loader::replay`, or in Python with `replay(folder, robot=...)`")
            .in_file(folder)
            .into());
    }
    // An old run must still open if this version would refuse its gains.
    let options = LoadOptions { any_gains: true, robot, ..LoadOptions::default() };
    Ok((summary, World::load_with(&path, &options)?))
}

/// Reads the `summary.json` of the run in `folder`.
pub fn read_summary(folder: &Path) -> Result<Summary, Error> {
    let path = folder.join("summary.json");
    if !path.is_file() {
        let problem = Problem::new(format!("{} is not the folder of a finished run", folder.display()));
        return Err(problem.help("it has no summary.json; `kinobox run WORLD --out DIR` makes one").into());
    }
    crate::files::json::read(&Source::read(&path)?, Summary::FORMAT)
}
