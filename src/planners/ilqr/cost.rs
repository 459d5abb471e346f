//! The penalties on a trajectory's states, as a sum of squares: contacts, limits and the miss at the end.

use super::problem::Problem;
use crate::geometry::Part;
use crate::robots::StateVector;
use nalgebra::Matrix6;

/// The step of finite differences.
pub const DELTA: f64 = 1e-6;
/// How far inside its limits a state is kept, in cells, as penalties are never quite met.
const INSIDE: f64 = 0.02;

/// The gradient and the Gauss-Newton Hessian of the penalties on one state.
#[derive(Clone, Copy, Default)]
pub struct Quadratic {
    pub gradient: StateVector,
    pub hessian: Matrix6<f64>,
}

#[derive(Clone, Copy)]
pub struct Penalties<'a> {
    pub problem: &'a Problem<'a>,
    pub weight: f64,
    /// In metres.
    pub margin: f64,
}

impl Penalties<'_> {
    pub fn total(&self, states: &[StateVector]) -> f64 {
        let mut sum = 0.0;
        self.residuals(states, false, |_, residual, _| sum += residual * residual);
        self.weight * sum / 2.0
    }

    pub fn quadratics(&self, states: &[StateVector]) -> Vec<Quadratic> {
        let mut quadratics = vec![Quadratic::default(); states.len()];
        self.residuals(states, true, |index, residual, slope| {
            quadratics[index].gradient += slope * (self.weight * residual);
            quadratics[index].hessian += slope * self.weight * slope.transpose();
        });
        quadratics
    }

    /// Visits each residual, in cells, with its state's index and, if `sloped`, its gradient.
    fn residuals(&self, states: &[StateVector], sloped: bool, mut visit: impl FnMut(usize, f64, StateVector)) {
        let Problem { equations, obstacles, scale, limits: (low, high), .. } = self.problem;
        let mut visit_each = |index: usize, cells: StateVector| {
            for axis in (0..cells.len()).filter(|&axis| cells[axis] != 0.0) {
                visit(index, cells[axis], StateVector::ith(axis, scale[axis]));
            }
        };
        let inside = scale.map(|scale| if scale > 0.0 { INSIDE / scale } else { 0.0 });
        for (index, state) in states.iter().enumerate() {
            visit_each(index, (state - state.sup(&(low + inside)).inf(&(high - inside))).component_mul(scale));
        }
        visit_each(states.len() - 1, self.problem.cells_from_goal(&states[states.len() - 1]));

        let (mut outlines, mut perturbed): (Vec<Part>, _) = (Vec::new(), Vec::new());
        states.iter().for_each(|state| equations.outline_at(state, &mut outlines));
        let parts = outlines.len() / states.len();
        for (step, pair) in outlines.windows(2 * parts).step_by(parts).enumerate() {
            obstacles.contacts([&pair[..parts], &pair[parts..]], self.margin, |end, contact, depth| {
                let mut slope = StateVector::zeros();
                for axis in (0..slope.len()).filter(|&axis| sloped && scale[axis] > 0.0) {
                    perturbed.clear();
                    equations.outline_at(&(states[step + end] + StateVector::ith(axis, DELTA)), &mut perturbed);
                    slope[axis] = (contact.depth(&perturbed) - depth) / DELTA;
                }
                visit(step + end, depth * scale[0], slope * scale[0]);
            });
        }
    }
}
