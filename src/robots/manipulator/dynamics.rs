//! How each body moves for given joint motions, and the efforts that this takes (recursive Newton-Euler).

use super::model::{Arm, Joints, OUTWARD, State, is_prismatic};
use crate::geometry::{Vec2, direction, left_of};

/// Of a body's centre of mass.
#[derive(Clone, Copy, Default)]
pub struct BodyMotion {
    pub position: Vec2,
    pub velocity: Vec2,
    acceleration: Vec2,
    pub angle: f64,
    pub spin: f64,
    spin_rate: f64,
    /// The unit vector at `angle`.
    along: Vec2,
}

impl BodyMotion {
    /// The motion of the point of the body that is `offset` from here.
    fn carried(mut self, offset: Vec2) -> Self {
        self.position += offset;
        self.velocity += left_of(offset) * self.spin;
        self.acceleration += left_of(offset) * self.spin_rate - offset * self.spin.powi(2);
        self
    }
}

pub fn body_motions(arm: &Arm, state: &State, accelerations: &Joints) -> [BodyMotion; 10] {
    let mut motions = [BodyMotion { along: Vec2::x(), ..BodyMotion::default() }; 10];
    for index in OUTWARD {
        let (body, value, rate) = (&arm.bodies[index], state.joints[index], state.rates[index]);
        let parent = motions[body.parent.unwrap_or(index)];
        let mut joint = parent.carried(parent.along * body.on_parent.x + left_of(parent.along) * body.on_parent.y);
        if is_prismatic(index) {
            joint = joint.carried(joint.along * value);
            joint.velocity += joint.along * rate;
            joint.acceleration += joint.along * accelerations[index] + left_of(joint.along) * (2.0 * joint.spin * rate);
        } else {
            (joint.angle, joint.spin) = (joint.angle + value, joint.spin + rate);
            (joint.spin_rate, joint.along) = (joint.spin_rate + accelerations[index], direction(joint.angle));
        }
        motions[index] = joint.carried(joint.along * body.reach);
    }
    motions
}

/// The effort at each joint that gives these joint accelerations.
pub fn efforts(arm: &Arm, state: &State, accelerations: &Joints) -> Joints {
    let motions = body_motions(arm, state, accelerations);
    // What each body and all beyond it need: a force, and a moment about the base.
    let (mut needs, mut efforts) = ([(Vec2::zeros(), 0.0); 10], Joints::zeros());
    for index in OUTWARD.into_iter().rev() {
        let (body, motion) = (&arm.bodies[index], &motions[index]);
        let own = motion.acceleration * body.mass;
        let (force, moment) =
            (needs[index].0 + own, needs[index].1 + body.inertia * motion.spin_rate + motion.position.perp(&own));
        let pivot = motion.position - motion.along * body.reach;
        efforts[index] = if is_prismatic(index) { force.dot(&motion.along) } else { moment - pivot.perp(&force) };
        if let Some(parent) = body.parent {
            needs[parent] = (needs[parent].0 + force, needs[parent].1 + moment);
        }
    }
    efforts
}
