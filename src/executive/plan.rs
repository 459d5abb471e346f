//! A proven plan, and its playback as controls.

use crate::geometry::Vec3;
use crate::planners::{NodeId, Rest, Search};
use crate::robots::{Action, Conditions, Contingency, Control, DynRobot, State};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

struct Leg {
    first_step: u64,
    /// Where the robot should be at `first_step`.
    state: State,
    /// What its tracking error is measured from.
    position: Vec3,
    action: Action,
    sampled: bool,
}

/// The seconds of a mission's executed motion, by where they came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MotionSeconds {
    /// From the shooting optimiser, or from a planner of paths.
    pub steered: f64,
    /// From the random actions of PDST or RRT.
    pub sampled: f64,
    /// From the contingency.
    pub contingency: f64,
}

/// Actions up to a step, and the contingency from then on.
pub struct Plan {
    /// The robot, and so the gains, that the plan was proven with.
    pub robot: Arc<dyn DynRobot>,
    legs: Vec<Leg>,
    pub end_step: u64,
    /// How long the contingency is proven safe for; `None` if it is unproven, as from an unsafe start.
    pub rest: Option<Rest>,
    /// When it enters the goal that it was made for, if it does.
    pub arrival: Option<u64>,
}

impl Plan {
    /// The plan from the root of the search's tree to `last`.
    pub fn along(search: &Search, last: NodeId, rest: Rest) -> Self {
        let (tree, robot) = (&search.tree, search.problem.robot.clone());
        let leg = |pair: &[NodeId]| {
            let from = &tree[pair[0]];
            let position = from.intended.unwrap_or_else(|| search.position(pair[0]));
            Some(Leg {
                first_step: from.step,
                state: from.state.clone(),
                position,
                sampled: tree[pair[1]].sampled,
                action: tree[pair[1]].action.clone()?,
            })
        };
        let path = tree.path_to(last);
        let arrival = path
            .iter()
            .skip(usize::from(path.len() > 1))
            .map(|&node| &tree[node])
            .find(|node| node.in_goal)
            .map(|node| node.step);
        let legs = path.windows(2).filter_map(leg).collect();
        Self { robot, legs, end_step: tree[last].step, rest: Some(rest), arrival }
    }
}

/// Follows a plan step by step. The planner runs a copy of it to predict where the robot will be.
pub struct Playback {
    pub plan: Arc<Plan>,
    next_leg: usize,
    action: Option<Action>,
    contingency: Option<Box<dyn Contingency>>,
    /// The wind that the contingency was last told of.
    wind: Option<Vec3>,
}

impl Clone for Playback {
    fn clone(&self) -> Self {
        let contingency = self.contingency.as_ref().map(|contingency| contingency.fork());
        Self { plan: self.plan.clone(), action: self.action.clone(), contingency, ..*self }
    }
}

impl Playback {
    pub fn new(plan: Arc<Plan>) -> Self {
        Self { plan, next_leg: 0, action: None, contingency: None, wind: None }
    }

    /// One with no plan, only the contingency from wherever the robot next is.
    pub fn stopping(robot: Arc<dyn DynRobot>, rest: Option<Rest>) -> Self {
        Self::new(Arc::new(Plan { robot, legs: Vec::new(), end_step: 0, rest, arrival: None }))
    }

    /// The same, with a contingency that has been begun.
    pub fn at_start(robot: Arc<dyn DynRobot>, contingency: Box<dyn Contingency>, rest: Option<Rest>) -> Self {
        Self { contingency: Some(contingency), ..Self::stopping(robot, rest) }
    }

    /// The leg that begins at `step`, if one does.
    fn leg_at(&self, step: u64) -> Option<&Leg> {
        Some(&self.plan.legs[self.plan.legs.binary_search_by_key(&step, |leg| leg.first_step).ok()?])
    }

    /// Where the plan has the robot at `step`, if it has a note of that.
    pub fn planned_position(&self, step: u64) -> Option<Vec3> {
        self.leg_at(step).map(|leg| leg.position)
    }

    pub fn is_off_plan(&self, step: u64, observed: &State) -> bool {
        self.leg_at(step).is_some_and(|leg| leg.state != *observed)
    }

    /// The control for `step`. It must be asked once for each step, in order.
    pub fn control(&mut self, step: u64, observed: &State) -> Control {
        let robot = &self.plan.robot;
        if let Some(Leg { state, action, .. }) = self.plan.legs.get(self.next_leg).filter(|leg| leg.first_step == step)
        {
            self.action = Some(if state == observed { action.clone() } else { robot.track(action, state, observed) });
            self.next_leg += 1;
        }
        match self.action.as_ref().filter(|_| step < self.plan.end_step) {
            Some(action) => robot.control(observed, action),
            None => self.contingency.get_or_insert_with(|| robot.begin_contingency(observed)).control(observed),
        }
    }

    /// Has the contingency, if it is under way, hold against `wind`.
    pub fn allow_for(&mut self, wind: Vec3) {
        /// A change is worth a new controller once it is above either of these. They are small, since a wind that is
        /// ignored leaves the robot off its place.
        const NOTABLE_SHARE: f64 = 0.01;
        const NOTABLE_SPEED: f64 = 0.005;
        if let (Some(contingency), Some(robot)) = (&mut self.contingency, &self.plan.robot.capabilities().adaptable)
            && self.wind.is_none_or(|known| (wind - known).norm() > (NOTABLE_SHARE * wind.norm()).min(NOTABLE_SPEED))
        {
            *contingency = robot.under(Conditions { wind, ..robot.conditions() }).resume(&**contingency);
            self.wind = Some(wind);
        }
    }

    pub fn contingency(&self) -> Option<&dyn Contingency> {
        self.contingency.as_deref()
    }

    pub fn in_contingency(&self) -> bool {
        self.contingency.is_some()
    }

    /// Adds the step that was last asked for to `motion`.
    pub fn count(&self, motion: &mut MotionSeconds) {
        let seconds = match self.plan.legs[..self.next_leg].last().filter(|_| !self.in_contingency()) {
            None => &mut motion.contingency,
            Some(Leg { sampled: true, .. }) => &mut motion.sampled,
            Some(_) => &mut motion.steered,
        };
        let profile = self.plan.robot.profile();
        *seconds = profile.time((*seconds / profile.time_step).round() as u64 + 1);
    }

    pub fn has_settled(&self, state: &State) -> bool {
        self.contingency.as_ref().is_some_and(|contingency| contingency.settled(state, &mut Vec::new()))
    }
}
