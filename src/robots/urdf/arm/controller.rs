//! An arm's computed-torque speed loop, and the contingency that brakes and holds.

use super::design::Design;
use crate::geometry::Part;
use crate::physics::mechanism::Mechanism;
use crate::robots::closed_loop::Servo;
use crate::robots::{Contingency, Control, Gains, Numbers, State};
use std::sync::Arc;

/// The share of top speed that set-points may ask for.
pub const SPEED_SHARE: f64 = 0.95;

#[derive(Clone)]
pub struct Controller {
    pub design: Arc<Design>,
    /// In 1/s.
    pub k_position: f64,
    k_speed: f64,
    servo: Servo,
}

impl Controller {
    pub fn new(design: &Arc<Design>, gains: &Gains) -> Self {
        let [k_position, k_speed] = ["k_position", "k_speed"].map(|name| gains.get(name) * design.natural_rate());
        Self {
            design: design.clone(),
            k_position,
            k_speed,
            servo: Servo::new(k_position * k_speed, k_speed, design.time_step),
        }
    }

    /// The largest share of its top speed that one of `rates` is.
    fn haste(&self, rates: &[f64]) -> f64 {
        rates.iter().zip(&self.design.joints).map(|(rate, joint)| rate.abs() / joint.top_speed).fold(0.0, f64::max)
    }

    /// The efforts towards a rate for each planned joint. Limits slow all joints alike, so that the arm keeps its
    /// direction through joint space.
    pub fn efforts(&self, state: &State, planned: &[f64]) -> Control {
        /// The share of its acceleration with which a joint brakes for the end of its range.
        const BRAKING: f64 = 0.8;
        let (design, (positions, rates)) = (&*self.design, self.design.split(state));
        let mut wanted =
            Numbers::from_fn(rates.len(), |joint| self.k_position * (design.start[joint] - positions[joint]));
        design.planned.iter().zip(planned).for_each(|(&joint, &rate)| wanted[joint] = rate);
        let wanted = design.mimicked(wanted, 0.0);
        let slower = (self.haste(&wanted) / SPEED_SHARE).max(1.0);
        let accelerations = Numbers::from_fn(rates.len(), |index| {
            let joint = design.joints[index];
            let within = |room: f64| {
                (self.k_speed / 3.0 * room).min((2.0 * BRAKING * joint.top_speed / design.quickest * room.abs()).sqrt())
            };
            let wanted = (wanted[index] / slower)
                .min(within(joint.high - positions[index]))
                .max(-within(positions[index] - joint.low));
            self.k_speed * (wanted - rates[index])
        });
        let accelerations = design.mimicked(accelerations, 0.0);
        let (mechanism, poses) = (design.mechanism(), design.poses(positions));
        let mut steady = mechanism.efforts(&poses, rates, &Numbers::zeros(rates.len()), Mechanism::GRAVITY);
        let gaining = mechanism.efforts(&poses, &Numbers::zeros(rates.len()), &accelerations, 0.0);
        let mut share = (self.haste(&accelerations) * design.quickest).max(1.0).recip();
        for (index, joint) in mechanism.joints.iter().enumerate() {
            /// As a share of top speed: below this, friction helps to hold a joint.
            const SLIDING: f64 = 0.0005;
            let next = rates[index] + share * accelerations[index] * design.time_step;
            let sliding = (next / (SLIDING * design.joints[index].top_speed)).clamp(-1.0, 1.0);
            steady[index] += joint.damping * next + joint.friction * sliding;
            let spare = design.max_efforts[index] - steady[index] * gaining[index].signum();
            share = share.min(if spare > 0.0 { spare / gaining[index].abs() } else { 1.0 });
        }
        self.within_limits(|joint| steady[joint] + share * gaining[joint])
    }

    pub fn within_limits(&self, effort: impl Fn(usize) -> f64) -> Control {
        let most = &self.design.max_efforts;
        Numbers::from_fn(most.len(), |joint| effort(joint).clamp(-most[joint], most[joint]))
    }
}

#[derive(Clone)]
pub struct Brake {
    pub controller: Controller,
    /// The pose to hold, once the arm is all but still.
    pub held: Option<Numbers>,
    /// Under a steady disturbance it would never be still, so braking has a time limit.
    pub steps_left: u64,
}

impl Contingency for Brake {
    fn control(&mut self, state: &State) -> Control {
        /// As shares of top speed: where braking ends, and the most at which it returns after a bump.
        const NEARLY_STILL: f64 = 0.003;
        const BUMPED: f64 = 0.2;
        let (controller, design) = (&self.controller, &self.controller.design);
        let (positions, rates) = design.split(state);
        self.steps_left = self.steps_left.saturating_sub(1);
        if self.held.is_none() && (self.steps_left == 0 || controller.haste(rates) < NEARLY_STILL) {
            let mut held = design.start.clone();
            design.planned.iter().for_each(|&joint| held[joint] = positions[joint] + rates[joint] / controller.k_speed);
            self.held = Some(design.mimicked(held, 1.0));
        }
        let back = |joint: usize| {
            let most = BUMPED * design.joints[joint].top_speed;
            self.held
                .as_ref()
                .map_or(0.0, |held| (controller.k_position * (held[joint] - positions[joint])).clamp(-most, most))
        };
        controller.efforts(state, &Numbers::from_fn(design.planned.len(), |index| back(design.planned[index])))
    }

    fn settled(&self, state: &State, room: &mut Vec<Part>) -> bool {
        /// As shares of its reach: the most creep that counts as settled, and what Rapier's rounding adds to it.
        const STILL: f64 = 0.002;
        const PLAY: f64 = 4e-5;
        let (Controller { design, servo, .. }, Some(held)) = (&self.controller, &self.held) else { return false };
        // A cheap model moves only the joints that are planned, and not those that mimic them.
        let (positions, rates) = design.split(state);
        let (positions, rates) = (&design.mimicked(positions.into(), 1.0), design.mimicked(rates.into(), 0.0));
        let creep = |joint: usize| {
            let (error, braking) = (positions[joint] - held[joint], design.joints[joint].top_speed / design.ramp);
            design.outline.levers[joint] * (error.abs() + servo.reach(error, rates[joint], braking))
        };
        let creep = (0..rates.len()).map(creep).sum::<f64>() + PLAY * design.outline.reach;
        if creep > STILL * design.outline.reach {
            return false;
        }
        let poses = design.poses(positions);
        let is_settled = design.overloaded(positions).is_none() && !design.outline.touches_itself(&poses, 2.0 * creep);
        room.extend(design.outline.parts(&poses).map(|part| part.grown(creep)).filter(|_| is_settled));
        is_settled
    }

    fn fork(&self) -> Box<dyn Contingency> {
        Box::new(self.clone())
    }
}
