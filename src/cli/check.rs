//! `kinobox check`.

use super::{Verdict, terminal};
use crate::executive::failure_to_stop;
use crate::files::{Error, Problem, Source, image, ron_file};
use crate::geometry::Occupancy;
use crate::record::{read_run, trajectory};
use crate::regress::{Baseline, Suite};
use crate::world::{Blame, LoadOptions, World, built_in, gains, ros_map, urdf};
use std::path::{Path, PathBuf};

/// Report every mistake in worlds, gains, suites, baselines, maps, robots and run folders
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kinobox check worlds/office.ron controllers/segway.ron")]
pub struct Check {
    /// The files or run folders to check
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Check {
    pub fn execute(self) -> Verdict {
        let mut problems = Vec::new();
        for path in &self.files {
            match check(path) {
                Ok(description) => terminal::print(format_args!("{}: ok, {description}", path.display()))?,
                Err(error) => problems.extend(error.problems),
            }
        }
        if problems.is_empty() { Ok(true) } else { Err(Error { problems }) }
    }
}

/// What the file is, if it is sound.
fn check(path: &Path) -> Result<String, Error> {
    if let Some(folder) = if path.ends_with("summary.json") { path.parent() } else { path.is_dir().then_some(path) } {
        return check_run(folder);
    }
    if image::has_extension(path) {
        return check_map(path);
    } else if urdf::is_meant(path) {
        return check_robot(path);
    }
    let source = built_in::read(path)?;
    match ron_file::kind(&source) {
        _ if ros_map::is_map(&source) => check_map(path),
        Some("Suite") => Suite::read(&source)?.check(),
        Some("Baseline") => Ok(Baseline::read(&source)?.describe()),
        _ if gains::is_meant(&source) => check_gains(&source),
        _ => {
            let world = World::from_source(&source, &LoadOptions::default())?;
            terminal::warn(world.warnings.iter().chain(&built_in::namesake(path)));
            world.preflight(&world.options(None, None, false))?;
            Ok(format!("a world for the {}", world.robot().profile().name))
        }
    }
}

fn check_run(folder: &Path) -> Result<String, Error> {
    let ((summary, world), path, mut end) = (read_run(folder, None)?, folder.join("trajectory.csv"), 0.0);
    trajectory::read(&path, &world.layout(), |frame| end = frame.time)?;
    if end != summary.mission_s {
        let problem = format!("the trajectory ends at {end} s, but the mission at {} s", summary.mission_s);
        return Err(Problem::new(problem).in_file(&path).help("it may have been cut off in copying").into());
    }
    Ok(format!("a run of the {} that ended as {}", summary.robot, summary.outcome))
}

fn check_robot(path: &Path) -> Result<String, Error> {
    let mut warnings = Vec::new();
    let read = urdf::read_alone(path, &mut warnings);
    terminal::warn(&warnings);
    let (kind, design) = read?;
    Ok(format!("a robot that looks like `kind: {kind:?}`\n  {}", design.describe().join("\n  ")))
}

fn check_map(path: &Path) -> Result<String, Error> {
    let mut warnings = Vec::new();
    let grid = ros_map::load(path, &mut warnings)?;
    terminal::warn(&warnings);
    let [free, occupied, unknown] = [Occupancy::Free, Occupancy::Occupied, Occupancy::Unknown]
        .map(|kind| grid.cells.iter().filter(|&&cell| cell == kind).count());
    let (width, height) = (grid.width, grid.height());
    Ok(format!("a map of {width} x {height} cells: {free} free, {occupied} occupied, {unknown} unknown"))
}

/// Gains that fail the default robot get only a warning, as they may be meant for another build.
fn check_gains(source: &Source) -> Result<String, Error> {
    let gains = gains::read(source)?;
    let robot = gains.table.robot;
    let default = built_in::for_robot(robot).expect("every robot with gains has a built-in world");
    let options = LoadOptions { any_gains: true, ..LoadOptions::default() };
    let default = World::from_source(&default, &options)?.scenario.placed.with_gains(Some(&gains)).robot;
    if let Some(failure) = failure_to_stop(&*default) {
        let blame = Blame::find(&*default, failure, gains::built_in(gains.table));
        terminal::warn([&Problem::warning(blame.message(&format!("default {robot}"))).in_file(source.path())]);
    }
    Ok(format!("gains for the {robot}"))
}
