//! Driving arcs exactly, in whole time steps. A second-order car stops to turn its wheels.

use super::{Action, Car};
use crate::geometry::Vec2;
use crate::geometry::arcs::Segment;
use crate::robots::{self, Steering};

impl Car {
    fn steps_for(&self, seconds: f64) -> u64 {
        (seconds / self.model.time_step).ceil() as u64
    }
}

impl Steering for Car {
    fn halt(&self, state: &robots::State) -> (robots::Action, u64) {
        let speed = state.native(self).speed.abs();
        let steps = self.model.second_order.map_or(0, |order| self.steps_for(speed / order.rates[0]));
        (robots::Action::new(Action::Brake), steps)
    }

    fn stops_to_steer(&self) -> bool {
        self.model.second_order.is_some()
    }

    fn follow(&self, state: &robots::State, segment: Segment) -> Vec<(robots::Action, u64)> {
        let (state, erase) = (state.native(self), |action: Action| robots::Action::new(action));
        let (model, distance) = (&self.model, segment.length.abs());
        let (steer, time_step) = (model.turn_for(segment.curvature, 0.0), model.time_step);
        let top_speed = model.top_speed(segment.length);
        let Some(order) = model.second_order else {
            let steps = self.steps_for(distance / top_speed);
            return vec![(
                erase(Action::Controls(Vec2::new(segment.length / (steps as f64 * time_step), steer))),
                steps,
            )];
        };
        let peak = top_speed.min((distance * order.rates[0]).sqrt());
        let ramp = self.steps_for(peak / order.rates[0]);
        let cruise = self.steps_for(distance / peak).saturating_sub(ramp);
        let acceleration = segment.length / (ramp as f64 * (ramp + cruise) as f64 * time_step * time_step);
        let accelerate = |sign: f64| erase(Action::Controls(Vec2::new(sign * acceleration, 0.0)));
        vec![
            (
                erase(Action::SetPoints(Vec2::new(0.0, steer))),
                self.steps_for((steer - state.turn).abs() / order.rates[1]),
            ),
            (accelerate(1.0), ramp),
            (accelerate(0.0), cruise),
            (accelerate(-1.0), ramp),
        ]
    }
}
