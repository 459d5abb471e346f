//! A planar rotor, with or without a pole that swings from it. It is seen from the side: y is up.

use super::written::{self, Extent, Plate, THICKNESS};
use super::{GRAVITY, Model};
use crate::files::Review;
use crate::geometry::{Part, Pose, Vec2, Vec3, direction};
use crate::robots::parameters::parameters;
use crate::robots::{Column, Description, Gains, Goal, Numbers, Placed, Profile, Signal, Solid, Unit};
use std::f64::consts::{FRAC_PI_2, PI};

parameters! {
    /// By default Dynobench's `quad2d_v0`, and with a pole its `quad2dpole_v0`.
    pub struct Rotor {
        start: Option<Vec<f64>> = None;
        pole: Option<Pole> = None;
        mass: f64 = if pole.is_some() { 2.5 } else { 0.034 }, "kg", 1e-3..=1e4;
        inertia: f64 = if pole.is_some() { 1.2 * (mass / 2.5) } else { 1e-4 * (mass / 0.034) }, "kg m^2", 1e-9..=1e6;
        /// from the centre to each rotor
        arm: f64 = if pole.is_some() { 0.25 } else { 0.1 }, "m", 1e-3..=10.0;
        /// of each rotor, in multiples of half the weight without a pole
        max_thrust: f64 = if pole.is_some() { 3.0 } else { 1.3 }, "", 1.0..=100.0;
        /// along each axis
        max_speed: f64 = if pole.is_some() { 3.0 } else { 4.0 }, "m/s", 0.01..=100.0;
        /// of the body, and of the pole against it
        max_rate: f64 = if pole.is_some() { 5.0 } else { 8.0 }, "rad/s", 0.01..=100.0;
        /// the body's width and height
        size: [f64; 2] = if pole.is_some() { [0.5, 0.25] } else { [0.6, 0.2] }, "m", 0.01..=10.0;
        region: Option<Extent> = None;
        time_step: f64 = 0.01, "s", 0.001..=0.05;
    }
}

parameters! {
    #[derive(Copy)]
    pub struct Pole {
        /// all at its end
        mass: f64 = 0.25, "kg", 1e-4..=1e4;
        length: f64 = 1.0, "m", 0.01..=10.0;
        /// of the body, either way
        max_heading_deg: f64 = 90.0, "degrees", 5.0..=180.0;
    }
}

impl Rotor {
    /// The defaults that go with having this pole, or none.
    pub fn usual(pole: Option<Pole>) -> Self {
        serde_json::from_value(serde_json::json!({ "pole": pole })).unwrap_or_else(|_| Self { pole, ..Self::default() })
    }
}

impl Description for Rotor {
    fn review(&self, goal: &Goal, review: &mut Review) {
        self.review_ranges("robot", review);
        self.pole.iter().for_each(|pole| pole.review_ranges("robot.pole", review));
        written::review(&OnFloor(self.clone(), 0.0), (self.start.as_deref(), self.region), goal, review);
    }

    fn build(&self, floor: f64, _: Option<&Gains>) -> Placed {
        written::place(OnFloor(self.clone(), floor), (self.start.as_deref(), self.region))
    }
}

/// With the height of the floor that pictures lay it on.
struct OnFloor(Rotor, f64);

impl OnFloor {
    fn plates(&self, state: &[f64]) -> impl Iterator<Item = Plate> {
        let body = Plate { center: Vec2::new(state[0], state[1]), heading: state[2], size: self.0.size };
        let pole = self.0.pole.map(|Pole { length, .. }| {
            let heading = state[2] + state[3] - FRAC_PI_2;
            Plate { center: body.center + direction(heading) * length / 2.0, heading, size: [length, THICKNESS] }
        });
        [body].into_iter().chain(pole)
    }
}

impl Model for OnFloor {
    fn profile(&self) -> Profile {
        let Rotor { time_step, size, max_speed, .. } = self.0;
        Profile {
            heights: (THICKNESS, THICKNESS),
            ..Profile::new("rotor", time_step, size[0].min(size[1]) / 2.0, max_speed)
        }
    }

    fn columns(&self) -> Vec<Column> {
        let Rotor { pole, max_thrust, max_speed, max_rate, .. } = self.0;
        let within = |name, unit, most: f64| Signal::limited(name, unit, -most, most);
        let heading = pole.map(|pole| within("heading", Unit::Radians, pole.max_heading_deg.to_radians()));
        let mut signals =
            vec![Signal::position("x", 0), Signal::position("y", 1), heading.unwrap_or(Signal::heading("heading"))];
        signals.extend(pole.map(|_| Signal::heading("pole")));
        signals.extend(["vx", "vy"].map(|name| within(name, Unit::MetresPerSecond, max_speed)));
        signals.push(within("yaw_rate", Unit::RadiansPerSecond, max_rate));
        signals.extend(pole.map(|_| within("pole_rate", Unit::RadiansPerSecond, max_rate)));
        signals.extend(["thrust_1", "thrust_2"].map(|name| Signal::limited(name, Unit::Ratio, 0.0, max_thrust)));
        signals.into_iter().map(Column::from).collect()
    }

    fn rests(&self) -> Vec<Numbers> {
        match self.0.pole {
            None => vec![Numbers::zeros(6)],
            Some(_) => vec![Numbers::zeros(8), Numbers::from_fn(8, |index| if index == 3 { PI } else { 0.0 })],
        }
    }

    fn advance(&self, state: &mut [f64], control: &[f64], seconds: f64) {
        let Rotor { pole, mass, inertia, arm, .. } = self.0;
        let [first, second] = [0, 1].map(|rotor| control[rotor] * mass * GRAVITY / 2.0);
        let (thrust, spin, (sin, cos)) = (first + second, arm * (first - second) / inertia, state[2].sin_cos());
        let (mut force, mut swing) = (Vec2::new(-sin, cos) * thrust, 0.0);
        if let Some(Pole { mass: load, length, .. }) = pole {
            let ((sin, cos), rate) = ((state[2] + state[3]).sin_cos(), state[6] + state[7]);
            swing = -thrust * state[3].sin() / (mass * length);
            force -= (Vec2::new(cos, sin) * swing + Vec2::new(-sin, cos) * rate * rate) * load * length;
        }
        let (acceleration, half) = (force / (mass + pole.map_or(0.0, |pole| pole.mass)), state.len() / 2);
        for (axis, change) in
            [acceleration.x, acceleration.y - GRAVITY, spin, swing - spin].into_iter().take(half).enumerate()
        {
            state[axis] += state[half + axis] * seconds;
            state[half + axis] += change * seconds;
        }
    }

    fn position(&self, state: &[f64]) -> Vec3 {
        Vec3::new(state[0], state[1], self.1 + THICKNESS / 2.0)
    }

    fn outline(&self, state: &[f64], parts: &mut Vec<Part>) {
        parts.extend(self.plates(state).map(|plate| plate.part(self.1)));
    }

    fn lever(&self) -> f64 {
        (Vec2::from(self.0.size).norm() / 2.0).max(self.0.pole.map_or(0.0, |pole| pole.length + THICKNESS))
    }

    fn solids(&self) -> Vec<Solid> {
        self.plates(&[0.0; 4]).enumerate().map(Plate::solid).collect()
    }

    fn poses(&self, state: &[f64]) -> Vec<Pose> {
        self.plates(state).map(|plate| plate.pose(self.1)).collect()
    }

    fn weights(&self) -> Vec<f64> {
        match self.0.pole {
            None => vec![1.0, 1.0, 0.5, 0.2, 0.2, 0.2],
            Some(_) => vec![1.0, 1.0, 0.5, 0.5, 0.2, 0.2, 0.2, 0.2],
        }
    }
}
