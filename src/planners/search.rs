//! What a planner works with: the task, the tree, the physics that extends it, and a budget.

use super::path::PathReport;
use super::tree::Node;
use super::{Checker, NodeId, PlannerSettings, ROOT, Surroundings, Tree, Work};
use crate::geometry::{Sensed, Vec3};
use crate::robots::{Actions, Guide, ModelError, Profile, Random, Robot, Simulator, Situation, Task};
use std::sync::Arc;

/// The finest that planned and executed motion is checked, in metres.
pub const RESOLUTION: f64 = 0.002;

/// How much a search may spend.
pub struct Budget {
    /// In the units of [`Work::cost`].
    pub work: f64,
    pub tree_bytes: usize,
    /// The share of its time that has gone; always zero when only work counts.
    pub time_used: Box<dyn Fn() -> f64 + Send>,
}

pub struct Search<R: Robot> {
    pub robot: Arc<R>,
    pub profile: Profile,
    pub settings: PlannerSettings,
    pub task: Task,
    pub sensed: Option<Sensed>,
    /// Absent when the robot has none or the settings forbid it.
    pub guide: Option<Box<dyn Guide<R>>>,
    pub tree: Tree<R>,
    pub simulator: R::Simulator,
    pub checker: Checker,
    pub random: Random,
    pub period_steps: u64,
    /// Whether this one search has to reach the goal.
    pub offline: bool,
    /// How long a resting place that movers visit must stay free.
    pub safety_horizon: f64,
    /// Whether a plan that stops short of the goal may end in such a place.
    pub may_rest_in_lanes: bool,
    /// A node that its planner thinks good enough to end the search, if it is safe.
    pub proposal: Option<NodeId>,
    /// Set by a planner that finds no way to the goal for it, though the navigation function has one.
    pub no_route: bool,
    pub path_report: Option<PathReport>,
    pub sketching: bool,
    work: Work,
    budget: Budget,
    cost_before: u64,
}

impl<R: Robot> Search<R> {
    pub fn new(
        robot: Arc<R>,
        start: &R::State,
        task: Task,
        settings: PlannerSettings,
        period_steps: u64,
        seed: u64,
    ) -> Self {
        let (profile, random) = (robot.profile(), Random::new(seed));
        let simulator = robot.simulator(start, &ModelError::default());
        let guided = settings.guided && settings.actions == Actions::SetPoints;
        Self {
            guide: if guided { robot.extras().guide(start) } else { None },
            sensed: task.sight.map(|sight| Sensed::new(sight.range)),
            tree: Tree::new(0, simulator.state(), simulator.save()),
            checker: Checker::new((3.0 * profile.radius).max(0.3)),
            offline: false,
            safety_horizon: 0.0,
            may_rest_in_lanes: false,
            proposal: None,
            no_route: false,
            path_report: None,
            sketching: false,
            work: Work::default(),
            budget: Budget { work: 0.0, tree_bytes: 0, time_used: Box::new(|| 0.0) },
            cost_before: 0,
            robot,
            profile,
            settings,
            task,
            simulator,
            random,
            period_steps,
        }
    }

    pub fn allow(&mut self, budget: Budget) {
        (self.budget, self.cost_before) = (budget, self.work().cost());
    }

    /// The share of the budget that has gone.
    pub fn spent(&self) -> f64 {
        ((self.work().cost() - self.cost_before) as f64 / self.budget.work).max((self.budget.time_used)())
    }

    /// Whether the tree should stop growing, so that enough is left for safety proofs.
    pub fn should_stop(&self) -> bool {
        self.spent() >= if self.offline { 1.0 } else { 0.65 } || self.out_of_memory()
    }

    pub fn out_of_memory(&self) -> bool {
        self.tree.bytes() >= self.budget.tree_bytes
    }

    pub fn work(&self) -> Work {
        Work {
            collision_checks: self.checker.queries,
            navigation_cells: self.task.navigation.cells_updated(),
            ..self.work
        }
    }

    /// The counters, to add to.
    pub fn tally(&mut self) -> &mut Work {
        &mut self.work
    }

    /// Roughly the seconds from `state` to the goal.
    pub fn cost_to_go(&self, state: &R::State) -> f64 {
        match &self.guide {
            Some(guide) => guide.cost_to_go(&self.robot, &self.task, state),
            None => self.task.navigation.value(self.robot.position(state)) / self.profile.speed,
        }
    }

    /// Has the navigation function worked out wherever a search from the root may go.
    pub fn cover_root(&mut self) {
        if self.guide.as_ref().is_some_and(|guide| guide.plans_whole_way()) {
            return self.task.navigation.complete();
        }
        let ahead = self.profile.reach() + self.profile.speed * self.profile.time(self.period_steps);
        self.task.navigation.cover(self.position(ROOT), ahead);
    }

    /// Works out every node's cost to go again, after a change in what it rests on.
    pub fn reappraise(&mut self) {
        for id in 0..self.tree.len() {
            let cost_to_go = self.cost_to_go(&self.tree[id].state);
            (self.tree[id].cost_to_go, self.tree[id].outlook) = (cost_to_go, cost_to_go);
        }
    }

    /// Lets the guide revise its advice, and returns whether it did. It may do as much `work` as a period.
    pub fn consult_guide(&mut self, task_changed: bool, stalled_for: f64, work: u64) -> bool {
        let allowance = work.saturating_mul(Work::CHECKS_A_STEP);
        let situation = Situation { state: &self.tree.root().state, task_changed, stalled_for, allowance };
        let checks =
            self.guide.as_mut().map_or(0, |guide| guide.update(&self.robot, &self.task, situation, &mut self.random));
        if checks > 0 {
            self.checker.queries += checks;
            self.reappraise();
        }
        checks > 0
    }

    pub fn position(&self, node: NodeId) -> Vec3 {
        self.robot.position(&self.tree[node].state)
    }

    /// The horizon for resting where movers come, if a plan that ends like this may.
    pub fn lane_horizon(&self, in_goal: bool) -> Option<f64> {
        (self.may_rest_in_lanes || in_goal && self.goal_is_near_a_lane()).then_some(self.safety_horizon)
    }

    fn goal_is_near_a_lane(&self) -> bool {
        let (goal, scene) = (&self.task.goal, &self.task.scene);
        let ball = crate::geometry::Part::capsule(goal.position, goal.position, goal.radius + self.profile.radius);
        scene.lane_clearance(&[ball]) <= 0.0
    }

    /// The first period boundary after `step`.
    pub fn boundary_after(&self, step: u64) -> u64 {
        (step / self.period_steps + 1) * self.period_steps
    }

    /// Takes one physics step from `state`, and returns the next state if the move is legal.
    pub fn advance(&mut self, state: &R::State, action: &R::Action, step: u64, slack: &mut f64) -> Option<R::State> {
        self.simulator.step(&self.robot.control(state, action));
        let next = self.simulator.state();
        let (from, to) = ((state, self.profile.time(step)), (&next, self.profile.time(step + 1)));
        let around = surroundings(&self.task, self.sensed.as_ref(), RESOLUTION);
        let legal =
            self.robot.violation(&next).is_none() && self.checker.sweep(&*self.robot, &around, slack, from, to).is_ok();
        legal.then_some(next)
    }

    /// Puts the physics in the state of `node`.
    pub fn restore(&mut self, node: NodeId) {
        self.work.restores += 1;
        self.simulator.restore(&self.tree[node].snapshot);
    }

    /// Propagates `action` from `from` through the physics for `steps` steps, or until the goal, and
    /// adds the legal part of the motion to the tree. Returns the last node if all of it was legal.
    pub fn extend(&mut self, from: NodeId, action: R::Action, steps: u64) -> Option<NodeId> {
        self.restore(from);
        let (mut parent, mut state, first_step) = (from, self.tree[from].state, self.tree[from].step);
        let (stride, mut slack) = (self.profile.stride(), 0.0);
        for step in first_step + 1..=first_step + steps {
            self.work.tree_steps += 1;
            state = self.advance(&state, &action, step - 1, &mut slack)?;
            let (in_goal, on_boundary) = (self.robot.in_goal(&state, &self.task.goal), step % self.period_steps == 0);
            if in_goal || on_boundary || step % stride == 0 || step == first_step + steps {
                let node = Node::new(step, state, self.simulator.save(), self.cost_to_go(&state));
                let node = Node { in_goal, on_boundary, continues: parent != from, ..node };
                parent = self.tree.add(parent, action, node);
            }
            if in_goal {
                break;
            }
        }
        Some(parent)
    }

    /// Whether the edge into `node` is still clear of what is now known, judged from its two ends.
    pub fn edge_is_clear(&mut self, node: NodeId) -> bool {
        let timed = |node: NodeId| (&self.tree[node].state, self.profile.time(self.tree[node].step));
        let around = surroundings(&self.task, None, RESOLUTION);
        self.checker.sweep(&*self.robot, &around, &mut 0.0, timed(self.tree[node].parent), timed(node)).is_ok()
    }
}

pub fn surroundings<'a>(task: &'a Task, sensed: Option<&'a Sensed>, resolution: f64) -> Surroundings<'a> {
    Surroundings { scene: &task.scene, sensed, margin: task.margin, resolution }
}
