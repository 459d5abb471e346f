//! The car as the trajectory optimiser sees it.

use super::{Action, Car, Model, State};
use crate::geometry::Part;
use crate::robots::{self, ControlVector, Equations, Goal, Robot, StateVector};

const FREE: f64 = f64::INFINITY;
/// The resolution of a state: a share of the body's size, an angle, and the parts of a speed's range.
const LENGTH: f64 = 0.3;
const ANGLE: f64 = 0.3;
const LEVELS: f64 = 3.0;

impl Equations for Car {
    fn advance(&self, state: &StateVector, control: &ControlVector, seconds: f64) -> StateVector {
        self.model.advance(state, control, seconds)
    }

    fn most_steps(&self) -> u64 {
        /// The share of the resolution that a knot may cover at top speed.
        const KNOT: f64 = 0.3;
        if self.model.euler { 1 } else { self.profile().steps(KNOT * self.resolution()[0] / self.model.speed.1) }
    }

    fn control_limits(&self) -> (ControlVector, ControlVector) {
        self.model.second_order.map_or(self.model.motion_limits(), |order| (-order.rates, order.rates))
    }

    fn state_limits(&self) -> (StateVector, StateVector) {
        let hitch = self.model.trailer.map_or(FREE, |trailer| trailer.max_hitch);
        let mut high = StateVector::new(FREE, FREE, FREE, hitch, FREE, FREE);
        let mut low = -high;
        if self.model.second_order.is_some() {
            ((low[4], high[4]), (low[5], high[5])) = (self.model.speed, self.model.turn);
        }
        (low, high)
    }

    fn resolution(&self) -> StateVector {
        let Model { speed, turn, second_order, trailer, .. } = self.model;
        let (length, hitch) = (LENGTH * self.body.size.max(), trailer.map_or(FREE, |_| ANGLE));
        let [speed, turn] = [speed, turn].map(|(low, high)| second_order.map_or(FREE, |_| (high - low) / LEVELS));
        StateVector::new(length, length, ANGLE, hitch, speed, turn)
    }

    fn target(&self, goal: &Goal) -> (StateVector, StateVector) {
        let ((heading, turned), arrival) = (goal.heading.unwrap_or((0.0, FREE)), goal.arrival);
        let hitch = self.model.trailer.map_or(FREE, |_| turned);
        let [speed, turn] = match (self.model.second_order, self.model.wheelbase) {
            (None, _) => [FREE; 2],
            (_, Some(_)) => [arrival.tolerance.min(goal.max_speed), FREE],
            (_, None) => [arrival.tolerance.min(goal.max_speed), arrival.tolerance],
        };
        (
            StateVector::new(goal.position.x, goal.position.y, heading, arrival.hitch, arrival.speed, arrival.yaw_rate),
            StateVector::new(goal.radius, goal.radius, turned, hitch, speed, turn),
        )
    }

    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>) {
        self.outline(&State::of(state), parts);
    }

    fn vector(&self, state: &robots::State) -> StateVector {
        state.native(self).vector()
    }

    fn action(&self, control: &ControlVector) -> robots::Action {
        robots::Action::new(Action::Controls(*control))
    }
}
