//! `kinobox new`.

use super::{Verdict, terminal};
use crate::files::{Problem, ensure_writable, write_atomically};
use crate::robots::RobotFile;
use crate::world::starter::{self, StarterRobot};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::{Component, Path, PathBuf};

/// Write a commented world to start from
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  kinobox new hall\n  kinobox new hangar --robot blimp\n  kinobox new depot --map maps/depot.yaml"
)]
pub struct New {
    /// The file to write; .ron is added if it is missing
    name: PathBuf,
    /// The robot in it
    #[arg(long, value_parser = robots(), ignore_case = true, default_value = "segway")]
    robot: StarterRobot,
    /// Build the world round this ROS map
    #[arg(long, value_name = "YAML")]
    map: Option<PathBuf>,
}

fn robots() -> impl TypedValueParser<Value = StarterRobot> {
    // Clap wants names that live for ever.
    let names = RobotFile::STARTERS.iter().map(|(name, _)| &*name.to_lowercase().leak());
    PossibleValuesParser::new(names).try_map(|given| {
        RobotFile::STARTERS.iter().copied().find(|(name, _)| name.eq_ignore_ascii_case(&given)).ok_or("no such robot")
    })
}

impl New {
    pub fn execute(self) -> Verdict {
        let is_ron = self.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        let path = if is_ron { self.name } else { self.name.with_added_extension("ron") };
        if path.exists() {
            return Err(Problem::new(format!("{} already exists", path.display())).help("choose another name").into());
        }
        ensure_writable(&path)?;
        let text = match &self.map {
            Some(map) => {
                let mut warnings = Vec::new();
                let text = starter::round_map(self.robot, map, &as_written_in(&path, map), &mut warnings);
                terminal::warn(&warnings);
                text?
            }
            None => starter::room(self.robot),
        };
        write_atomically(&path, text)?;
        terminal::print(format_args!("wrote {0}; `kinobox run {0}` runs it", path.display()))?;
        Ok(true)
    }
}

/// The way to `target` from the folder that `file` is in, so that the two can be moved together.
fn as_written_in(file: &Path, target: &Path) -> String {
    let folder_of = |path: &Path| Path::new(".").join(path).parent()?.canonicalize().ok();
    let relative = || {
        let (from, to) = (folder_of(file)?, folder_of(target)?.join(target.file_name()?));
        let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
        let up = from.components().skip(shared).map(|_| Component::ParentDir);
        Some(if shared > 1 { up.chain(to.components().skip(shared)).collect() } else { to })
    };
    relative().unwrap_or_else(|| target.into()).to_string_lossy().replace('\\', "/")
}
