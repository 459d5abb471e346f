//! `Segway(...)` in a world file.

use super::motors::{self, Curve};
use super::{GAINS, Segway, State};
use crate::files::Review;
use crate::geometry::{Vec2, radians};
use crate::robots::description::{impossible_inertia, motor_scale, require_goal, require_start};
use crate::robots::parameters::parameters;
use crate::robots::{Description, GainTable, Gains, Goal, GoalKind, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    /// Everything about the machine. A derived default is the default robot's value, scaled by how this
    /// one compares with that.
    pub struct Build {
        start: Option<Start> = None;
        /// the mass of all but the wheels
        body_mass: f64 = 30.0, "kg", 0.1..=2000.0;
        wheel_radius: f64 = 0.2, "m", 0.02..=2.0;
        wheel_width: f64 = 0.06 * (wheel_radius / 0.2), "m", 0.001..=2.0;
        /// from the middle of the axle to each wheel
        half_track: f64 = 0.28, "m", 0.03..=5.0;
        /// the mass of one wheel
        wheel_mass: f64 = 3.0 * (wheel_radius / 0.2).powi(2) * (wheel_width / 0.06), "kg", 0.01..=500.0;
        /// about the axle, and across it
        wheel_inertia: [f64; 2] = wheel_moments(wheel_mass, wheel_radius, wheel_width), "kg m^2", 1e-6..=1e3;
        /// the length, width and height of a box that is centred on the axle
        base_size: [f64; 3] =
            [0.4 * (wheel_radius / 0.2), 0.5 * (half_track / 0.28), wheel_radius], "m", 0.001..=10.0;
        /// from the axle to the centre of the mast's cap
        mast_length: f64 = 1.3, "m", 0.01..=10.0;
        mast_radius: f64 = 0.04 * (half_track / 0.28), "m", 0.001..=2.0;
        /// from the axle up to the body's centre of mass
        mass_height: f64 = (mast_length / 2.0).min(0.45), "m", 0.01..=5.0;
        /// about the body's forward, left and up axes
        body_inertia: [f64; 3] = body_moments(body_mass, base_size, mass_height), "kg m^2", 1e-4..=1e4;
        /// between the wheels and the floor
        friction: f64 = 1.0, "", 0.05..=10.0;
        /// on each wheel
        max_torque: f64 = {
            let size = wheel_radius / 0.2;
            40.0 * size * motor_scale((body_mass + 2.0 * wheel_mass) / 36.0, size.powi(3))
        }, "N m", 0.01..=1e5;
        /// the spin of a wheel, relative to the body, at which its motor has no torque left
        #[serde(skip_serializing_if = "Option::is_none")]
        no_load_speed: Option<f64> = None, "rad/s", 0.1..=1e4;
        /// where the speed-torque curve starts, if `max_torque` cuts off its top
        #[serde(skip_serializing_if = "Option::is_none")]
        stall_torque: Option<f64> = None, "N m", 0.01..=1e6;
        /// the time constant with which a motor's torque follows its command
        #[serde(skip_serializing_if = "Option::is_none")]
        motor_lag: Option<f64> = None, "s", 0.0..=1.0;
        max_tilt_deg: f64 = 25.0, "degrees", 1.0..=50.0;
        max_roll_deg: f64 = 1.0, "degrees", 0.01..=25.0;
        max_speed: f64 = {
            let (usual, curve) = (3.0 * (wheel_radius / 0.2).sqrt().min(1.0), Curve::new(no_load_speed, stall_torque, max_torque));
            curve.map_or(usual, |curve| usual.min(wheel_radius * curve.top_spin(max_torque)))
        }, "m/s", 0.1..=30.0;
        /// the step of the physics and of the controllers
        time_step: f64 = 0.01, "s", 0.001..=0.02;
    }
}

fn wheel_moments(mass: f64, radius: f64, width: f64) -> [f64; 2] {
    let (mass, radius, width) = (mass / 3.0, (radius / 0.2).powi(2), (width / 0.06).powi(2));
    // A sixteenth of the moment across the default wheel comes from its width.
    [0.06 * mass * radius, 0.032 * mass * (15.0 * radius + width) / 16.0]
}

/// Scales the spread of the mass along each axis by itself, so that the moments stay those of a real body.
fn body_moments(mass: f64, [length, width, _]: [f64; 3], mass_height: f64) -> [f64; 3] {
    let spreads = [(0.25, length / 0.4), (0.75, width / 0.5), (2.75, mass_height / 0.45)];
    let [x, y, z] = spreads.map(|(second_moment, size): (f64, f64)| second_moment * (mass / 30.0) * size * size);
    [y + z, x + z, x + y]
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    x: f64,
    y: f64,
    #[serde(default)]
    heading_deg: f64,
    #[serde(default)]
    speed: f64,
    #[serde(default)]
    tilt_deg: f64,
}

impl Build {
    pub fn max_tilt(&self) -> f64 {
        self.max_tilt_deg.to_radians()
    }

    pub fn max_roll(&self) -> f64 {
        self.max_roll_deg.to_radians()
    }
}

impl Description for Build {
    fn gain_table(&self) -> Option<GainTable> {
        Some(GAINS)
    }

    fn review(&self, goal: &Goal, review: &mut Review) {
        require_goal(
            matches!(goal.kind, GoalKind::Reach | GoalKind::Deliver(_)),
            "Reach(x: 5.0, y: 2.0, radius: 0.5)",
            review,
        );
        if let Some(Start { x, y, heading_deg, speed, tilt_deg }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, tilt_deg]);
        }
        let before = review.count();
        self.review_ranges("robot", review);
        if review.count() == before {
            motors::review(self, review);
        }
    }

    fn impossibilities(&self) -> Vec<(&'static str, String)> {
        let ([spin, wobble], [length, width, height]) = (self.wheel_inertia, self.base_size);
        let wheel_reach = self.wheel_radius.hypot(self.wheel_width / 2.0);
        let above = self.mast_length + self.mast_radius - self.mass_height;
        let body_reach = (length.hypot(width) / 2.0).hypot(above.max(self.mass_height + height / 2.0));
        let wheel = impossible_inertia(&[spin, wobble, wobble], self.wheel_mass, wheel_reach);
        let body = impossible_inertia(&self.body_inertia, self.body_mass, body_reach);
        let both = [("robot.wheel_inertia", wheel), ("robot.body_inertia", body)];
        both.into_iter().filter_map(|(path, reason)| Some((path, reason?))).collect()
    }

    fn weakness(&self) -> Option<(&'static str, String)> {
        motors::weakness(self)
    }

    fn build(&self, floor: f64, gains: Option<&Gains>) -> Placed {
        let Start { x, y, heading_deg, speed, tilt_deg } = self.start.unwrap_or_default();
        let (position, heading, tilt) = (Vec2::new(x, y), radians(heading_deg), tilt_deg.to_radians());
        let start = State { position, heading, speed, tilt, ..State::default() };
        Placed::new(Segway::new(self.clone(), floor, gains.expect("a segway has gains")), &start)
    }
}
