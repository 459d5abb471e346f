//! The car as the trajectory optimiser sees it.

use super::{Action, Car, Model, State};
use crate::geometry::{Part, Vec3};
use crate::robots::{self, ControlVector, Coordinates, Equations, Goal, Robot, StateVector, padded};
use nalgebra::Vector6;

const FREE: f64 = f64::INFINITY;

impl Car {
    /// The state at the centre of the goal, and the tolerance on each of its numbers.
    pub(super) fn aim(&self, goal: &Goal) -> (Vector6<f64>, Vector6<f64>) {
        let ((heading, turned), arrival) = (goal.heading.unwrap_or((0.0, FREE)), goal.arrival);
        let hitch = self.model.trailer.map_or(FREE, |_| turned);
        let [speed, turn] = match (self.model.second_order, self.model.wheelbase) {
            (None, _) => [FREE; 2],
            (_, Some(_)) => [arrival.tolerance.min(goal.max_speed), FREE],
            (_, None) => [arrival.tolerance.min(goal.max_speed), arrival.tolerance],
        };
        (
            Vector6::new(goal.position.x, goal.position.y, heading, arrival.hitch, arrival.speed, arrival.yaw_rate),
            Vector6::new(goal.radius, goal.radius, turned, hitch, speed, turn),
        )
    }
}

impl Equations for Car {
    fn coordinates(&self) -> Coordinates {
        /// The resolution of a state: a share of the body's size, an angle, and the parts of a speed's range.
        const LENGTH: f64 = 0.3;
        const ANGLE: f64 = 0.3;
        const LEVELS: f64 = 3.0;
        /// The share of the resolution that a step of the optimiser may cover at top speed.
        const KNOT: f64 = 0.3;
        let Model { speed, turn, second_order, trailer, euler, .. } = self.model;
        let (cell, hitch) = (LENGTH * self.body.size.max(), trailer.map_or(FREE, |trailer| trailer.max_hitch));
        let [speed, turn] = [speed, turn].map(|range| second_order.map_or((-FREE, FREE), |_| range));
        let levels = |(low, high): (f64, f64)| (high - low) / LEVELS;
        let (low, high) = self.model.control_limits();
        Coordinates {
            states: 6,
            controls: 2,
            positions: 2,
            angles: vec![2],
            quaternion: None,
            resolution: padded(
                &[cell, cell, ANGLE, trailer.map_or(FREE, |_| ANGLE), levels(speed), levels(turn)],
                FREE,
            ),
            cell,
            state_limits: (
                padded(&[-FREE, -FREE, -FREE, -hitch, speed.0, turn.0], -FREE),
                padded(&[FREE, FREE, FREE, hitch, speed.1, turn.1], FREE),
            ),
            control_limits: (padded(low.as_slice(), 0.0), padded(high.as_slice(), 0.0)),
            most_steps: if euler { 1 } else { self.profile().steps(KNOT * cell / self.model.speed.1) },
        }
    }

    fn advance(&self, state: &mut StateVector, control: &ControlVector, seconds: f64) {
        let next = self.model.advance(&state.fixed_rows::<6>(0).into(), &control.xy(), seconds);
        state.fixed_rows_mut::<6>(0).copy_from(&next);
    }

    fn target(&self, goal: &Goal) -> (StateVector, StateVector) {
        let (center, tolerance) = self.aim(goal);
        (padded(center.as_slice(), 0.0), padded(tolerance.as_slice(), FREE))
    }

    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>) {
        self.outline(&State::of(&state.fixed_rows::<6>(0).into()), parts);
    }

    fn position_at(&self, state: &StateVector) -> Vec3 {
        self.position(&State::of(&state.fixed_rows::<6>(0).into()))
    }

    fn vector(&self, state: &robots::State) -> StateVector {
        padded(state.native(self).vector().as_slice(), 0.0)
    }

    fn action(&self, control: &ControlVector) -> robots::Action {
        robots::Action::new(Action::Controls(control.xy()))
    }
}
