//! `kinobox view`: the viewer's page served on loopback, for a recorded run or a live mission.

mod flight;
mod pace;
mod server;
mod session;

pub use server::Server;
pub use session::{Choices, Session};

use crate::executive::Observer;
use crate::files::{Error, limits, read_bytes};
use crate::record::{Recording, read_summary, report, trajectory};
use crate::world::{LoadOptions, World};
use std::path::Path;

/// The report of the run in `folder`. For a run without one, a page is made from its trajectory.
pub fn recorded_page(folder: &Path) -> Result<Vec<u8>, Error> {
    let (summary, written) = (read_summary(folder)?, folder.join("report.html"));
    // A folder from someone else could link its report to any file of ours.
    if written.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
        return Ok(read_bytes(&written, limits::IMAGE_BYTES)?);
    }
    let world = World::load_with(&folder.join("world.ron"), &LoadOptions { any_gains: true, ..Default::default() })?;
    let name = std::path::absolute(folder).ok().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let mut recording = Recording::new(name.unwrap_or_else(|| world.name()), world.layout());
    trajectory::read(&folder.join("trajectory.csv"), &world.layout(), |frame| recording.frame(frame))?;
    Ok(report::recorded_page(&recording, &summary).into_bytes())
}
