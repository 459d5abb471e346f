//! `Blimp(...)` in a world file.

use super::{Blimp, GAINS, State};
use crate::files::Review;
use crate::geometry::{Vec3, radians};
use crate::robots::description::{impossible_inertia, motor_scale, require_goal, require_start};
use crate::robots::parameters::parameters;
use crate::robots::{Description, GainTable, Gains, Goal, GoalKind, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    /// Everything about the machine. A derived default is the default robot's value, scaled by how this
    /// one compares with that.
    pub struct Build {
        start: Option<Start> = None;
        /// of the whole hull, from nose to tail
        length: f64 = 2.0, "m", 0.04..=300.0;
        /// of the hull; at most half its length
        radius: f64 = (length / 5.0).min(0.4), "m", 0.02..=(length / 2.0).clamp(0.02, 50.0);
        /// of the whole blimp, with its gas
        mass: f64 = 4.0 * bulk(length, radius), "kg", 0.01..=1e5;
        yaw_inertia: f64 = 1.2 * (mass / 4.0) * (length / 2.0).powi(2), "kg m^2", 1e-4..=1e7;
        /// the same in every direction
        drag: f64 = 0.4 * (length / 2.0) * (radius / 0.4), "N s/m", 1e-4..=1e5;
        yaw_drag: f64 = 0.3 * (length / 2.0).powi(3) * (radius / 0.4), "N m s", 0.0..=1e7;
        /// along the heading, of either sign
        max_thrust: f64 = motor_scale(mass / 4.0, bulk(length, radius)), "N", 1e-3..=1e5;
        /// of either sign
        max_lift: f64 = 0.6 * motor_scale(mass / 4.0, bulk(length, radius)), "N", 1e-3..=1e5;
        /// of either sign
        max_yaw_torque: f64 =
            0.4 * motor_scale(mass / 4.0, bulk(length, radius)) * (length / 2.0).powi(2), "N m", 1e-4..=1e7;
        /// the step of the physics and of the controllers
        time_step: f64 = 0.02, "s", 0.001..=0.02;
    }
}

/// The hull's volume as a multiple of the default one's.
fn bulk(length: f64, radius: f64) -> f64 {
    (length / 2.0) * (radius / 0.4).powi(2)
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    x: f64,
    y: f64,
    z: f64,
    #[serde(default)]
    heading_deg: f64,
    #[serde(default)]
    velocity: [f64; 3],
}

impl Description for Build {
    fn gain_table(&self) -> Option<GainTable> {
        Some(GAINS)
    }

    fn review(&self, goal: &Goal, review: &mut Review) {
        require_goal(goal.kind == GoalKind::Reach, "Reach(x: 5.0, y: 2.0, z: 1.5, radius: 0.5)", review);
        if let Some(Start { x, y, z, heading_deg, velocity }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, z, heading_deg]);
            velocity.into_iter().for_each(|speed| review.within("robot.start.velocity", speed, -30.0, 30.0));
        }
        self.review_ranges("robot", review);
    }

    fn impossibilities(&self) -> Vec<(&'static str, String)> {
        let reason = impossible_inertia(&[self.yaw_inertia], self.mass, self.length / 2.0);
        Vec::from_iter(reason.map(|reason| ("robot.yaw_inertia", reason)))
    }

    fn build(&self, _floor: f64, gains: Option<&Gains>) -> Placed {
        let Start { x, y, z, heading_deg, velocity } = self.start.unwrap_or_default();
        let (position, heading) = (Vec3::new(x, y, z), radians(heading_deg));
        let start = State { position, heading, velocity: velocity.into(), yaw_rate: 0.0 };
        Placed::new(Blimp::new(self.clone(), gains.expect("a blimp has gains")), &start)
    }
}
