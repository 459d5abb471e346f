//! The iterative linear-quadratic regulator with limits on its inputs (after Tassa, Mansard and Todorov
//! 2014), damped as Levenberg and Marquardt do.
//!
//! Each knot's duration is an input beside its controls. Its square is the running cost, whose least
//! sum is the shortest time in even steps. A trajectory always obeys the equations and the control limits.

use super::cost::{DELTA, Penalties, Quadratic};
use super::problem::{Knot, Problem, Trajectory};
use crate::robots::StateVector;
use nalgebra::{Matrix3, Matrix3x6, Matrix6, Matrix6x3, Vector3};

/// A knot's controls, then its seconds.
type Input = Vector3<f64>;

fn input(knot: &Knot) -> Input {
    knot.control.push(knot.seconds)
}

/// How to change one knot's input.
#[derive(Clone, Copy, Default)]
struct Law {
    step: Input,
    feedback: Matrix3x6<f64>,
}

pub struct Ilqr<'a> {
    pub penalties: Penalties<'a>,
    /// Whether knots may change their duration.
    pub free_time: bool,
}

impl Ilqr<'_> {
    fn problem(&self) -> &Problem<'_> {
        self.penalties.problem
    }

    /// Improves the trajectory until an iteration or so gains less than `worth` of its cost, `done` says
    /// so, or `most` have been taken.
    pub fn improve(
        &self,
        trajectory: &mut Trajectory,
        (most, worth): (u64, f64),
        mut done: impl FnMut(&Trajectory) -> bool,
    ) {
        /// The least, first and greatest damping.
        const DAMPING: [f64; 3] = [1e-3, 0.1, 1e5];
        /// The shares of a step that the line search tries.
        const SHARES: [f64; 3] = [1.0, 0.4, 0.1];
        /// Factors on the damping: after no step, after a whole one, and over the root of a lesser share.
        const AFTER: [f64; 3] = [6.0, 0.5, 0.7];
        /// The weight of the latest gain in their running mean, and that mean's cap in multiples of `worth`,
        /// so that a large early gain is forgotten within some twenty iterations.
        const RECENT: f64 = 0.25;
        const CAP: f64 = 300.0;
        let (mut cost, mut damping, mut gains) = (self.cost(trajectory), DAMPING[1], f64::INFINITY);
        for _ in 0..most {
            if done(trajectory) || gains < worth * cost || damping > DAMPING[2] {
                return;
            }
            let laws = self.backward(trajectory, &self.penalties.quadratics(&trajectory.states), damping);
            let better = SHARES.into_iter().find_map(|share| {
                let trial = self.forward(trajectory, &laws, share);
                Some((self.cost(&trial), trial, share)).filter(|(trial_cost, ..)| *trial_cost < cost)
            });
            let Some((lower, trial, share)) = better else {
                damping *= AFTER[0];
                continue;
            };
            damping = (damping * if share == 1.0 { AFTER[1] } else { AFTER[2] / share.sqrt() }).max(DAMPING[0]);
            gains = (1.0 - RECENT) * gains.min(CAP * worth * cost) + RECENT * (cost - lower);
            (cost, *trajectory) = (lower, trial);
        }
    }

    /// A trajectory that obeys the equations and keeps close to `reference`, which need not.
    pub fn track(&self, reference: &Trajectory) -> Trajectory {
        let laws = self.backward(reference, &vec![Quadratic::default(); reference.states.len()], 1.0);
        self.forward(reference, &laws, 0.0)
    }

    /// The running cost is half the squares of the inputs by these weights. It counts time in cells, and a
    /// little effort keeps controls from chattering where time does not depend on them.
    fn input_weights(&self) -> Input {
        const EFFORT: f64 = 0.1;
        let Problem { equations, knot_seconds, cell_seconds, .. } = self.problem();
        let (low, high) = equations.control_limits();
        let effort = (high - low).map(|range| EFFORT * knot_seconds / cell_seconds / (range * range));
        if self.free_time { effort.push(1.0 / (knot_seconds * cell_seconds)) } else { Input::zeros() }
    }

    fn cost(&self, trajectory: &Trajectory) -> f64 {
        let squares: Input = trajectory.knots.iter().map(|knot| input(knot).map(|value| value * value)).sum();
        self.input_weights().dot(&squares) / 2.0 + self.penalties.total(&trajectory.states)
    }

    fn limits(&self) -> (Input, Input) {
        /// How far a knot's duration may shrink and stretch before the trajectory is resampled.
        const ELASTIC: (f64, f64) = (0.2, 1.6);
        let ((low, high), seconds) = (self.problem().equations.control_limits(), self.problem().knot_seconds);
        let (shortest, longest) = if self.free_time { ELASTIC } else { (1.0, 1.0) };
        (low.push(shortest * seconds), high.push(longest * seconds))
    }

    fn advance(&self, state: &StateVector, input: &Input) -> StateVector {
        self.problem().equations.advance(state, &input.xy(), input.z)
    }

    fn forward(&self, old: &Trajectory, laws: &[Law], share: f64) -> Trajectory {
        let ((low, high), mut state) = (self.limits(), self.problem().start);
        let mut new =
            Trajectory { states: Vec::with_capacity(old.states.len()), knots: Vec::with_capacity(laws.len()) };
        for ((knot, was), law) in old.knots.iter().zip(&old.states).zip(laws) {
            let input = (input(knot) + law.step * share + law.feedback * (state - was)).sup(&low).inf(&high);
            new.states.push(state);
            new.knots.push(Knot { control: input.xy(), seconds: input.z });
            state = self.advance(&state, &input);
        }
        new.states.push(state);
        new
    }

    /// How the next state depends on the state and on the input.
    fn slopes(&self, state: &StateVector, input: &Input) -> (Matrix6<f64>, Matrix6x3<f64>) {
        let (next, mut by_state, mut by_input) = (self.advance(state, input), Matrix6::identity(), Matrix6x3::zeros());
        // The equations do not depend on the position.
        for axis in (2..state.len()).filter(|&axis| self.problem().scale[axis] > 0.0) {
            by_state
                .set_column(axis, &((self.advance(&(state + StateVector::ith(axis, DELTA)), input) - next) / DELTA));
        }
        for axis in 0..input.len() {
            by_input.set_column(axis, &((self.advance(state, &(input + Input::ith(axis, DELTA))) - next) / DELTA));
        }
        (by_state, by_input)
    }

    /// Damping holds back the states as well as the inputs. It stands in for the curvature of the
    /// equations, which Gauss-Newton leaves out and a shortest time depends on.
    fn backward(&self, trajectory: &Trajectory, penalties: &[Quadratic], damping: f64) -> Vec<Law> {
        /// Of a cell of the state, against the whole range of an input.
        const STATE_WEIGHT: f64 = 0.1;
        let ((low, high), problem, weights) = (self.limits(), self.problem(), self.input_weights());
        let ranges = (high - low).xy().push(problem.knot_seconds);
        let input_damping = Matrix3::from_diagonal(&ranges.map(|range| damping / (range * range)));
        let state_damping = Matrix6::from_diagonal(&problem.scale.map(|scale| STATE_WEIGHT * damping * scale * scale));
        let mut laws = vec![Law::default(); trajectory.knots.len()];
        let Quadratic { mut gradient, mut hessian } = penalties[laws.len()];
        for (index, knot) in trajectory.knots.iter().enumerate().rev() {
            let now = input(knot);
            let (a, b) = self.slopes(&trajectory.states[index], &now);
            let b_hessian = b.transpose() * hessian;
            let q_u = b.tr_mul(&gradient) + weights.component_mul(&now);
            let q_uu = b_hessian * b + input_damping + Matrix3::from_diagonal(&weights);
            let q_ux = b_hessian * a;
            let (step, inverse) = bounded_minimum(&q_uu, &q_u, &(low - now), &(high - now));
            let feedback = -inverse * q_ux;
            gradient = penalties[index].gradient + a.tr_mul(&gradient) + q_ux.tr_mul(&step);
            hessian =
                penalties[index].hessian + state_damping + a.transpose() * hessian * a + q_ux.transpose() * feedback;
            hessian = (hessian + hessian.transpose()) / 2.0;
            laws[index] = Law { step, feedback };
        }
        laws
    }
}

/// The point of a box at which a convex quadratic is least, by the active-set method, and the inverse of
/// the Hessian over the axes that are left free there. The box holds the origin.
fn bounded_minimum(hessian: &Matrix3<f64>, gradient: &Input, low: &Input, high: &Input) -> (Input, Matrix3<f64>) {
    /// Enough for each of the three axes to be fixed and freed twice.
    const MOST_CHANGES: usize = 12;
    let (mut at, mut inverse) = (Input::zeros(), Matrix3::zeros());
    let mut free = Input::from_fn(|axis, _| f64::from(low[axis] < 0.0 && high[axis] > 0.0));
    for _ in 0..MOST_CHANGES {
        let mask = free * free.transpose();
        let reduced = hessian.component_mul(&mask) + Matrix3::from_diagonal(&free.map(|free| 1.0 - free));
        inverse = reduced.try_inverse().unwrap_or_default().component_mul(&mask);
        let step = -inverse * (gradient + hessian * at);
        let reach = |axis: usize| (if step[axis] > 0.0 { high[axis] } else { low[axis] } - at[axis]) / step[axis];
        let blocking = (0..3).filter(|&axis| step[axis] != 0.0 && reach(axis) < 1.0);
        if let Some(axis) = blocking.min_by(|&a, &b| reach(a).total_cmp(&reach(b))) {
            (at, free[axis]) = (at + step * reach(axis), 0.0);
            at[axis] = if step[axis] > 0.0 { high[axis] } else { low[axis] };
            continue;
        }
        at += step;
        let slope = gradient + hessian * at;
        let pulls_inward =
            |axis: usize| slope[axis] < 0.0 && at[axis] < high[axis] || slope[axis] > 0.0 && at[axis] > low[axis];
        match (0..3).find(|&axis| free[axis] == 0.0 && pulls_inward(axis)) {
            Some(axis) => free[axis] = 1.0,
            None => break,
        }
    }
    (at, inverse)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;

    #[test]
    fn no_point_of_the_box_is_lower_than_the_bounded_minimum() {
        let mut random = Random::new(1);
        for _ in 0..300 {
            let root = Matrix3::from_fn(|_, _| random.within(1.0));
            let (hessian, gradient) =
                (root * root.transpose() + Matrix3::identity() * 1e-3, Input::from_fn(|_, _| random.within(1.0)));
            let [low, high] = [-1.0, 1.0].map(|sign| Input::from_fn(|_, _| sign * random.between(-0.5, 2.0).max(0.0)));
            let value = |at: Input| at.dot(&(gradient + hessian * at / 2.0));
            let (least, _) = bounded_minimum(&hessian, &gradient, &low, &high);
            assert!((least - least.sup(&low).inf(&high)).norm() < 1e-12);
            for _ in 0..100 {
                let nearby = (least + Input::from_fn(|_, _| random.within(0.1))).sup(&low).inf(&high);
                assert!(value(least) <= value(nearby) + 1e-12);
            }
        }
    }
}
