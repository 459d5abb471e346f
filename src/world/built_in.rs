//! The worlds that come with the program, so that `kinobox run door_5` works from any folder.

use crate::files::{Error, Problem, Source};
use std::path::Path;

macro_rules! worlds {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../worlds/", $name, ".ron")))),*] };
}

/// Each world's name and text.
pub const WORLDS: &[(&str, &str)] = worlds![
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
    "door_1",
    "door_2",
    "door_3",
    "door_4",
    "door_5",
    "office",
];

/// The file at `path` or, if there is none, the built-in world of that name.
pub fn read(path: &Path) -> Result<Source, Error> {
    if path.is_file() || path.components().count() > 1 {
        return Source::read(path);
    }
    let name = path.to_string_lossy();
    if let Some((name, text)) = WORLDS.iter().find(|(known, _)| *known == name) {
        return Ok(Source::new(name, text));
    }
    let names: Vec<_> = WORLDS.iter().map(|(name, _)| *name).collect();
    let problem = Problem::new(format!("there is no file or built-in world called `{name}`"));
    Err(problem.suggest(name.trim_end_matches(".ron"), &names).into())
}
