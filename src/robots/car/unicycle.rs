//! `Unicycle(...)` in a world file.

use super::chassis::{Integrator, Region, Unchecked, oblong, require_zero};
use super::{Model, SecondOrder, State};
use crate::files::Review;
use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Vec2, radians};
use crate::robots::description::require_start;
use crate::robots::parameters::parameters;
use crate::robots::{Description, Gains, Goal, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    /// By default, with Dynobench's size and limits.
    pub struct UnicycleBuild {
        start: Option<UnicycleStart> = None;
        body: Vec<[f64; 2]> = oblong(0.25, 0.25, 0.25);
        height: f64 = 0.2, "m", 0.01..=50.0;
        speed: (f64, f64) = (-0.5, 0.5);
        yaw_rate_deg: (f64, f64) = (-0.5_f64.to_degrees(), 0.5_f64.to_degrees());
        second_order: Option<UnicycleRates> = None;
        region: Option<Region> = None;
        integrator: Integrator = Integrator::RungeKutta;
        time_step: f64 = 0.02, "s", 0.001..=0.5;
    }
}

parameters! {
    #[derive(Copy)]
    pub struct UnicycleRates {
        accel: f64 = 0.25, "m/s^2", 0.01..=100.0;
        yaw_accel_deg: f64 = 0.25_f64.to_degrees(), "degrees/s^2", 0.1..=1e4;
        /// it matters only to pushes
        mass: f64 = 10.0, "kg", 0.01..=1e6;
    }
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

impl UnicycleBuild {
    fn chassis(&self) -> Unchecked<'_> {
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
        Unchecked { model, body: &self.body, height: self.height, region: self.region }
    }
}

impl Description for UnicycleBuild {
    fn review(&self, goal: &Goal, review: &mut Review) {
        self.chassis().review(goal, review);
        let (right, left) = self.yaw_rate_deg;
        review.within("robot.yaw_rate_deg[0]", right, -1e3, -0.1);
        review.within("robot.yaw_rate_deg[1]", left, 0.1, 1e3);
        self.review_ranges("robot", review);
        if let Some(UnicycleStart { x, y, heading_deg, speed, yaw_rate_deg }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, yaw_rate_deg]);
            let moving = [("robot.start.speed", speed), ("robot.start.yaw_rate_deg", yaw_rate_deg)];
            require_zero(self.second_order.is_none(), &moving, "second_order", review);
        }
        self.second_order.iter().for_each(|rates| rates.review_ranges("robot.second_order", review));
    }

    fn build(&self, floor: f64, _: Option<&Gains>) -> Placed {
        let UnicycleStart { x, y, heading_deg, speed, yaw_rate_deg } = self.start.unwrap_or_default();
        let pose = PlanarPose::new(x, y, radians(heading_deg));
        self.chassis().build(State { pose, hitch: 0.0, speed, turn: yaw_rate_deg.to_radians() }, floor)
    }
}
