//! Driving on wheels: a rover that stands on them and its casters, or a balancer that leans on two.

use super::super::Build;
use super::super::model::{Assembly, Model};
use super::base::Base;
use super::controller::{Course, Limits, Loops, SWING};
use super::tyres::Tyres;
use super::wheels::{Wheel, is_caster, stands};
use crate::geometry::{Vec2, Vec3, wrap_angle};
use crate::physics::mechanism::{Inertia, Mechanism};
use crate::robots::Numbers;

const GRAVITY: f64 = Mechanism::GRAVITY;

#[derive(Clone, Copy, Debug)]
pub struct Motor {
    /// Among the mechanism's joints.
    pub joint: usize,
    /// The metres that it rolls ahead for each radian of its joint.
    pub stride: f64,
    /// How far ahead and to the left it is.
    pub place: Vec2,
    pub inertia: f64,
    pub damping: f64,
    pub friction: f64,
    pub max_torque: f64,
    pub max_rate: Option<f64>,
}

/// A balancer's body, as an inverted pendulum on the axle.
#[derive(Clone, Copy, Debug)]
pub struct Pendulum {
    /// The pitch at which its centre of mass is over the axle.
    pub trim: f64,
    /// Its mass times the height of that centre.
    moment: f64,
    /// The height of the point that only a tilt can accelerate, and that point's acceleration for each radian.
    pub length: f64,
    pub acceleration_per_tilt: f64,
}

#[derive(Debug)]
pub struct Rolling {
    pub motors: Vec<Motor>,
    /// Both include what it takes to spin the wheels up.
    mass: f64,
    yaw_inertia: f64,
    /// The mass times how far its centre is ahead of the base.
    overhang: f64,
    /// With several axles: how much faster the wheels turn than the robot does, and the torque that their skidding takes.
    skid: f64,
    scrub: f64,
    half_base: f64,
    /// Present with several axles.
    pub tyres: Option<Tyres>,
    pub pendulum: Option<Pendulum>,
    pub time_step: f64,
}

impl Rolling {
    /// `wheels` and `skids` are in the frame of the base, and a balancer has no `skids`. `positions` has one for each of
    /// the mechanism's joints.
    pub fn new(
        (model, assembly, positions): (&Model, &Assembly, &[f64]),
        (wheels, skids): (&[Wheel], Option<&[Vec3]>),
        build: &Build,
    ) -> (Self, Limits) {
        let (mechanism, count, radius) = (&assembly.mechanism, wheels.len() as f64, wheels[0].radius);
        let whole = mechanism.inertia(&mechanism.poses(Default::default(), positions));
        let grip = build.friction * whole.mass * GRAVITY;
        let motors = Vec::from_iter(wheels.iter().map(|wheel| {
            let (joint, body) = (model.joint(wheel.link), assembly.seats[wheel.link].0);
            Motor {
                joint: body - 1,
                stride: wheel.radius.copysign(wheel.axis.y),
                place: wheel.center.xy(),
                inertia: mechanism.inertias[body].about(Vec3::zeros()).m11,
                damping: joint.damping,
                friction: joint.friction,
                max_torque: joint
                    .max_effort
                    .or(build.max_effort)
                    .unwrap_or(grip * wheel.radius / count + joint.friction),
                max_rate: joint.max_speed,
            }
        }));
        let mean = |of: &dyn Fn(&Wheel) -> f64| wheels.iter().map(of).sum::<f64>() / count;
        let (half_base, half_track) = (mean(&|wheel| wheel.center.x.abs()), mean(&|wheel| wheel.center.y.abs()));
        let (skid, spun) = (
            1.0 + (half_base / half_track).powi(2),
            motors.iter().map(|motor| motor.inertia / motor.stride.powi(2)).sum::<f64>(),
        );
        let mut rolling = Self {
            mass: whole.mass + spun,
            yaw_inertia: whole.about(Vec3::zeros()).m33 / skid + spun * skid * half_track.powi(2),
            overhang: whole.mass * whole.center.x,
            skid,
            scrub: grip * half_base * half_track / half_base.hypot(half_track),
            half_base,
            tyres: None,
            pendulum: None,
            time_step: 0.0,
            motors,
        };
        let spare_force = |motor: &Motor| (motor.max_torque - motor.friction).max(0.0) / motor.stride.abs();
        let force = count * rolling.motors.iter().map(spare_force).fold(f64::INFINITY, f64::min);
        let fastest = rolling
            .motors
            .iter()
            .filter_map(|motor| Some(motor.max_rate? * motor.stride.abs()))
            .fold(f64::INFINITY, f64::min);
        // A brisk walk for a robot of its size.
        let max_speed = build.max_speed.unwrap_or(0.8 * (GRAVITY * half_track).sqrt()).min(0.95 * fastest);
        let (acceleration, cruise, natural_rate) = match skids {
            Some(skids) => (
                standing_acceleration(&whole, spun, wheels, skids, build.friction).min(0.6 * force / rolling.mass),
                0.95 * max_speed,
                5.0,
            ),
            None => rolling.balance(&whole, radius, force.min(grip), max_speed),
        };
        let tipping = GRAVITY * half_track / (whole.center.z.max(0.0) + radius);
        let turning = (force.min(grip) * half_track - rolling.scrub).max(0.0);
        let limits = Limits {
            max_speed,
            cruise,
            acceleration: acceleration.min(4.0 * cruise),
            cornering: 0.3 * tipping.min(build.friction * GRAVITY),
            yaw_rate: (0.8 * cruise / (skid * half_track)).min(2.5),
            yaw_acceleration: (0.3 * turning / rolling.yaw_inertia).min(10.0),
            natural_rate,
        };
        // Contacts hold a balancer and a skidding rover in a stiff loop with their wheels.
        let longest = if skids.is_some() && skid < 1.1 { 0.01 } else { 0.005 };
        rolling.time_step = build.time_step.unwrap_or(super::design::round_step((0.05 / natural_rate).min(longest)));
        rolling.tyres =
            stands(wheels).then_some(Tyres { whole, friction: build.friction, time_step: rolling.time_step });
        (rolling, limits)
    }

    /// Sets the pendulum up. Returns the acceleration, the cruising speed and the natural rate that `force` allows.
    fn balance(&mut self, whole: &Inertia, radius: f64, force: f64, max_speed: f64) -> (f64, f64, f64) {
        /// In radians.
        const STEEPEST: f64 = 0.25;
        /// The share of its top speed that is left for the wheels to run ahead as it leans back.
        const KICK: f64 = 0.22;
        let (moment, spun) =
            (whole.mass * whole.center.xz().norm(), self.motors.iter().map(|motor| motor.inertia).sum::<f64>());
        let inertia = whole.about(Vec3::zeros()).m22 - spun;
        let length = (moment * radius + inertia) / (self.mass * radius + moment);
        let acceleration_per_tilt = moment * GRAVITY / (self.mass * radius + moment);
        self.pendulum =
            Some(Pendulum { trim: -whole.center.x.atan2(whole.center.z), moment, length, acceleration_per_tilt });
        self.overhang = 0.0;
        let natural_rate = (acceleration_per_tilt / length).sqrt();
        // The force that holds a radian of tilt, and that swings the body to it.
        let per_tilt = (self.mass * acceleration_per_tilt)
            .max((self.mass * length - moment).abs() * SWING.1 * natural_rate.powi(2));
        let tilt = STEEPEST.min(0.6 * force / per_tilt).min(KICK * max_speed / (length * SWING.0 * natural_rate));
        (acceleration_per_tilt * tilt, (0.97 - KICK) * max_speed, natural_rate)
    }

    /// The accelerations of the axle and of the pitch that the loops ask for.
    fn demand(&self, loops: &Loops, limits: &Limits, base: &Base, course: &Course) -> (f64, f64) {
        // The outer wheel must not pass its top speed either.
        let allowed_by = |motor: &Motor| {
            Some(0.9 * motor.max_rate? * motor.stride.abs() - (self.skid * motor.place.y * base.spin.z).abs())
        };
        let most = limits.cruise.min(self.motors.iter().filter_map(allowed_by).fold(f64::INFINITY, f64::min)).max(0.0);
        let towards = |speed: f64| {
            (loops.speed * (course.velocity.x.clamp(-most, most) - speed))
                .clamp(-limits.acceleration, limits.acceleration)
        };
        let Some(Pendulum { trim, length, acceleration_per_tilt, .. }) = self.pendulum else {
            return (towards(base.velocity.x), 0.0);
        };
        let (tilt, wanted) =
            (base.angles.y - trim, towards(base.velocity.x + length * base.spin.y) / acceleration_per_tilt);
        let pitching = loops.tilt_rate * (loops.tilt * (wanted - tilt) - base.spin.y);
        (acceleration_per_tilt * tilt - length * pitching, pitching)
    }

    /// `rates` are the wheels'.
    pub fn torques(&self, loops: &Loops, limits: &Limits, (base, rates): (&Base, &[f64]), course: &Course) -> Numbers {
        /// As shares of the fastest turn and of the cruising speed: below these, dry friction is left to hold the robot.
        const TURNING: f64 = 0.03;
        const ROLLING: f64 = 0.01;
        /// The share of a wheel's slip that is taken out in each step.
        const TRACTION: f64 = 0.3;
        let ((acceleration, pitching), speed, yaw_rate) =
            (self.demand(loops, limits, base, course), base.velocity.x, base.spin.z);
        let (leaning, overhang) = self.pendulum.map_or((0.0, self.overhang), |pendulum| {
            let tilt = base.angles.y - pendulum.trim;
            (pendulum.moment * (pitching - tilt * base.spin.y.powi(2)), pendulum.moment * tilt)
        });
        let force = self.mass * acceleration + leaning - overhang * yaw_rate.powi(2);
        let turning =
            (loops.wanted_yaw_rate(limits, base, course.heading) / (TURNING * limits.yaw_rate)).clamp(-1.0, 1.0);
        let moment = self.yaw_inertia * loops.yaw_acceleration(limits, base, course.heading)
            + overhang * speed * yaw_rate
            + self.scrub * turning;
        let spread: f64 = self.motors.iter().map(|motor| motor.place.y.powi(2)).sum();
        Numbers::from_fn(self.motors.len(), |index| {
            let Motor { stride, place, inertia, damping, friction, .. } = self.motors[index];
            let rolling = (speed - self.skid * place.y * yaw_rate) / stride - base.spin.y * stride.signum();
            let driving = (force / self.motors.len() as f64 - moment * place.y / spread) * stride;
            let sliding = ((rolling + driving / (self.mass * stride.powi(2) * loops.speed)) * stride.abs()
                / (ROLLING * limits.cruise))
                .clamp(-1.0, 1.0);
            driving
                + damping * rolling
                + friction * sliding
                + TRACTION * inertia / self.time_step * (rolling - rates[index])
        })
    }

    pub fn preview(&self, loops: &Loops, limits: &Limits, base: &Base, course: &Course, seconds: f64) -> Base {
        /// In m/s²: in a bend that is this sharp, the leading wheels hold and only the trailing ones skid sideways.
        const PIVOTING: f64 = 0.3;
        let (acceleration, pitching) = self.demand(loops, limits, base, course);
        let lead = self.half_base * (base.velocity.x * base.spin.z.abs() / PIVOTING).clamp(-1.0, 1.0);
        let velocity = Vec3::new(base.velocity.x + acceleration * seconds, -lead * base.spin.z, 0.0);
        let pitch_rate = if self.pendulum.is_some() { base.spin.y + pitching * seconds } else { 0.0 };
        let spin =
            Vec3::new(0.0, pitch_rate, base.spin.z + loops.yaw_acceleration(limits, base, course.heading) * seconds);
        let mut angles = base.angles + spin * seconds;
        angles.z = wrap_angle(angles.z);
        Base { position: base.position + base.to_world(velocity * seconds), angles, velocity, spin }
    }
}

/// The acceleration at which a rover neither spins its wheels nor rocks. `spun` is the mass that its wheels' inertia adds.
fn standing_acceleration(whole: &Inertia, spun: f64, wheels: &[Wheel], skids: &[Vec3], friction: f64) -> f64 {
    /// In m/s². One whose centre of mass is over its only axle has to rock, and does so gently.
    const ROCKING: f64 = 0.4;
    let casters = Vec::from_iter(skids.iter().filter(|skid| is_caster(skid, &wheels[0])).map(|skid| skid.x));
    let supports = || wheels.iter().map(|wheel| wheel.center.x).chain(casters.iter().copied());
    let (center, height) = (whole.center.x, whole.center.z.max(0.0) + wheels[0].radius * (1.0 + spun / whole.mass));
    let margin = (supports().fold(f64::MIN, f64::max) - center).min(center - supports().fold(f64::MAX, f64::min));
    let on_casters = casters.iter().map(|caster| center / caster).fold(0.0, f64::max).min(0.9);
    (0.3 * friction * GRAVITY * (1.0 - on_casters)).min((0.6 * GRAVITY * margin / height).max(if stands(wheels) {
        0.0
    } else {
        ROCKING
    }))
}
