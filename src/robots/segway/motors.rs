//! The wheels' motors: a speed-torque curve limits each command, and the torque follows it with a first-order lag.

use super::Build;
use super::model::{Pendulum, State};
use crate::files::{Problem, Review};

/// Unless a speed limit is given, it is where this share of `max_torque` is left. On a plain DC motor's curve that is
/// the speed of greatest power.
const RESERVE: f64 = 0.5;

/// Torque falls in a straight line from stall to the no-load speed, as back EMF uses up the supply's voltage.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    stall_torque: f64,
    no_load_speed: f64,
}

impl Curve {
    pub fn new(no_load_speed: Option<f64>, stall_torque: Option<f64>, max_torque: f64) -> Option<Self> {
        Some(Self { stall_torque: stall_torque.unwrap_or(max_torque), no_load_speed: no_load_speed? })
    }

    fn torque(&self, spin: f64) -> f64 {
        self.stall_torque * (1.0 - spin / self.no_load_speed)
    }

    /// The fastest spin, in rad/s, that leaves torque to balance with.
    pub fn top_spin(&self, max_torque: f64) -> f64 {
        self.no_load_speed * (1.0 - RESERVE * max_torque / self.stall_torque)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Motors {
    max_torque: f64,
    curve: Option<Curve>,
    /// The share of the way to its command that the torque goes in one step; absent without a lag.
    response: Option<f64>,
    wheel_radius: f64,
    half_track: f64,
}

impl Motors {
    pub fn new(build: &Build) -> Self {
        let Build { max_torque, wheel_radius, half_track, .. } = *build;
        let curve = Curve::new(build.no_load_speed, build.stall_torque, max_torque);
        let response = build.motor_lag.filter(|&lag| lag > 0.0).map(|lag| -(-build.time_step / lag).exp_m1());
        Self { max_torque, curve, response, wheel_radius, half_track }
    }

    /// Whether they deliver any command at once.
    pub fn are_ideal(&self) -> bool {
        self.curve.is_none() && !self.lag()
    }

    /// Whether the delivered torques are part of the state.
    pub fn lag(&self) -> bool {
        self.response.is_some()
    }

    /// The most forward torque that a wheel can keep up while it turns at `spin` relative to the body.
    pub fn most_torque(&self, spin: f64) -> f64 {
        self.curve.map_or(self.max_torque, |curve| curve.torque(spin).min(self.max_torque).max(-self.max_torque))
    }

    /// The largest torque that they can reverse within one step, at rest. Below it the lag is wholly cancelled.
    pub fn reversible_torque(&self) -> Option<f64> {
        self.response.map(|response| self.max_torque * response / (2.0 - response))
    }

    /// The torque of the next step, from a motor that has been giving `before`.
    pub fn deliver(&self, command: f64, before: f64, spin: f64) -> f64 {
        let limited = match self.curve {
            Some(_) => command.clamp(-self.most_torque(-spin), self.most_torque(spin)),
            None => command,
        };
        self.response.map_or(limited, |response| before + response * (limited - before))
    }

    /// The nearest to the `wanted` torques that the next step can have, if the wheels do not slip.
    pub fn allocate(&self, state: &State, [left, right]: [f64; 2]) -> [f64; 2] {
        let [(left_low, left_high), (right_low, right_high)] = [(0, -1.0), (1, 1.0)].map(|(wheel, side)| {
            let spin = (state.speed + side * self.half_track * state.yaw_rate) / self.wheel_radius - state.tilt_rate;
            let under = |command| self.deliver(command, state.delivered[wheel], spin);
            (under(-self.max_torque), under(self.max_torque))
        });
        // Balance comes first: turning gets the torque that is left.
        let drive = nalgebra::clamp((left + right) / 2.0, (left_low + right_low) / 2.0, (left_high + right_high) / 2.0);
        let turn = ((right - left) / 2.0)
            .min((drive - left_low).min(right_high - drive))
            .max((drive - left_high).max(right_low - drive));
        [drive - turn, drive + turn]
    }

    /// The commands that deliver allocated `torques` in the next step. They lead by as much as the motors lag.
    pub fn commands(&self, state: &State, torques: [f64; 2]) -> [f64; 2] {
        let Some(response) = self.response else { return torques };
        let lead = |before: f64, torque: f64| before + (torque - before) / response;
        [0, 1].map(|wheel| lead(state.delivered[wheel], torques[wheel]).clamp(-self.max_torque, self.max_torque))
    }
}

/// Refuses motors whose figures contradict each other or the robot's. Each is already within its own range.
pub fn review(build: &Build, review: &mut Review) {
    let Build { max_torque, max_speed, wheel_radius, .. } = *build;
    let mut refuse = |path: &str, reason: String, help: String| {
        review.report(path, Problem::new(format!("`{path}` {reason}")).help(help));
    };
    match (build.no_load_speed, build.stall_torque) {
        (None, Some(_)) => refuse(
            "robot.stall_torque",
            "is one end of a speed-torque curve, and the other is missing".into(),
            "add `no_load_speed`, in rad/s of the wheel".into(),
        ),
        (_, Some(stall)) if stall < max_torque => refuse(
            "robot.stall_torque",
            format!("is {stall} N m, so the motors never give their `max_torque` of {max_torque} N m"),
            format!("give a `max_torque` of at most {stall}"),
        ),
        (Some(spin), _) if spin * wheel_radius <= max_speed => refuse(
            "robot.no_load_speed",
            format!(
                "of {spin} rad/s is {:.3} m/s on these wheels, which leaves no torque at the `max_speed` of {max_speed} m/s",
                spin * wheel_radius
            ),
            "a segway has to speed up its wheels to lean back and brake; lower `max_speed`, or leave it out".into(),
        ),
        _ => {}
    }
}

/// The field that makes the motors too slow or too weak for this robot, if one seems to, and why.
pub fn weakness(build: &Build) -> Option<(&'static str, String)> {
    let (pendulum, left) = (Pendulum::new(build), Motors::new(build).most_torque(build.max_speed / build.wheel_radius));
    let (toppling, lean) = (pendulum.toppling_time(), pendulum.steepest_lean.to_degrees());
    if let Some(lag) = build.motor_lag.filter(|&lag| lag > toppling) {
        return Some((
            "robot.motor_lag",
            format!("the motors take {lag} s to respond, and the body topples in {toppling:.2} s"),
        ));
    }
    (left < RESERVE * build.max_torque && pendulum.steepest_lean < build.max_tilt()).then(|| {
        let reason =
            format!("at `max_speed` the motors have {left:.2} N m left, which allows a lean of only {lean:.1} degrees");
        ("robot.no_load_speed", reason)
    })
}
