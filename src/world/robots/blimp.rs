//! `Blimp(...)` in a world file.

use super::{RobotSpec, require_goal, require_start, review_ranges};
use crate::files::Review;
use crate::geometry::{Bounds, Vec3};
use crate::robots::blimp::{Blimp, Build, GAINS, State};
use crate::robots::{GainTable, Gains};
use crate::world::file::GoalFile;
use crate::world::obstacles::radians;
use crate::world::vehicle::{Placed, Vehicle};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BlimpFile {
    start: Option<Start>,
    length: f64,
    radius: f64,
    mass: f64,
    yaw_inertia: f64,
    drag: f64,
    yaw_drag: f64,
    max_thrust: f64,
    max_lift: f64,
    max_yaw_torque: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Start {
    x: f64,
    y: f64,
    z: f64,
    #[serde(default)]
    heading_deg: f64,
    #[serde(default)]
    velocity: [f64; 3],
}

impl Default for BlimpFile {
    fn default() -> Self {
        Self {
            start: None,
            length: 2.0,
            radius: 0.4,
            mass: 4.0,
            yaw_inertia: 1.2,
            drag: 0.4,
            yaw_drag: 0.3,
            max_thrust: 1.0,
            max_lift: 0.6,
            max_yaw_torque: 0.4,
        }
    }
}

impl BlimpFile {
    pub fn robot(&self, gains: &Gains) -> Blimp {
        let Self { length, radius, mass, yaw_inertia, drag, yaw_drag, .. } = *self;
        let max_control = [self.max_thrust, self.max_lift, self.max_yaw_torque];
        Blimp::new(Build { length, radius, mass, yaw_inertia, drag, yaw_drag, max_control }, gains)
    }
}

impl RobotSpec for BlimpFile {
    fn gain_table(&self) -> Option<&'static GainTable> {
        Some(&GAINS)
    }

    fn review(&self, goal: &GoalFile, review: &mut Review) {
        require_goal(matches!(goal, GoalFile::Reach { .. }), "Reach(x: 5.0, y: 2.0, z: 1.5, radius: 0.5)", review);
        if let Some(Start { x, y, z, heading_deg, velocity }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, z, heading_deg]);
            review_ranges(&velocity.map(|speed| ("start.velocity", speed, -30.0, 30.0)), review);
        }
        let parameters = [
            ("radius", self.radius, 0.02, 50.0),
            ("length", self.length, (2.0 * self.radius).clamp(0.04, 100.0), 300.0),
            ("mass", self.mass, 0.01, 1e5),
            ("yaw_inertia", self.yaw_inertia, 1e-4, 1e7),
            ("drag", self.drag, 1e-4, 1e5),
            ("yaw_drag", self.yaw_drag, 0.0, 1e7),
            ("max_thrust", self.max_thrust, 1e-3, 1e5),
            ("max_lift", self.max_lift, 1e-3, 1e5),
            ("max_yaw_torque", self.max_yaw_torque, 1e-4, 1e7),
        ];
        review_ranges(&parameters, review);
    }

    fn build(&self, _: &Bounds, gains: Option<&Gains>) -> Box<dyn Vehicle> {
        let Start { x, y, z, heading_deg, velocity } = self.start.unwrap_or_default();
        let start = State {
            position: Vec3::new(x, y, z),
            heading: radians(heading_deg),
            velocity: velocity.into(),
            yaw_rate: 0.0,
        };
        let robot = self.robot(gains.expect("a blimp has gains"));
        let drifting = State { velocity: Vec3::new(0.4, 0.3, 0.1) * robot.cruise(), ..State::default() };
        Placed::boxed(robot, start, Some((drifting, format!("a drift of {:.1} m/s", drifting.velocity.norm()))))
    }
}
