//! Chooses a search's guidance, keeps it up to date, and sets it aside for exploring.

use super::Replanner;
use crate::executive::selection::{Choice, Failure};
use crate::planners::guidance::{self, Situation};
use crate::planners::{Planner, Search, Work};

impl Replanner {
    pub(super) fn choose_guidance(&mut self) {
        (self.problem.guidance, self.global_planner) =
            guidance::choose(self.kind, &self.problem, &self.tree.root().state);
    }

    /// Lets the global planner use some of a period's budget, and returns whether it needs more.
    pub(super) fn consult_global_planner(&mut self, task_changed: bool, stalled_for: f64, can_wait: bool) -> bool {
        /// Shares of the budget. A robot that is safe where it is can wait for a path; any other needs
        /// its tree more.
        const WAITING: f64 = 0.8;
        const MOVING: f64 = 0.3;
        let Some(planner) = &mut self.global_planner else { return false };
        let share = if can_wait { WAITING } else { MOVING };
        let used = if self.problem.offline { 0 } else { self.propagator.used() };
        let left = self.settings.budget(&self.problem.profile).saturating_sub(used);
        let allowance = (share * left as f64 * Work::CHECKS_A_STEP as f64).ceil() as u64;
        let situation = Situation { state: &self.tree.root().state, task_changed, stalled_for, allowance };
        let revision = planner.revise(&self.problem, &situation, &mut self.random);
        self.propagator.checker.queries += revision.checks;
        if let (Some(guide), Some(guidance)) = (revision.guide, &mut self.problem.guidance) {
            guidance.guide = guide;
            self.tree.reappraise(&self.problem);
            self.progress.restate_cost(self.problem.cost_to_go(&self.tree.root().state));
            self.held = None;
        }
        revision.is_searching
    }

    pub(super) fn without_guidance(
        &mut self,
        choose: impl FnOnce(&mut dyn Planner, &mut Search) -> Result<Choice, Failure>,
    ) -> Result<Choice, Failure> {
        let guidance = self.problem.guidance.take();
        self.tree.reappraise(&self.problem);
        let choice = self.with_planner(choose);
        self.problem.guidance = guidance;
        self.tree.reappraise(&self.problem);
        choice
    }
}
