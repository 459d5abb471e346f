//! A shunt for a robot that rolls: it backs along its own track, and drives that stretch again.
//!
//! That changes nothing by itself. But the optimiser cannot invent a reversal, and once there is one it can bend it
//! to move the robot sideways.

use super::cost;
use super::problem::{Knot, Problem, Trajectory};
use crate::robots::Random;

/// `trajectory` with a shunt near its worst state, in at most about `seconds` more. There is none unless the robot's
/// first control is a speed that can be reversed.
pub fn add(problem: &Problem, trajectory: &Trajectory, seconds: f64, random: &mut Random) -> Option<Trajectory> {
    /// A shunt is retraced in knots that are this many times shorter.
    const FINER: usize = 4;
    /// The share of the time that it takes at first. The rest is for bending it.
    const USED: f64 = 0.8;
    let Trajectory { states, knots } = trajectory.resampled(FINER * trajectory.knots.len());
    let cusp = (place(problem, trajectory, random) * knots.len() as f64).round() as usize;
    let mut shunted = Trajectory { states: states[..=cusp].to_vec(), knots: knots[..cusp].to_vec() };
    let (mut index, mut added) = (cusp, 0.0);
    while index > 0 && added < USED * seconds {
        index -= 1;
        let back = reversed(problem, &knots[index])?;
        let reached = problem.advance(states[index + 1], &back, 1);
        if (reached - states[index + 1]).xy().dot(&(states[index + 1] - states[index]).xy()) > 0.0 {
            return None;
        }
        added += back.seconds + knots[index].seconds;
        shunted.knots.push(back);
        shunted.states.push(states[index]);
    }
    shunted.knots.extend(&knots[index..]);
    shunted.states.extend(&states[index + 1..]);
    Some(shunted)
}

/// The share of its time at which the robot reverses: at the worst state, or more often somewhere near that.
fn place(problem: &Problem, trajectory: &Trajectory, random: &mut Random) -> f64 {
    const AT_THE_WORST: f64 = 0.3;
    /// In cells.
    const NEAR: f64 = 10.0;
    let worst = cost::worst(problem, &trajectory.states) as f64 / trajectory.knots.len() as f64;
    let near = NEAR * problem.cell_seconds / trajectory.seconds();
    if random.chance(AT_THE_WORST) { worst } else { random.between((worst - near).max(0.0), (worst + near).min(1.0)) }
}

/// The same distance at top speed the other way.
fn reversed(problem: &Problem, knot: &Knot) -> Option<Knot> {
    let ((low, high), mut control) = (problem.coordinates.control_limits, knot.control);
    control[0] = if knot.control[0] > 0.0 { low[0] } else { high[0] };
    let seconds = -knot.seconds * knot.control[0] / control[0];
    (seconds > 0.0 && seconds.is_finite()).then_some(Knot { control, seconds })
}
