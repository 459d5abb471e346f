//! `Segway(...)` in a world file.

use super::{RobotSpec, require_goal, review_ranges};
use crate::files::Review;
use crate::geometry::{Bounds, Vec2};
use crate::robots::segway::{Build, GAINS, Segway, State};
use crate::robots::{GainTable, Gains};
use crate::world::file::GoalFile;
use crate::world::obstacles::radians;
use crate::world::vehicle::{Placed, Vehicle};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SegwayFile {
    start: Option<Start>,
    body_mass: f64,
    mass_height: f64,
    body_inertia: [f64; 3],
    wheel_radius: f64,
    wheel_width: f64,
    half_track: f64,
    wheel_mass: f64,
    wheel_inertia: [f64; 2],
    base_size: [f64; 3],
    mast_length: f64,
    mast_radius: f64,
    friction: f64,
    max_torque: f64,
    max_tilt_deg: f64,
    max_roll_deg: f64,
    max_speed: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Start {
    x: f64,
    y: f64,
    #[serde(default)]
    heading_deg: f64,
    #[serde(default)]
    speed: f64,
    #[serde(default)]
    tilt_deg: f64,
}

impl Default for SegwayFile {
    fn default() -> Self {
        Self {
            start: None,
            body_mass: 30.0,
            mass_height: 0.45,
            body_inertia: [3.5, 3.0, 1.0],
            wheel_radius: 0.2,
            wheel_width: 0.06,
            half_track: 0.28,
            wheel_mass: 3.0,
            wheel_inertia: [0.06, 0.032],
            base_size: [0.4, 0.5, 0.2],
            mast_length: 1.3,
            mast_radius: 0.04,
            friction: 1.0,
            max_torque: 40.0,
            max_tilt_deg: 25.0,
            max_roll_deg: 1.0,
            max_speed: 3.0,
        }
    }
}

impl SegwayFile {
    pub fn robot(&self, floor: f64, gains: &Gains) -> Segway {
        let build = Build {
            body_mass: self.body_mass,
            mass_height: self.mass_height,
            body_inertia: self.body_inertia,
            wheel_radius: self.wheel_radius,
            wheel_width: self.wheel_width,
            half_track: self.half_track,
            wheel_mass: self.wheel_mass,
            wheel_inertia: self.wheel_inertia,
            base_size: self.base_size,
            mast_length: self.mast_length,
            mast_radius: self.mast_radius,
            friction: self.friction,
            max_torque: self.max_torque,
            max_tilt: self.max_tilt_deg.to_radians(),
            max_roll: self.max_roll_deg.to_radians(),
            max_speed: self.max_speed,
        };
        Segway::new(build, floor, gains)
    }
}

impl RobotSpec for SegwayFile {
    fn gain_table(&self) -> Option<&'static GainTable> {
        Some(&GAINS)
    }

    fn review(&self, goal: &GoalFile, review: &mut Review) {
        require_goal(matches!(goal, GoalFile::Reach { .. }), "Reach(x: 5.0, y: 2.0, radius: 0.5)", review);
        if let Some(Start { x, y, heading_deg, speed, tilt_deg }) = super::require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, tilt_deg]);
        }
        let parameters = [
            ("body_mass", self.body_mass, 0.1, 2000.0),
            ("mass_height", self.mass_height, 0.01, 5.0),
            ("wheel_radius", self.wheel_radius, 0.02, 2.0),
            ("wheel_width", self.wheel_width, 0.001, 2.0),
            ("half_track", self.half_track, 0.03, 5.0),
            ("wheel_mass", self.wheel_mass, 0.01, 500.0),
            ("mast_length", self.mast_length, 0.01, 10.0),
            ("mast_radius", self.mast_radius, 0.001, 2.0),
            ("friction", self.friction, 0.05, 10.0),
            ("max_torque", self.max_torque, 0.01, 1e5),
            ("max_tilt_deg", self.max_tilt_deg, 1.0, 50.0),
            ("max_roll_deg", self.max_roll_deg, 0.01, 25.0),
            ("max_speed", self.max_speed, 0.1, 30.0),
        ];
        review_ranges(&parameters, review);
        review_ranges(&self.body_inertia.map(|inertia| ("body_inertia", inertia, 1e-4, 1e4)), review);
        review_ranges(&self.wheel_inertia.map(|inertia| ("wheel_inertia", inertia, 1e-6, 1e3)), review);
        review_ranges(&self.base_size.map(|size| ("base_size", size, 0.001, 10.0)), review);
    }

    fn build(&self, bounds: &Bounds, gains: Option<&Gains>) -> Box<dyn Vehicle> {
        let Start { x, y, heading_deg, speed, tilt_deg } = self.start.unwrap_or_default();
        let start = State {
            position: Vec2::new(x, y),
            heading: radians(heading_deg),
            speed,
            tilt: tilt_deg.to_radians(),
            ..State::default()
        };
        let rolling = State { speed: self.max_speed / 3.0, ..State::default() };
        let robot = self.robot(bounds.low.z, gains.expect("a segway has gains"));
        Placed::boxed(robot, start, Some((rolling, format!("{:.1} m/s", rolling.speed))))
    }
}
