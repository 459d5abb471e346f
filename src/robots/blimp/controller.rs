//! The blimp's set-point loops, its plan tracking, and its contingency (Tsianos 2008, section 4.1).
//!
//! With no sideways force, it stops by turning its axis into its drift and braking. It then goes back
//! and forth along that axis at constant height, for ever. In a wind it [holds its place](super::station).

use super::model::State;
use super::station::{Station, off_axis};
use super::{Action, Build};
use crate::geometry::{Part, Vec2, Vec3, direction, left_of, wrap_angle};
use crate::robots::closed_loop::Servo;
use crate::robots::{Conditions, Gain, GainTable, Gains};
use std::f64::consts::{PI, TAU};

pub const GAINS: GainTable = GainTable {
    robot: "blimp",
    file_kind: "BlimpGains",
    gains: &[
        Gain::new("k_surge", "1/s", "acceleration per error in speed along the axis", (0.2, 4.0)),
        Gain::new("k_climb", "1/s", "acceleration per error in vertical speed", (0.2, 4.0)),
        Gain::new("k_heading", "1/s", "yaw rate per heading error", (0.2, 3.0)),
        Gain::new("k_yaw_rate", "1/s", "yaw acceleration per yaw-rate error", (0.5, 6.0)),
        Gain::new("k_along", "1/s", "speed per distance off the cycle or the plan, along the axis", (0.05, 2.0)),
        Gain::new("k_height", "1/s", "vertical speed per height error", (0.05, 2.0)),
        Gain::new("k_across", "rad/m", "turn per sideways offset from the plan", (0.1, 5.0)),
        Gain::new("amplitude", "m", "reach of the cycle either side of its centre", (0.1, 0.8)),
        Gain::new("cycle_period", "s", "time of one cycle", (10.0, 60.0)),
    ],
    built_in: include_str!("../../../controllers/blimp.ron"),
    example_world: "blimp_window",
};

/// Sideways speeds, in m/s, below which braking ends and above which it starts again.
const NO_DRIFT: f64 = 0.006;
const DRIFTING: f64 = 0.04;
/// In metres: braking also goes on until drag alone would end the sideways drift within this.
const COAST: f64 = 0.061;
/// In rad/s: the cycle begins only below this yaw rate.
const NO_TURN: f64 = 0.05;
/// The most of its thrust that the cycle may take.
const CYCLE_SHARE: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Controller {
    build: Build,
    pub conditions: Conditions,
    pub k_surge: f64,
    k_climb: f64,
    k_heading: f64,
    k_yaw_rate: f64,
    k_along: f64,
    k_height: f64,
    k_across: f64,
    amplitude: f64,
    cycle_period: f64,
    /// What the cycle takes at its peak, for each metre of amplitude.
    thrust_per_metre: f64,
    no_drift: f64,
    /// The loops that hold it on its cycle: along its axis, in height and in heading.
    servos: [Servo; 3],
}

/// What the contingency remembers.
#[derive(Clone, Debug)]
pub struct Hold {
    height: f64,
    heading: f64,
    /// From the centre of the cycle to its first end, which is the way that the blimp was last flying.
    swing: f64,
    /// The centre of the cycle and the steps spent on it, once braking is over.
    cycle: Option<(Vec2, u64)>,
    /// Where it first came to rest.
    place: Option<Vec2>,
}

impl Controller {
    pub fn new(gains: &Gains, build: &Build) -> Self {
        let servo = |(outer, inner)| Servo::new(gains.get(outer) * gains.get(inner), gains.get(inner), build.time_step);
        let rate = TAU / gains.get("cycle_period");
        let thrust_per_metre = rate * (build.mass * rate).hypot(build.drag);
        Self {
            thrust_per_metre,
            no_drift: NO_DRIFT.min(COAST * build.drag / build.mass),
            servos: [("k_along", "k_surge"), ("k_height", "k_climb"), ("k_heading", "k_yaw_rate")].map(servo),
            build: build.clone(),
            conditions: Conditions::default(),
            k_surge: gains.get("k_surge"),
            k_climb: gains.get("k_climb"),
            k_heading: gains.get("k_heading"),
            k_yaw_rate: gains.get("k_yaw_rate"),
            k_along: gains.get("k_along"),
            k_height: gains.get("k_height"),
            k_across: gains.get("k_across"),
            amplitude: gains.get("amplitude").min(CYCLE_SHARE * build.max_thrust / thrust_per_metre),
            cycle_period: gains.get("cycle_period"),
        }
    }

    /// Thrust, lift and yaw torque, before their limits.
    pub fn efforts(&self, state: &State, surge: f64, climb: f64, heading: f64) -> [f64; 3] {
        let Build { mass, drag, yaw_inertia, yaw_drag, max_yaw_torque, .. } = self.build;
        let (speed, rise) = (state.velocity.xy().dot(&direction(state.heading)), state.velocity.z);
        let wind = self.conditions.wind;
        let yaw_rate = approach(wrap_angle(heading - state.heading), self.k_heading, max_yaw_torque / yaw_inertia);
        [
            mass * self.k_surge * (surge - speed) + drag * (speed - wind.xy().dot(&direction(state.heading))),
            mass * self.k_climb * (climb - rise) + drag * (rise - wind.z),
            yaw_inertia * self.k_yaw_rate * (yaw_rate - state.yaw_rate) + yaw_drag * state.yaw_rate,
        ]
    }

    pub fn begin_hold(&self, state: &State) -> Hold {
        let (rise, lifting) = (state.velocity.z, self.build.max_lift / self.build.mass);
        let amplitude = if self.conditions.cramped { 0.0 } else { self.amplitude };
        Hold {
            height: state.position.z + rise * (rise.abs() / (2.0 * lifting) + 0.5 / self.k_climb),
            heading: state.heading
                + state.yaw_rate * state.yaw_rate.abs() * self.build.yaw_inertia / (2.0 * self.build.max_yaw_torque),
            swing: amplitude * state.velocity.xy().dot(&direction(state.heading)).signum(),
            cycle: None,
            place: None,
        }
    }

    /// Absent in still air.
    fn station(&self) -> Option<Station<'_>> {
        /// The velocity's loop is this many times slower than the heading can follow.
        const SLOWER: f64 = 2.0;
        let (build, wind) = (&self.build, self.conditions.wind.xy());
        let turning = self.k_heading.min((build.max_yaw_torque / build.yaw_inertia).sqrt());
        (wind != Vec2::zeros()).then_some(Station { build, wind, rate: turning / SLOWER })
    }

    pub fn hold(&self, hold: &mut Hold, state: &State) -> Action {
        let (axis, drift) = (direction(state.heading), state.velocity.xy());
        let climb = approach(hold.height - state.position.z, self.k_height, self.build.max_lift / self.build.mass);
        hold.place = hold.place.or((drift.norm() < DRIFTING).then_some(state.position.xy()));
        if let Some(station) = self.station() {
            hold.cycle = None;
            return station.action(state, hold.place, climb, self.k_surge);
        }
        let (speed, sideways) = (drift.dot(&axis), drift.dot(&left_of(axis)).abs());
        if sideways > DRIFTING {
            hold.cycle = None;
        } else if hold.cycle.is_none()
            && sideways < self.no_drift
            && speed.abs() < DRIFTING
            && state.yaw_rate.abs() < NO_TURN
        {
            // The cycle starts at one end and goes back the way that the blimp came, which was free.
            hold.cycle = Some((state.position.xy() - axis * hold.swing, 0));
            hold.heading = state.heading;
        }
        let surge = if let Some((center, steps)) = &mut hold.cycle {
            *steps += 1;
            let (offset, speed, acceleration) = self.on_cycle(hold.swing, *steps);
            speed + acceleration / self.k_surge + self.k_along * (offset - (state.position.xy() - *center).dot(&axis))
        } else {
            if drift.norm() > self.no_drift {
                hold.heading = state.heading + off_axis(state, drift);
            }
            // Braking before the axis has turned would leave a drift that is purely sideways.
            let reserve = (self.k_surge * sideways * 8.0 / self.build.acceleration()).min(1.0);
            speed.signum() * (speed.abs() * reserve).min(4.0 * sideways)
        };
        Action::SetPoints { surge, climb, heading: hold.heading }
    }

    /// The offset from the centre, the speed and the acceleration after `steps` on the cycle.
    fn on_cycle(&self, reach: f64, steps: u64) -> (f64, f64, f64) {
        let rate = TAU / self.cycle_period;
        let (sin, cos) = (rate * steps as f64 * self.build.time_step).sin_cos();
        (reach * cos, -reach * rate * sin, -reach * rate * rate * cos)
    }

    /// The volume that the cycle sweeps, once the blimp is on it. Each error that is left widens it by
    /// as far as that error can still carry the hull.
    pub fn swept_volume(&self, hold: &Hold, state: &State) -> Option<Part> {
        /// In metres: it has not settled while its errors can carry it farther than this in all, or in height.
        const ON_CYCLE: f64 = 0.15;
        const LEVEL: f64 = 0.03;
        /// In metres, for what Rapier's rounding adds.
        const PLAY: f64 = 0.003;
        let (build, [surging, climbing, turning]) = (&self.build, &self.servos);
        let height = climbing.reach(state.position.z - hold.height, state.velocity.z, build.max_lift / build.mass);
        if let Some(station) = self.station() {
            let place = hold.place.filter(|_| state.velocity.norm() < DRIFTING && height < LEVEL)?;
            return Some(station.room(state, place, height));
        }
        let (center, steps) = hold.cycle?;
        let (rate, axis) = (TAU / self.cycle_period, direction(hold.heading));
        let thrust_needed = hold.swing.abs() * self.thrust_per_metre;
        let (offset, speed, _) = self.on_cycle(hold.swing, steps);
        let (from_center, drift) = (state.position.xy() - center, state.velocity.xy());
        let spare_thrust = build.max_thrust - thrust_needed;
        let top_speed = hold.swing.abs() * rate;
        // Controls are held through a step, so the blimp trails its cycle by up to that long.
        let along = top_speed * build.time_step
            + surging.reach(from_center.dot(&axis) - offset, drift.dot(&axis) - speed, spare_thrust / build.mass);
        let off_heading = wrap_angle(state.heading - hold.heading);
        let turn = turning.reach(off_heading, state.yaw_rate, build.max_yaw_torque / build.yaw_inertia).min(PI);
        // Only drag ends a sideways drift, and thrust along an axis that is askew adds to that drift.
        let sideways = drift.dot(&left_of(axis)).abs() + turn * top_speed;
        let across = from_center.dot(&left_of(axis)).abs() + sideways * build.mass / build.drag;
        let reach = build.half_axis() + hold.swing.abs();
        let spread = along + across + height + turn * (reach + hold.swing.abs()) + PLAY;
        let (middle, half) = (center.push(hold.height), (axis * reach).push(0.0));
        (spread < ON_CYCLE && height < LEVEL)
            .then(|| Part::capsule(middle - half, middle + half, build.radius + spread))
    }

    /// What to add to the surge, climb and heading set-points to get back to the planned state.
    pub fn correction(&self, planned: &State, observed: &State, thrust: f64) -> Vec3 {
        /// Seconds ahead at which the sideways error is judged, since it answers so slowly.
        const LEAD: f64 = 3.0;
        /// In radians.
        const MOST_TURN: f64 = 0.3;
        let (axis, offset) = (direction(observed.heading), planned.position - observed.position);
        let across = (offset + (planned.velocity - observed.velocity) * LEAD).xy().dot(&left_of(axis));
        // A turn moves it sideways only under thrust, and the other way in reverse.
        let turn = (self.k_across * across).clamp(-MOST_TURN, MOST_TURN)
            * (4.0 * thrust / self.build.max_thrust).clamp(-1.0, 1.0);
        Vec3::new(self.k_along * offset.xy().dot(&axis), self.k_height * offset.z, turn)
    }
}

/// The rate at which to close `error`: proportional, but never too fast to stop with `acceleration`.
fn approach(error: f64, gain: f64, acceleration: f64) -> f64 {
    /// The share of `acceleration` that is counted on for stopping.
    const BRAKING: f64 = 0.6;
    error.signum() * (gain * error.abs()).min((2.0 * BRAKING * acceleration * error.abs()).sqrt())
}
