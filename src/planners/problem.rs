//! What a planner is asked to solve. It does not change while a planner works on it.

use super::{Exposure, PlannerSettings, Surroundings};
use crate::geometry::{Part, Sensed};
use crate::robots::{CheapModel, DynRobot, GoalKind, Guide, Identity, Profile, Situated, State, Task};
use std::sync::Arc;

/// The finest that planned and executed motion is checked, in metres.
pub const RESOLUTION: f64 = 0.002;

pub struct Problem {
    pub robot: Arc<dyn DynRobot>,
    pub identity: Identity,
    pub profile: Profile,
    pub settings: PlannerSettings,
    pub task: Task,
    /// If given, everything outside it counts as solid.
    pub sensed: Option<Sensed>,
    /// The robot's motion from when the strangers were last seen until the root.
    pub exposure: Exposure,
    /// Absent when the robot has none, or the settings or the planner do without.
    pub guidance: Option<Guidance>,
    pub period_steps: u64,
    /// Whether one search has to reach the goal.
    pub offline: bool,
    /// How long a resting place that movers visit must stay free.
    pub safety_horizon: f64,
    /// Whether a plan that stops short of the goal may end in such a place.
    pub may_rest_in_lanes: bool,
    /// Whether the task's goal is only a place to wait in on the way to the mission's.
    pub seeks_refuge: bool,
    /// Whether planners should keep what they try, for pictures.
    pub tracing: bool,
}

/// What lets a planner screen actions before it adds them to its tree.
#[derive(Clone)]
pub struct Guidance {
    /// Without one, the simulator screens them too.
    pub model: Option<Arc<dyn CheapModel>>,
    pub guide: Arc<dyn Guide>,
}

impl Problem {
    /// Roughly the seconds from `state` to the goal.
    pub fn cost_to_go(&self, state: &State) -> f64 {
        match &self.guidance {
            Some(Guidance { guide, .. }) => guide.cost_to_go(&self.task, state),
            None if let (GoalKind::Deliver(index), Some(objects)) = (self.task.goal.kind, self.robot.objects()) => {
                /// An object's way counts for so many times the robot's way to it.
                const LADEN: f64 = 3.0;
                let place = objects.slide(state, index).position;
                let to_object = (place - self.robot.position(state).xy()).norm();
                (LADEN * self.task.navigation.value(place.push(0.0)) + to_object) / self.profile.speed
            }
            None => self.task.navigation.value(self.robot.position(state)) / self.profile.speed,
        }
    }

    /// The robot on a level floor with no objects, and a state of it.
    pub fn bare(&self, state: &State) -> (Arc<dyn DynRobot>, State) {
        match &self.robot.capabilities().situated {
            Some(Situated { bare, .. }) => (bare.clone(), State::new(&state.values[..bare.state_size()])),
            None => (self.robot.clone(), state.clone()),
        }
    }

    /// Roughly the share of its usual speed that the robot's sight and any strangers allow.
    pub fn pace(&self) -> f64 {
        /// In response times: how long a robot takes to brake from its usual speed.
        const BRAKING: f64 = 4.0;
        let Profile { speed, radius, response_time, .. } = self.profile;
        (self.task.speed_within_sight(radius, response_time, speed / (BRAKING * response_time)) / speed).min(1.0)
    }

    /// What a plan has to keep clear of.
    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings { sensed: self.sensed.as_ref(), ..self.known_surroundings() }
    }

    /// The same, but space that has not been sensed counts as free.
    pub fn known_surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            scene: &self.task.scene,
            sensed: None,
            margin: self.task.margin,
            overhead_relief: self.task.overhead_relief(),
            resolution: RESOLUTION,
        }
    }

    /// How long a resting place in a mover's lane must stay free; `None` if the plan may not end in one.
    pub fn lane_horizon(&self, in_goal: bool) -> Option<f64> {
        (self.may_rest_in_lanes || in_goal && !self.seeks_refuge && self.goal_is_near_a_lane())
            .then_some(self.safety_horizon)
    }

    fn goal_is_near_a_lane(&self) -> bool {
        let (goal, scene) = (&self.task.goal, &self.task.scene);
        scene.lane_clearance(&[Part::capsule(goal.position, goal.position, goal.radius + self.profile.radius)]) <= 0.0
    }

    /// The first period boundary after `step`.
    pub fn boundary_after(&self, step: u64) -> u64 {
        (step / self.period_steps + 1) * self.period_steps
    }
}
