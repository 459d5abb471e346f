//! What to tune: the gains to start from, and the world whose robot they are for.

use crate::files::{Error, Problem, Source, ron_file, ron_spans};
use crate::robots::Gains;
use crate::world::{LoadOptions, World, built_in, gains};
use std::path::Path;

pub struct Subject<'a> {
    /// Without one, the default robot is tuned.
    pub world: Option<&'a Path>,
    gains_file: Option<&'a Path>,
    /// The robot that the gains were named for.
    robot: Option<&'a str>,
}

impl<'a> Subject<'a> {
    /// `named` is a gains file, a robot or a world. It or `world` must be given.
    pub fn new(named: Option<&'a Path>, world: Option<&'a Path>) -> Result<Self, Error> {
        let Some(path) = named else { return Ok(Self { world, gains_file: None, robot: None }) };
        let name = path.to_str().filter(|_| !path.is_file());
        if let Some(robot) = name.filter(|name| built_in::for_robot(name).is_some()) {
            return Ok(Self { world, gains_file: None, robot: Some(robot) });
        }
        let source = name.and_then(built_in::named).map_or_else(|| Source::read(path), Ok)?;
        match world {
            _ if !is_world(&source) => {
                Ok(Self { world, gains_file: Some(path), robot: Some(gains::read(&source)?.table.robot) })
            }
            None => Ok(Self { world: named, gains_file: None, robot: None }),
            Some(_) => {
                let problem = Problem::new("this is a world, and --world names one too").in_file(path);
                Err(problem.help("write `kinobox tune WORLD`, or `kinobox tune GAINS --world WORLD`").into())
            }
        }
    }

    /// The world, and the gains that `run` would use in it.
    pub fn load(&self, overrides: &[String]) -> Result<(World, Gains), Error> {
        let source = match self.world {
            Some(path) => built_in::read(path)?,
            None => self.robot.and_then(built_in::for_robot).expect("every robot with gains has a built-in world"),
        };
        let options = LoadOptions {
            overrides: overrides.to_vec(),
            gains: self.gains_file.map(Into::into),
            any_gains: true,
            model: None,
            robot: None,
        };
        let world = World::from_source(&source, &options)?;
        let own = world.robot().profile().name;
        let problem = match (world.gains().cloned(), self.robot) {
            (_, Some(robot)) if robot != own => Problem::new(format!("this world is for the {own}, not the {robot}"))
                .help(format!("name a world with a {robot}, or leave out either `{robot}` or --world")),
            (Some(gains), _) => return Ok((world, gains)),
            (None, _) => Problem::new(format!("this world is for the {own}, which has no gains to tune"))
                .help("name a world with a segway, a blimp, a manipulator or a URDF robot"),
        };
        Err(problem.in_file(source.path()).into())
    }
}

/// Whether a file is meant as a world, or as a problem to import.
fn is_world(source: &Source) -> bool {
    let extension = source.path().extension().unwrap_or_default().to_ascii_lowercase();
    ron_file::kind(source) == Some("World")
        || ron_spans::find(source.text(), &["bounds"]).1 == 1
        || (["yaml", "yml", "csv"].iter().any(|imported| extension == *imported) && !gains::is_meant(source))
}
