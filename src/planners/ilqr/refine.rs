//! From a guess that ends near the goal to a quick trajectory that ends in it, in whole time steps.

use super::cost::Penalties;
use super::problem::{Knot, Problem, Trajectory};
use super::solver::Ilqr;
use crate::planners::{ROOT, Search};
use crate::robots::ControlVector;

/// The penalties' weight in each stage. Soft ones let the trajectory slide into shape quickly.
const WEIGHTS: [f64; 4] = [3.0, 20.0, 150.0, 1000.0];
/// More time does not mend penalties as large as this.
const HOPELESS: f64 = 10.0;
/// The most iterations, and the share of the cost that one has to gain: with free time, and in whole steps.
const SHAPING: (u64, f64) = (80, 2e-4);
const FINISHING: (u64, f64) = (40, 2e-3);
/// A guess that stops short needs this many knots in hand to get there.
const SPARE_KNOTS: usize = 4;
/// Whole time steps may need more time than free ones. These many knots are tried, for each so many.
const MORE_KNOTS: ([usize; 5], usize) = ([0, 1, 2, 4, 8], 150);
/// The steps of a cheap model that take as long as a knot of an iteration, and as a step of the simulator.
const STEPS_A_KNOT: u64 = 48;
const STEPS_A_STEP: u64 = 4;

/// `spare` is the clearance to aim for beyond the margin, in cells. It gives up once it is clear that
/// the result will take more than `to_beat` seconds.
pub fn refine(
    search: &mut Search,
    problem: &Problem,
    mut trajectory: Trajectory,
    spare: f64,
    to_beat: f64,
) -> Option<Trajectory> {
    let margin = problem.margin + spare / problem.scale[0];
    let solver = |weight: f64, free_time: bool| Ilqr { penalties: Penalties { problem, weight, margin }, free_time };
    let knots_in = |trajectory: &Trajectory| (trajectory.seconds() / problem.knot_seconds).ceil() as usize;
    let mut spare_knots = SPARE_KNOTS;
    // Soft penalties can also iron out a shunt that is needed, so some attempts go without them.
    let softest = search.random.below(WEIGHTS.len() - 1);
    for weight in WEIGHTS.into_iter().skip(softest) {
        let ilqr = solver(weight, true);
        trajectory = ilqr.track(&resample(&trajectory, knots_in(&trajectory) + std::mem::take(&mut spare_knots)));
        ilqr.improve(&mut trajectory, SHAPING, |trajectory| out_of_budget(search, trajectory));
        // The softer the penalties, the more a later stage may still gain.
        if trajectory.seconds() > to_beat * (1.0 + 0.5 / weight) || search.should_stop() {
            return None;
        }
    }
    let (ilqr, fewest) = (solver(WEIGHTS[3], false), knots_in(&trajectory));
    if ilqr.penalties.total(&trajectory.states) > HOPELESS {
        return None;
    }
    MORE_KNOTS.0.into_iter().find_map(|more| {
        let count = fewest + more * fewest.div_ceil(MORE_KNOTS.1);
        if count as f64 * problem.knot_seconds >= to_beat {
            return None;
        }
        let mut whole = resample(&trajectory, count);
        whole.knots.iter_mut().for_each(|knot| knot.seconds = problem.knot_seconds);
        let (mut whole, mut legal) = (ilqr.track(&whole), false);
        ilqr.improve(&mut whole, FINISHING, |trial| {
            legal = problem.arrives(&trial.states[count]) && is_legal(search, trial);
            legal || out_of_budget(search, trial)
        });
        legal.then_some(whole)
    })
}

/// Charges for one iteration on `trajectory`.
fn out_of_budget(search: &mut Search, trajectory: &Trajectory) -> bool {
    search.propagator.work.preview_steps += STEPS_A_KNOT * trajectory.knots.len() as u64;
    search.should_stop()
}

/// Whether the robot's own simulator and collision checker take it into the goal.
fn is_legal(search: &mut Search, trajectory: &Trajectory) -> bool {
    let robot = &search.problem.robot;
    let Some(equations) = robot.capabilities().equations.as_deref() else { return false };
    search.restore(ROOT);
    let (mut state, mut slack) = (search.tree.root().state.clone(), 0.0);
    let actions =
        trajectory.knots.iter().flat_map(|knot| (0..equations.most_steps()).map(|_| equations.action(&knot.control)));
    for (step, action) in (0..).zip(actions) {
        search.propagator.work.preview_steps += STEPS_A_STEP;
        let control = robot.control(&state, &action);
        let Ok(next) = search.propagator.advance(search.problem, (&state, step), &control, &mut slack) else { break };
        if robot.in_goal(&next, &search.problem.task.goal) {
            return true;
        }
        state = next;
    }
    false
}

/// The same motion in `count` knots of one duration. It obeys the equations only roughly.
fn resample(old: &Trajectory, count: usize) -> Trajectory {
    let seconds = old.seconds() / count as f64;
    let mut new = Trajectory { states: vec![old.states[0]], knots: Vec::with_capacity(count) };
    let (mut index, mut used) = (0, 0.0);
    for _ in 0..count {
        let (mut wanted, mut impulse) = (seconds, ControlVector::zeros());
        while index + 1 < old.knots.len() && used + wanted > old.knots[index].seconds {
            let rest = old.knots[index].seconds - used;
            impulse += old.knots[index].control * rest;
            (index, used, wanted) = (index + 1, 0.0, wanted - rest);
        }
        used += wanted;
        new.knots.push(Knot { control: (impulse + old.knots[index].control * wanted) / seconds, seconds });
        new.states.push(old.states[index].lerp(&old.states[index + 1], used / old.knots[index].seconds));
    }
    new
}
