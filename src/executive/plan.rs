//! A proven plan, and the pilot that turns it into controls.

use crate::geometry::Vec3;
use crate::planners::{NodeId, Rest, Search};
use crate::robots::Robot;
use std::sync::Arc;

struct Leg<R: Robot> {
    first_step: u64,
    /// Where the robot should be at `first_step`.
    state: R::State,
    /// What its tracking error is measured from.
    position: Vec3,
    action: R::Action,
}

/// Actions up to a step, and the contingency from then on.
pub struct Plan<R: Robot> {
    /// The robot, and so the gains, that the plan was proven with.
    pub robot: Arc<R>,
    legs: Vec<Leg<R>>,
    pub end_step: u64,
    /// How long the contingency is proven safe for; `None` only if that from the start is not.
    pub rest: Option<Rest>,
}

impl<R: Robot> Plan<R> {
    /// The plan from the root of the search's tree to `last`.
    pub fn along(search: &Search<R>, last: NodeId, rest: Rest) -> Self {
        let tree = &search.tree;
        let leg = |pair: &[NodeId]| {
            let from = &tree[pair[0]];
            let position = from.intended.unwrap_or_else(|| search.position(pair[0]));
            Some(Leg { first_step: from.step, state: from.state, position, action: tree[pair[1]].action? })
        };
        let legs = tree.path_to(last).windows(2).filter_map(leg).collect();
        Self { robot: search.robot.clone(), legs, end_step: tree[last].step, rest: Some(rest) }
    }
}

/// Follows a plan step by step. The planner runs a copy of it to predict where the robot will be.
pub struct Pilot<R: Robot> {
    pub plan: Arc<Plan<R>>,
    next_leg: usize,
    action: Option<R::Action>,
    contingency: Option<R::Contingency>,
}

impl<R: Robot> Clone for Pilot<R> {
    fn clone(&self) -> Self {
        Self { plan: self.plan.clone(), contingency: self.contingency.clone(), ..*self }
    }
}

impl<R: Robot> Pilot<R> {
    pub fn new(plan: Arc<Plan<R>>) -> Self {
        Self { plan, next_leg: 0, action: None, contingency: None }
    }

    /// One with no plan yet, only a contingency that has been begun.
    pub fn at_start(robot: Arc<R>, memory: R::Contingency, rest: Option<Rest>) -> Self {
        Self { contingency: Some(memory), ..Self::new(Arc::new(Plan { robot, legs: Vec::new(), end_step: 0, rest })) }
    }

    /// Where the plan has the robot at `step`, if it has a note of that and the step is yet to be taken.
    pub fn planned_position(&self, step: u64) -> Option<Vec3> {
        self.plan.legs.get(self.next_leg).filter(|leg| leg.first_step == step).map(|leg| leg.position)
    }

    /// The control for `step`. It must be asked once for each step, in order.
    pub fn control(&mut self, step: u64, observed: &R::State) -> R::Control {
        let robot = &self.plan.robot;
        if let Some(leg) = self.plan.legs.get(self.next_leg).filter(|leg| leg.first_step == step) {
            let on_plan = leg.state == *observed;
            self.action = Some(if on_plan { leg.action } else { robot.track(&leg.action, &leg.state, observed) });
            self.next_leg += 1;
        }
        let action = self.action.filter(|_| step < self.plan.end_step).unwrap_or_else(|| {
            robot.contingency(self.contingency.get_or_insert_with(|| robot.begin_contingency(observed)), observed)
        });
        robot.control(observed, &action)
    }

    pub fn in_contingency(&self) -> bool {
        self.contingency.is_some()
    }

    pub fn has_settled(&self, state: &R::State) -> bool {
        self.contingency.as_ref().is_some_and(|memory| self.plan.robot.settled(memory, state, &mut Vec::new()))
    }
}
