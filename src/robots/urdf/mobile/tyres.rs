//! Coulomb friction for the tyres of a robot with several axles, which have to skid whenever it turns.
//!
//! Rapier weighs a contact's slip in each direction by the mass that it moves. Sideways that is the robot, and ahead
//! only a wheel, so its tyres would hold sideways however fast they spun. These forces take the place of its friction.

use super::base::Base;
use super::rolling::Motor;
use crate::geometry::{Vec2, Vec3};
use crate::physics::mechanism::{Inertia, Mechanism};
use crate::robots::ModelError;

#[derive(Debug)]
pub struct Tyres {
    /// Of the whole robot, in the frame of its base.
    pub whole: Inertia,
    pub friction: f64,
    pub time_step: f64,
}

impl Tyres {
    /// The force of the floor on each wheel, ahead and to the left, while `torques` act for one step. Each wheel bears
    /// the same weight.
    pub fn forces(
        &self,
        motors: &[Motor],
        (base, rates): (&Base, &[f64]),
        torques: &[f64],
        error: &ModelError,
    ) -> Vec<Vec2> {
        const SWEEPS: usize = 12;
        let (center, seconds) = (self.whole.center.xy(), self.time_step);
        let (mass, yaw_inertia) = (self.whole.mass * error.mass_scale, self.whole.moments.m33 * error.mass_scale);
        let grip = self.friction * error.friction_scale * mass * Mechanism::GRAVITY / motors.len() as f64 * seconds;
        let swing = |place: Vec2| Vec2::new(-place.y, place.x);
        let (mut velocity, mut spin) = (base.velocity.xy() + swing(center) * base.spin.z, base.spin.z);
        let mut impulses = vec![Vec2::zeros(); motors.len()];
        for index in (0..SWEEPS).flat_map(|_| 0..motors.len()) {
            let (motor, impulse) = (&motors[index], &mut impulses[index]);
            let (lever, inertia) =
                (swing(motor.place - center), motor.inertia * error.mass_scale + motor.damping * seconds);
            let momentum =
                motor.inertia * error.mass_scale * rates[index] + torques[index] * seconds - impulse.x * motor.stride;
            let held = (-momentum).clamp(-motor.friction * seconds, motor.friction * seconds);
            let slip = velocity + lever * spin - Vec2::x() * (momentum + held) / inertia * motor.stride;
            let ease =
                lever.map(|arm| 1.0 / mass + arm * arm / yaw_inertia) + Vec2::x() * motor.stride.powi(2) / inertia;
            let more = opposing(slip - ease.component_mul(impulse), ease, grip) - *impulse;
            (*impulse, velocity, spin) =
                (*impulse + more, velocity + more / mass, spin + lever.dot(&more) / yaw_inertia);
        }
        impulses.into_iter().map(|impulse| impulse / seconds).collect()
    }
}

impl Motor {
    /// Where its tyre meets the floor, in the frame of the base.
    pub fn contact(&self) -> Vec3 {
        self.place.push(-self.stride.abs())
    }
}

/// The impulse that stops `slip` or, if that takes more than `most`, is straight against what is left of it. `ease` is
/// the slip that a unit of impulse makes along each axis.
fn opposing(slip: Vec2, ease: Vec2, most: f64) -> Vec2 {
    // Newton's method, on the slip that is left for each unit of impulse.
    let (mut left, mut impulse) = (0.0, -slip.component_div(&ease));
    for _ in 0..8 {
        if impulse.norm() <= 1.001 * most {
            break;
        }
        let slope = impulse.component_div(&ease.add_scalar(left)).dot(&impulse);
        left += (impulse.norm() / most - 1.0) * impulse.norm_squared() / slope;
        impulse = -slip.component_div(&ease.add_scalar(left));
    }
    impulse.cap_magnitude(most)
}
