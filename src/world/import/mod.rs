//! Other people's problem formats, each turned into an ordinary world.

mod dynobench;
mod dynobench_model;
mod tpcap;

use super::file::{BoundsFile, RunFile, WorldFile, default_time_limit};
use super::goal::GoalFile;
use super::obstacles::ObstacleFile;
use crate::files::ron_file::FORMAT;
use crate::files::{Error, Places, Problem, Source, refuse_xml};
use crate::planners::PlannerKind;
use crate::robots::RobotFile;
use crate::robots::car::Region;
use std::path::Path;

pub struct Import {
    pub file: WorldFile,
    /// Where in the original each part of the world came from.
    pub places: Places,
}

/// The world in `source`, if its extension is that of a format to import. `model` is a Dynobench model file.
pub fn read(source: &Source, model: Option<&Path>) -> Result<Option<Import>, Error> {
    refuse_xml(source, "a world file")?;
    match source.path().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("yaml" | "yml") => dynobench::read(source, model).map(Some),
        _ if model.is_some() => Err(Problem::new("only a Dynobench problem takes a model file")
            .in_file(source.path())
            .help("leave out --model")
            .into()),
        Some("csv") => tpcap::read(source).map(Some),
        _ => Ok(None),
    }
}

/// Both benchmarks bound only the reference point, so the walls stand out of the body's `reach`.
fn bounds_round(Region { x, y }: Region, reach: f64, height: f64) -> BoundsFile {
    BoundsFile { x: (x.0 - reach, x.1 + reach), y: (y.0 - reach, y.1 + reach), z: (0.0, height) }
}

fn world(
    bounds: BoundsFile,
    robot: RobotFile,
    goal: GoalFile,
    obstacles: Vec<ObstacleFile>,
    planner: PlannerKind,
) -> WorldFile {
    WorldFile {
        format: FORMAT,
        bounds,
        robot: Some(robot),
        goal,
        ground: Vec::new(),
        objects: Vec::new(),
        obstacles,
        unmapped: Vec::new(),
        sensor_range: None,
        lidar: None,
        movers: Vec::new(),
        disturbance: Default::default(),
        zones: Vec::new(),
        changes: Vec::new(),
        time_limit: default_time_limit(),
        executive: Default::default(),
        planner: Default::default(),
        navigation: Default::default(),
        gains: Default::default(),
        run: RunFile { planner: Some(planner), offline: true, ..RunFile::default() },
    }
}
