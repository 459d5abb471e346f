//! `kinobox replay`.

use super::{Verdict, terminal};
use crate::record::replay;
use std::path::PathBuf;

/// Simulate a run again from its logged controls, and compare
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kinobox replay runs/door_5-1")]
pub struct Replay {
    /// A run's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub fn execute(self) -> Verdict {
        let beside = self.folder.parent().filter(|_| self.folder.is_file());
        let replay = replay(beside.unwrap_or(&self.folder), None)?;
        if self.json { terminal::print_json(&replay) } else { terminal::print(&replay) }?;
        Ok(replay.identical)
    }
}
