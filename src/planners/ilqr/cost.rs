//! The penalties on a trajectory's states, as a sum of squares: contacts, limits and the miss at the end.

use super::problem::Problem;
use crate::geometry::Part;
use crate::robots::StateVector;

/// The step of finite differences.
pub const DELTA: f64 = 1e-6;
/// In cells: how far a state is kept inside its limits and beyond its margin, as penalties are never quite met.
const SPARE: f64 = 0.01;

/// The weight on the miss at the end with which it meets its tolerance as soon as the other penalties meet [`SPARE`].
pub fn exact_aim(problem: &Problem) -> f64 {
    /// Any more drags the trajectory into obstacles.
    const MOST: f64 = 5.0;
    let tolerances = problem.tolerance.component_mul(&problem.scale);
    tolerances.iter().filter(|cells| **cells > 0.0).map(|cells| SPARE / cells).fold(1.0, f64::max).min(MOST)
}

/// Visits each residual, in cells, with its state's index and, if `sloped`, its gradient. `aim` is the weight on the
/// miss at the end.
pub fn residuals(
    problem: &Problem,
    states: &[StateVector],
    aim: f64,
    sloped: bool,
    mut visit: impl FnMut(usize, f64, &StateVector),
) {
    let Problem { equations, coordinates, obstacles, scale, .. } = problem;
    let mut visit_each = |index: usize, cells: &StateVector, weight: f64| {
        for axis in (0..coordinates.states).filter(|&axis| cells[axis] != 0.0) {
            visit(index, weight * cells[axis], &StateVector::ith(axis, weight * scale[axis]));
        }
    };
    let spare = scale.map(|scale| if scale > 0.0 { SPARE / scale } else { 0.0 });
    // The goal may be right at a limit.
    let (low, high) = (
        (coordinates.state_limits.0 + spare).inf(&problem.goal),
        (coordinates.state_limits.1 - spare).sup(&problem.goal),
    );
    for (index, state) in states.iter().enumerate().skip(1) {
        visit_each(index, &(state - state.sup(&low).inf(&high)).component_mul(scale), 1.0);
    }
    visit_each(states.len() - 1, &problem.cells_from_goal(&states[states.len() - 1]), aim);

    let (mut outlines, mut perturbed): (Vec<Part>, _) = (Vec::new(), Vec::new());
    states.iter().for_each(|state| equations.outline_at(state, &mut outlines));
    let (parts, margin) = (outlines.len() / states.len(), problem.margin + SPARE * coordinates.cell);
    for (step, pair) in outlines.windows(2 * parts).step_by(parts).enumerate() {
        obstacles.contacts([&pair[..parts], &pair[parts..]], margin, |end, contact, depth| {
            let mut slope = StateVector::zeros();
            for axis in (0..coordinates.states).filter(|&axis| sloped && scale[axis] > 0.0) {
                perturbed.clear();
                equations.outline_at(&(states[step + end] + StateVector::ith(axis, DELTA)), &mut perturbed);
                slope[axis] = (contact.depth(&perturbed) - depth) / DELTA;
            }
            if step + end > 0 {
                visit(step + end, depth / coordinates.cell, &(slope / coordinates.cell));
            }
        });
    }
}

/// The index of the state with the largest penalties.
pub fn worst(problem: &Problem, states: &[StateVector]) -> usize {
    let mut squares = vec![0.0; states.len()];
    residuals(problem, states, 1.0, false, |index, residual, _| squares[index] += residual * residual);
    (0..states.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or_default()
}
