//! One step of the simulator as the filter sees it: a function of a point, with slopes.
//!
//! A point has the state's signals, the logarithm of the mass scale, and the wind. Changes to it are in scales, so
//! that all weigh alike.

use crate::geometry::{Vec3, wrap_angle};
use crate::robots::{Column, DynRobot, ModelError, Span, State};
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
        Self { scales: robot.columns().iter().map(scale).collect(), robot, steps_taken: 0 }
    }

    /// `to` less `from`, with room for the parameters.
    pub fn difference(&self, to: &State, from: &State) -> DVector<f64> {
        let (size, columns) = (to.values.len(), self.robot.columns());
        DVector::from_fn(size + PARAMETERS, |index, _| {
            if index >= size {
                return 0.0;
            }
            let change = to.values[index] - from.values[index];
            (if columns[index].span == Span::Heading { wrap_angle(change) } else { change }) / self.scales[index]
        })
    }

    /// The same for two controls.
    pub fn control_difference(&self, to: &[f64], from: &[f64]) -> DVector<f64> {
        DVector::from_fn(to.len(), |index, _| (to[index] - from[index]) / self.scales[self.robot.state_size() + index])
    }

    pub fn moved(&self, Point { state, error }: &Point, change: &DVector<f64>) -> Point {
        /// The mass is taken to be within this factor of the model's.
        const MASS: f64 = 3.0;
        let (mut state, size) = (State::new(&state.values), state.values.len());
        for (index, value) in state.values.iter_mut().enumerate() {
            *value += change[index] * self.scales[index];
        }
        let mass_scale = (error.mass_scale * change[size].exp()).clamp(1.0 / MASS, MASS);
        let wind = error.wind + Vec3::from_fn(|axis, _| change[size + 1 + axis]) * self.robot.profile().speed;
        Point { state, error: ModelError { mass_scale, wind, ..*error } }
    }

    /// The state after each of `controls` has acted for a step.
    pub fn after<'a>(&mut self, point: &Point, controls: impl IntoIterator<Item = &'a [f64]>) -> State {
        let mut simulator = self.robot.simulator(&point.state, &point.error);
        for control in controls {
            simulator.step(control);
            self.steps_taken += 1;
        }
        simulator.state()
    }

    /// The state after each of two controls.
    pub fn two_steps(&mut self, point: &Point, controls: [&[f64]; 2]) -> [State; 2] {
        let mut simulator = self.robot.simulator(&point.state, &point.error);
        self.steps_taken += 2;
        controls.map(|control| {
            simulator.step(control);
            simulator.state()
        })
    }

    /// How the next point depends on one number of this one, from which `control` leads to `next`.
    pub fn slope(&mut self, point: &Point, control: &[f64], next: &State, index: usize) -> DVector<f64> {
        let size = next.values.len();
        let nudge = DVector::from_fn(size + PARAMETERS, |other, _| if other == index { STEP } else { 0.0 });
        let nudged = self.after(&self.moved(point, &nudge), [control]);
        (self.difference(&nudged, next) + nudge * f64::from(index >= size)) / STEP
    }

    /// The same for every control. Each is nudged towards zero, as it may be at its limit.
    pub fn control_slopes(&mut self, point: &Point, control: &[f64], next: &State) -> DMatrix<f64> {
        let size = next.values.len();
        let mut slopes = DMatrix::zeros(size + PARAMETERS, control.len());
        for index in 0..control.len() {
            let (mut nudged, step) = (control.to_vec(), -STEP.copysign(control[index]));
            nudged[index] += step * self.scales[size + index];
            let nudged = self.after(point, [&nudged[..]]);
            slopes.set_column(index, &(self.difference(&nudged, next) / step));
        }
        slopes
    }
}
