//! The blimp's dimensions and state.

use crate::geometry::{Vec3, direction};

/// Everything about the machine, in SI units.
#[derive(Clone, Debug)]
pub struct Build {
    /// Of the whole hull, from nose to tail.
    pub length: f64,
    pub radius: f64,
    pub mass: f64,
    pub yaw_inertia: f64,
    pub drag: f64,
    pub yaw_drag: f64,
    /// The limits on thrust, lift and yaw torque.
    pub max_control: [f64; 3],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub position: Vec3,
    pub heading: f64,
    pub velocity: Vec3,
    pub yaw_rate: f64,
}

impl Build {
    /// From the centre to the centre of either cap.
    pub fn half_axis(&self) -> f64 {
        self.length / 2.0 - self.radius
    }

    /// The most that the thrust accelerates it.
    pub fn acceleration(&self) -> f64 {
        self.max_control[0] / self.mass
    }

    /// The force and the yaw torque on it.
    pub fn load(&self, state: &State, &[thrust, lift, torque]: &[f64; 3], wind: Vec3) -> (Vec3, f64) {
        let force = (direction(state.heading) * thrust).push(lift) - (state.velocity - wind) * self.drag;
        (force, torque - self.yaw_drag * state.yaw_rate)
    }
}
