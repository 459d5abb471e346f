//! Makes the segway follow a timed path.
//!
//! It has to lean before it can accelerate, and leaning first moves the axle the wrong way. The lean
//! that keeps the axle on the path comes from inverting the linear pendulum: the momentum is the
//! path's speed, averaged over the past and the future with weights that fall off exponentially.

use super::model::State;
use super::{Action, MAX_YAW_RATE, Segway};
use crate::geometry::wrap_angle;
use crate::robots::{self, Drive, DriveLimits, Pusher, Robot, Waypoint};

/// Shares of the limits that a path may use.
const SPEED: f64 = 0.8;
const LEAN: f64 = 0.6;
const CORNERING: f64 = 0.5;
const TURNING: f64 = 0.8;
/// The room for tracking errors, as a share of the half width.
const STRAYING: f64 = 0.12;

/// Seconds either side over which a jump in the path's curvature is spread.
const EASING: f64 = 0.1;

impl Segway {
    /// The time constant of the average.
    fn sway_time(&self) -> f64 {
        (self.pendulum.recoil() / self.pendulum.acceleration_per_tilt()).sqrt()
    }
}

impl Drive for Segway {
    fn limits(&self) -> DriveLimits {
        let (build, pendulum) = (&self.build, &self.pendulum);
        // A held lean needs the torque that accelerates it, and the grip to pass that on.
        let strength = pendulum.strongest_acceleration;
        // Swinging from one lean to the other must fit into what is left of the speed limit.
        let swing = (1.0 - SPEED) * build.max_speed / self.sway_time();
        let along = pendulum.steady_acceleration(LEAN * build.max_tilt()).min(LEAN * strength).min(swing);
        let overhang = build.mast_length * (along / pendulum.acceleration_per_tilt()).sin() + build.mast_radius;
        DriveLimits {
            speed: SPEED * build.max_speed,
            along,
            across: CORNERING * pendulum.tipping_acceleration,
            turn_rate: TURNING * MAX_YAW_RATE,
            radius: self.front().hypot(self.half_width()).max(overhang) + STRAYING * self.half_width(),
            notice: 1.5 * self.sway_time(),
        }
    }

    fn waypoint(&self, state: &robots::State) -> Waypoint {
        let state = &state.native(self);
        Waypoint { position: state.position, heading: state.heading, speed: self.pendulum.momentum(state) }
    }

    fn acceleration(&self, state: &robots::State) -> f64 {
        self.pendulum.steady_acceleration(state.native(self).tilt)
    }

    fn follow(&self, state: &robots::State, path: &dyn Fn(f64) -> Waypoint, hold: f64) -> robots::Action {
        const SAMPLES: u32 = 16;
        let (now, sway, per_tilt) = (path(0.0), self.sway_time(), self.pendulum.acceleration_per_tilt());
        let [past, future] = [-sway, sway].map(|scale| {
            let quantile = |i: u32| -scale * ((f64::from(i) + 0.5) / f64::from(SAMPLES)).ln();
            (0..SAMPLES).map(|i| path(quantile(i)).speed).sum::<f64>() / f64::from(SAMPLES)
        });
        let tilt = (future - past) / (2.0 * sway * per_tilt);
        let tilt_rate = ((future + past) / 2.0 - now.speed) / (sway * sway * per_tilt);

        let turned = |time: f64| wrap_angle(path(time).heading - now.heading);
        let yaw_rate_at = |time: f64| (turned(time + EASING) - turned(time - EASING)) / (2.0 * EASING);
        let heading = now.heading + (turned(-EASING) + turned(EASING)) / 4.0;
        let Waypoint { position, speed, .. } = now;
        let planned =
            State { position, heading, tilt, speed, yaw_rate: yaw_rate_at(0.0), tilt_rate, ..State::default() };

        let (tilt_lag, yaw_lag) = self.controller.lags();
        let ahead = Action::SetPoints {
            tilt: tilt + tilt_rate * (tilt_lag + hold / 2.0),
            yaw_rate: yaw_rate_at(yaw_lag + hold / 2.0),
        };
        robots::Action::new(self.track(&ahead, &planned, &state.native(self)))
    }
}
