//! The second stage of a period: what has changed in the task, and in the navigation function.

use super::Replanner;
use crate::executive::messages::News;
use crate::geometry::Vec2;
use crate::planners::{Problem, Proof, ROOT, guidance};
use crate::robots::{State, Task};

impl Replanner {
    /// Applies the news to the task and the tree, and returns whether the task has changed.
    pub(super) fn take_in(&mut self, news: News) -> bool {
        let is_another_kind = news.goal.is_some_and(|goal| goal.kind != self.problem.task.goal.kind);
        if news.goal.is_some() || news.robot.is_some() {
            self.drop_tree();
        }
        if let Some(goal) = news.goal {
            self.problem.task.goal = goal;
            self.problem.task.navigation.move_goal(goal.position, goal.radius);
        }
        if let Some(robot) = &news.robot {
            self.problem.robot = robot.clone();
            self.adapt_robot();
        }
        if is_another_kind || news.robot.is_some() {
            self.clutter = None;
            self.choose_guidance();
        }
        self.place_strangers(&news.sighting.strangers);
        if self.place_objects() {
            self.progress.forget_costs();
        }
        let discovered = self.mapper.take_in(&mut self.problem, news.sighting);
        let task = &mut self.problem.task;
        if !discovered.is_empty() {
            task.navigation.add_obstacles(discovered.iter().map(|obstacle| &**obstacle));
            if let Some(task) = &mut self.put_aside {
                task.navigation.add_obstacles(discovered.iter().map(|obstacle| &**obstacle));
            }
            let clear: Vec<bool> = (0..self.tree.len()).map(|node| self.search().edge_is_clear(node)).collect();
            self.tree.retain(ROOT, |node| clear[node]);
            (0..self.tree.len()).for_each(|node| self.tree[node].proof = Proof::Untried);
            self.held = None;
        }
        let has_changed = news.goal.is_some() || !discovered.is_empty();
        if has_changed {
            self.consider_substitute();
        }
        has_changed
    }

    /// Keeps only the root, after a change of goal or of robot.
    pub(super) fn drop_tree(&mut self) {
        self.tree.retain(ROOT, |_| false);
        (self.held, self.tree[ROOT].in_goal) = (None, false);
    }

    fn place_strangers(&mut self, positions: &[Vec2]) {
        /// In lookaheads: for how long the navigation function remembers where one has been.
        const MEMORY: f64 = 4.0;
        if positions.is_empty() {
            return;
        }
        let (before, here) = (self.problem.cost_to_go(&self.tree.root().state), self.root_position());
        let Problem { task: Task { scene, navigation, .. }, profile, .. } = &mut self.problem;
        let step = self.tree.root().step;
        let seconds = profile.time(step.saturating_sub(std::mem::replace(&mut self.sighted_at, step)));
        scene.place_strangers(positions, seconds);
        let kept = (-seconds / (MEMORY * profile.lookahead())).exp();
        navigation.avoid(scene.strangers().map(|(_, mover)| mover), kept as f32);
        navigation.cover(here, 0.0);
        self.progress.shift_costs(self.problem.cost_to_go(&self.tree.root().state) - before);
    }

    /// Penalises where the robot is, and brings the costs to go up to date. Returns the seconds for which
    /// the robot has made no progress.
    pub(super) fn learn(&mut self, step: u64, observed: &State, task_changed: bool) -> f64 {
        let (profile, position) = (self.problem.profile, self.problem.robot.position(observed));
        let (pace, navigation) = (self.problem.pace(), &mut self.problem.task.navigation);
        let cells_before = navigation.cells_updated();
        if self.penalty > 0.0 {
            let share = profile.time(self.problem.period_steps) / (2.0 * profile.response_time);
            navigation.learn(position, self.penalty * share * pace);
        }
        navigation.cover(position, 0.0);
        self.cover_root();
        if task_changed {
            self.progress.forget_costs();
        }
        if task_changed || self.problem.task.navigation.cells_updated() > cells_before {
            self.tree.reappraise(&self.problem);
        }
        let now = (position, profile.time(step), self.problem.cost_to_go(observed));
        self.progress.stalled_for(now, pace * profile.response_time, profile.reach())
    }

    /// Has the navigation function worked out wherever a search from the root may go.
    pub(super) fn cover_root(&mut self) {
        let (root, reach) = (self.root_position(), guidance::search_reach(&self.problem));
        match self.global_planner.as_ref().is_some_and(|planner| planner.needs_whole_navigation()) {
            true => self.problem.task.navigation.complete(),
            false => self.problem.task.navigation.cover(root, reach),
        }
    }
}
