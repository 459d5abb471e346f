//! Linear-quadratic regulators about a resting state: trim, finite differences and the Riccati equation.
//!
//! Every signal is measured in its own scale and weighs the same, which is Bryson's rule.

use crate::geometry::wrap_angle;
use crate::robots::closed_loop::peak_response;
use crate::robots::{Column, DynRobot, ModelError, Numbers, Span, State};
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

/// The step of the finite differences, in scales: wide enough for a simulator in single precision.
const STEP: f64 = 0.01;

/// A robot's signals as a regulator sees them.
pub struct Axes {
    pub robot: Arc<dyn DynRobot>,
    /// For each column, the state's and the control's.
    pub scales: Vec<f64>,
    pub limits: Vec<(f64, f64)>,
    /// The angle at any value of which the robot can rest, if there is one.
    pub heading: Option<usize>,
}

impl Axes {
    pub fn new(robot: Arc<dyn DynRobot>, rest: &[f64]) -> Result<Self, String> {
        /// A position's scale is the way that the robot goes in so many response times.
        const RESPONSES: f64 = 4.0;
        let (profile, mut limits) = (*robot.profile(), Vec::new());
        let scale = |(index, Column { name, span, .. }): (usize, &Column)| match (*span, index >= rest.len()) {
            (Span::Range(low, high), is_control) if low < high && (high - low).is_finite() => {
                limits.extend(is_control.then_some((low, high)));
                Ok((high - low) / 2.0)
            }
            (Span::Position(_), false) => Ok(RESPONSES * profile.response_time * profile.speed),
            (Span::Heading, false) => Ok(1.0),
            _ => Err(format!("its signal `{name}` needs a finite range from a low to a high value")),
        };
        let scales = robot.columns().iter().enumerate().map(scale).collect::<Result<_, _>>()?;
        let axes = Self { robot, scales, limits, heading: None };
        axes.trim(rest)?;
        // A pendulum's angle wraps round too, but it cannot rest at just any.
        let heading = (0..rest.len())
            .filter(|&index| axes.robot.columns()[index].span == Span::Heading)
            .find(|&index| axes.trim(&axes.shifted(rest, index, 1.0)).is_ok());
        Ok(Self { heading, ..axes })
    }

    /// Whether the robot can rest at any value of this signal, and moves the same there.
    pub fn is_free(&self, index: usize) -> bool {
        self.heading == Some(index) || matches!(self.robot.columns()[index].span, Span::Position(_))
    }

    /// How far each of the state's `values` is from `target`, in its scale.
    pub fn errors(&self, values: &[f64], target: &[f64]) -> Numbers {
        let columns = self.robot.columns();
        Numbers::from_fn(target.len(), |index| {
            let error = values[index] - target[index];
            (if columns[index].span == Span::Heading { wrap_angle(error) } else { error }) / self.scales[index]
        })
    }

    /// `point`, which has the first columns, with one of them moved by so many scales.
    fn shifted(&self, point: &[f64], index: usize, scales: f64) -> Vec<f64> {
        let mut moved = point.to_vec();
        moved[index] += scales * self.scales[index];
        moved
    }

    /// The errors from `rest` one time step after `point`, which is a state and then a control.
    fn next(&self, point: &[f64], rest: &[f64]) -> DVector<f64> {
        let (state, control) = point.split_at(rest.len());
        let mut simulator = self.robot.simulator(&State::new(state), &ModelError::default());
        simulator.step(control);
        DVector::from_column_slice(&self.errors(&simulator.state().values, rest))
    }

    /// How the next state depends on these columns, at `rest` under `control`.
    fn slopes(&self, rest: &[f64], control: &[f64], columns: std::ops::Range<usize>) -> DMatrix<f64> {
        let (point, mut slopes) = ([rest, control].concat(), DMatrix::zeros(rest.len(), columns.len()));
        for (mut slope, index) in slopes.column_iter_mut().zip(columns) {
            if self.is_free(index) {
                // Measured, its rounding would read as a slow drift.
                slope[index] = 1.0;
            } else {
                let [low, high] = [-STEP, STEP].map(|step| self.next(&self.shifted(&point, index, step), rest));
                slope.copy_from(&((high - low) / (2.0 * STEP)));
            }
        }
        slopes
    }

    /// The control that keeps the robot at `rest`, by Gauss-Newton steps from the middle of the limits.
    fn trim(&self, rest: &[f64]) -> Result<Vec<f64>, String> {
        const ITERATIONS: usize = 6;
        /// In scales a second, with room for the jitter of contacts.
        const TOLERANCE: f64 = 0.1;
        /// Keeps controls that do the same thing, or nothing, from making the equations singular.
        const RIDGE: f64 = 1e-12;
        let (count, mut trim) =
            (self.limits.len(), Vec::from_iter(self.limits.iter().map(|(low, high)| (low + high) / 2.0)));
        let drift = |trim: &[f64]| self.next(&[rest, trim].concat(), rest);
        for _ in 0..ITERATIONS {
            let slopes = self.slopes(rest, &trim, rest.len()..self.scales.len());
            let normal = slopes.transpose() * &slopes + DMatrix::identity(count, count) * RIDGE;
            let Some(inverse) = normal.try_inverse() else { break };
            let change = inverse * slopes.transpose() * drift(&trim);
            for (control, &(low, high)) in self.limits.iter().enumerate() {
                trim[control] = (trim[control] - change[control] * self.scales[rest.len() + control]).clamp(low, high);
            }
        }
        let rates = drift(&trim) / self.robot.profile().time_step;
        let worst = (0..rest.len()).max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs()));
        match worst.filter(|&index| rates[index].is_nan() || rates[index].abs() > TOLERANCE) {
            None => Ok(trim),
            Some(index) => Err(format!(
                "no controls within their limits keep it in its resting state: `{}` changes by {:.3} a second",
                self.robot.columns()[index].name,
                rates[index] * self.scales[index]
            )),
        }
    }
}

/// For one resting state. The gains and the peaks are in scales.
pub struct Regulators {
    pub trim: Vec<f64>,
    /// Gains that bring it to rest anywhere, and gains that also bring it back to where it was.
    pub brake: DMatrix<f64>,
    pub hold: DMatrix<f64>,
    /// Under `hold`, the most that each column will ever be off, for each unit of each error now.
    pub peaks: DMatrix<f64>,
}

impl Regulators {
    pub fn new(axes: &Axes, rest: &[f64]) -> Result<Self, String> {
        /// Errors count for about so many settling times. One that no control can mend, such as a sideways offset
        /// of a wheeled robot, then has a finite cost.
        const HORIZON: f64 = 10.0;
        let (trim, states, columns, profile) = (axes.trim(rest)?, rest.len(), axes.scales.len(), axes.robot.profile());
        let (a, b) = (axes.slopes(rest, &trim, 0..states), axes.slopes(rest, &trim, states..columns));
        let discount = (-profile.time_step / (2.0 * HORIZON * profile.settling_time)).exp();
        let design = || {
            let [brake, hold] = [0.0, 1.0].map(|free| {
                let weights = DVector::from_fn(states, |index, _| if axes.is_free(index) { free } else { 1.0 });
                optimal_gains(&(&a * discount), &(&b * discount), DMatrix::from_diagonal(&weights))
            });
            let (brake, hold, mut closed) = (brake?, hold?, DMatrix::zeros(columns, columns));
            // The controls ride along as further states, so that their peaks are found too.
            closed.view_mut((0, 0), a.shape()).copy_from(&(&a - &b * &hold));
            closed.view_mut((states, 0), hold.shape()).copy_from(&hold);
            Some(Self { peaks: peak_response(closed)?.columns(0, states).into(), trim, brake, hold })
        };
        design()
            .ok_or_else(|| "near its resting state it has a motion that does not die out and no control acts on".into())
    }
}

/// The gains `k` for which `u = -k x` minimises the sum of `x' q x + u' u`, where `x` goes to `a x + b u`.
/// The Riccati equation is solved by the doubling algorithm.
fn optimal_gains(a: &DMatrix<f64>, b: &DMatrix<f64>, q: DMatrix<f64>) -> Option<DMatrix<f64>> {
    /// Each doubles the number of steps that the cost covers.
    const DOUBLINGS: usize = 26;
    let identity = |size| DMatrix::<f64>::identity(size, size);
    let (mut leap, mut reach, mut cost) = (a.clone(), b * b.transpose(), q);
    for _ in 0..DOUBLINGS {
        let inverse = (identity(a.nrows()) + &reach * &cost).try_inverse()?;
        cost += leap.transpose() * &cost * &inverse * &leap;
        reach += &leap * &inverse * &reach * leap.transpose();
        leap = &leap * inverse * &leap;
    }
    let gains = (identity(b.ncols()) + b.transpose() * &cost * b).try_inverse()? * b.transpose() * cost * a;
    gains.iter().all(|gain| gain.is_finite()).then_some(gains)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_match_the_textbook() {
        let one = |value| DMatrix::from_element(1, 1, value);
        // For x' = x + u the cost is the golden ratio, and the gain its inverse.
        assert!((optimal_gains(&one(1.0), &one(1.0), one(1.0)).unwrap()[0] - 0.618_034).abs() < 1e-6);
        // A double integrator has the gains 1 and the root of 3.
        let (a, b) =
            (DMatrix::from_row_slice(2, 2, &[1.0, 1e-4, 0.0, 1.0]), DMatrix::from_row_slice(2, 1, &[0.0, 1e-4]));
        let gains = optimal_gains(&a, &b, DMatrix::identity(2, 2)).unwrap();
        assert!((gains[0] - 1.0).abs() < 1e-3 && (gains[1] - 3_f64.sqrt()).abs() < 1e-3, "{gains}");
        assert_eq!(optimal_gains(&one(1.1), &one(0.0), one(1.0)), None);
    }
}
