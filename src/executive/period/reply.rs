//! The end of a period: the plan that the robot gets, or why it gets none.

use super::{Held, Replanner};
use crate::executive::messages::Reply;
use crate::executive::plan::Plan;
use crate::executive::safety::prove;
use crate::executive::selection::{Choice, Failure};
use crate::executive::{Ending, Outcome, Stuck, diagnosis};
use crate::geometry::Vec3;
use crate::planners::{Budget, ROOT, SearchTrace};
use std::sync::Arc;

impl Replanner {
    pub(super) fn reply(&mut self, choice: Result<Choice, Failure>) -> Reply {
        if !self.problem.offline {
            self.propagator.work.most_in_a_period = self.propagator.work.most_in_a_period.max(self.propagator.used());
        }
        let has_no_route = matches!(choice, Err(Failure::NoRoute));
        let choice = choice.ok().or_else(|| self.emergency_stop());
        Reply {
            step: self.tree.root().step,
            giving_up: has_no_route.then(|| diagnosis::no_route(&self.problem, self.root_position())),
            plan: choice.map(|choice| self.hold(choice)),
            stuck: None,
            substitute: self.goals.substitute,
            work: self.work(),
            path_report: self.planner.as_ref().and_then(|planner| planner.path_report()),
            solutions: self.planner.as_ref().map(|planner| planner.solutions()).unwrap_or_default(),
            tree_bytes: self.tree.bytes(),
            trace: self.problem.tracing.then(|| self.trace()),
        }
    }

    /// A stop at the root, for a robot that must not go on with the plan that it has.
    fn emergency_stop(&mut self) -> Option<Choice> {
        self.voided.as_ref()?;
        self.propagator.allow(Budget::unlimited());
        self.problem.may_rest_in_lanes = true;
        let mut trace = Vec::new();
        let rest = prove(&mut self.search(), ROOT, &mut trace)?;
        Some(Choice { last: ROOT, rest, satisfying: false, trace })
    }

    /// Adds why the robot is stuck, if it is. One that cannot move at all gives up, as nothing will change.
    pub(super) fn diagnose(&mut self, reply: &mut Reply, (position, time): (Vec3, f64), stalled_for: f64) {
        /// In lookaheads, which leaves time for steering and then for exploring.
        const HOPELESS: f64 = 3.5;
        const FEWEST_TRIES: u64 = 200;
        let (problem, setbacks) = (&self.problem, &mut self.propagator.setbacks);
        if stalled_for == 0.0 {
            setbacks.clear();
        }
        if self.held.is_some() {
            self.planned_at = time;
        }
        let is_stuck = stalled_for >= problem.profile.lookahead();
        reply.stuck = is_stuck.then(|| Stuck::new(problem, position, time - stalled_for, setbacks)).flatten();
        let cannot_move = (time - self.planned_at).min(stalled_for) > HOPELESS * problem.profile.lookahead();
        let may_change = problem.task.disturbed || !problem.task.scene.movers.is_empty();
        if let Some(stuck) =
            reply.stuck.as_ref().filter(|_| cannot_move && !may_change && setbacks.total() >= FEWEST_TRIES)
        {
            reply.giving_up.get_or_insert((Outcome::NoRoute, format!("no move is safe: {stuck}")));
        }
    }

    /// How a mission ends whose offline search ran out of budget or memory.
    pub(super) fn out_of_means(&mut self) -> Ending {
        match (self.search().out_of_memory(), &self.planner) {
            (false, Some(planner)) => (Outcome::Timeout, format!("no plan was found within {}", planner.bounds())),
            _ => (Outcome::MemoryLimit, "the tree reached `executive.memory_limit_mb`".into()),
        }
    }

    fn hold(&mut self, Choice { last, rest, satisfying, trace }: Choice) -> Arc<Plan> {
        // A node that was proven in an earlier period comes with no new trace.
        if !trace.is_empty() {
            self.contingency_trace = trace;
        }
        let plan = Arc::new(Plan::along(&self.search(), last, rest));
        self.held = Some(Held { plan: plan.clone(), last, satisfying });
        plan
    }

    /// The picture of this period.
    fn trace(&mut self) -> SearchTrace {
        let last = self.held.as_ref().map(|held| held.last);
        let mut trace = SearchTrace::of_tree(&self.search(), last);
        let navigation = &self.problem.task.navigation;
        let cells = navigation.cells_updated();
        let field_changed = std::mem::replace(&mut self.cells_when_traced, cells) != cells;
        trace.field = field_changed.then(|| navigation.field(self.root_position()));
        trace.contingency.clone_from(&self.contingency_trace);
        self.mapper.trace(&self.problem, &mut trace);
        self.planner.iter_mut().for_each(|planner| planner.trace(&mut trace));
        trace
    }
}
