//! Driving arcs exactly, in whole time steps. A second-order car stops to turn its wheels.

use super::{Action, Car, State};
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::{Part, Vec2};
use crate::robots::Steering;

impl Car {
    fn steps_for(&self, seconds: f64) -> u64 {
        (seconds / self.model.time_step).ceil() as u64
    }
}

impl Steering<Self> for Car {
    fn turning_radius(&self) -> f64 {
        self.model.turning_radius()
    }

    fn pose(&self, state: &State) -> PlanarPose {
        state.pose
    }

    fn body(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        self.body.outline(PlanarPose::default(), &mut parts);
        parts
    }

    fn halt(&self, state: &State) -> (Action, u64) {
        (Action::Brake, self.model.second_order.map_or(0, |order| self.steps_for(state.speed.abs() / order.rates[0])))
    }

    fn follow(&self, state: &State, segment: Segment) -> Vec<(Action, u64)> {
        let (model, distance) = (&self.model, segment.length.abs());
        let (steer, time_step) = (model.turn_for(segment.curvature, 0.0), model.time_step);
        let top_speed = if segment.length > 0.0 { model.speed.1 } else { -model.speed.0 };
        let Some(order) = model.second_order else {
            let steps = self.steps_for(distance / top_speed);
            return vec![(Action::Controls(Vec2::new(segment.length / (steps as f64 * time_step), steer)), steps)];
        };
        let peak = top_speed.min((distance * order.rates[0]).sqrt());
        let ramp = self.steps_for(peak / order.rates[0]);
        let cruise = self.steps_for(distance / peak).saturating_sub(ramp);
        let acceleration = segment.length / (ramp as f64 * (ramp + cruise) as f64 * time_step * time_step);
        let accelerate = |sign: f64| Action::Controls(Vec2::new(sign * acceleration, 0.0));
        vec![
            (Action::SetPoints(Vec2::new(0.0, steer)), self.steps_for((steer - state.turn).abs() / order.rates[1])),
            (accelerate(1.0), ramp),
            (accelerate(0.0), cruise),
            (accelerate(-1.0), ramp),
        ]
    }
}
