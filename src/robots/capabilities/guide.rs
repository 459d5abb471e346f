//! What a robot can tell a planner about where to look, without running its physics.

use crate::geometry::{Scene, Vec3, wrap_angle};
use crate::navigation::Navigation;
use crate::robots::{Action, Contingency, Goal, State};

/// The problem as the planner knows it.
#[derive(Clone)]
pub struct Task {
    pub scene: Scene,
    pub navigation: Navigation,
    pub goal: Goal,
    /// The clearance that plans must keep, in metres.
    pub margin: f64,
    /// The share of that which they must keep above the robot.
    pub overhead_share: f64,
    /// Whether the robot has been seen to stray from its plans, and so should keep off its limits.
    pub disturbed: bool,
    pub sight: Option<Sight>,
    /// The same limit for strangers: how far the robot may still move once one can be in its way, and its lag.
    pub leeway: Option<Sight>,
}

#[derive(Clone, Copy)]
pub struct Sight {
    /// How far along its way the robot has sensed.
    pub range: f64,
    /// The time from sensing to the earliest that a contingency planned on it can begin.
    pub lag: f64,
}

impl Task {
    /// How much less than the margin will do above the robot, in metres.
    pub fn overhead_relief(&self) -> f64 {
        (1.0 - self.overhead_share) * self.margin
    }

    /// The speed to keep to at `place`, for its ground and for any zone within `reach`.
    pub fn speed_limit(&self, place: Vec3, reach: f64) -> f64 {
        /// The share of a zone's limit that is used. A balancer speeds up a little before it slows down.
        const USED: f64 = 0.8;
        let ground =
            if self.navigation.has_speed_limits() { self.navigation.speed_limit(place) } else { f64::INFINITY };
        ground.min(USED * self.scene.speed_limit(place, reach))
    }

    /// The radians that a robot at `position` with `heading` still has to turn by in the goal, once it is there.
    pub fn final_turn(&self, position: Vec3, heading: f64) -> Option<f64> {
        self.goal.final_heading(position).map(|wanted| wrap_angle(wanted - heading))
    }

    /// The speed from which a robot that sticks out `length` beyond its sensor can stop within what
    /// it has sensed, and short of any stranger, if it takes `reaction` seconds to reach its `braking` deceleration.
    pub fn speed_within_sight(&self, length: f64, reaction: f64, braking: f64) -> f64 {
        let within = |sight: Option<Sight>, length: f64| {
            let Some(sight) = sight else { return f64::INFINITY };
            let (room, lag) = ((sight.range - length - self.margin).max(0.01), sight.lag + reaction);
            braking * ((lag * lag + 2.0 * room / braking).sqrt() - lag)
        };
        within(self.sight, length).min(within(self.leeway, 0.0))
    }
}

/// A stand-in for the simulator that is far quicker. Planners use it only to choose which actions are
/// worth propagating; no tree edge or safety proof comes from it.
pub trait CheapModel: Send + Sync {
    /// The state after holding `action` for `steps` time steps; `None` if the physics would likely
    /// break a limit in a way that the state does not show.
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State>;

    /// The same under the contingency.
    fn preview_contingency(&self, contingency: &mut Box<dyn Contingency>, state: &State, steps: u64) -> Option<State>;
}

/// A departure from the way a guide would steer: zero for none, each number within -1 and 1. They ask it to
/// go faster, leftward and upward, and to duck deeper and come faster where it has to duck. A robot that
/// ducks takes the third number to mean sooner.
pub type Perturbation = [f64; 5];

/// A feedback policy that leads to the goal, and its estimate of what that costs.
pub trait Guide: Send + Sync {
    /// Roughly the seconds from `state` to the goal; infinite if there is no way.
    fn cost_to_go(&self, task: &Task, state: &State) -> f64;

    /// The seconds that [`Guide::cost_to_go`] charges for a short move beyond the time that it takes.
    fn running_cost(&self, _task: &Task, _from: &State, _to: &State) -> f64 {
        0.0
    }

    /// The most that a preview along its way can be asked to keep clear beyond the margin, in metres.
    fn spare_room(&self) -> f64 {
        f64::INFINITY
    }

    /// An action that leads towards the goal, and the seconds to hold it.
    fn steer(&self, task: &Task, state: &State, perturbation: &Perturbation) -> (Action, f64);
}
