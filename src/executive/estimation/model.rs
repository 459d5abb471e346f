//! One step of the simulator as the filter sees it: a function of a point, with slopes.
//!
//! A point has the state's signals, the logarithm of the mass scale, and the wind. Changes to it are in scales, so
//! that all weigh alike.

use crate::geometry::{Vec3, wrap_angle};
use crate::robots::{Column, DynRobot, ModelError, Span, State, Unit};
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

/// How many numbers of a point follow the state's.
pub const PARAMETERS: usize = 4;
/// The step of the finite differences, in scales: wide enough for a simulator in single precision.
const STEP: f64 = 0.02;

#[derive(Clone)]
pub struct Point {
    pub state: State,
    pub error: ModelError,
}

pub struct Model {
    pub robot: Arc<dyn DynRobot>,
    /// How many signals are filtered. Those that a site adds are taken as they are observed.
    pub states: usize,
    /// For each column, the state's and the control's.
    scales: Vec<f64>,
    pub steps_taken: u64,
}

impl Model {
    pub fn new(robot: Arc<dyn DynRobot>) -> Self {
        let scale = |column: &Column| match column.span {
            Span::Range(low, high) if low < high && (high - low).is_finite() => (high - low) / 2.0,
            Span::Position(_) => robot.profile().speed * robot.profile().response_time,
            _ => 1.0,
        };
        Self {
            scales: robot.columns().iter().map(scale).collect(),
            states: robot.bare().state_size(),
            robot,
            steps_taken: 0,
        }
    }

    /// `to` less `from`, with room for the parameters.
    pub fn difference(&self, to: &State, from: &State) -> DVector<f64> {
        let (size, columns) = (self.states, self.robot.columns());
        DVector::from_fn(size + PARAMETERS, |index, _| {
            if index >= size {
                return 0.0;
            }
            let change = to.values[index] - from.values[index];
            (if columns[index].span == Span::Heading { wrap_angle(change) } else { change }) / self.scales[index]
        })
    }

    /// `to` less `from`.
    pub fn offset(&self, to: &Point, from: &Point) -> DVector<f64> {
        let (mut offset, size) = (self.difference(&to.state, &from.state), self.states);
        offset[size] = (to.error.mass_scale / from.error.mass_scale).ln();
        offset.rows_mut(size + 1, 3).copy_from(&((to.error.wind - from.error.wind) / self.robot.profile().speed));
        offset
    }

    /// Clears the signals that are not poses or their rates, such as a motor's torque.
    pub fn keep_only_motion(&self, change: &mut DVector<f64>) {
        let is_motion =
            |unit| matches!(unit, Unit::Metres | Unit::Radians | Unit::MetresPerSecond | Unit::RadiansPerSecond);
        change
            .iter_mut()
            .zip(self.robot.bare().columns())
            .filter(|(_, column)| !is_motion(column.unit))
            .for_each(|(number, _)| *number = 0.0);
    }

    /// One control less another.
    pub fn control_difference(&self, to: &[f64], from: &[f64]) -> DVector<f64> {
        DVector::from_fn(to.len(), |index, _| (to[index] - from[index]) / self.scales[self.robot.state_size() + index])
    }

    pub fn moved(&self, Point { state, error }: &Point, change: &DVector<f64>) -> Point {
        let (mut state, size) = (State::new(&state.values), self.states);
        for (index, value) in state.values[..size].iter_mut().enumerate() {
            *value += change[index] * self.scales[index];
        }
        let mass_scale = error.mass_scale * change[size].exp();
        let wind = error.wind + Vec3::from_fn(|axis, _| change[size + 1 + axis]) * self.robot.profile().speed;
        Point { state, error: ModelError { mass_scale, wind, ..*error } }
    }

    fn after(&mut self, point: &Point, control: &[f64]) -> Point {
        let mut simulator = self.robot.simulator(&point.state, &point.error);
        simulator.step(control);
        self.steps_taken += 1;
        Point { state: simulator.state(), ..*point }
    }

    /// How the next point depends on this one, and on the control.
    pub fn slopes(&mut self, point: &Point, control: &[f64]) -> (DMatrix<f64>, DMatrix<f64>) {
        let (next, states) = (self.after(point, control), self.states);
        let size = states + PARAMETERS;
        let (mut slopes, mut control_slopes) = (DMatrix::zeros(size, size), DMatrix::zeros(size, control.len()));
        for index in 0..size {
            let nudge = DVector::from_fn(size, |other, _| if other == index { STEP } else { 0.0 });
            let nudged = self.after(&self.moved(point, &nudge), control);
            slopes.set_column(index, &(self.offset(&nudged, &next) / STEP));
        }
        for index in 0..control.len() {
            // Towards zero, as it may be at its limit.
            let (mut nudged, step) = (control.to_vec(), -STEP.copysign(control[index]));
            nudged[index] += step * self.scales[self.robot.state_size() + index];
            let nudged = self.after(point, &nudged);
            control_slopes.set_column(index, &(self.offset(&nudged, &next) / step));
        }
        (slopes, control_slopes)
    }
}
