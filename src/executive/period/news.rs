//! The second stage of a period: what has changed in the task, and in the navigation function.

use super::Replanner;
use crate::executive::messages::News;
use crate::planners::{Proof, ROOT, guidance};
use crate::robots::State;

impl Replanner {
    pub(super) fn sense(&mut self, observed: &State) {
        if let Some(sensed) = &mut self.problem.sensed {
            self.problem.robot.sensors(observed).into_iter().for_each(|sensor| sensed.add(sensor.xy()));
        }
    }

    /// Applies the news to the task and the tree, and returns whether the task has changed.
    pub(super) fn take_in(&mut self, news: News) -> bool {
        let task_changed = news.goal.is_some() || !news.discovered.is_empty();
        if news.goal.is_some() || news.robot.is_some() {
            self.tree.retain(ROOT, |_| false);
            self.held = None;
        }
        if let Some(robot) = news.robot {
            self.problem.robot = robot;
            self.choose_guidance();
        }
        let task = &mut self.problem.task;
        if let Some(goal) = news.goal {
            task.goal = goal;
            task.navigation.move_goal(goal.position, goal.radius);
        }
        if !news.discovered.is_empty() {
            task.navigation.add_obstacles(news.discovered.iter().map(|obstacle| &**obstacle));
            news.discovered.into_iter().for_each(|obstacle| task.scene.add(obstacle));
            let clear: Vec<bool> = (0..self.tree.len()).map(|node| self.search().edge_is_clear(node)).collect();
            self.tree.retain(ROOT, |node| clear[node]);
            (0..self.tree.len()).for_each(|node| self.tree[node].proof = Proof::Untried);
            self.held = None;
        }
        task_changed
    }

    /// Penalises where the robot is, and brings the costs to go up to date. Returns the seconds for which
    /// the robot has made no progress.
    pub(super) fn learn(&mut self, step: u64, observed: &State, task_changed: bool) -> f64 {
        let (profile, position) = (self.problem.profile, self.problem.robot.position(observed));
        let navigation = &mut self.problem.task.navigation;
        let cells_before = navigation.cells_updated();
        if self.penalty > 0.0 {
            let share = profile.time(self.problem.period_steps) / (2.0 * profile.response_time);
            navigation.learn(position, self.penalty * share);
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
        self.progress.stalled_for(now, profile.response_time, profile.reach())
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
