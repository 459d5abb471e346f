//! `Car(...)` in a world file.

use super::chassis::{Chassis, Integrator, Region, oblong, require_zero};
use super::{RobotSpec, require_start, review_ranges};
use crate::files::Review;
use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Bounds, Vec2};
use crate::robots::Gains;
use crate::robots::car::{Model, SecondOrder, State, Trailer};
use crate::world::file::GoalFile;
use crate::world::obstacles::radians;
use crate::world::vehicle::Vehicle;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CarFile {
    pub start: Option<CarStart>,
    pub body: Vec<[f64; 2]>,
    pub height: f64,
    pub wheelbase: f64,
    pub max_steer_deg: f64,
    pub speed: (f64, f64),
    pub second_order: Option<CarRates>,
    pub trailer: Option<TrailerFile>,
    pub region: Option<Region>,
    pub integrator: Integrator,
    pub time_step: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CarStart {
    pub x: f64,
    pub y: f64,
    #[serde(default)]
    pub heading_deg: f64,
    #[serde(default)]
    pub speed: f64,
    #[serde(default)]
    pub steer_deg: f64,
    #[serde(default)]
    pub hitch_deg: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CarRates {
    accel: f64,
    steer_rate_deg: f64,
    mass: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TrailerFile {
    pub distance: f64,
    pub size: [f64; 2],
    pub max_hitch_deg: f64,
}

/// The car of the BR-RRT paper.
impl Default for CarFile {
    fn default() -> Self {
        let (wheelbase, turning_radius) = (2.6_f64, 5.12);
        Self {
            start: None,
            body: oblong(0.9, 3.52, 1.7),
            height: 1.5,
            wheelbase,
            max_steer_deg: wheelbase.atan2(turning_radius).to_degrees(),
            speed: (-2.0, 3.0),
            second_order: None,
            trailer: None,
            region: None,
            integrator: Integrator::RungeKutta,
            time_step: 0.02,
        }
    }
}

impl Default for CarRates {
    fn default() -> Self {
        Self { accel: 1.5, steer_rate_deg: 45.0, mass: 1200.0 }
    }
}

impl RobotSpec for CarFile {
    fn review(&self, goal: &GoalFile, review: &mut Review) {
        self.chassis().review(goal, review);
        let limits = [("wheelbase", self.wheelbase, 0.01, 50.0), ("max_steer_deg", self.max_steer_deg, 1.0, 85.0)];
        review_ranges(&limits, review);
        if let Some(CarStart { x, y, heading_deg, speed, steer_deg, hitch_deg }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, steer_deg, hitch_deg]);
            let moving = [("robot.start.speed", speed), ("robot.start.steer_deg", steer_deg)];
            require_zero(self.second_order.is_none(), &moving, "second_order", review);
            require_zero(self.trailer.is_none(), &[("robot.start.hitch_deg", hitch_deg)], "trailer", review);
        }
        if let Some(CarRates { accel, steer_rate_deg, mass }) = self.second_order {
            let rates = [
                ("second_order.accel", accel, 0.01, 100.0),
                ("second_order.steer_rate_deg", steer_rate_deg, 0.1, 1e4),
                ("second_order.mass", mass, 0.01, 1e6),
            ];
            review_ranges(&rates, review);
        }
        if let Some(TrailerFile { distance, size, max_hitch_deg }) = self.trailer {
            let sizes = [("trailer.distance", distance), ("trailer.size[0]", size[0]), ("trailer.size[1]", size[1])];
            review_ranges(&sizes.map(|(name, size)| (name, size, 0.01, 50.0)), review);
            review_ranges(&[("trailer.max_hitch_deg", max_hitch_deg, 1.0, 120.0)], review);
        }
    }

    fn build(&self, bounds: &Bounds, _: Option<&Gains>) -> Box<dyn Vehicle> {
        let CarStart { x, y, heading_deg, speed, steer_deg, hitch_deg } = self.start.unwrap_or_default();
        let pose = PlanarPose::new(x, y, radians(heading_deg));
        let start = State { pose, hitch: radians(hitch_deg), speed, turn: steer_deg.to_radians() };
        self.chassis().build(start, bounds)
    }
}

impl CarFile {
    fn chassis(&self) -> Chassis<'_> {
        let steer = self.max_steer_deg.to_radians();
        let model = Model {
            wheelbase: Some(self.wheelbase),
            speed: self.speed,
            turn: (-steer, steer),
            second_order: self.second_order.map(|CarRates { accel, steer_rate_deg, mass }| SecondOrder {
                rates: Vec2::new(accel, steer_rate_deg.to_radians()),
                mass,
            }),
            trailer: self.trailer.map(|TrailerFile { distance, size, max_hitch_deg }| Trailer {
                distance,
                size,
                max_hitch: max_hitch_deg.to_radians(),
            }),
            time_step: self.time_step,
            euler: self.integrator == Integrator::Euler,
        };
        Chassis { model, body: &self.body, height: self.height, region: self.region }
    }
}
