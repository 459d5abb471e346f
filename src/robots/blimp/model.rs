//! The blimp's state, and the forces on it.

use super::Build;
use crate::geometry::{Vec3, direction};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub position: Vec3,
    pub heading: f64,
    pub velocity: Vec3,
    pub yaw_rate: f64,
}

impl Build {
    pub fn max_control(&self) -> [f64; 3] {
        [self.max_thrust, self.max_lift, self.max_yaw_torque]
    }

    /// From the centre to the centre of either cap.
    pub fn half_axis(&self) -> f64 {
        self.length / 2.0 - self.radius
    }

    /// The most that the thrust accelerates it.
    pub fn acceleration(&self) -> f64 {
        self.max_thrust / self.mass
    }

    /// The force and the yaw torque on it.
    pub fn load(&self, state: &State, &[thrust, lift, torque]: &[f64; 3], wind: Vec3) -> (Vec3, f64) {
        let force = (direction(state.heading) * thrust).push(lift) - (state.velocity - wind) * self.drag;
        (force, torque - self.yaw_drag * state.yaw_rate)
    }
}
