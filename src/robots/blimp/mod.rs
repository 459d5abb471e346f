//! A neutrally buoyant airship with thrust, lift and yaw torque, and no sideways force.

mod build;
mod controller;
mod guide;
mod model;
mod simulator;
mod station;
#[cfg(test)]
mod tests;
mod trials;

pub use build::Build;

use super::trials::{Spread, Trials};
use super::{Actions, Capabilities, DynRobot, Gains, ModelError, Profile, Random, Robot, Tunable};
use super::{Adaptable, Conditions, Shape, Signal, Solid, Unit, adapt, adapter};
use crate::geometry::{Part, Pose, Vec3, direction, wrap_angle};
use controller::{Controller, GAINS, Hold};
use model::State;
use simulator::BlimpSimulator;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// The speeds along the axis and upward, and the heading.
    SetPoints {
        surge: f64,
        climb: f64,
        heading: f64,
    },
    Efforts([f64; 3]),
}

#[derive(Clone, Debug)]
pub struct Blimp {
    build: Build,
    controller: Controller,
    gains: Gains,
}

impl Blimp {
    fn new(build: Build, gains: &Gains) -> Self {
        Self { controller: Controller::new(gains, &build), build, gains: gains.clone() }
    }

    /// A speed from which it stops within about its own length, and that leaves thrust to steer with.
    fn cruise(&self) -> f64 {
        (1.6 * self.build.acceleration() * self.build.length).sqrt().min(0.5 * self.build.max_thrust / self.build.drag)
    }
}

impl Robot for Blimp {
    type State = State;
    type Action = Action;
    type Control = [f64; 3];
    type Contingency = Hold;
    type Simulator = BlimpSimulator;

    fn profile(&self) -> Profile {
        let profile = Profile::new("blimp", self.build.time_step, self.build.radius, self.cruise());
        // The time to stop goes inversely with the root of the acceleration, which is 0.25 m/s² by default.
        let slowness = (0.25 / self.build.acceleration()).sqrt().clamp(1.0, 10.0);
        Profile { flies: true, response_time: 1.0, settling_time: 60.0 * slowness, ..profile }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> BlimpSimulator {
        BlimpSimulator::new(&self.build, start, error)
    }

    fn signals(&self) -> Vec<Signal> {
        let (cruise, [thrust, lift, torque]) = (self.cruise(), self.build.max_control());
        let velocity = |name| Signal::new(name, Unit::MetresPerSecond, -cruise, cruise).weighted(0.009);
        vec![
            Signal::position("x", 0).weighted(0.32),
            Signal::position("y", 1).weighted(0.32),
            Signal::position("z", 2).weighted(0.32),
            Signal::heading("heading").weighted(0.0009).subdivided(),
            velocity("vx"),
            velocity("vy"),
            velocity("vz"),
            Signal::new("yaw_rate", Unit::RadiansPerSecond, -1.0, 1.0).weighted(0.009),
            Signal::limited("thrust", Unit::Newtons, -thrust, thrust),
            Signal::limited("lift", Unit::Newtons, -lift, lift),
            Signal::limited("yaw_torque", Unit::NewtonMetres, -torque, torque),
        ]
    }

    fn values(&self, state: &State, values: &mut [f64]) {
        values[..3].copy_from_slice(state.position.as_slice());
        values[4..7].copy_from_slice(state.velocity.as_slice());
        (values[3], values[7]) = (state.heading, state.yaw_rate);
    }

    fn state(&self, values: &[f64]) -> State {
        let vector = |first: usize| Vec3::from_row_slice(&values[first..first + 3]);
        State { position: vector(0), heading: values[3], velocity: vector(4), yaw_rate: values[7] }
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        match kind {
            Actions::SetPoints => Action::SetPoints {
                surge: random.within(self.cruise()),
                climb: random.within(0.4 * self.cruise()),
                heading: state.heading + random.within(1.0),
            },
            Actions::Torques => Action::Efforts(self.build.max_control().map(|limit| random.within(limit))),
        }
    }

    fn control(&self, state: &State, action: &Action) -> [f64; 3] {
        let efforts = match *action {
            Action::SetPoints { surge, climb, heading } => self.controller.efforts(state, surge, climb, heading),
            Action::Efforts(efforts) => efforts,
        };
        std::array::from_fn(|i| efforts[i].clamp(-self.build.max_control()[i], self.build.max_control()[i]))
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let more = self.controller.correction(planned, observed, self.control(planned, action)[0]);
        match *action {
            Action::SetPoints { surge, climb, heading } => {
                Action::SetPoints { surge: surge + more.x, climb: climb + more.y, heading: heading + more.z }
            }
            Action::Efforts(efforts) => {
                let surge = planned.velocity.xy().dot(&direction(planned.heading));
                let towards = |state: &State, more: Vec3| {
                    self.controller.efforts(
                        state,
                        surge + more.x,
                        planned.velocity.z + more.y,
                        planned.heading + more.z,
                    )
                };
                let (needed, on_plan) = (towards(observed, more), towards(planned, Vec3::zeros()));
                Action::Efforts(std::array::from_fn(|i| efforts[i] + needed[i] - on_plan[i]))
            }
        }
    }

    fn begin_contingency(&self, state: &State) -> Hold {
        self.controller.begin_hold(state)
    }

    fn contingency(&self, hold: &mut Hold, state: &State) -> Action {
        self.controller.hold(hold, state)
    }

    fn settled(&self, hold: &Hold, state: &State, room: &mut Vec<Part>) -> bool {
        self.controller.swept_volume(hold, state).map(|volume| room.push(volume)).is_some()
    }

    fn position(&self, state: &State) -> Vec3 {
        state.position
    }

    fn speed(&self, state: &State) -> f64 {
        state.velocity.norm()
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        let nose = (direction(state.heading) * self.build.half_axis()).push(0.0);
        parts.push(Part::capsule(state.position - nose, state.position + nose, self.build.radius));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        (to.position - from.position).norm() + wrap_angle(to.heading - from.heading).abs() * self.build.half_axis()
    }

    fn solids(&self) -> Vec<Solid> {
        let (radius, half_axis) = (self.build.radius, self.build.half_axis());
        let band = |x: f64, length: f64| {
            Solid::new(0, Shape::Cylinder { radius: 1.01 * radius, length }, 0xf2711c).along(0).at(x, 0.0, 0.0)
        };
        vec![
            Solid::new(0, Shape::Capsule { radius, length: 2.0 * half_axis }, 0xe9edf3).along(0),
            band(0.75 * half_axis, 0.4 * half_axis),
            band(-0.85 * half_axis, 0.1 * half_axis),
        ]
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        vec![Pose::new(state.position, Vec3::z() * state.heading)]
    }

    fn capabilities(&self) -> Capabilities {
        let this = Arc::new(self.clone());
        Capabilities {
            tunable: Some(this.clone()),
            adaptable: Some(this.clone()),
            cheap_model: Some(adapter::cheap_model(self.clone())),
            guide: Some(this),
            ..Capabilities::new()
        }
    }
}

impl Adaptable for Blimp {
    fn conditions(&self) -> Conditions {
        self.controller.conditions
    }

    fn under(&self, conditions: Conditions) -> Arc<dyn DynRobot> {
        let mut blimp = self.clone();
        blimp.controller.conditions = conditions;
        adapt(blimp)
    }

    fn overpowered_by(&self, wind: Vec3) -> Option<String> {
        station::overpowered_by(&self.build, wind)
    }
}

impl Tunable for Blimp {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        adapt(Self::new(self.build.clone(), gains))
    }

    fn trials(&self, spread: &mut Spread) -> Option<Trials> {
        Some(trials::trials(self, spread))
    }

    fn stop_test(&self) -> Option<(super::State, String)> {
        let drifting = State { velocity: Vec3::new(0.4, 0.3, 0.1) * self.cruise(), ..State::default() };
        Some((super::State::of(self, &drifting), format!("a drift of {:.2} m/s", drifting.velocity.norm())))
    }
}
