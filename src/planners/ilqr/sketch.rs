//! A first guess that only looks like a motion: the position follows a way, and the rest goes from the start to the
//! goal with a random swing. The optimiser finds the velocities and the controls.

use super::problem::{Knot, Problem, Trajectory};
use crate::geometry::{Vec3, wrap_angle};
use crate::robots::{Random, StateVector};
use std::f64::consts::{PI, TAU};

pub fn along(problem: &Problem, way: &[Vec3], random: &mut Random) -> Trajectory {
    /// The time taken, in cells' worth: so many for each cell of the way, and so many more.
    const SLOWNESS: (f64, f64) = (1.2, 2.5);
    const SPARE: (f64, f64) = (25.0, 90.0);
    const MOST_KNOTS: f64 = 20_000.0;
    let (positions, mut distances) = (problem.coordinates.positions, vec![0.0]);
    way.windows(2).for_each(|ends| distances.push(distances[distances.len() - 1] + (ends[1] - ends[0]).norm()));
    let length = if positions > 0 { distances[way.len() - 1] } else { 0.0 };
    let spare = random.between(SPARE.0, SPARE.1) * if problem.rolls { 0.1 } else { 1.0 };
    let cells = length / problem.coordinates.cell * random.between(SLOWNESS.0, SLOWNESS.1) + spare;
    let at = |distance: f64| {
        let next = distances.partition_point(|&passed| passed < distance).clamp(1, way.len() - 1);
        let share = (distance - distances[next - 1]) / (distances[next] - distances[next - 1]).max(1e-12);
        way[next - 1].lerp(&way[next], share.clamp(0.0, 1.0)) - problem.origin
    };
    let (count, end, swing) = (cells.min(MOST_KNOTS).ceil(), ending(problem, random), Swing::new(problem, random));
    let (low, high) = problem.coordinates.control_limits;
    let knot =
        Knot { control: low.lerp(&high, random.between(0.5, 0.7)), seconds: cells * problem.cell_seconds / count };
    let mut sketch = Trajectory::at(problem.start);
    let (backing, look) = (if random.chance(0.25) { PI } else { 0.0 }, 2.0 * problem.coordinates.cell);
    for index in 1..=count as u32 {
        let time = f64::from(index) / count;
        let (distance, mut state) =
            (length * eased(time, (spare / cells).min(0.5)), problem.start.lerp(&end, eased(time, 0.5)));
        state += swing.at(time);
        (0..positions).for_each(|axis| state[axis] = at(distance)[axis]);
        if problem.rolls {
            let (ahead, before) = (at(distance + look) - at(distance - look), sketch.states[sketch.knots.len()][2]);
            let wanted = if (1.0 - time) * cells < spare { end[2] } else { ahead.y.atan2(ahead.x) + backing };
            let most = problem.pace[2] * knot.seconds * 2.0;
            state[2] = before + wrap_angle(wanted - before).clamp(-most, most);
        }
        problem
            .coordinates
            .quaternion
            .into_iter()
            .for_each(|first| _ = state.rows_mut(first, 4).try_normalize_mut(1e-9));
        sketch.states.push(state);
        sketch.knots.push(knot);
    }
    sketch
}

/// The share of the way at a share of the time, with the speed rising and falling over `ramp` of that.
fn eased(time: f64, ramp: f64) -> f64 {
    let braking = |time: f64| (ramp - time).max(0.0).powi(2) / (2.0 * ramp);
    (time - ramp / 2.0 + braking(time) - braking(1.0 - time)) / (1.0 - ramp)
}

/// The goal, with each angle the short way round or, the likelier the less that saves, the long way.
fn ending(problem: &Problem, random: &mut Random) -> StateVector {
    let mut end = problem.nearest_form(&problem.goal, &problem.start);
    for &axis in &problem.coordinates.angles {
        let turn = end[axis] - problem.start[axis];
        end[axis] -= if random.chance(turn.abs() / TAU) { TAU.copysign(turn) } else { 0.0 };
    }
    end
}

/// A to and fro of the angles, which is zero at both ends.
struct Swing {
    amplitudes: [StateVector; 2],
    half_turns: f64,
}

impl Swing {
    fn new(problem: &Problem, random: &mut Random) -> Self {
        /// In cells: for an angle that wraps round, and for anything else.
        const LARGEST: (f64, f64) = (8.0, 1.0);
        let size = if problem.rolls { 0.0 } else { random.between(0.0, 1.0).powi(2) };
        let amplitudes = [(); 2].map(|()| {
            StateVector::from_fn(|axis, _| {
                let largest = if problem.coordinates.angles.contains(&axis) { LARGEST.0 } else { LARGEST.1 };
                if problem.scale[axis] > 0.0 { size * random.within(largest) / problem.scale[axis] } else { 0.0 }
            })
        });
        Self { amplitudes, half_turns: random.between(1.0, 5.0) }
    }

    fn at(&self, time: f64) -> StateVector {
        let (sin, cos) = (PI * self.half_turns * time).sin_cos();
        (self.amplitudes[0] * sin + self.amplitudes[1] * cos) * (PI * time).sin()
    }
}
