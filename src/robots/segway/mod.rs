//! A balancing two-wheeler with a tall mast.

mod build;
mod controller;
mod drive;
mod guide;
mod linearized;
mod model;
mod motors;
mod simulator;
mod site;
mod slopes;
#[cfg(test)]
mod tests;
mod trials;

pub use build::Build;

use super::trials::{Spread, Trials};
use super::{Actions, Capabilities, Ducking, DynRobot, Gains, ModelError, Pole, Profile, Random, Robot, Tunable};
use super::{Shape, Signal, Solid, Unit, Violation, adapter};
use crate::geometry::planar::rectangle;
use crate::geometry::{Part, Pose, Vec2, Vec3, direction, left_of, wrap_angle};
use crate::physics::loose::Site;
use controller::{Controller, GAINS, MAX_TILT_RATE, Stop, is_nearly_still};
use linearized::Creep;
use model::{Pendulum, State, small_sin_cos};
use motors::Motors;
use nalgebra::UnitQuaternion;
use simulator::SegwaySimulator;
use slopes::Footing;
use std::sync::Arc;

const MAX_YAW_RATE: f64 = 2.5;
/// The share of the tilt limit that a set-point may ask for.
const DEEPEST: f64 = 0.985;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    SetPoints { tilt: f64, yaw_rate: f64 },
    Torques([f64; 2]),
}

#[derive(Clone, Debug)]
pub struct Segway {
    build: Build,
    /// The height of the ground.
    floor: f64,
    site: Option<Arc<Site>>,
    pendulum: Pendulum,
    motors: Motors,
    controller: Controller,
    creep: Creep,
    ducking: Ducking,
    gains: Gains,
}

impl Segway {
    fn new(build: Build, floor: f64, gains: &Gains) -> Self {
        let (pendulum, motors) = (Pendulum::new(&build), Motors::new(&build));
        let controller = Controller::new(gains, &build, &pendulum);
        let creep = Creep::new(&controller, &pendulum, build.time_step);
        Self {
            build,
            floor,
            site: None,
            pendulum,
            motors,
            controller,
            creep,
            ducking: Ducking::default(),
            gains: gains.clone(),
        }
    }

    /// How many signals its state has on a level floor.
    fn level_signals(&self) -> usize {
        if self.motors.lag() { 10 } else { 8 }
    }

    fn half_width(&self) -> f64 {
        (self.build.half_track + self.build.wheel_width / 2.0).max(self.build.base_size[1] / 2.0)
    }

    /// The most that the base or a wheel reaches ahead of the axle, at any tilt.
    fn half_length(&self) -> f64 {
        self.build.wheel_radius.max(self.build.base_size[0] / 2.0 + self.build.base_size[2] / 2.0)
    }

    /// The most that any point moves for each radian of tilt.
    fn lever(&self) -> f64 {
        self.build.mast_length.max(self.half_length())
    }

    /// The height of the top of the mast above the floor.
    fn height(&self, tilt: f64) -> f64 {
        self.build.wheel_radius + self.build.mast_length * tilt.cos() + self.build.mast_radius
    }

    /// The torques that the motors are to deliver in the next step.
    fn torques(&self, state: &State, action: &Action) -> [f64; 2] {
        let wanted = match *action {
            Action::Torques(torques) => torques,
            Action::SetPoints { tilt, yaw_rate } if let Some(ground) = self.ground() => {
                let (state, tilt, yaw_rate) = self.on_the_slope(ground, state, tilt, yaw_rate);
                let (tilting, turning) = self.controller.accelerations(&state, tilt, yaw_rate);
                self.pendulum
                    .torques(&state, tilting, turning)
                    .map(|torque| torque + self.pendulum.slope_torque(&state))
            }
            Action::SetPoints { tilt, yaw_rate } => {
                let (tilt_acceleration, yaw_acceleration) = self.controller.accelerations(state, tilt, yaw_rate);
                self.pendulum.torques(state, tilt_acceleration, yaw_acceleration)
            }
        };
        self.motors.allocate(state, wanted)
    }
}

impl Robot for Segway {
    type State = State;
    type Action = Action;
    type Control = [f64; 2];
    type Contingency = Stop;
    type Simulator = SegwaySimulator;

    fn profile(&self) -> Profile {
        Profile {
            heights: (self.height(self.build.max_tilt()), self.height(0.0)),
            ..Profile::new("segway", self.build.time_step, self.half_width(), 0.85 * self.build.max_speed)
        }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> SegwaySimulator {
        SegwaySimulator::new(&self.build, self.site.as_ref().and_then(|site| site.scene.ground.clone()), start, error)
    }

    fn signals(&self) -> Vec<Signal> {
        let Build { max_speed, max_torque, .. } = self.build;
        let (max_tilt, max_roll) = (self.build.max_tilt(), self.build.max_roll());
        let torque = |name| Signal::limited(name, Unit::NewtonMetres, -max_torque, max_torque);
        let mut signals = vec![
            Signal::position("x", 0).weighted(0.35),
            Signal::position("y", 1).weighted(0.35),
            Signal::heading("heading").weighted(0.1).subdivided(),
            Signal::limited("tilt", Unit::Radians, -max_tilt, max_tilt).weighted(0.1).subdivided(),
            Signal::limited("roll", Unit::Radians, -max_roll, max_roll),
            Signal::limited("speed", Unit::MetresPerSecond, -max_speed, max_speed).weighted(0.033),
            Signal::new("yaw_rate", Unit::RadiansPerSecond, -MAX_YAW_RATE, MAX_YAW_RATE).weighted(0.033),
            Signal::new("tilt_rate", Unit::RadiansPerSecond, -MAX_TILT_RATE, MAX_TILT_RATE).weighted(0.033),
        ];
        if self.motors.lag() {
            signals.extend(["delivered_left", "delivered_right"].map(torque));
        }
        if self.ground().is_some() {
            // A slope rolls it too, so the limit on roll moves to the signal `lift`.
            signals[4].limited = false;
            signals.extend(self.footing_signals());
        }
        signals.extend(["torque_left", "torque_right"].map(torque));
        signals
    }

    fn values(&self, state: &State, values: &mut [f64]) {
        let State { position, heading, tilt, roll, speed, yaw_rate, tilt_rate, delivered, footing } = *state;
        values[..8].copy_from_slice(&[position.x, position.y, heading, tilt, roll, speed, yaw_rate, tilt_rate]);
        if self.motors.lag() {
            values[8..10].copy_from_slice(&delivered);
        }
        if self.ground().is_some() {
            let Footing { z, grade, incline, lift, hop } = footing;
            values[self.level_signals()..][..5].copy_from_slice(&[z, grade, incline, lift, hop]);
        }
    }

    fn state(&self, values: &[f64]) -> State {
        let [x, y, heading, tilt, roll, speed, yaw_rate, tilt_rate] = std::array::from_fn(|i| values[i]);
        let delivered = if self.motors.lag() { [values[8], values[9]] } else { [0.0; 2] };
        let footing = self.ground().map_or(Footing::default(), |_| {
            let [z, grade, incline, lift, hop] = std::array::from_fn(|i| values[self.level_signals() + i]);
            Footing { z, grade, incline, lift, hop }
        });
        State { position: Vec2::new(x, y), heading, tilt, roll, speed, yaw_rate, tilt_rate, delivered, footing }
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        match kind {
            Actions::SetPoints => {
                let turning = MAX_YAW_RATE.min(0.7 * self.pendulum.tipping_acceleration / state.speed.abs());
                Action::SetPoints {
                    tilt: random.within(DEEPEST * self.build.max_tilt()),
                    yaw_rate: random.within(turning),
                }
            }
            Actions::Torques => {
                // Nearly all pairs from the whole range topple it at once, so gentle ones are favoured.
                let strength = self.build.max_torque * random.between(0.0, 1.0).powi(2);
                let (drive, turn) = (random.within(strength), random.within(0.05 * self.build.max_torque));
                Action::Torques([drive - turn, drive + turn])
            }
        }
    }

    fn control(&self, state: &State, action: &Action) -> [f64; 2] {
        self.motors.commands(state, self.torques(state, action))
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let (more_tilt, more_yaw_rate) = self.controller.correction(&self.pendulum, planned, observed);
        match *action {
            Action::SetPoints { tilt, yaw_rate } => {
                let (least, most) =
                    self.controller.lean_range(self.pendulum.momentum(observed), 0.8 * self.build.max_tilt());
                Action::SetPoints {
                    tilt: (tilt + more_tilt).clamp(least.min(tilt), most.max(tilt)),
                    yaw_rate: yaw_rate + more_yaw_rate,
                }
            }
            Action::Torques(torques) => {
                let towards = |state: &State, more: f64| {
                    let (tilt, yaw_rate) = (planned.tilt + more * more_tilt, planned.yaw_rate + more * more_yaw_rate);
                    self.torques(state, &Action::SetPoints { tilt, yaw_rate })
                };
                let (needed, on_plan) = (towards(observed, 1.0), towards(planned, 0.0));
                Action::Torques([0, 1].map(|wheel| torques[wheel] + needed[wheel] - on_plan[wheel]))
            }
        }
    }

    fn begin_contingency(&self, state: &State) -> Stop {
        self.controller.begin_stop(&self.as_if_level(state))
    }

    fn contingency(&self, stop: &mut Stop, state: &State) -> Action {
        self.controller.stop(&self.pendulum, stop, &self.as_if_level(state))
    }

    fn settled(&self, stop: &Stop, state: &State, room: &mut Vec<Part>) -> bool {
        /// In metres, for what Rapier's contacts and rounding add to the no-slip model.
        const PLAY: f64 = 1e-3;
        let standing = self.as_if_level(state);
        if !is_nearly_still(stop, &standing, 1.0) || self.ground().is_some_and(|ground| !self.has_grip(ground, state)) {
            return false;
        }
        let Some(left) = self.creep.remaining(&self.controller, &self.pendulum, stop, &standing) else { return false };
        let Some(drift) = self.drift(stop, state) else { return false };
        let torque = state.delivered.iter().fold(left.torque, |most, torque| most.max(torque.abs()));
        if self.motors.reversible_torque().is_some_and(|reversible| torque > reversible) {
            return false;
        }
        let (first, half_width, lever) = (room.len(), self.half_width(), self.lever());
        let lift = if self.ground().is_some() { state.footing.lift } else { state.roll };
        self.outline(&State { tilt: state.tilt - standing.tilt, roll: state.roll - lift, ..*state }, room);
        // It has to roll forward to lean back, so with its nose to a wall it could never leave.
        let half_length = self.build.wheel_radius + 0.25 * self.pendulum.recoil();
        let to_lean_away = rectangle(state.position, direction(state.heading), half_length, half_width);
        room[first] = Part::upright(&to_lean_away, 0.0, room[first].z).rolling_on(room[first].tread);
        let (flat, swing) = (left.distance + PLAY + drift, left.tilt + lift.abs());
        let [wheels, base, mast] = &mut room[first..] else { unreachable!("the outline has three parts") };
        for part in [wheels, base] {
            let [length, _, height] = self.build.base_size;
            *part =
                part.grown(flat + left.turn * half_width.hypot(half_length.max(length / 2.0)) + swing * height / 2.0);
            part.z.1 += swing * length / 2.0;
        }
        *mast = mast.grown(flat + swing * lever);
        true
    }

    fn position(&self, state: &State) -> Vec3 {
        state.position.push(if self.ground().is_some() {
            state.footing.z
        } else {
            self.floor + self.build.wheel_radius
        })
    }

    fn speed(&self, state: &State) -> f64 {
        state.speed.abs()
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        let Build { wheel_radius, base_size: [length, width, height], mast_length, mast_radius, .. } = self.build;
        let (ahead, (sin, cos), axle) = (direction(state.heading), small_sin_cos(state.tilt), self.position(state));
        // Rolling lifts one wheel, and the axle with it, and swings all that is above the floor sideways.
        let (roll, half_track) = (state.roll.abs(), self.build.half_track + self.build.wheel_width / 2.0);
        let (axle, bottom, tread) = match self.ground() {
            None => (axle + Vec3::z() * (roll * self.build.half_track), self.floor, f64::NEG_INFINITY),
            Some(ground) => {
                let uphill = wheel_radius * state.footing.grade.abs() + roll * half_track;
                let bottom = axle.z - wheel_radius;
                (axle, bottom - roll * half_track, bottom + ground.rolling.tread() + uphill)
            }
        };
        let wheels = rectangle(state.position, ahead, wheel_radius, half_track + roll * wheel_radius);
        let (half_length, half_height) =
            ((length * cos + height * sin.abs()) / 2.0, (height * cos + length * sin.abs()) / 2.0);
        let base = rectangle(state.position, ahead, half_length, width / 2.0 + roll * half_height);
        let base_rise = half_height + roll * width / 2.0;
        let (roll_sin, roll_cos) = small_sin_cos(state.roll);
        let up = (ahead * sin - left_of(ahead) * (roll_sin * cos)).push(roll_cos * cos);
        parts.extend(
            [
                Part::upright(&wheels, 0.0, (bottom, axle.z + wheel_radius + roll * half_track)),
                Part::upright(&base, 0.0, (axle.z - base_rise, axle.z + base_rise)),
                Part::capsule(axle, axle + up * mast_length, mast_radius),
            ]
            .map(|part| part.rolling_on(tread)),
        );
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let lean = (from.tilt.abs() + from.roll.abs()).max(to.tilt.abs() + to.roll.abs());
        let turning_lever = (self.build.mast_length * lean).max(self.half_length() + self.half_width());
        (to.position - from.position).norm()
            + (to.footing.z - from.footing.z).abs()
            + (to.footing.grade - from.footing.grade).abs() * self.build.wheel_radius
            + wrap_angle(to.heading - from.heading).abs() * turning_lever
            + (to.tilt - from.tilt).abs() * self.lever()
            + (to.roll - from.roll).abs() * (self.lever() + 2.0 * self.half_width())
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        const FALLEN_TILT: f64 = 1.0;
        const FALLEN_ROLL: f64 = 0.5;
        // Written so that a state that is not a number has fallen.
        if !(state.tilt.abs() < FALLEN_TILT && state.roll.abs() < FALLEN_ROLL) {
            Some(Violation::Fell("fell over"))
        } else if let Some(violation) = self.ground().and_then(|ground| self.bad_footing(ground, state)) {
            Some(violation)
        } else if state.tilt.abs() > self.build.max_tilt() {
            Some(Violation::Limit("leans past its tilt limit"))
        } else if self.ground().map_or(state.roll, |_| state.footing.lift).abs() > self.build.max_roll() {
            Some(Violation::Limit("lifts a wheel"))
        } else {
            (state.speed.abs() > self.build.max_speed).then_some(Violation::Limit("is over its speed limit"))
        }
    }

    fn solids(&self) -> Vec<Solid> {
        let Build { wheel_radius, wheel_width, half_track, base_size, mast_length, mast_radius, .. } = self.build;
        let mast = Shape::Capsule { radius: mast_radius, length: mast_length };
        let mut solids = vec![
            Solid::new(0, Shape::Box { size: base_size }, 0xf2711c),
            Solid::new(0, mast, 0xf2711c).at(0.0, 0.0, mast_length / 2.0),
        ];
        for side in [half_track, -half_track] {
            let tyre = Shape::Cylinder { radius: wheel_radius, length: wheel_width };
            let hub = Shape::Cylinder { radius: 0.6 * wheel_radius, length: 1.05 * wheel_width };
            solids.extend(
                [(tyre, 0x23272f), (hub, 0xd5dae2)]
                    .map(|(shape, color)| Solid::new(0, shape, color).along(1).at(0.0, side, 0.0)),
            );
        }
        solids
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        let turn = |axis: Vec3, angle: f64| UnitQuaternion::new(axis * angle);
        let rotation = turn(Vec3::z(), state.heading) * turn(Vec3::x(), state.roll) * turn(Vec3::y(), state.tilt);
        vec![Pose::from_parts(self.position(state).into(), rotation)]
    }

    fn capabilities(&self) -> Capabilities {
        let this = Arc::new(self.clone());
        Capabilities {
            tunable: Some(this.clone()),
            cheap_model: Some(adapter::cheap_model(self.clone())),
            guide: Some(this.clone()),
            situable: Some(this.clone()),
            pusher: Some(this.clone()),
            drive: Some(this),
            ..Capabilities::new()
        }
    }
}

impl Tunable for Segway {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        Self::new(self.build.clone(), self.floor, gains).adapt_on(self.site.as_ref())
    }

    fn trials(&self, spread: &mut Spread) -> Option<Trials> {
        Some(trials::trials(self, spread))
    }

    fn poles(&self) -> Vec<Pole> {
        linearized::poles(&self.controller, &self.pendulum, self.build.time_step)
    }

    fn stop_test(&self) -> Option<(super::State, String)> {
        let rolling = State { speed: self.build.max_speed / 3.0, ..State::default() };
        Some((super::State::of(self, &rolling), format!("{:.1} m/s", rolling.speed)))
    }
}
