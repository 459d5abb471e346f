//! `kinobox view`: the viewer's page served on loopback, for a recorded run or a live mission.

mod live;
mod pace;
mod server;
mod session;

pub use server::Server;
pub use session::Session;

use crate::files::{Error, limits, read_bytes};
use crate::mission::Observer;
use crate::record::{Recording, read_run, read_summary, report, trajectory};
use std::path::Path;

/// The report of the run in `folder`. For a run without one, a page is made from its trajectory.
pub fn recorded_page(folder: &Path) -> Result<Vec<u8>, Error> {
    let written = folder.join("report.html");
    // A folder from someone else could link its report to any file of ours.
    if written.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
        read_summary(folder)?;
        return Ok(read_bytes(&written, limits::IMAGE_BYTES)?);
    }
    let (summary, world) = read_run(folder, None)?;
    let name = std::path::absolute(folder).ok().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let mut recording = Recording::new(name.unwrap_or_else(|| world.name()), world.layout());
    trajectory::read(&folder.join("trajectory.csv"), &world.layout(), |frame| recording.frame(frame))?;
    Ok(report::recorded_page(&recording, &summary).into_bytes())
}
