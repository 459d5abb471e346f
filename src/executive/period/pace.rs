//! How fast the guide may go: within what has been sensed, and short of where a stranger may get to.

use super::Replanner;
use crate::geometry::{Mover, Part, Vec3};
use crate::planners::{Exposure, Problem, soonest_stranger};
use crate::robots::{Sight, State};

impl Replanner {
    pub(super) fn set_pace(&mut self, observed: &State) {
        let (problem, position) = (&self.problem, self.problem.robot.position(observed));
        let lag = problem.profile.time(2 * problem.period_steps);
        let sight = sight_along(problem, position).map(|range| Sight { range, lag });
        let leeway = leeway(problem, notice(problem, observed, lag));
        (self.problem.task.sight, self.problem.task.leeway) = (sight, leeway);
    }
}

/// The room in which a robot among strangers has to stop, if none can be in its way for `notice` seconds.
pub fn leeway(problem: &Problem, notice: f64) -> Option<Sight> {
    /// The share that is used for going ahead. The rest is for turning and leaning.
    const AHEAD: f64 = 0.7;
    problem.exposure.is_watching().then(|| Sight {
        range: AHEAD * Exposure::USABLE * Mover::PERSONAL_SPACE,
        lag: problem.profile.time(2 * problem.period_steps) - notice.min(problem.profile.lookahead()),
    })
}

/// Points on the way to the goal, `spacing` apart.
fn way(problem: &Problem, from: Vec3, spacing: f64) -> impl Iterator<Item = Vec3> {
    let (goal, navigation) = (&problem.task.goal, &problem.task.navigation);
    let next = move |at: &Vec3| Some(at + navigation.downhill(*at) * spacing).filter(|_| goal.distance(*at) > spacing);
    std::iter::successors(Some(from), next)
}

/// How far along its way the ground has been sensed, which is not far before a blind corner.
fn sight_along(problem: &Problem, position: Vec3) -> Option<f64> {
    /// In half widths: it may always edge forward or turn, to see more.
    const LEAST: f64 = 3.0;
    let (sensed, radius) = (problem.sensed.as_ref()?, problem.profile.radius);
    let range = sensed.range().min(2.0 * problem.profile.reach());
    let is_unseen = |at: Vec3| sensed.room_for(&[Part::cylinder(at.xy(), radius / 2.0, (0.0, 0.0))], radius) <= 0.0;
    let first_unseen =
        way(problem, position, radius / 2.0).take((2.0 * range / radius) as usize).skip(2).position(is_unseen);
    Some(first_unseen.map_or(range, |steps| ((steps + 3) as f64 * radius / 2.0).max(LEAST * radius)).min(range))
}

/// The seconds in which no stranger can get to the stretch where the robot would stop, if it braked after `lag`.
fn notice(problem: &Problem, observed: &State, lag: f64) -> f64 {
    let (robot, profile) = (&problem.robot, &problem.profile);
    if !problem.exposure.is_watching() {
        return f64::INFINITY;
    }
    let (position, parts) = (robot.position(observed), robot.parts(observed));
    let stretch = Mover::PERSONAL_SPACE + robot.speed(observed) * (lag + profile.response_time);
    let soonest = |at: Vec3| {
        let moved = Vec::from_iter(parts.iter().map(|part| part.placed(|corner| corner + (at - position).xy())));
        soonest_stranger(problem, &moved, 0.0).0
    };
    let ahead = way(problem, position, stretch / 4.0).take(5).skip(1);
    ahead.map(soonest).fold(f64::INFINITY, f64::min)
}
