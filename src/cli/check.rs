//! `kinobox check`.

use super::{Verdict, terminal};
use crate::files::{Error, ron_file};
use crate::geometry::Occupancy;
use crate::record::{read_summary, trajectory};
use crate::regress::{Baseline, Suite};
use crate::world::{LoadOptions, World, built_in, gains, ros_map};
use std::path::{Path, PathBuf};

/// Report every mistake in worlds, gains, suites, baselines, maps and run folders
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kinobox check worlds/office.ron controllers/segway.ron")]
pub struct Check {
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
        let (summary, world) = (read_summary(folder)?, World::load(folder.join("world.ron"))?);
        trajectory::read(&folder.join("trajectory.csv"), &world.layout(), |_| {})?;
        return Ok(format!("a run of the {} that ended as {}", summary.robot, summary.outcome));
    }
    let source = built_in::read(path)?;
    if ros_map::is_map(&source) {
        let grid = ros_map::load(path)?;
        let [free, occupied, unknown] = [Occupancy::Free, Occupancy::Occupied, Occupancy::Unknown]
            .map(|kind| grid.cells.iter().filter(|&&cell| cell == kind).count());
        return Ok(format!(
            "a map of {} x {} cells: {free} free, {occupied} occupied, {unknown} unknown",
            grid.width,
            grid.height()
        ));
    }
    match ron_file::kind(&source) {
        Some("Suite") => Suite::read(&source)?.check(),
        Some("Baseline") => Ok(Baseline::read(&source)?.describe()),
        Some(kind) if kind.ends_with("Gains") => Ok(format!("gains for the {}", gains::read(&source)?.table.robot)),
        _ => Ok(format!("a world for the {}", World::load_with(path, &LoadOptions::default())?.vehicle.profile().name)),
    }
}
