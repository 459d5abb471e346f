//! The iterative linear-quadratic regulator with limits on its inputs (after Tassa, Mansard and Todorov
//! 2014), damped as Levenberg and Marquardt do.
//!
//! Each knot's duration is an input beside its controls. Its square is the running cost, whose least sum is the
//! shortest time in even steps. Each knot's gap is a further input with a cost of its own, so that a guess need not obey
//! the equations, and an unstable robot does not tumble at the first change. Controls always keep to their limits.

use super::cost::{self, DELTA};
use super::problem::{Knot, Problem, Trajectory};
use super::quadratic::bounded_minimum;
use crate::robots::{StateVector, padded};
use nalgebra::{SMatrix, SVector};

/// What a trajectory is optimised for.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// The steps of the integrator in each knot.
    pub stride: u32,
    /// The weights of the penalties, of the gaps and of time. With an infinite one there are no gaps, and with none on
    /// time the knots keep their duration.
    pub penalties: f64,
    pub gaps: f64,
    pub haste: f64,
    /// The weight on the miss at the end, among the penalties.
    pub aim: f64,
    /// The most iterations, and the share of the cost that one has to gain.
    pub iterations: u32,
    pub worth: f64,
}

/// Improves the trajectory until the stage is over or `done` says so, and returns its cost without that of time.
pub fn improve(
    problem: &Problem,
    stage: Stage,
    trajectory: &mut Trajectory,
    done: &mut dyn FnMut(&Trajectory) -> bool,
) -> f64 {
    match (problem.coordinates.states, problem.coordinates.controls) {
        (..=6, ..=2) => Ilqr::<6, 3> { problem, stage }.improve(trajectory, done),
        (..=8, ..=2) => Ilqr::<8, 3> { problem, stage }.improve(trajectory, done),
        _ => Ilqr::<13, 5> { problem, stage }.improve(trajectory, done),
    }
}

/// For `N` numbers of a state, and `M` inputs: the controls, and last the seconds.
struct Ilqr<'a, const N: usize, const M: usize> {
    problem: &'a Problem,
    stage: Stage,
}

/// How to change one knot's inputs and its gap, and how those depend on the change of the state before them.
#[derive(Clone, Copy)]
struct Law<const N: usize, const M: usize> {
    step: SVector<f64, M>,
    feedback: SMatrix<f64, M, N>,
    gap_step: SVector<f64, N>,
    gap_feedback: SMatrix<f64, N, N>,
}

/// The gradient and the Gauss-Newton Hessian of a cost on one state.
type Quadratic<const N: usize> = (SVector<f64, N>, SMatrix<f64, N, N>);

struct Iterate<const N: usize> {
    trajectory: Trajectory,
    gaps: Vec<SVector<f64, N>>,
}

impl<const N: usize, const M: usize> Ilqr<'_, N, M> {
    fn improve(&self, trajectory: &mut Trajectory, done: &mut dyn FnMut(&Trajectory) -> bool) -> f64 {
        /// The least, first and greatest damping.
        const DAMPING: [f64; 3] = [1e-4, 0.1, 1e5];
        /// The shares of a step that the line search tries.
        const SHARES: [f64; 3] = [1.0, 0.4, 0.1];
        /// Factors on the damping: after no step, after a whole one, and over the root of a lesser share.
        const AFTER: [f64; 3] = [6.0, 0.5, 0.7];
        /// The weight of the latest gain in their running mean, and that mean's cap in multiples of `worth`,
        /// so that a large early gain is forgotten within some twenty iterations.
        const RECENT: f64 = 0.25;
        const CAP: f64 = 300.0;
        let (mut now, worth) = (self.begin(trajectory), self.stage.worth);
        let (mut cost, mut damping, mut gains) = (self.cost(&now), DAMPING[1], f64::INFINITY);
        for _ in 0..self.stage.iterations {
            if done(&now.trajectory) || gains < worth * cost || damping > DAMPING[2] || !cost.is_finite() {
                break;
            }
            let laws = self.backward(&now, self.quadratics(&now.trajectory.states), damping);
            let better = SHARES.into_iter().find_map(|share| {
                let trial = self.forward(&now, &laws, share);
                Some((self.cost(&trial), trial, share)).filter(|(trial_cost, ..)| *trial_cost < cost)
            });
            let Some((lower, trial, share)) = better else {
                damping *= AFTER[0];
                continue;
            };
            damping = (damping * if share == 1.0 { AFTER[1] } else { AFTER[2] / share.sqrt() }).max(DAMPING[0]);
            gains = (1.0 - RECENT) * gains.min((CAP * worth).min(1.0) * lower) + RECENT * (cost - lower);
            (cost, now) = (lower, trial);
        }
        let violation = self.violation(&now);
        *trajectory = now.trajectory;
        violation
    }

    /// Measures the gaps or, if there may be none, has feedback close them.
    fn begin(&self, trajectory: &Trajectory) -> Iterate<N> {
        let ends = trajectory.knots.iter().zip(trajectory.states.windows(2));
        let gap = |(knot, ends): (&Knot, &[StateVector])| match self.has_gaps() {
            true => head(&(ends[1] - self.problem.advance(ends[0], knot, self.stage.stride))),
            false => SVector::zeros(),
        };
        let given = Iterate { gaps: ends.map(gap).collect(), trajectory: trajectory.clone() };
        if self.has_gaps() {
            return given;
        }
        let no_penalties = vec![(SVector::zeros(), SMatrix::zeros()); trajectory.states.len()];
        self.forward(&given, &self.backward(&given, no_penalties, 1.0), 0.0)
    }

    fn has_gaps(&self) -> bool {
        self.stage.gaps.is_finite()
    }

    fn knot_seconds(&self) -> f64 {
        self.problem.knot_seconds * f64::from(self.stage.stride)
    }

    fn input(knot: &Knot) -> SVector<f64, M> {
        SVector::from_fn(|axis, _| if axis < M - 1 { knot.control[axis] } else { knot.seconds })
    }

    fn knot(input: &SVector<f64, M>) -> Knot {
        Knot { control: padded(&input.as_slice()[..M - 1], 0.0), seconds: input[M - 1] }
    }

    fn limits(&self) -> [SVector<f64, M>; 2] {
        /// How far a knot's duration may shrink and stretch before the trajectory is resampled.
        const ELASTIC: (f64, f64) = (0.2, 1.6);
        let ((low, high), seconds) = (self.problem.coordinates.control_limits, self.knot_seconds());
        let (shortest, longest) = if self.stage.haste > 0.0 { ELASTIC } else { (1.0, 1.0) };
        [(low, shortest), (high, longest)]
            .map(|(control, share)| Self::input(&Knot { control, seconds: share * seconds }))
    }

    /// One over the square of each control's range, and of a knot's duration.
    fn input_scales(&self) -> SVector<f64, M> {
        let (low, high) = self.problem.coordinates.control_limits;
        Self::input(&Knot { control: high - low, seconds: self.knot_seconds() })
            .map(|range| if range > 0.0 { range.powi(-2) } else { 1.0 })
    }

    /// The running cost is half the squares of the inputs by these weights. It counts time in cells, and a
    /// little effort keeps controls from chattering where time does not depend on them.
    fn input_weights(&self) -> SVector<f64, M> {
        const EFFORT: f64 = 0.02;
        let cells = self.stage.haste * self.knot_seconds() / self.problem.cell_seconds;
        self.input_scales()
            .component_mul(&SVector::<f64, M>::from_fn(|axis, _| if axis < M - 1 { EFFORT } else { 1.0 }))
            * cells
    }

    /// A gap counts in shares of what its number usually changes by in a knot.
    fn gap_weights(&self) -> SVector<f64, N> {
        let weight = self.stage.gaps / (self.knot_seconds() * self.problem.cell_seconds);
        head::<N>(&self.problem.pace).map(|pace| if pace > 0.0 { weight / (pace * pace) } else { weight })
    }

    fn violation(&self, Iterate { trajectory, gaps }: &Iterate<N>) -> f64 {
        let mut squares = 0.0;
        cost::residuals(self.problem, &trajectory.states, self.stage.aim, false, |_, residual, _| {
            squares += residual * residual
        });
        let gaps: SVector<f64, N> = gaps.iter().map(|gap| gap.component_mul(gap)).sum();
        (self.stage.penalties * squares + if self.has_gaps() { self.gap_weights().dot(&gaps) } else { 0.0 }) / 2.0
    }

    fn cost(&self, iterate: &Iterate<N>) -> f64 {
        let squares: SVector<f64, M> =
            iterate.trajectory.knots.iter().map(|knot| Self::input(knot).map(|it| it * it)).sum();
        self.input_weights().dot(&squares) / 2.0 + self.violation(iterate)
    }

    fn quadratics(&self, states: &[StateVector]) -> Vec<Quadratic<N>> {
        let mut quadratics: Vec<Quadratic<N>> = vec![(SVector::zeros(), SMatrix::zeros()); states.len()];
        cost::residuals(self.problem, states, self.stage.aim, true, |index, residual, slope| {
            let (slope, (gradient, hessian)) = (head::<N>(slope), &mut quadratics[index]);
            *gradient += slope * (self.stage.penalties * residual);
            *hessian += slope * self.stage.penalties * slope.transpose();
        });
        quadratics
    }

    fn forward(&self, old: &Iterate<N>, laws: &[Law<N, M>], share: f64) -> Iterate<N> {
        let ([low, high], mut state) = (self.limits(), self.problem.start);
        let mut new = Iterate { trajectory: Trajectory::at(state), gaps: Vec::with_capacity(laws.len()) };
        for (index, law) in laws.iter().enumerate() {
            let (knot, was) = (&old.trajectory.knots[index], &old.trajectory.states[index..]);
            let change = law.step * share + law.feedback * head::<N>(&(state - was[0]));
            let (knot, mut gap) = (Self::knot(&(Self::input(knot) + change).sup(&low).inf(&high)), old.gaps[index]);
            state = self.problem.advance(state, &knot, self.stage.stride);
            if self.has_gaps() {
                gap += law.gap_step * share + law.gap_feedback * (head::<N>(&(state - was[1])) + gap);
                state += padded::<13>(gap.as_slice(), 0.0);
            }
            new.trajectory.states.push(state);
            new.trajectory.knots.push(knot);
            new.gaps.push(gap);
        }
        new
    }

    /// How the next state depends on the state and on the input.
    fn slopes(&self, state: &StateVector, input: &SVector<f64, M>) -> (SMatrix<f64, N, N>, SMatrix<f64, N, M>) {
        let advance = |state, input| head::<N>(&self.problem.advance(state, &Self::knot(&input), self.stage.stride));
        let (next, mut by_state, mut by_input) =
            (advance(*state, *input), SMatrix::<f64, N, N>::identity(), SMatrix::<f64, N, M>::zeros());
        for axis in (self.problem.coordinates.positions..N).filter(|&axis| self.problem.scale[axis] > 0.0) {
            by_state.set_column(axis, &((advance(state + StateVector::ith(axis, DELTA), *input) - next) / DELTA));
        }
        for axis in (0..self.problem.coordinates.controls).chain((self.stage.haste > 0.0).then_some(M - 1)) {
            by_input.set_column(
                axis,
                &((advance(*state, input + SVector::<f64, M>::from_fn(|it, _| if it == axis { DELTA } else { 0.0 }))
                    - next)
                    / DELTA),
            );
        }
        (by_state, by_input)
    }

    /// Damping holds back the states as well as the inputs. It stands in for the curvature of the
    /// equations, which Gauss-Newton leaves out and a shortest time depends on.
    fn backward(&self, now: &Iterate<N>, mut penalties: Vec<Quadratic<N>>, damping: f64) -> Vec<Law<N, M>> {
        /// Of a cell of the state, against the whole range of an input.
        const STATE_WEIGHT: f64 = 0.1;
        let ([low, high], weights, gap_weights) = (self.limits(), self.input_weights(), self.gap_weights());
        let input_curvature = SMatrix::from_diagonal(&(self.input_scales() * damping + weights));
        let state_damping =
            SMatrix::from_diagonal(&head::<N>(&self.problem.scale).map(|it| STATE_WEIGHT * damping * it * it));
        let (mut gradient, mut hessian) = (SVector::<f64, N>::zeros(), SMatrix::<f64, N, N>::zeros());
        let mut laws = Vec::with_capacity(now.gaps.len());
        for (index, knot) in now.trajectory.knots.iter().enumerate().rev() {
            let (own_gradient, own_hessian) = penalties.pop().expect("each state has its penalties");
            (gradient, hessian) = (gradient + own_gradient, hessian + own_hessian + state_damping);
            // The gap takes up some of any change, which makes the cost to go softer.
            let (mut gap_step, mut gap_feedback) = (SVector::zeros(), SMatrix::zeros());
            if let Some(solver) =
                self.has_gaps().then(|| (hessian + SMatrix::from_diagonal(&gap_weights)).cholesky()).flatten()
            {
                gap_step = -solver.solve(&(gap_weights.component_mul(&now.gaps[index]) + gradient));
                gap_feedback = -solver.solve(&hessian);
                gradient = -gap_weights.component_mul(&(now.gaps[index] + gap_step));
                hessian = SMatrix::from_fn(|row, column| -gap_weights[row] * gap_feedback[(row, column)]);
            }
            let input = Self::input(knot);
            let (a, b) = self.slopes(&now.trajectory.states[index], &input);
            let (hessian_a, hessian_b) = (hessian * a, hessian * b);
            let (q_u, q_ux) = (b.tr_mul(&gradient) + weights.component_mul(&input), b.tr_mul(&hessian_a));
            let (step, inverse) =
                bounded_minimum(&(b.tr_mul(&hessian_b) + input_curvature), &q_u, [low - input, high - input]);
            let feedback = -inverse * q_ux;
            gradient = a.tr_mul(&gradient) + q_ux.tr_mul(&step);
            hessian = a.transpose() * hessian_a + q_ux.transpose() * feedback;
            hessian = (hessian + hessian.transpose()) / 2.0;
            laws.push(Law { step, feedback, gap_step, gap_feedback });
        }
        laws.reverse();
        laws
    }
}

fn head<const N: usize>(state: &StateVector) -> SVector<f64, N> {
    state.fixed_rows::<N>(0).into()
}
