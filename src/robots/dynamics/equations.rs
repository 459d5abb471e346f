//! A model as the trajectory optimiser sees it. All of it follows from the signals.

use super::{Command, Modelled};
use crate::geometry::{Part, Vec3};
use crate::robots::{Action, Column, ControlVector, Coordinates, Equations, Goal, GoalKind, Span, State, StateVector};
use crate::robots::{Unit, padded};

const FREE: f64 = f64::INFINITY;

impl Modelled {
    fn positions(&self) -> usize {
        self.spec.columns.iter().take_while(|column| matches!(column.span, Span::Position(_))).count()
    }
}

impl Equations for Modelled {
    fn coordinates(&self) -> Coordinates {
        /// The resolution of a state: the seconds in which a cell is crossed at top speed, as a share of the response
        /// time, an angle, and the parts of any other range.
        const CROSSING: f64 = 0.2;
        const ANGLE: f64 = 0.3;
        const LEVELS: f64 = 10.0;
        let (states, controls) = self.spec.columns.split_at(self.spec.state_size);
        let cell = CROSSING * self.spec.profile.response_time * self.spec.profile.speed;
        let resolution = |column: &Column| match column.span {
            Span::Position(_) => cell,
            Span::Range(low, high) if column.unit != Unit::Radians => (high - low) / LEVELS,
            _ => ANGLE,
        };
        let limits = |column: &Column| match (column.span, self.region) {
            (Span::Position(axis), Some(region)) => (region.low[axis], region.high[axis]),
            _ => column.limits().unwrap_or((-FREE, FREE)),
        };
        let (state_limits, control_limits): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
            (states.iter().map(limits).unzip(), controls.iter().map(limits).unzip());
        Coordinates {
            states: states.len(),
            controls: controls.len(),
            positions: self.positions(),
            angles: (0..states.len()).filter(|&index| states[index].span == Span::Heading).collect(),
            quaternion: self.model.quaternion(),
            resolution: padded(&Vec::from_iter(states.iter().map(resolution)), FREE),
            cell,
            state_limits: (padded(&state_limits.0, -FREE), padded(&state_limits.1, FREE)),
            control_limits: (padded(&control_limits.0, 0.0), padded(&control_limits.1, 0.0)),
            most_steps: 1,
        }
    }

    fn advance(&self, state: &mut StateVector, control: &ControlVector, seconds: f64) {
        self.model.advance(&mut state.as_mut_slice()[..self.spec.state_size], control.as_slice(), seconds);
    }

    /// A goal that is only a place is reached at rest, from where the robot can always be stabilised.
    fn target(&self, goal: &Goal) -> (StateVector, StateVector) {
        /// In the distance of a `State` goal.
        const AT_REST: f64 = 0.1;
        let shares =
            |total: f64| Vec::from_iter(self.weights.iter().map(|weight| total / weight / self.spec.state_size as f64));
        if goal.kind == GoalKind::State {
            return (goal.arrival.state, padded(&shares(goal.arrival.tolerance), FREE));
        }
        let (mut center, mut tolerance) = (padded(&self.model.rests()[0], 0.0), padded(&shares(AT_REST), FREE));
        (0..self.positions())
            .for_each(|axis| (center[axis], tolerance[axis]) = (goal.position[axis], goal.radius / 2.0));
        (center, tolerance)
    }

    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>) {
        self.model.outline(state.as_slice(), parts);
    }

    fn position_at(&self, state: &StateVector) -> Vec3 {
        self.model.position(state.as_slice())
    }

    fn vector(&self, state: &State) -> StateVector {
        padded(&state.values, 0.0)
    }

    fn action(&self, control: &ControlVector) -> Action {
        Action::new(Command::Raw(control.as_slice()[..self.spec.columns.len() - self.spec.state_size].into()))
    }
}
