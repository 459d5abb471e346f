//! From a guess to a quick trajectory that obeys the equations and ends in the goal, in whole time steps.

use super::problem::{Problem, Trajectory};
use super::solver::{self, Stage};
use super::{cost, shunt};
use crate::planners::{ROOT, Search};
use crate::robots::StateVector;

/// What a guess is like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// It obeys the equations and keeps clear, or nearly.
    Legal,
    Rough,
}

/// The weights of the penalties, the gaps and time in each stage.
pub type Schedule = [(f64, f64, f64); 5];
/// Soft penalties let the trajectory slide into shape, but can iron out a shunt or a swing that is needed.
pub const QUICK_FIRST: Schedule =
    [(10.0, 10.0, 0.1), (3.0, 30.0, 1.0), (20.0, 100.0, 1.0), (150.0, 1e3, 1.0), (1e3, 1e4, 1.0)];
/// Time counts only once the penalties are too stiff to be traded for it.
pub const LEGAL_FIRST: Schedule =
    [(10.0, 10.0, 0.1), (30.0, 100.0, 0.03), (200.0, 1e3, 0.1), (1e3, 1e4, 0.5), (1e3, 1e4, 1.0)];
const SOFT_STAGES: usize = 3;
/// Past the soft stages, a guess is given up if its violation is more than this for each cell crossed.
const HOPELESS: f64 = 0.3;
/// A guess that stops short needs this many knots in hand to get there.
const SPARE_KNOTS: usize = 4;
/// Whole time steps may need more time than free ones. These many knots are tried, for each so many.
const MORE_KNOTS: ([usize; 7], usize) = ([0, 1, 2, 4, 8, 16, 32], 300);
/// From this many more, the time goes to a shunt if the robot can make one. Driving slower would not get it there.
const SHUNT_FROM: usize = 4;
/// An unstable robot turns the least gap into a great saving of time, so its gaps are made dearer still.
const STIFFENING: [(f64, f64); 2] = [(3e3, 1e5), (9e3, 1e6)];

/// It gives up once it is clear that the result will take more than `to_beat` seconds. If no legal trajectory came of
/// the guess, the error is the state that was worst.
pub fn refine(
    search: &mut Search,
    problem: &Problem,
    (mut trajectory, start): (Trajectory, Start),
    schedule: Schedule,
    to_beat: f64,
) -> Result<Trajectory, Option<StateVector>> {
    let knots_in = |trajectory: &Trajectory, stride: u32| {
        (trajectory.seconds() / problem.knot_seconds / f64::from(stride)).ceil() as usize
    };
    let coarse = (problem.cell_seconds / problem.knot_seconds).round().max(1.0) as u32;
    let fine = coarse.div_ceil(3);
    // Long knots can also iron out a shunt, so some attempts go without them and without the softest stages.
    let (first, coarse) = match start {
        Start::Rough => (0, coarse),
        Start::Legal => (1 + search.random.below(3), if search.random.chance(0.5) { fine } else { coarse }),
    };
    let mut spare_knots = SPARE_KNOTS;
    for (index, (penalties, gaps, haste)) in schedule.into_iter().enumerate().skip(first) {
        let is_hasty = haste >= 0.5;
        if start == Start::Rough && index == 1 && is_hasty {
            continue;
        }
        // A gap lets wheels slide sideways instead of shunting, so a robot that rolls has them only while it must.
        let slides = !problem.rolls || start == Start::Rough && index <= SOFT_STAGES;
        let gaps = if slides { gaps } else { f64::INFINITY };
        let (stride, aim) = if index + 1 < schedule.len() { (coarse, 1.0) } else { (fine, last_aim(problem)) };
        trajectory = trajectory.resampled(knots_in(&trajectory, stride) + std::mem::take(&mut spare_knots));
        let stage = Stage { stride, penalties, gaps, haste, aim, iterations: 80, worth: 2e-4 };
        let violation = improve(search, problem, stage, &mut trajectory);
        // The softer the penalties, the more a later stage may still gain.
        if is_hasty && trajectory.seconds() > to_beat * (1.0 + 0.5 / penalties + (1.0 - haste) / 5.0)
            || is_out_of_budget(search)
        {
            return Err(None);
        }
        if index >= SOFT_STAGES && violation > HOPELESS * trajectory.seconds() / problem.cell_seconds {
            return Err(Some(trajectory.states[cost::worst(problem, &trajectory.states)]));
        }
    }
    for (penalties, gaps) in STIFFENING.into_iter().filter(|_| !problem.rolls) {
        trajectory = trajectory.resampled(knots_in(&trajectory, fine));
        let stage = Stage { stride: fine, penalties, gaps, haste: 1.0, aim: 1.0, iterations: 40, worth: 2e-4 };
        improve(search, problem, stage, &mut trajectory);
    }
    let fewest = knots_in(&trajectory, 1);
    for more in MORE_KNOTS.0 {
        let count = fewest + more * fewest.div_ceil(MORE_KNOTS.1);
        if (count as f64 + 0.5) * problem.knot_seconds >= to_beat {
            break;
        }
        let spare = (count - fewest) as f64 * problem.knot_seconds;
        let may_shunt = problem.rolls && more >= SHUNT_FROM;
        let mut shunted = may_shunt.then(|| shunt::add(problem, &trajectory, spare, search.random)).flatten();
        if let Some(legal) = finish(search, problem, shunted.as_mut().unwrap_or(&mut trajectory), count) {
            return Ok(legal);
        }
    }
    Err(None)
}

/// A robot that rolls cannot mend a small sideways miss in its last steps, so its path is shaped for an exact end.
fn last_aim(problem: &Problem) -> f64 {
    if problem.rolls { cost::exact_aim(problem) } else { 1.0 }
}

fn improve(search: &mut Search, problem: &Problem, stage: Stage, trajectory: &mut Trajectory) -> f64 {
    solver::improve(problem, stage, trajectory, &mut |trial| charge(search, problem, stage.stride, trial))
}

/// Makes a legal trajectory of `count` knots, each of a whole number of time steps, if there is one near `shaped`.
/// What is gained on the gaps stays in that, for the next count.
fn finish(search: &mut Search, problem: &Problem, shaped: &mut Trajectory, count: usize) -> Option<Trajectory> {
    /// Gaps that cost less than this are small enough for feedback to close.
    const NEARLY: f64 = 0.01;
    let mut trajectory = shaped.resampled(count);
    trajectory.knots.iter_mut().for_each(|knot| knot.seconds = problem.knot_seconds);
    let mut stage =
        Stage { stride: 1, penalties: 1e3, gaps: 1e4, haste: 0.0, aim: last_aim(problem), iterations: 25, worth: 0.05 };
    if problem.rolls {
        (stage.iterations, stage.worth) = (100, 2e-4);
    } else {
        let violation = improve(search, problem, stage, &mut trajectory);
        shaped.clone_from(&trajectory);
        if violation >= NEARLY {
            return None;
        }
    }
    let mut legal = false;
    solver::improve(problem, Stage { gaps: f64::INFINITY, ..stage }, &mut trajectory, &mut |trial| {
        legal = problem.arrives(&trial.states[count]) && is_legal(search, problem, trial);
        legal || charge(search, problem, 1, trial)
    });
    legal.then_some(trajectory)
}

/// The rest of the budget has to drive the trajectory and prove its end safe.
pub fn is_out_of_budget(search: &Search) -> bool {
    const SEARCHING_SHARE: f64 = 0.9;
    search.propagator.spent() > SEARCHING_SHARE || search.should_stop()
}

/// Counts the work of one iteration on `trajectory`, and returns whether the budget has gone.
fn charge(search: &mut Search, problem: &Problem, stride: u32, trajectory: &Trajectory) -> bool {
    let size = (problem.coordinates.states + problem.coordinates.controls) as u64;
    search.propagator.work.preview_steps +=
        (size * size + 2 * size * u64::from(stride)) * trajectory.knots.len() as u64;
    is_out_of_budget(search)
}

/// Whether the robot's own simulator and collision checker take it into the goal.
fn is_legal(search: &mut Search, problem: &Problem, trajectory: &Trajectory) -> bool {
    /// The steps of a cheap model that take as long as one of such a simulator.
    const STEPS_A_STEP: u64 = 4;
    search.restore(ROOT);
    let (robot, mut state, mut slack) = (&search.problem.robot, search.tree.root().state.clone(), 0.0);
    let held = |control| (0..problem.coordinates.most_steps).map(move |_| problem.equations.action(control));
    for (step, action) in (0..).zip(trajectory.knots.iter().flat_map(|knot| held(&knot.control))) {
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
