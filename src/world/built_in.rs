//! The worlds that come with the program, so that `kinobox run door_5` works from any folder.

use crate::files::{Error, Problem, Source};
use std::path::{Path, PathBuf};

macro_rules! worlds {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../worlds/", $name, ".ron")))),*] };
}

/// Each world's name and text.
pub const WORLDS: &[(&str, &str)] = worlds![
    "acrobot",
    "arm_delivery",
    "arm_grasp",
    "arm_shelf",
    "blimp_atrium",
    "blimp_window",
    "blimp_windy",
    "block",
    "block_disturbed",
    "building",
    "car_park",
    "car_street",
    "car_trailer",
    "car_yard",
    "cells",
    "clutter",
    "corridor",
    "crate_delivery",
    "crate_in_the_way",
    "door_1",
    "door_2",
    "door_3",
    "door_4",
    "door_5",
    "hills",
    "icy_ramp",
    "office",
    "patrol",
    "quadrotor_flip",
    "ramp",
    "rotor_window",
    "urdf_arm",
    "urdf_balancer",
    "urdf_multirotor",
    "urdf_rover",
];

/// The file at `path` or, if there is none, the built-in world of that name.
pub fn read(path: &Path) -> Result<Source, Error> {
    if path.is_file() || path.components().count() > 1 {
        return Source::read(path);
    }
    let name = path.to_string_lossy();
    if let Some(world) = named(&name) {
        return Ok(world);
    }
    let problem = Problem::new(format!("there is no file or built-in world called `{name}`"));
    Err(match with_extension(path) {
        Some(file) => problem.help(format!("did you mean `{}`?", file.display())),
        None => problem.suggest(name.trim_end_matches(".ron"), &Vec::from_iter(WORLDS.iter().map(|(name, _)| *name))),
    }
    .into())
}

macro_rules! assets {
    ($($path:literal),*) => { &[$(($path, include_bytes!(concat!("../../worlds/", $path)))),*] };
}

/// The files that those worlds name, each with its path from them.
pub const ASSETS: &[(&str, &[u8])] =
    assets!["hills.png", "robots/arm.urdf", "robots/balancer.urdf", "robots/multirotor.urdf", "robots/rover.urdf"];

/// The file at `path`, if `world` is a built-in world and that comes with it.
pub fn asset(world: &Path, path: &Path) -> Option<&'static [u8]> {
    let is_built_in = WORLDS.iter().any(|(name, _)| world == *name) && !world.is_file();
    ASSETS.iter().find(|(name, _)| is_built_in && path == *name).map(|(_, bytes)| *bytes)
}

pub fn named(name: &str) -> Option<Source> {
    WORLDS.iter().find(|(known, _)| *known == name).map(|(name, text)| Source::new(name, text))
}

/// A world that has this robot with its default parameters, if it is one with gains.
pub fn for_robot(robot: &str) -> Option<Source> {
    named(super::gains::tables().find(|table| table.robot == robot)?.example_world)
}

/// A warning, if `path` was taken for a built-in world though the user has a file of that name.
pub fn namesake(path: &Path) -> Option<Problem> {
    let file = with_extension(path).filter(|_| !path.is_file())?;
    let warning = Problem::warning(format!("`{}` is the built-in world of that name", path.display()));
    Some(warning.help(format!("for the file in this folder, write `{}`", file.display())))
}

fn with_extension(path: &Path) -> Option<PathBuf> {
    Some(path.with_added_extension("ron")).filter(|file| file.is_file())
}
