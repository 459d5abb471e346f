//! A world file as it is written.

use super::gains::GainValues;
use super::ground::GroundFile;
use super::objects::ObjectFile;
use super::obstacles::{MoverFile, ObstacleFile};
use super::pose_goal::{Bays, PoseGoal};
use crate::executive::ExecutiveSettings;
use crate::files::{Problem, Review, limits};
use crate::geometry::{Bounds, Vec3};
use crate::mission::{Disturbance, Lidar};
use crate::navigation::NavigationSettings;
use crate::planners::{PlannerKind, PlannerSettings};
use crate::robots::urdf::Aim;
use crate::robots::{Goal, GoalKind, RobotFile};
use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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
    #[serde(default)]
    pub disturbance: Disturbance,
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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum GoalFile {
    Reach {
        x: f64,
        y: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<f64>,
        radius: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_speed: Option<f64>,
    },
    Grasp {
        x: f64,
        y: f64,
        radius: f64,
    },
    Deliver {
        object: String,
        x: f64,
        y: f64,
        radius: f64,
    },
    Joints {
        positions: BTreeMap<String, f64>,
        #[serde(default = "a_hundredth")]
        tolerance: f64,
    },
    Link {
        name: String,
        at: [f64; 3],
        #[serde(skip_serializing_if = "Option::is_none")]
        rpy_deg: Option<[f64; 3]>,
        #[serde(default = "a_hundredth")]
        radius: f64,
        #[serde(default = "two_degrees")]
        tolerance_deg: f64,
    },
    Pose(PoseGoal),
    RandomBay(Bays),
}

fn a_hundredth() -> f64 {
    0.01
}

fn two_degrees() -> f64 {
    2.0
}

impl GoalFile {
    /// What it asks of an arm beyond a place.
    pub fn aim(&self) -> Aim {
        match self.clone() {
            Self::Joints { positions, tolerance } => Aim::Joints { positions, tolerance },
            Self::Link { name, rpy_deg, tolerance_deg, .. } => {
                let turn = |[roll, pitch, yaw]: [f64; 3]| UnitQuaternion::from_euler_angles(roll, pitch, yaw);
                Aim::Link {
                    name,
                    turn: rpy_deg.map(|angles| (turn(angles.map(f64::to_radians)), tolerance_deg.to_radians())),
                }
            }
            _ => Aim::Place,
        }
    }

    /// The goal, at `default_height` unless it gives its own.
    pub fn review(&self, review: &mut Review, default_height: f64, objects: &[ObjectFile]) -> Goal {
        let (x, y, z, radius, max_speed) = match *self {
            Self::Reach { x, y, z, radius, max_speed } => (x, y, z, radius, max_speed),
            Self::Grasp { x, y, radius }
            | Self::Deliver { x, y, radius, .. }
            | Self::Pose(PoseGoal { x, y, radius, .. }) => (x, y, None, radius, None),
            Self::Joints { tolerance, .. } => {
                review.within("goal.tolerance", tolerance, 1e-4, 10.0);
                return Goal { kind: GoalKind::Joints, ..Goal::new(Vec3::z() * default_height, tolerance) };
            }
            Self::Link { at, rpy_deg, radius, tolerance_deg, .. } => {
                review.finite("goal.at", &at);
                review.finite("goal.rpy_deg", &rpy_deg.unwrap_or_default());
                review.within("goal.radius", radius, 1e-4, limits::LENGTH);
                review.within("goal.tolerance_deg", tolerance_deg, 0.01, 180.0);
                return Goal { kind: GoalKind::Link, has_height: true, ..Goal::new(at.into(), radius) };
            }
            Self::RandomBay(_) => unreachable!("the bays are drawn before the review"),
        };
        for (path, value) in [("goal.x", x), ("goal.y", y), ("goal.z", z.unwrap_or_default())] {
            review.finite(path, &[value]);
        }
        review.positive("goal.radius", radius);
        max_speed.into_iter().for_each(|speed| review.positive("goal.max_speed", speed));
        let goal = Goal::new(Vec3::new(x, y, z.unwrap_or(default_height)), radius);
        let goal = match self {
            Self::Pose(pose) => pose.review(Goal { kind: GoalKind::Pose, ..goal }, review),
            Self::Grasp { .. } => Goal { kind: GoalKind::Grasp, ..goal },
            Self::Deliver { object, .. } => {
                let names = Vec::from_iter(objects.iter().map(ObjectFile::name));
                let index = names.iter().position(|name| name == object).unwrap_or_else(|| {
                    let problem = Problem::new(format!("`objects` has none called `{}`", object.escape_debug()));
                    review.report("goal.object", problem.suggest(object, &names));
                    0
                });
                Goal { kind: GoalKind::Deliver(index), ..goal }
            }
            _ => goal,
        };
        Goal { has_height: z.is_some(), max_speed: max_speed.unwrap_or(f64::INFINITY), ..goal }
    }
}
