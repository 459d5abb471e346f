//! `Planar(...)` in a world file.

use super::{Planar, State};
use crate::files::Review;
use crate::geometry::Vec2;
use crate::robots::description::{require_goal, require_start};
use crate::robots::parameters::parameters;
use crate::robots::{Description, Gains, Goal, GoalKind, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    pub struct Build {
        start: Option<Start> = None;
        radius: f64 = 0.2, "m", 0.01..=10.0;
        max_speed: f64 = 1.0, "m/s", 0.01..=30.0;
        /// along its path
        max_acceleration: f64 = 1.0, "m/s^2", 0.05..=30.0;
        /// across its path; by default the same as along it
        max_cornering: Option<f64> = None, "m/s^2", 0.05..=30.0;
        time_step: f64 = 0.01, "s", 0.001..=0.02;
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    x: f64,
    y: f64,
    #[serde(default)]
    velocity: [f64; 2],
}

impl Description for Build {
    fn review(&self, goal: &Goal, review: &mut Review) {
        require_goal(goal.kind == GoalKind::Reach && !goal.has_height, "Reach(x: 5.0, y: 2.0, radius: 0.5)", review);
        self.review_ranges("robot", review);
        if let Some(Start { x, y, velocity: [vx, vy] }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, vx, vy]);
            let (speed, limit) = (vx.hypot(vy), self.max_speed);
            let too_fast = speed > limit && speed.is_finite() && limit > 0.0;
            review.require(!too_fast, "robot.start.velocity", format_args!("at most {limit} m/s"), speed);
        }
    }

    fn build(&self, floor: f64, _: Option<&Gains>) -> Placed {
        let Start { x, y, velocity } = self.start.unwrap_or_default();
        let robot = Planar {
            radius: self.radius,
            max_speed: self.max_speed,
            along: self.max_acceleration,
            across: self.max_cornering.unwrap_or(self.max_acceleration),
            floor,
            time_step: self.time_step,
        };
        Placed::new(robot, &State { position: Vec2::new(x, y), velocity: velocity.into() })
    }
}
