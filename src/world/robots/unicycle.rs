//! `Unicycle(...)` in a world file.

use super::chassis::{Chassis, Integrator, Region, oblong, require_zero};
use super::{RobotSpec, require_start, review_ranges};
use crate::files::Review;
use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Bounds, Vec2};
use crate::robots::Gains;
use crate::robots::car::{Model, SecondOrder, State};
use crate::world::file::GoalFile;
use crate::world::obstacles::radians;
use crate::world::vehicle::Vehicle;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct UnicycleFile {
    pub start: Option<UnicycleStart>,
    pub body: Vec<[f64; 2]>,
    pub height: f64,
    pub speed: (f64, f64),
    pub yaw_rate_deg: (f64, f64),
    pub second_order: Option<UnicycleRates>,
    pub region: Option<Region>,
    pub integrator: Integrator,
    pub time_step: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UnicycleStart {
    pub x: f64,
    pub y: f64,
    #[serde(default)]
    pub heading_deg: f64,
    #[serde(default)]
    pub speed: f64,
    #[serde(default)]
    pub yaw_rate_deg: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct UnicycleRates {
    accel: f64,
    yaw_accel_deg: f64,
    mass: f64,
}

/// Dynobench's size and limits.
impl Default for UnicycleFile {
    fn default() -> Self {
        Self {
            start: None,
            body: oblong(0.25, 0.25, 0.25),
            height: 0.2,
            speed: (-0.5, 0.5),
            yaw_rate_deg: (-0.5_f64.to_degrees(), 0.5_f64.to_degrees()),
            second_order: None,
            region: None,
            integrator: Integrator::RungeKutta,
            time_step: 0.02,
        }
    }
}

impl Default for UnicycleRates {
    fn default() -> Self {
        Self { accel: 0.25, yaw_accel_deg: 0.25_f64.to_degrees(), mass: 10.0 }
    }
}

impl UnicycleFile {
    fn chassis(&self) -> Chassis<'_> {
        let model = Model {
            wheelbase: None,
            speed: self.speed,
            turn: (self.yaw_rate_deg.0.to_radians(), self.yaw_rate_deg.1.to_radians()),
            second_order: self.second_order.map(|UnicycleRates { accel, yaw_accel_deg, mass }| SecondOrder {
                rates: Vec2::new(accel, yaw_accel_deg.to_radians()),
                mass,
            }),
            trailer: None,
            time_step: self.time_step,
            euler: self.integrator == Integrator::Euler,
        };
        Chassis { model, body: &self.body, height: self.height, region: self.region }
    }
}

impl RobotSpec for UnicycleFile {
    fn review(&self, goal: &GoalFile, review: &mut Review) {
        self.chassis().review(goal, review);
        let (right, left) = self.yaw_rate_deg;
        review_ranges(&[("yaw_rate_deg[0]", right, -1e3, -0.1), ("yaw_rate_deg[1]", left, 0.1, 1e3)], review);
        if let Some(UnicycleStart { x, y, heading_deg, speed, yaw_rate_deg }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, yaw_rate_deg]);
            let moving = [("robot.start.speed", speed), ("robot.start.yaw_rate_deg", yaw_rate_deg)];
            require_zero(self.second_order.is_none(), &moving, "second_order", review);
        }
        if let Some(UnicycleRates { accel, yaw_accel_deg, mass }) = self.second_order {
            let rates = [
                ("second_order.accel", accel, 0.01, 100.0),
                ("second_order.yaw_accel_deg", yaw_accel_deg, 0.1, 1e4),
                ("second_order.mass", mass, 0.01, 1e6),
            ];
            review_ranges(&rates, review);
        }
    }

    fn build(&self, bounds: &Bounds, _: Option<&Gains>) -> Box<dyn Vehicle> {
        let UnicycleStart { x, y, heading_deg, speed, yaw_rate_deg } = self.start.unwrap_or_default();
        let pose = PlanarPose::new(x, y, radians(heading_deg));
        self.chassis().build(State { pose, hitch: 0.0, speed, turn: yaw_rate_deg.to_radians() }, bounds)
    }
}
