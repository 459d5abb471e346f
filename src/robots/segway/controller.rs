//! The segway's two-level controller (Tsianos 2008, section 4.1) and its plan tracking.
//!
//! The low level makes tilt and heading behave as two linear systems, and is what a planner's
//! set-points drive. The high level picks the tilt that brings the speed to zero.

use super::model::{Pendulum, State};
use super::{Action, Build};
use crate::geometry::{Vec2, direction, left_of, wrap_angle};
use crate::robots::{Gain, GainTable, Gains};

pub const GAINS: GainTable = GainTable {
    robot: "segway",
    file_kind: "SegwayGains",
    gains: &[
        Gain::new("k_q", "1/s^2", "yaw acceleration per heading error", (2.0, 200.0)),
        Gain::new("k_qv", "1/s", "yaw acceleration per yaw-rate error", (2.0, 20.0)),
        Gain::new("k_a", "1/s^2", "tilt acceleration per tilt error", (10.0, 250.0)),
        Gain::new("k_av", "1/s", "tilt acceleration per tilt rate", (3.0, 28.0)),
        Gain::new("k_r", "rad s/m", "return of the tilt target per steady acceleration", (0.05, 20.0)),
        Gain::new("k_v", "s/(m^2 rad^2)", "pull of the speed on the tilt target", (0.5, 240.0)),
        // Down to the finest time step. It counts in whole steps of the robot's own.
        Gain::new("outer_period", "s", "time between updates of the tilt target", (0.001, 0.5)),
        Gain::new("track_along", "rad/m", "tilt per distance behind the plan", (0.02, 2.0)),
        Gain::new("track_speed", "rad s/m", "tilt per speed below the plan", (0.02, 2.0)),
        Gain::new("track_across", "rad/m^2", "yaw rate per offset from the plan and speed", (0.2, 30.0)),
        Gain::new("track_heading", "1/s", "yaw rate per heading off the plan", (0.5, 10.0)),
    ],
    built_in: include_str!("../../../controllers/segway.ron"),
    example_world: "door_1",
};

/// In rad/s: it may always swing this fast, however near it is to its top speed.
const LEAST_SWING: f64 = 0.1;
/// Faster swings or turns than these would spin the wheels.
pub const MAX_TILT_RATE: f64 = 2.5;
const MAX_TILT_ACCELERATION: f64 = 25.0;
const MAX_YAW_ACCELERATION: f64 = 8.0;
/// The share of its tilt and speed limits that the controller keeps within.
const WITHIN_LIMITS: f64 = 0.96;
/// The share of the tipping acceleration that a turn may take.
const CORNERING: f64 = 0.72;
/// The steepest tilt target of the default robot, which `k_v` is scaled to.
const USUAL_MAX_TARGET: f64 = WITHIN_LIMITS * 25_f64.to_radians();

#[derive(Clone, Debug)]
pub struct Controller {
    k_q: f64,
    k_qv: f64,
    k_a: f64,
    k_av: f64,
    k_r: f64,
    k_v: f64,
    pub outer_steps: u32,
    time_step: f64,
    track_along: f64,
    track_speed: f64,
    track_across: f64,
    track_heading: f64,
    /// The thesis's a_m, a little inside the steepest lean that can be held.
    pub max_target: f64,
    /// Swinging the body drives the wheels; the swing is held back to keep them under this speed.
    governed_speed: f64,
    recoil: f64,
    /// The tilt rate, for each radian of tilt, at which the body rises without the speed changing.
    righting_rate: f64,
    /// Turns are held to this sideways acceleration, which keeps weight on the inner wheel.
    max_cornering: f64,
    /// The speed back to its anchor for each metre that it is off. Without one, any steady force that the model lacks
    /// would make it creep for ever. It is zero on a level floor with nothing to lean on.
    pub homing: f64,
}

/// What the stopping manoeuvre remembers.
#[derive(Clone, Debug)]
pub struct Stop {
    pub heading: f64,
    pub tilt_target: f64,
    steps_to_update: u32,
    /// On a site, the place that it holds once it has all but stopped.
    pub anchor: Option<Vec2>,
}

/// Whether it is within `allowance` times what counts as still. Anything faster is not called settled.
pub fn is_nearly_still(stop: &Stop, state: &State, allowance: f64) -> bool {
    /// In m/s and rad/s.
    const STILL: f64 = 0.03;
    let rates = [state.speed, state.yaw_rate, state.tilt_rate, 4.0 * state.tilt, 4.0 * stop.tilt_target];
    rates.iter().all(|rate| rate.abs() < allowance * STILL)
}

impl Controller {
    pub fn new(gains: &Gains, build: &Build, pendulum: &Pendulum) -> Self {
        Self {
            k_q: gains.get("k_q"),
            k_qv: gains.get("k_qv"),
            k_a: gains.get("k_a"),
            k_av: gains.get("k_av"),
            k_r: gains.get("k_r"),
            k_v: gains.get("k_v"),
            outer_steps: ((gains.get("outer_period") / build.time_step).round() as u32).max(1),
            time_step: build.time_step,
            track_along: gains.get("track_along"),
            track_speed: gains.get("track_speed"),
            track_across: gains.get("track_across"),
            track_heading: gains.get("track_heading"),
            max_target: WITHIN_LIMITS * pendulum.steepest_lean,
            governed_speed: WITHIN_LIMITS * build.max_speed,
            recoil: pendulum.recoil(),
            homing: 0.0,
            max_cornering: CORNERING * pendulum.tipping_acceleration,
            righting_rate: (pendulum.acceleration_per_tilt() / pendulum.recoil()).sqrt(),
        }
    }

    /// The low level: the tilt and yaw accelerations (the thesis's w_2 and w_1) towards the set-points.
    pub fn accelerations(&self, state: &State, tilt: f64, yaw_rate: f64) -> (f64, f64) {
        let momentum = state.speed + self.recoil * state.tilt_rate;
        // A lean that is let off too slowly gains more speed than the swing would, and runs away.
        let swing_room = |sign: f64| {
            let within_speed = (self.governed_speed + sign * momentum) / self.recoil;
            within_speed.max(-sign * self.righting_rate * state.tilt).clamp(LEAST_SWING, MAX_TILT_RATE)
        };
        let most_yaw_rate = self.max_cornering / state.speed.abs().max(momentum.abs());
        let yaw_rate = yaw_rate.min(most_yaw_rate).max(-most_yaw_rate);
        // A bend takes weight off the inner wheel, which then has less grip for a swing.
        let cornering = (state.speed * state.yaw_rate).abs() / self.max_cornering;
        let most = MAX_TILT_ACCELERATION * (1.0 - 0.7 * cornering.min(1.0));
        // Unclamped, this is -k_av * tilt_rate - k_a * (tilt - target).
        let swing = (self.k_a / self.k_av * (tilt - state.tilt)).max(-swing_room(-1.0)).min(swing_room(1.0));
        (
            (self.k_av * (swing - state.tilt_rate)).min(most).max(-most),
            (self.k_qv * (yaw_rate - state.yaw_rate)).clamp(-MAX_YAW_ACCELERATION, MAX_YAW_ACCELERATION),
        )
    }

    /// The seconds by which the tilt and the yaw rate trail set-points that change steadily.
    pub fn lags(&self) -> (f64, f64) {
        (self.k_av / self.k_a, 1.0 / self.k_qv)
    }

    /// The stiffness and damping of the heading, then of the tilt.
    pub fn inner_gains(&self) -> [f64; 4] {
        [self.k_q, self.k_qv, self.k_a, self.k_av]
    }

    /// Near rest, the rate of the tilt target for each radian of itself, and for each m/s.
    pub fn outer_slopes(&self, pendulum: &Pendulum) -> (f64, f64) {
        let per_tilt = pendulum.acceleration_per_tilt();
        (-self.k_r * per_tilt, -self.k_v * USUAL_MAX_TARGET.powi(4) * per_tilt)
    }

    /// The backward and forward tilts to keep within at this momentum. Straightening up drives the
    /// wheels on, so a lean has to end well before top speed.
    pub fn lean_range(&self, momentum: f64, most: f64) -> (f64, f64) {
        let room = |momentum: f64| {
            ((self.governed_speed - momentum) / (1.73 * self.recoil * self.righting_rate)).clamp(0.0, most)
        };
        (-room(-momentum), room(momentum))
    }

    pub fn begin_stop(&self, state: &State) -> Stop {
        // Starting from the present lean would go on accelerating; a lean that already brakes is kept.
        let braking = state.tilt * state.speed < 0.0;
        let tilt_target = if braking { state.tilt.clamp(-self.max_target, self.max_target) } else { 0.0 };
        Stop { heading: state.heading, tilt_target, steps_to_update: 0, anchor: None }
    }

    /// The high level: set-points that bring the speed to zero and hold the heading.
    pub fn stop(&self, pendulum: &Pendulum, stop: &mut Stop, state: &State) -> Action {
        if self.homing > 0.0 && is_nearly_still(stop, state, 2.0) {
            stop.anchor.get_or_insert(state.position);
        }
        if stop.steps_to_update == 0 {
            stop.steps_to_update = self.outer_steps;
            let target = stop.tilt_target;
            let steady = pendulum.steady_acceleration(target);
            let per_tilt = if target.abs() < 1e-6 { pendulum.acceleration_per_tilt() } else { steady / target };
            // The thesis's (a_m^2 - a_r^2)^2, scaled so that `k_v` means the same under any tilt limit.
            let barrier = (USUAL_MAX_TARGET.powi(2) * (1.0 - (target / self.max_target).powi(2))).powi(2);
            let astray = stop.anchor.map_or(0.0, |anchor| (state.position - anchor).dot(&direction(state.heading)));
            // The thesis feeds back the axle's speed. The momentum damps better, as a swing does not change it.
            let rate =
                -self.k_r * steady - self.k_v * barrier * (pendulum.momentum(state) + self.homing * astray) * per_tilt;
            let moved = target + rate * f64::from(self.outer_steps) * self.time_step;
            stop.tilt_target = moved.clamp(-self.max_target, self.max_target);
        }
        stop.steps_to_update -= 1;
        // Through the low level this gives -k_qv * yaw_rate - k_q * (heading - held heading).
        let yaw_rate = self.k_q / self.k_qv * wrap_angle(stop.heading - state.heading);
        Action::SetPoints { tilt: stop.tilt_target, yaw_rate }
    }

    /// What to add to the tilt and yaw-rate set-points to get back to the planned state.
    pub fn correction(&self, pendulum: &Pendulum, planned: &State, observed: &State) -> (f64, f64) {
        const MOST_TILT: f64 = 0.15;
        const MOST_YAW_RATE: f64 = 0.6;
        let (ahead, offset) = (direction(observed.heading), planned.position - observed.position);
        // The axle recoils whenever the body swings, so the lag is measured at the point that does not.
        let behind = offset.dot(&ahead) + self.recoil * (planned.tilt - observed.tilt);
        let slower = pendulum.momentum(planned) - pendulum.momentum(observed);
        let turn = self.track_across * offset.dot(&left_of(ahead)) * planned.speed.clamp(-1.5, 1.5)
            + self.track_heading * wrap_angle(planned.heading - observed.heading);
        (
            (self.track_along * behind + self.track_speed * slower).clamp(-MOST_TILT, MOST_TILT),
            turn.clamp(-MOST_YAW_RATE, MOST_YAW_RATE),
        )
    }
}
