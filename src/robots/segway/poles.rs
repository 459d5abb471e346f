//! The poles of the stopping controller on the no-slip model, linearized about standing upright.
//!
//! The loops are taken as they run, in samples, so a gain that is too high for the time step or for the
//! outer period shows as unstable. A pole z of the sampled loop is given as ln(z) / period.

use super::{Segway, TIME_STEP};
use crate::robots::battery::Pole;
use nalgebra::{DMatrix, dmatrix};

pub fn poles(segway: &Segway) -> Vec<Pole> {
    let (controller, per_tilt) = (&segway.controller, segway.pendulum.acceleration_per_tilt());
    let ([k_q, k_qv, k_a, k_av], period) = (controller.inner_gains(), f64::from(controller.outer_steps) * TIME_STEP);
    // One step of the tilt, its rate, the momentum and the tilt target.
    let mut inner = DMatrix::identity(4, 4);
    inner.view_mut((0, 0), (2, 2)).copy_from(&servo(k_a, k_av));
    for (row, share) in [(0, TIME_STEP / 2.0), (1, 1.0)] {
        inner[(row, 3)] = k_a * share * TIME_STEP;
    }
    inner[(2, 0)] = per_tilt * TIME_STEP;
    inner[(2, 1)] = per_tilt * TIME_STEP * TIME_STEP / 2.0;
    let (from_target, from_speed) = controller.outer_slopes(&segway.pendulum);
    let mut outer = DMatrix::identity(4, 4);
    outer[(3, 2)] = from_speed * period;
    outer[(3, 3)] += from_target * period;

    let whole = of_transition("balance", inner.pow(controller.outer_steps) * outer, period);
    // The power overflows only if the inner loop is unstable by itself.
    let balance = whole.or_else(|| of_transition("balance", servo(k_a, k_av), TIME_STEP));
    [balance, of_transition("heading", servo(k_q, k_qv), TIME_STEP)].into_iter().flatten().flatten().collect()
}

/// One step of an angle and its rate, under an acceleration that is held through the step.
fn servo(stiffness: f64, damping: f64) -> DMatrix<f64> {
    let half_square = TIME_STEP * TIME_STEP / 2.0;
    dmatrix![
        1.0 - stiffness * half_square, TIME_STEP - damping * half_square;
        -stiffness * TIME_STEP, 1.0 - damping * TIME_STEP
    ]
}

/// Slowest first.
fn of_transition(name: &'static str, transition: DMatrix<f64>, period: f64) -> Option<Vec<Pole>> {
    let schur = Some(transition).filter(|matrix| matrix.iter().all(|x| x.abs() < 1e100))?.try_schur(1e-14, 10_000)?;
    let pole =
        |z: &nalgebra::Complex<f64>| Pole { r#loop: name, re: z.norm().max(1e-16).ln() / period, im: z.arg() / period };
    let mut poles: Vec<_> = schur.complex_eigenvalues().iter().map(pole).collect();
    poles.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    Some(poles)
}
