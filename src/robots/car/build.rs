//! `Car(...)` in a world file.

use super::chassis::{Integrator, Region, Unchecked, oblong, require_zero};
use super::{Model, SecondOrder, State, Trailer};
use crate::files::Review;
use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Vec2, radians};
use crate::robots::description::require_start;
use crate::robots::parameters::parameters;
use crate::robots::{Description, Gains, Goal, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    /// By default the car of the BR-RRT paper, which turns on a circle of radius 5.12 m.
    pub struct CarBuild {
        start: Option<CarStart> = None;
        /// from the rear axle to the front one
        wheelbase: f64 = 2.6, "m", 0.01..=50.0;
        body: Vec<[f64; 2]> = oblong(0.9, 3.52, 1.7).into_iter().map(|at| at.map(|x| x * (wheelbase / 2.6))).collect();
        height: f64 = 1.5 * (wheelbase / 2.6), "m", 0.01..=50.0;
        max_steer_deg: f64 = 2.6_f64.atan2(5.12).to_degrees(), "degrees", 1.0..=85.0;
        speed: (f64, f64) = (-2.0, 3.0);
        second_order: Option<CarRates> = None;
        trailer: Option<TrailerFile> = None;
        region: Option<Region> = None;
        integrator: Integrator = Integrator::RungeKutta;
        time_step: f64 = 0.02, "s", 0.001..=0.5;
    }
}

parameters! {
    #[derive(Copy)]
    pub struct CarRates {
        accel: f64 = 1.5, "m/s^2", 0.01..=100.0;
        steer_rate_deg: f64 = 45.0, "degrees a second", 0.1..=1e4;
        /// it matters only to pushes
        mass: f64 = 1200.0, "kg", 0.01..=1e6;
    }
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
#[serde(deny_unknown_fields)]
pub struct TrailerFile {
    pub distance: f64,
    pub size: [f64; 2],
    pub max_hitch_deg: f64,
}

impl Description for CarBuild {
    fn review(&self, goal: &Goal, review: &mut Review) {
        self.chassis().review(goal, review);
        self.review_ranges("robot", review);
        if let Some(CarStart { x, y, heading_deg, speed, steer_deg, hitch_deg }) = require_start(self.start, review) {
            review.finite("robot.start", &[x, y, heading_deg, speed, steer_deg, hitch_deg]);
            let moving = [("robot.start.speed", speed), ("robot.start.steer_deg", steer_deg)];
            require_zero(self.second_order.is_none(), &moving, "second_order", review);
            require_zero(self.trailer.is_none(), &[("robot.start.hitch_deg", hitch_deg)], "trailer", review);
        }
        self.second_order.iter().for_each(|rates| rates.review_ranges("robot.second_order", review));
        if let Some(TrailerFile { distance, size, max_hitch_deg }) = self.trailer {
            for (name, size) in [("distance", distance), ("size[0]", size[0]), ("size[1]", size[1])] {
                review.within(format_args!("robot.trailer.{name}"), size, 0.01, 50.0);
            }
            review.within("robot.trailer.max_hitch_deg", max_hitch_deg, 1.0, 120.0);
        }
    }

    fn build(&self, floor: f64, _: Option<&Gains>) -> Placed {
        let CarStart { x, y, heading_deg, speed, steer_deg, hitch_deg } = self.start.unwrap_or_default();
        let pose = PlanarPose::new(x, y, radians(heading_deg));
        let start = State { pose, hitch: radians(hitch_deg), speed, turn: steer_deg.to_radians() };
        self.chassis().build(start, floor)
    }
}

impl CarBuild {
    fn chassis(&self) -> Unchecked<'_> {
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
        Unchecked { model, body: &self.body, height: self.height, region: self.region }
    }
}
