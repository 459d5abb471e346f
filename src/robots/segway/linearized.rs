//! The stopping controller on the no-slip model, linearized about standing upright: its poles, and how
//! far it can still move the segway.
//!
//! The loops are taken as they run, in samples, so a gain that is too high for the time step or for the
//! outer period shows as unstable. A pole z of the sampled loop is given as ln(z) / period. The motors' lag has no
//! part in them, as the commands cancel it while the torques are small.

use super::controller::{Controller, Stop};
use super::model::{Pendulum, State};
use crate::geometry::wrap_angle;
use crate::robots::Pole;
use crate::robots::closed_loop::{Servo, peak_response, servo_step};
use nalgebra::{DMatrix, Matrix5, Vector5};

/// The balance loop's state. The distance is that of the point which the momentum carries.
const TILT: usize = 0;
const TILT_RATE: usize = 1;
const MOMENTUM: usize = 2;
const TARGET: usize = 3;
const DISTANCE: usize = 4;

/// One time step of the balance loop, and the update of its tilt target.
fn balance(controller: &Controller, pendulum: &Pendulum, time_step: f64) -> (Matrix5<f64>, Matrix5<f64>) {
    let ([_, _, k_a, k_av], per_tilt) = (controller.inner_gains(), pendulum.acceleration_per_tilt());
    let (mut step, mut update) = (Matrix5::identity(), Matrix5::identity());
    step.fixed_view_mut::<2, 2>(TILT, TILT).copy_from(&servo_step(k_a, k_av, time_step));
    let half_square = time_step * time_step / 2.0;
    (step[(TILT, TARGET)], step[(TILT_RATE, TARGET)]) = (k_a * half_square, k_a * time_step);
    (step[(MOMENTUM, TILT)], step[(MOMENTUM, TILT_RATE)]) = (per_tilt * time_step, per_tilt * half_square);
    (step[(DISTANCE, MOMENTUM)], step[(DISTANCE, TILT)]) = (time_step, per_tilt * half_square);
    let (from_target, from_speed) = controller.outer_slopes(pendulum);
    let period = f64::from(controller.outer_steps) * time_step;
    update[(TARGET, MOMENTUM)] = from_speed * period;
    update[(TARGET, TARGET)] += from_target * period;
    (step, update)
}

/// Bounds on all the motion that is left in a segway which has nearly stopped.
#[derive(Clone, Debug)]
pub struct Creep {
    balance: Option<Matrix5<f64>>,
    heading: Servo,
}

/// The most that each will ever be from where it is now; for the tilt, from upright.
pub struct Remaining {
    pub distance: f64,
    pub tilt: f64,
    pub turn: f64,
    /// The most that will be asked of either motor.
    pub torque: f64,
}

impl Creep {
    pub fn new(controller: &Controller, pendulum: &Pendulum, time_step: f64) -> Self {
        /// In seconds. No segway stops with so slow an outer loop, and to bound one would take long.
        const SLOWEST: f64 = 10.0;
        let ([k_q, k_qv, ..], (step, update)) = (controller.inner_gains(), balance(controller, pendulum, time_step));
        let heading = Servo::new(k_q, k_qv, time_step);
        if f64::from(controller.outer_steps) * time_step > SLOWEST {
            return Self { balance: None, heading };
        }
        // The next update may be any number of steps away, and peaks may fall between two updates.
        let powers = std::iter::successors(Some(Matrix5::identity()), |power| Some(step * power));
        let between =
            powers.take(controller.outer_steps as usize).fold(Matrix5::zeros(), |most, at| most.sup(&at.abs()));
        let at_updates = peak_response(step.pow(controller.outer_steps) * update);
        let balance = at_updates.map(|peaks| match controller.outer_steps {
            1 => peaks,
            _ => between * update.abs().sup(&Matrix5::identity()) * peaks * between,
        });
        Self { balance, heading }
    }

    /// `None` unless the loop is stable and will stay where it is as good as linear.
    pub fn remaining(
        &self,
        controller: &Controller,
        pendulum: &Pendulum,
        stop: &Stop,
        state: &State,
    ) -> Option<Remaining> {
        /// At this share of the steepest tilt target, the outer loop has lost 8% of its gain.
        const LINEAR: f64 = 0.2;
        /// In rad/s²: well within what any segway that can stop has to turn with.
        const TURNING: f64 = 0.5;
        let now = Vector5::new(state.tilt, state.tilt_rate, pendulum.momentum(state), stop.tilt_target, 0.0);
        let (peaks, off_heading) = (self.balance? * now.abs(), wrap_angle(state.heading - stop.heading));
        let ([k_q, k_qv, k_a, k_av], upright) = (controller.inner_gains(), State::default());
        // The heading's loop is a damped spring, whose energy only falls.
        let yaw_rate = state.yaw_rate.hypot(k_q.sqrt() * off_heading);
        let tilting = k_a * (peaks[TILT] + peaks[TARGET]) + k_av * peaks[TILT_RATE];
        let [holding, swinging] = [
            pendulum.torques(&State { tilt: peaks[TILT], ..upright }, 0.0, 0.0),
            pendulum.torques(&upright, tilting, (k_q.sqrt() + k_qv) * yaw_rate),
        ]
        .map(|[left, right]| left.abs().max(right.abs()));
        let remaining = Remaining {
            torque: holding + swinging,
            distance: peaks[DISTANCE] + pendulum.recoil() * (peaks[TILT] + state.tilt.abs()),
            tilt: peaks[TILT],
            turn: self.heading.reach(off_heading, state.yaw_rate, TURNING) + off_heading.abs(),
        };
        (peaks[TILT].max(peaks[TARGET]) < LINEAR * controller.max_target && remaining.turn.is_finite())
            .then_some(remaining)
    }
}

pub fn poles(controller: &Controller, pendulum: &Pendulum, time_step: f64) -> Vec<Pole> {
    let ([k_q, k_qv, k_a, k_av], (step, update)) = (controller.inner_gains(), balance(controller, pendulum, time_step));
    let servo =
        |stiffness, damping| DMatrix::from_column_slice(2, 2, servo_step(stiffness, damping, time_step).as_slice());
    // Nothing feeds the distance back, so it has no pole of interest.
    let whole = (step.pow(controller.outer_steps) * update).view((0, 0), (DISTANCE, DISTANCE)).into_owned();
    let whole = of_transition("balance", whole, f64::from(controller.outer_steps) * time_step);
    // The power overflows only if the inner loop is unstable by itself.
    let balance = whole.or_else(|| of_transition("balance", servo(k_a, k_av), time_step));
    [balance, of_transition("heading", servo(k_q, k_qv), time_step)].into_iter().flatten().flatten().collect()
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
