//! A world file as it is written.

use super::changes::ChangeFile;
use super::gains::GainValues;
use super::goal::GoalFile;
use super::ground::GroundFile;
use super::movers::MoverFile;
use super::objects::ObjectFile;
use super::obstacles::ObstacleFile;
use super::zones::ZoneFile;
use crate::executive::ExecutiveSettings;
use crate::files::{Review, limits, ron_file};
use crate::geometry::{Bounds, Vec3};
use crate::mission::{Disturbance, Lidar};
use crate::navigation::NavigationSettings;
use crate::planners::{PlannerKind, PlannerSettings};
use crate::robots::RobotFile;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "World", deny_unknown_fields)]
pub struct WorldFile {
    pub format: u32,
    pub bounds: BoundsFile,
    /// Absent only when a program brings its own robot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robot: Option<RobotFile>,
    pub goal: GoalFile,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ground: Vec<GroundFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<ObjectFile>,
    #[serde(default)]
    pub obstacles: Vec<ObstacleFile>,
    #[serde(default)]
    pub unmapped: Vec<ObstacleFile>,
    pub sensor_range: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lidar: Option<Lidar>,
    #[serde(default)]
    pub movers: Vec<MoverFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<ZoneFile>,
    #[serde(default)]
    pub disturbance: Disturbance,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<ChangeFile>,
    #[serde(default = "default_time_limit")]
    pub time_limit: f64,
    #[serde(default)]
    pub executive: ExecutiveSettings,
    #[serde(default)]
    pub planner: PlannerSettings,
    #[serde(default)]
    pub navigation: NavigationSettings,
    #[serde(default)]
    pub gains: GainValues,
    #[serde(default)]
    pub run: RunFile,
}

impl WorldFile {
    pub fn to_ron(&self) -> String {
        ron_file::write(self, "World", 2)
    }
}

pub fn default_time_limit() -> f64 {
    600.0
}

/// Defaults for the flags of `kinobox run`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RunFile {
    pub seed: u64,
    pub planner: Option<PlannerKind>,
    pub offline: bool,
    /// Whether a run also writes its motion as Dynobench does.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub solution_yaml: bool,
}

impl Default for RunFile {
    fn default() -> Self {
        Self { seed: 1, planner: None, offline: false, solution_yaml: false }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BoundsFile {
    pub x: (f64, f64),
    pub y: (f64, f64),
    #[serde(default = "default_height")]
    pub z: (f64, f64),
}

fn default_height() -> (f64, f64) {
    (0.0, 3.0)
}

impl BoundsFile {
    pub fn review(&self, review: &mut Review) -> Bounds {
        for (path, (low, high)) in [("bounds.x", self.x), ("bounds.y", self.y), ("bounds.z", self.z)] {
            review.range(path, (low, high));
            let too_long = high - low > limits::LENGTH && high.is_finite() && low.is_finite();
            review.require(
                !too_long,
                path,
                format_args!("at most {:e} m long", limits::LENGTH),
                format_args!("{:e} m", high - low),
            );
        }
        Bounds { low: Vec3::new(self.x.0, self.y.0, self.z.0), high: Vec3::new(self.x.1, self.y.1, self.z.1) }
    }
}
