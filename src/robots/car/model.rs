//! The equations of cars and unicycles, of first or second order, with or without a trailer.

use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Vec2, direction, wrap_angle};
use nalgebra::Vector6;

#[derive(Clone, Debug)]
pub struct Model {
    /// A unicycle has none: it turns by a yaw rate, and a car by a steering angle.
    pub wheelbase: Option<f64>,
    /// The lowest and highest speed.
    pub speed: (f64, f64),
    /// The lowest and highest steering angle or yaw rate.
    pub turn: (f64, f64),
    /// If given, speed and turn are part of the state, and the controls are their rates.
    pub second_order: Option<SecondOrder>,
    pub trailer: Option<Trailer>,
    pub time_step: f64,
    /// Whether a step is explicit Euler, and not fourth-order Runge-Kutta.
    pub euler: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct SecondOrder {
    /// The most by which speed and turn change in a second.
    pub rates: Vec2,
    pub mass: f64,
}

/// A box on one axle, hitched at the reference point.
#[derive(Clone, Copy, Debug)]
pub struct Trailer {
    /// From the hitch to the axle, on which the box is centred.
    pub distance: f64,
    pub size: [f64; 2],
    pub max_hitch: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub pose: PlanarPose,
    /// The heading less the trailer's.
    pub hitch: f64,
    /// For a first-order robot, these two are just the last controls.
    pub speed: f64,
    pub turn: f64,
}

impl State {
    pub fn vector(&self) -> Vector6<f64> {
        let PlanarPose { position, heading } = self.pose;
        Vector6::new(position.x, position.y, heading, self.hitch, self.speed, self.turn)
    }

    pub fn of(vector: &Vector6<f64>) -> Self {
        let [x, y, heading, hitch, speed, turn] = (*vector).into();
        Self { pose: PlanarPose::new(x, y, wrap_angle(heading)), hitch, speed, turn }
    }

    pub fn motion(&self) -> Vec2 {
        Vec2::new(self.speed, self.turn)
    }
}

impl Model {
    /// The lowest and highest speed and turn.
    pub fn motion_limits(&self) -> (Vec2, Vec2) {
        (Vec2::new(self.speed.0, self.turn.0), Vec2::new(self.speed.1, self.turn.1))
    }

    pub fn control_limits(&self) -> (Vec2, Vec2) {
        self.second_order.map_or(self.motion_limits(), |order| (-order.rates, order.rates))
    }

    /// The turn that drives an arc of `curvature` at `speed`.
    pub fn turn_for(&self, curvature: f64, speed: f64) -> f64 {
        self.wheelbase.map_or(curvature * speed, |wheelbase| (curvature * wheelbase).atan())
    }

    /// The highest speed in the gear that has the sign of `gear`.
    pub fn top_speed(&self, gear: f64) -> f64 {
        if gear > 0.0 { self.speed.1 } else { -self.speed.0 }
    }

    /// The tightest that it turns both ways; for a unicycle, at half its top speed.
    pub fn turning_radius(&self) -> f64 {
        let turn = self.turn.1.min(-self.turn.0);
        self.wheelbase.map_or(self.speed.0.max(self.speed.1 / 2.0) / turn, |wheelbase| wheelbase / turn.tan())
    }

    fn rates(&self, state: &Vector6<f64>, control: &Vec2) -> Vector6<f64> {
        let (speed, turn, change) = match self.second_order {
            Some(_) => (state[4], state[5], *control),
            None => (control[0], control[1], Vec2::zeros()),
        };
        let velocity = direction(state[2]) * speed;
        let yaw_rate = self.wheelbase.map_or(turn, |wheelbase| speed * turn.tan() / wheelbase);
        let folding = self.trailer.map_or(0.0, |trailer| yaw_rate - speed * state[3].sin() / trailer.distance);
        Vector6::new(velocity.x, velocity.y, yaw_rate, folding, change[0], change[1])
    }

    pub fn advance(&self, state: &Vector6<f64>, control: &Vec2, seconds: f64) -> Vector6<f64> {
        let first = self.rates(state, control);
        if self.euler {
            return state + first * seconds;
        }
        let second = self.rates(&(state + first * (seconds / 2.0)), control);
        let third = self.rates(&(state + second * (seconds / 2.0)), control);
        let fourth = self.rates(&(state + third * seconds), control);
        state + (first + (second + third) * 2.0 + fourth) * (seconds / 6.0)
    }

    /// The state one time step later.
    pub fn step(&self, state: &State, control: &Vec2) -> State {
        let next = State::of(&self.advance(&state.vector(), control, self.time_step));
        if self.second_order.is_some() { next } else { State { speed: control[0], turn: control[1], ..next } }
    }
}
