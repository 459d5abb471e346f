//! A quadrotor as a rigid body with no drag, and with a ball for its outline.

use super::written::{self, Extent};
use super::{GRAVITY, Model};
use crate::files::Review;
use crate::geometry::{Part, Pose, Vec3};
use crate::robots::parameters::parameters;
use crate::robots::{Column, Description, Gains, Goal, Numbers, Placed, Profile, Shape, Signal, Solid, Unit};
use nalgebra::{Quaternion, UnitQuaternion};
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_1_SQRT_2;

parameters! {
    /// By default Dynobench's `quad3d_v0`.
    pub struct Quadrotor {
        start: Option<Vec<f64>> = None;
        mass: f64 = 0.034, "kg", 1e-3..=1e4;
        /// of its outline
        radius: f64 = 0.25, "m", 0.01..=10.0;
        inertia: [f64; 3] = [16.571710e-6, 16.655602e-6, 29.261652e-6].map(|it| it * (mass / 0.034)), "kg m^2", 1e-9..=1e6;
        rotors: Rotors = Rotors::Motors { max_thrust: 1.3, arm: 0.046, drag_arm: 0.006 };
        /// along each axis
        max_speed: f64 = 4.0, "m/s", 0.01..=100.0;
        /// about each of its axes
        max_rate: f64 = 8.0, "rad/s", 0.01..=100.0;
        region: Option<Extent> = None;
        time_step: f64 = 0.01, "s", 0.001..=0.05;
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Rotors {
    /// Four thrusts in multiples of a quarter of the weight, each `arm` from the centre on a diagonal. A thrust
    /// turns the body as if it acted at `drag_arm`.
    Motors { max_thrust: f64, arm: f64, drag_arm: f64 },
    /// The thrust in multiples of the weight, and the torque about each axis in multiples of 20 N m.
    Wrench { low: [f64; 4], high: [f64; 4] },
}

impl Description for Quadrotor {
    fn review(&self, goal: &Goal, review: &mut Review) {
        self.review_ranges("robot", review);
        match self.rotors {
            Rotors::Motors { max_thrust, arm, drag_arm } => {
                review.within("robot.rotors.max_thrust", max_thrust, 1.0, 100.0);
                review.positive("robot.rotors.arm", arm);
                review.positive("robot.rotors.drag_arm", drag_arm);
            }
            Rotors::Wrench { low, high } => {
                (0..4).for_each(|axis| review.range("robot.rotors", (low[axis], high[axis])))
            }
        }
        written::review(self, (self.start.as_deref(), self.region), goal, review);
    }

    fn build(&self, _: f64, _: Option<&Gains>) -> Placed {
        written::place(self.clone(), (self.start.as_deref(), self.region))
    }
}

fn attitude(state: &[f64]) -> UnitQuaternion<f64> {
    UnitQuaternion::new_normalize(Quaternion::new(state[6], state[3], state[4], state[5]))
}

impl Quadrotor {
    /// The thrust in multiples of the weight, and the torque.
    fn wrench(&self, control: &[f64]) -> (f64, Vec3) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| control[index]);
        match self.rotors {
            Rotors::Wrench { .. } => (a, Vec3::new(b, c, d) * 20.0),
            Rotors::Motors { arm, drag_arm, .. } => {
                let side = arm * FRAC_1_SQRT_2;
                let levers = Vec3::new(side * (c + d - a - b), side * (b + c - a - d), drag_arm * (b + d - a - c));
                ((a + b + c + d) / 4.0, levers * self.mass * GRAVITY / 4.0)
            }
        }
    }
}

impl Model for Quadrotor {
    fn profile(&self) -> Profile {
        Profile { flies: true, ..Profile::new("quadrotor", self.time_step, self.radius, self.max_speed) }
    }

    fn columns(&self) -> Vec<Column> {
        let within = |unit, most: f64| move |name| Signal::limited(name, unit, -most, most);
        let mut signals = vec![Signal::position("x", 0), Signal::position("y", 1), Signal::position("z", 2)];
        signals.extend(["qx", "qy", "qz", "qw"].map(|name| Signal::new(name, Unit::Ratio, -1.0, 1.0)));
        signals.extend(["vx", "vy", "vz"].map(within(Unit::MetresPerSecond, self.max_speed)));
        signals.extend(["wx", "wy", "wz"].map(within(Unit::RadiansPerSecond, self.max_rate)));
        let (names, low, high) = match self.rotors {
            Rotors::Motors { max_thrust, .. } => {
                (["thrust_1", "thrust_2", "thrust_3", "thrust_4"], [0.0; 4], [max_thrust; 4])
            }
            Rotors::Wrench { low, high } => (["thrust", "torque_x", "torque_y", "torque_z"], low, high),
        };
        signals.extend((0..4).map(|index| Signal::limited(names[index], Unit::Ratio, low[index], high[index])));
        signals.into_iter().map(Column::from).collect()
    }

    fn rests(&self) -> Vec<Numbers> {
        vec![Numbers::from_fn(13, |index| f64::from(index == 6))]
    }

    fn advance(&self, state: &mut [f64], control: &[f64], seconds: f64) {
        let [position, velocity, rates] = [0, 7, 10].map(|first| Vec3::from_column_slice(&state[first..first + 3]));
        let (attitude, (thrust, torque), inertia) = (attitude(state), self.wrench(control), Vec3::from(self.inertia));
        let acceleration = (attitude * Vec3::z() * thrust - Vec3::z()) * GRAVITY;
        let spin = (inertia.component_mul(&rates).cross(&rates) + torque).component_div(&inertia);
        state[..3].copy_from_slice((position + velocity * seconds).as_slice());
        state[3..7].copy_from_slice((attitude * UnitQuaternion::new_eps(rates * seconds, 1e-30)).coords.as_slice());
        state[7..10].copy_from_slice((velocity + acceleration * seconds).as_slice());
        state[10..].copy_from_slice((rates + spin * seconds).as_slice());
    }

    fn position(&self, state: &[f64]) -> Vec3 {
        Vec3::from_column_slice(&state[..3])
    }

    fn outline(&self, state: &[f64], parts: &mut Vec<Part>) {
        parts.push(Part::capsule(self.position(state), self.position(state), self.radius));
    }

    fn lever(&self) -> f64 {
        0.0
    }

    fn solids(&self) -> Vec<Solid> {
        let (side, radius) = (0.45 * self.radius, 0.33 * self.radius);
        let rotor = |(x, y): (f64, f64)| {
            let color = if x > 0.0 { 0xf2711c } else { 0x3b82c4 };
            Solid::new(0, Shape::Cylinder { radius, length: radius / 8.0 }, color).at(x * side, y * side, radius / 3.0)
        };
        let body = Solid::new(0, Shape::Box { size: [2.0 * side, 2.0 * side, radius / 2.0] }, 0x556070);
        [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(rotor).into_iter().chain([body]).collect()
    }

    fn poses(&self, state: &[f64]) -> Vec<Pose> {
        vec![Pose::from_parts(self.position(state).into(), attitude(state))]
    }

    fn quaternion(&self) -> Option<usize> {
        Some(3)
    }

    fn weights(&self) -> Vec<f64> {
        [[1.0; 3].as_slice(), &[0.5; 4], &[0.1; 3], &[0.05; 3]].concat()
    }
}
