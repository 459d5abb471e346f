//! `Planar(...)` in a world file.

use super::{RobotSpec, require_goal, review_ranges};
use crate::files::Review;
use crate::geometry::{Bounds, Vec2};
use crate::robots::Gains;
use crate::robots::planar::{Planar, State};
use crate::world::file::GoalFile;
use crate::world::vehicle::{Placed, Vehicle};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlanarFile {
    start: Option<Start>,
    radius: f64,
    max_speed: f64,
    max_acceleration: f64,
    /// By default the same as along the path.
    max_cornering: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Start {
    x: f64,
    y: f64,
    #[serde(default)]
    velocity: [f64; 2],
}

impl Default for PlanarFile {
    fn default() -> Self {
        Self { start: None, radius: 0.2, max_speed: 1.0, max_acceleration: 1.0, max_cornering: None }
    }
}

impl RobotSpec for PlanarFile {
    fn review(&self, goal: &GoalFile, review: &mut Review) {
        let on_the_floor = matches!(goal, GoalFile::Reach { z: None, .. });
        require_goal(on_the_floor, "Reach(x: 5.0, y: 2.0, radius: 0.5)", review);
        let parameters = [
            ("radius", self.radius, 0.01, 10.0),
            ("max_speed", self.max_speed, 0.01, 30.0),
            ("max_acceleration", self.max_acceleration, 0.05, 30.0),
        ];
        review_ranges(&parameters, review);
        self.max_cornering.into_iter().for_each(|limit| review.within("robot.max_cornering", limit, 0.05, 30.0));
        if let Some(Start { x, y, velocity: [vx, vy] }) = super::require_start(self.start, review) {
            review.finite("robot.start", &[x, y, vx, vy]);
            let (speed, limit) = (vx.hypot(vy), self.max_speed);
            let too_fast = speed > limit && speed.is_finite() && limit > 0.0;
            review.require(!too_fast, "robot.start.velocity", format_args!("at most {limit} m/s"), speed);
        }
    }

    fn build(&self, bounds: &Bounds, _: Option<&Gains>) -> Box<dyn Vehicle> {
        let Start { x, y, velocity } = self.start.unwrap_or_default();
        let robot = Planar {
            radius: self.radius,
            max_speed: self.max_speed,
            along: self.max_acceleration,
            across: self.max_cornering.unwrap_or(self.max_acceleration),
            floor: bounds.low.z,
        };
        Placed::boxed(robot, State { position: Vec2::new(x, y), velocity: velocity.into() }, None)
    }
}
