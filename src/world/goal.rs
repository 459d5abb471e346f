//! A goal as it is written.

use super::bays::Bays;
use super::objects::ObjectFile;
use super::pose_goal::PoseGoal;
use crate::files::{Problem, Review, limits};
use crate::geometry::{Vec3, radians};
use crate::robots::urdf::Aim;
use crate::robots::{Arrival, Goal, GoalKind, padded};
use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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
        #[serde(skip_serializing_if = "Option::is_none")]
        heading_deg: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        tolerance_deg: Option<f64>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        or_nearest: bool,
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
    State {
        values: Vec<f64>,
        #[serde(default = "a_hundredth")]
        tolerance: f64,
    },
    Pose(PoseGoal),
    RandomBay(Bays),
    Tour {
        stops: Vec<GoalFile>,
        #[serde(default = "one")]
        laps: u32,
    },
    /// Only among a tour's stops.
    Wait {
        seconds: f64,
    },
}

/// On the heading of a `Reach`.
const USUAL_TOLERANCE_DEG: f64 = 5.0;

fn one() -> u32 {
    1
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
            Self::Reach { x, y, z, radius, max_speed, .. } => (x, y, z, radius, max_speed),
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
            Self::State { ref values, tolerance } => {
                review.within("goal.tolerance", tolerance, 1e-6, 10.0);
                let goal = Goal { kind: GoalKind::State, ..Goal::new(Vec3::zeros(), tolerance) };
                review.at_most("goal.values", values.len(), goal.arrival.state.len(), "numbers");
                let size = values.len().min(goal.arrival.state.len());
                return Goal {
                    arrival: Arrival { state: padded(values, 0.0), size, tolerance, ..goal.arrival },
                    ..goal
                };
            }
            Self::RandomBay(_) | Self::Tour { .. } | Self::Wait { .. } => {
                let problem =
                    Problem::new("a `Wait` must follow a stop of a `Tour`, and no `Tour` or `RandomBay` can be one");
                review.report("goal", problem);
                return Goal::new(Vec3::zeros(), 1.0);
            }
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
            &Self::Reach { heading_deg, tolerance_deg, or_nearest, .. } => {
                review.finite("goal.heading_deg", &[heading_deg.unwrap_or_default()]);
                let tolerance = tolerance_deg.unwrap_or(USUAL_TOLERANCE_DEG);
                review.within("goal.tolerance_deg", tolerance, 0.01, 180.0);
                review.require(
                    heading_deg.is_some() || tolerance_deg.is_none(),
                    "goal.heading_deg",
                    "given with `tolerance_deg`",
                    "missing",
                );
                let heading = heading_deg.map(|heading| (radians(heading), tolerance.to_radians()));
                Goal { heading, or_nearest, ..goal }
            }
            _ => goal,
        };
        Goal { has_height: z.is_some(), max_speed: max_speed.unwrap_or(f64::INFINITY), ..goal }
    }
}
