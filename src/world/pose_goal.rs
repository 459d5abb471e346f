//! `Pose(...)`, the goal of a car or a unicycle.

use crate::files::{Problem, Review};
use crate::geometry::{Vec2, direction, radians};
use crate::mission::Layout;
use crate::robots::{Arrival, Goal};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_8;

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
            ..goal.arrival
        };
        Goal { heading: Some((radians(heading_deg), tolerance_deg.to_radians())), arrival, ..goal }
    }
}

/// Reports a goal so narrow that the body is in something wherever it stands within it.
pub fn review_fit(layout: &Layout, review: &mut Review) {
    let (goal, scene) = (layout.scenario.goal, &layout.scenario.mapped);
    let Some((heading, tolerance)) = goal.heading else { return };
    let nearest_at = |offset: Vec2, heading: f64| {
        let mut values = layout.start();
        for (value, signal) in values.iter_mut().zip(&layout.signals) {
            *value = match signal.name.as_str() {
                "x" => goal.position.x + offset.x,
                "y" => goal.position.y + offset.y,
                "heading" => heading,
                "trailer_heading" => heading - goal.arrival.hitch,
                _ => 0.0,
            };
        }
        scene.nearest(&layout.figure.outline(&values), 0.1)
    };
    let offsets = (0..64).map(|i| direction(f64::from(i) * FRAC_PI_8) * goal.radius * f64::from(1 + i / 16) / 4.0);
    let mut poses =
        offsets.flat_map(|offset| (-2..=2).map(move |i| (offset, heading + f64::from(i) * tolerance / 2.0)));
    let (centred, is_narrow) =
        (nearest_at(Vec2::zeros(), heading), goal.radius <= layout.profile.radius && tolerance < 0.5);
    if is_narrow
        && centred.distance <= 0.0
        && poses.all(|(offset, heading)| nearest_at(offset, heading).distance <= 0.0)
    {
        let (robot, what) = (layout.profile.name, scene.name_of(centred.blocker));
        let help = "the goal is for the reference point, which on a car is the middle of the rear axle";
        review.report(
            "goal",
            Problem::new(format!("the {robot} does not fit at its goal: it would be in {what}")).help(help),
        );
    }
}
