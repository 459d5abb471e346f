//! The segway's state, and its equations of motion when the wheels do not slip.

use super::Build;
use super::motors::Motors;
use super::slopes::Footing;
use crate::geometry::Vec2;

pub const GRAVITY: f64 = 9.81;
/// The most of its strength that a held lean may take.
const HOLDING_SHARE: f64 = 0.7;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Of the middle of the axle.
    pub position: Vec2,
    pub heading: f64,
    /// Positive when leaning forward.
    pub tilt: f64,
    pub roll: f64,
    pub speed: f64,
    pub yaw_rate: f64,
    pub tilt_rate: f64,
    /// The torques of the last step, if the motors lag.
    pub delivered: [f64; 2],
    pub footing: Footing,
}

/// The constants of a wheeled inverted pendulum.
#[derive(Clone, Debug)]
pub struct Pendulum {
    wheel_radius: f64,
    half_track: f64,
    /// All the mass, plus the wheels' inertia as the mass that it feels like.
    rolling_mass: f64,
    /// The sine of the lean from the vertical that holds it on a slope, over the sine of that slope.
    lean_per_slope: f64,
    /// The body's mass times the height of its centre.
    moment: f64,
    pitch_inertia: f64,
    /// What leaning over fully would add to the yaw inertia.
    swing_inertia: f64,
    pub yaw_inertia: f64,
    /// The sideways acceleration at which the inner wheel lifts or both slide.
    pub tipping_acceleration: f64,
    /// The steady acceleration that the motors and the grip allow up to top speed, however far it leans.
    pub strongest_acceleration: f64,
    /// The tilt limit, or less if that lean would leave no torque or grip to straighten up with.
    pub steepest_lean: f64,
}

impl Pendulum {
    pub fn new(build: &Build) -> Self {
        let Build { body_mass, mass_height, body_inertia, wheel_radius, half_track, wheel_mass, .. } = *build;
        let [spin_inertia, wobble_inertia] = build.wheel_inertia;
        let rolling_wheel = wheel_mass + spin_inertia / wheel_radius.powi(2);
        let moment = body_mass * mass_height;
        let rolling_mass = body_mass + 2.0 * rolling_wheel;
        let torque = Motors::new(build).most_torque(build.max_speed / wheel_radius);
        let strongest_acceleration = (2.0 * torque / (wheel_radius * rolling_mass)).min(GRAVITY * build.friction);
        let holding =
            HOLDING_SHARE * strongest_acceleration * (moment + wheel_radius * rolling_mass) / (moment * GRAVITY);
        let center_height = wheel_radius + moment / (body_mass + 2.0 * wheel_mass);
        Self {
            wheel_radius,
            half_track,
            rolling_mass,
            lean_per_slope: (body_mass + 2.0 * wheel_mass) * wheel_radius / moment,
            strongest_acceleration,
            steepest_lean: build.max_tilt().min(holding),
            moment,
            pitch_inertia: body_inertia[1] + moment * mass_height,
            swing_inertia: body_inertia[0] + moment * mass_height - body_inertia[2],
            yaw_inertia: body_inertia[2] + 2.0 * (wobble_inertia + rolling_wheel * half_track.powi(2)),
            tipping_acceleration: GRAVITY * (half_track / center_height).min(build.friction),
        }
    }

    /// The thesis's f_ss: the forward acceleration at a held tilt.
    pub fn steady_acceleration(&self, tilt: f64) -> f64 {
        let (sin, cos) = small_sin_cos(tilt);
        self.moment * GRAVITY * sin / (self.moment * cos + self.wheel_radius * self.rolling_mass)
    }

    /// The steady acceleration for each radian of a small tilt.
    pub fn acceleration_per_tilt(&self) -> f64 {
        self.moment * GRAVITY / (self.moment + self.wheel_radius * self.rolling_mass)
    }

    /// The lean from a slope's normal at which it stands still there.
    pub fn holding_lean(&self, grade: f64) -> f64 {
        grade + (self.lean_per_slope * grade.sin()).clamp(-1.0, 1.0).asin()
    }

    /// The slope on which it stands still at this tilt from the vertical.
    pub fn slope_held_by(&self, tilt: f64) -> f64 {
        (tilt.sin() / self.lean_per_slope).min(1.0).asin()
    }

    /// The steady push at axle height for each radian of a small lean.
    pub fn push_per_tilt(&self) -> f64 {
        self.moment * GRAVITY / self.wheel_radius
    }

    /// The torque on each wheel that the frame of a slope leaves out: the wheels' inertia feels no pull downhill.
    pub fn slope_torque(&self, state: &State) -> f64 {
        let (mass, radius) = (self.lean_per_slope * self.moment / self.wheel_radius, self.wheel_radius);
        let swing = self.moment * state.tilt.cos();
        -GRAVITY * state.footing.grade.sin() * (self.rolling_mass - mass) * radius * swing
            / (swing + radius * self.rolling_mass)
            / 2.0
    }

    /// How far the wheels run backward for each radian that the body swings forward.
    pub fn recoil(&self) -> f64 {
        (self.wheel_radius * self.moment + self.pitch_inertia) / (self.moment + self.wheel_radius * self.rolling_mass)
    }

    /// The time in which a small tilt grows by a factor of e, with no torque.
    pub fn toppling_time(&self) -> f64 {
        ((self.pitch_inertia - self.moment.powi(2) / self.rolling_mass) / (self.moment * GRAVITY)).sqrt()
    }

    /// The speed that is left when the body stops swinging. No torque changes it, only leaning.
    pub fn momentum(&self, state: &State) -> f64 {
        state.speed + self.recoil() * state.tilt_rate
    }

    /// The forward acceleration that goes with a given acceleration of the tilt.
    pub fn forward_acceleration(&self, state: &State, tilt_acceleration: f64) -> f64 {
        let (sin, cos) = small_sin_cos(state.tilt);
        let radius = self.wheel_radius;
        let swing = (radius * self.moment * cos + self.pitch_inertia) * tilt_acceleration;
        (radius * self.inertial_push(state, sin) + self.toppling_torque(state, sin, cos) - swing)
            / (self.moment * cos + radius * self.rolling_mass)
    }

    /// The partial feedback linearization: the left and right torques that give these accelerations.
    pub fn torques(&self, state: &State, tilt_acceleration: f64, yaw_acceleration: f64) -> [f64; 2] {
        let (sin, cos) = small_sin_cos(state.tilt);
        let drive = self.toppling_torque(state, sin, cos)
            - self.moment * cos * self.forward_acceleration(state, tilt_acceleration)
            - self.pitch_inertia * tilt_acceleration;
        let coupling =
            sin * state.yaw_rate * (self.moment * state.speed + 2.0 * self.swing_inertia * cos * state.tilt_rate);
        let turn = (self.yaw_inertia + self.swing_inertia * sin * sin) * yaw_acceleration + coupling;
        let difference = turn * self.wheel_radius / self.half_track;
        [(drive - difference) / 2.0, (drive + difference) / 2.0]
    }

    /// The inverse of [`Self::torques`], whose sum is affine in the one acceleration and whose difference in the other.
    pub fn accelerations(&self, state: &State, torques: [f64; 2]) -> (f64, f64) {
        let [given, none, unit] = [torques, self.torques(state, 0.0, 0.0), self.torques(state, 1.0, 1.0)]
            .map(|[left, right]| Vec2::new(left + right, right - left));
        let both = (given - none).component_div(&(unit - none));
        (both.x, both.y)
    }

    fn inertial_push(&self, state: &State, sin: f64) -> f64 {
        self.moment * sin * (state.tilt_rate.powi(2) + state.yaw_rate.powi(2))
    }

    fn toppling_torque(&self, state: &State, sin: f64, cos: f64) -> f64 {
        sin * (self.moment * GRAVITY * small_sin_cos(state.footing.grade).1
            + self.swing_inertia * cos * state.yaw_rate.powi(2))
    }
}

/// Sine and cosine by series, good to 3e-5 within a radian and several times faster than the exact ones.
pub fn small_sin_cos(angle: f64) -> (f64, f64) {
    let square = angle * angle;
    let sin = angle * (1.0 + square * (-1.0 / 6.0 + square * (1.0 / 120.0 - square * (1.0 / 5040.0))));
    (sin, 1.0 + square * (-0.5 + square * (1.0 / 24.0 - square * (1.0 / 720.0))))
}
