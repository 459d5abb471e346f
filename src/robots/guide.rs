//! What a robot can tell a planner about where to look, without running its physics.

use super::{Goal, Random, Robot};
use crate::geometry::Scene;
use crate::navigation::Navigation;

/// The problem as the planner knows it.
pub struct Task {
    pub scene: Scene,
    pub navigation: Navigation,
    pub goal: Goal,
    /// The clearance that plans must keep, in metres.
    pub margin: f64,
    /// Whether the robot has been seen to stray from its plans, and so should keep off its limits.
    pub disturbed: bool,
    pub sight: Option<Sight>,
}

#[derive(Clone, Copy)]
pub struct Sight {
    pub range: f64,
    /// The time from sensing to the earliest that a contingency planned on it can begin.
    pub lag: f64,
}

impl Task {
    /// The speed from which a robot that sticks out `length` beyond its sensor can stop within what
    /// it has sensed, if it takes `reaction` seconds to reach its `braking` deceleration.
    pub fn speed_within_sight(&self, length: f64, reaction: f64, braking: f64) -> f64 {
        let Some(sight) = self.sight else { return f64::INFINITY };
        let (room, lag) = ((sight.range - length - self.margin).max(0.01), sight.lag + reaction);
        braking * ((lag * lag + 2.0 * room / braking).sqrt() - lag)
    }
}

/// A departure from the way a guide would steer: zero for none, each number within -1 and 1. A
/// negative first number means slower; the rest mean what the guide likes.
pub type Nudge = [f64; 3];

/// A cheap model of a robot and a feedback policy on it. Planners use it only to choose which actions
/// are worth propagating; no tree edge or safety proof comes from it.
pub trait Guide<R: Robot>: Send {
    /// Roughly the seconds from `state` to the goal; infinite if there is no way.
    fn cost_to_go(&self, robot: &R, task: &Task, state: &R::State) -> f64;

    /// The seconds that [`Guide::cost_to_go`] charges for a short move beyond the time that it takes.
    fn toll(&self, robot: &R, task: &Task, from: &R::State, to: &R::State) -> f64;

    /// An action that leads towards the goal, and the seconds to hold it.
    fn steer(&self, robot: &R, task: &Task, state: &R::State, nudge: &Nudge) -> (R::Action, f64);

    /// The state after holding `action` for `steps` time steps; `None` if the physics would likely
    /// break a limit in a way that the state does not show.
    fn preview(&self, robot: &R, state: &R::State, action: &R::Action, steps: u64) -> Option<R::State>;

    /// Whether it plans the whole way itself, and so needs the navigation function everywhere.
    fn plans_whole_way(&self) -> bool {
        false
    }

    /// Called before each search. Returns the collision checks that it spent on changing its advice,
    /// and so zero if it has not.
    fn update(&mut self, _robot: &R, _task: &Task, _situation: Situation<'_, R>, _random: &mut Random) -> u64 {
        0
    }
}

pub struct Situation<'a, R: Robot> {
    /// Where the search starts.
    pub state: &'a R::State,
    pub task_changed: bool,
    /// The seconds for which the robot has made no headway.
    pub stalled_for: f64,
    /// The most collision checks that the guide should spend now.
    pub allowance: u64,
}
