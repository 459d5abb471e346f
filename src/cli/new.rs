//! `kinobox new`.

use super::{Verdict, terminal};
use crate::files::{Error, Problem, ensure_writable, write_atomically};
use crate::robots::RobotFile;
use crate::world::starter::{self, Setup};
use crate::world::{built_in, urdf};
use std::path::{Component, Path, PathBuf};

/// Write a commented world to start from
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  kinobox new hall\n  kinobox new hangar --robot blimp\n  kinobox new --robot my_robot.urdf\n  kinobox new depot --map maps/depot.yaml\n  kinobox new my_office --from office"
)]
pub struct New {
    /// The file to write; .ron is added if it is missing. By default it is named after the robot or the copied world
    name: Option<PathBuf>,
    /// The robot in it: segway, blimp, manipulator, planar, car, or a URDF or xacro file
    #[arg(long, default_value = "segway")]
    robot: PathBuf,
    /// Build the world round this ROS map
    #[arg(long, value_name = "YAML")]
    map: Option<PathBuf>,
    /// Copy this built-in world, and any files that it names
    #[arg(long, value_name = "WORLD", conflicts_with_all = ["robot", "map"])]
    from: Option<String>,
}

impl New {
    pub fn execute(self) -> Verdict {
        let name = self.name.clone().or(self.from.as_ref().map(PathBuf::from));
        let name = name.unwrap_or_else(|| self.robot.file_prefix().unwrap_or_default().into());
        let is_ron = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        let path = if is_ron { name } else { name.with_added_extension("ron") };
        if path.exists() {
            return Err(Problem::new(format!("{} already exists", path.display())).help("choose another name").into());
        }
        ensure_writable(&path)?;
        let mut warnings = Vec::new();
        let text = match &self.from {
            Some(world) => copy_of(world, &path),
            None => self.setup(&path, &mut warnings).and_then(|robot| match &self.map {
                Some(map) => starter::round_map(&robot, map, &as_written_in(&path, map), &mut warnings),
                None => Ok(starter::room(&robot)),
            }),
        };
        terminal::warn(&warnings);
        write_atomically(&path, text?)?;
        terminal::print(format_args!("wrote {0}; `kinobox run {0}` runs it", path.display()))?;
        Ok(true)
    }

    fn setup(&self, world: &Path, warnings: &mut Vec<Problem>) -> Result<Setup, Error> {
        let given = self.robot.to_string_lossy();
        if let Some(known) = RobotFile::STARTERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given)) {
            return Ok(Setup::built_in(known));
        } else if self.robot.is_file() || urdf::is_meant(&self.robot) {
            return urdf::starter::setup(&self.robot, &as_written_in(world, &self.robot), warnings);
        }
        let names = Vec::from_iter(RobotFile::STARTERS.iter().map(|(name, _)| name.to_lowercase()));
        let problem =
            Problem::new(format!("there is no built-in robot or file called `{given}`")).in_argument("--robot");
        Err(problem.suggest(&given, &Vec::from_iter(names.iter().map(String::as_str))).into())
    }
}

/// The text of the built-in `world`, once the files that it names are beside `path`. Files already there are kept.
fn copy_of(world: &str, path: &Path) -> Result<String, Error> {
    let Some(source) = built_in::named(world) else {
        let problem = Problem::new(format!("there is no built-in world called `{world}`")).in_argument("--from");
        return Err(problem.suggest(world, &Vec::from_iter(built_in::WORLDS.iter().map(|(name, _)| *name))).into());
    };
    let text = source.text();
    for (name, bytes) in built_in::ASSETS.iter().filter(|(name, _)| text.contains(&format!("\"{name}\""))) {
        let copy = path.with_file_name(name);
        if !copy.exists() {
            ensure_writable(&copy)?;
            write_atomically(&copy, bytes)?;
        }
    }
    Ok(text.into())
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
