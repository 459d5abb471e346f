//! `Pose(...)`, the goal of a car or a unicycle.

use super::obstacles::radians;
use crate::files::Review;
use crate::robots::{Arrival, Goal};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PoseGoal {
    pub x: f64,
    pub y: f64,
    pub heading_deg: f64,
    #[serde(default = "default_radius")]
    pub radius: f64,
    /// On the heading, and on the hitch.
    #[serde(default = "default_tolerance")]
    pub tolerance_deg: f64,
    #[serde(default)]
    pub hitch_deg: f64,
    #[serde(default)]
    pub speed: f64,
    #[serde(default)]
    pub yaw_rate_deg: f64,
    /// In m/s on the speed, and in rad/s on the yaw rate.
    #[serde(default = "default_speed_tolerance")]
    pub speed_tolerance: f64,
}

pub fn default_radius() -> f64 {
    0.2
}

pub fn default_tolerance() -> f64 {
    5.0
}

fn default_speed_tolerance() -> f64 {
    0.1
}

impl PoseGoal {
    /// At rest, and straight.
    pub fn new([x, y, heading_deg]: [f64; 3], radius: f64, tolerance_deg: f64) -> Self {
        let speed_tolerance = default_speed_tolerance();
        Self {
            x,
            y,
            heading_deg,
            radius,
            tolerance_deg,
            hitch_deg: 0.0,
            speed: 0.0,
            yaw_rate_deg: 0.0,
            speed_tolerance,
        }
    }

    /// `goal`, which has this one's place and radius, with the rest of it.
    pub fn review(&self, goal: Goal, review: &mut Review) -> Goal {
        let Self { heading_deg, tolerance_deg, hitch_deg, speed, yaw_rate_deg, speed_tolerance, .. } = *self;
        for (name, value) in
            [("heading_deg", heading_deg), ("hitch_deg", hitch_deg), ("speed", speed), ("yaw_rate_deg", yaw_rate_deg)]
        {
            review.finite(format_args!("goal.{name}"), &[value]);
        }
        review.within("goal.tolerance_deg", tolerance_deg, 0.001, 180.0);
        review.positive("goal.speed_tolerance", speed_tolerance);
        let arrival = Arrival {
            hitch: radians(hitch_deg),
            speed,
            yaw_rate: yaw_rate_deg.to_radians(),
            tolerance: speed_tolerance,
        };
        Goal { heading: Some((radians(heading_deg), tolerance_deg.to_radians())), arrival, ..goal }
    }
}
