//! One planning period, as a plain function of what the robot reports (Tsianos 2008, algorithm 4).

use super::caution::Caution;
use super::headway::Headway;
use super::messages::{News, Reply, Request};
use super::plan::{Pilot, Plan};
use super::safety::simulate_contingency;
use super::selection::{Choice, choose_offline, choose_online};
use super::{Course, ExecutiveSettings, Outcome};
use crate::geometry::Vec3;
use crate::navigation::Navigation;
use crate::planners::{Budget, NodeId, Planner, Proof, ROOT, Search, Sketch, Tree};
use crate::robots::{ModelError, Robot, Sight, Simulator, Snapshot, Task};
use std::sync::Arc;

/// The plan last handed to the robot, while the tree still holds its path.
struct Held<R: Robot> {
    plan: Arc<Plan<R>>,
    last: NodeId,
    /// Whether it is good enough to need no further search while it lasts.
    satisfying: bool,
}

pub struct Replanner<R: Robot> {
    pub search: Search<R>,
    planner: Option<Box<dyn Planner<R>>>,
    settings: ExecutiveSettings,
    penalty: f64,
    held: Option<Held<R>>,
    caution: Caution,
    headway: Headway,
    contingency_trace: Vec<Vec3>,
    cells_when_sketched: u64,
}

impl<R: Robot> Replanner<R> {
    /// Of a tree with more nodes than this, only the plan is retained, so that memory stays bounded.
    const MOST_RETAINED: usize = 8000;

    /// It is given the course without its disturbance and unmapped obstacles ever being read.
    pub fn new(robot: Arc<R>, start: &R::State, course: &Course, seed: u64) -> Self {
        let (profile, goal, settings) = (robot.profile(), course.goal, course.executive.clone());
        let cell = course.navigation.cell.unwrap_or(profile.cell());
        let period_steps = profile.steps(settings.period);
        let task = Task {
            navigation: Navigation::new(&course.mapped, course.passage(&profile), cell, goal.position, goal.radius),
            scene: course.mapped.clone(),
            goal,
            margin: settings.margin,
            disturbed: false,
            sight: course.sensor_range.map(|range| Sight { range, lag: profile.time(2 * period_steps) }),
        };
        let headway = Headway::new(robot.position(start), 0.0);
        let mut search = Search::new(robot, start, task, course.planner.clone(), period_steps, seed);
        search.safety_horizon = settings.safety_horizon;
        search.cover_root();
        let (penalty, contingency_trace) = (course.navigation.penalty, Vec::new());
        Self {
            search,
            planner: None,
            caution: Caution::new(settings.margin),
            settings,
            penalty,
            held: None,
            headway,
            contingency_trace,
            cells_when_sketched: 0,
        }
    }

    pub fn install(&mut self, planner: Option<Box<dyn Planner<R>>>) {
        self.planner = planner;
    }

    pub fn has_route(&self) -> bool {
        let (search, root) = (&self.search, &self.search.tree.root().state);
        search.task.navigation.value(search.robot.position(root)).is_finite()
    }

    /// What the robot does until its first plan comes: the contingency, proven if it can be.
    pub fn first_pilot(&mut self) -> Pilot<R> {
        let start = self.search.tree.root().state;
        self.sense(&start);
        self.caution.apply(&mut self.search, 0.0, None);
        self.allow(f64::INFINITY, Box::new(|| 0.0));
        let robot = self.search.robot.clone();
        let usual = robot.begin_contingency(&start);
        let proven = [usual.clone()].into_iter().chain(robot.extras().stand_still(&start)).find_map(|memory| {
            let proof = simulate_contingency(&mut self.search, ROOT, memory.clone(), &mut self.contingency_trace);
            if let Proof::Safe(rest) = proof { Some((memory, Some(rest))) } else { None }
        });
        let (memory, rest) = proven.unwrap_or((usual, None));
        Pilot::at_start(robot, memory, rest)
    }

    /// Plans the whole way to the goal before the robot moves.
    pub fn plan_offline(&mut self, interrupted: Box<dyn Fn() -> f64 + Send>) -> Result<Arc<Plan<R>>, Outcome> {
        self.allow(self.settings.offline_budget as f64, interrupted);
        let search = &mut self.search;
        search.may_rest_in_lanes = false;
        search.task.navigation.complete();
        while search.consult_guide(false, 0.0, self.settings.budget(&search.profile)) && !search.should_stop() {}
        search.reappraise();
        let planner = self.planner.as_deref_mut().ok_or(Outcome::Timeout)?;
        match choose_offline(planner, search) {
            Some(choice) => Ok(self.hold(choice)),
            None if search.out_of_memory() => Err(Outcome::MemoryLimit),
            None if search.no_route => Err(Outcome::NoRoute),
            None => Err(Outcome::Timeout),
        }
    }

    /// Plans the period after the one that the request opens.
    pub fn plan_period(&mut self, request: Request<R>) -> Reply<R> {
        let Request { step, observed, snapshot, pilot, news, time_used, racing } = request;
        let budget = self.settings.budget(&self.search.profile);
        let held_rest = pilot.plan.rest;
        self.caution.note_surprise(&mut self.search, step, &observed);
        self.move_root(step, &observed, snapshot, pilot);
        self.sense(&observed);
        let task_changed = self.take_in(news);
        if task_changed {
            self.headway.forget_costs();
        }
        let stalled_for = self.learn(step, &observed, task_changed);
        self.caution.apply(&mut self.search, stalled_for, held_rest);

        let no_route = task_changed && !self.has_route();
        if self.planner.is_some() && self.search.consult_guide(task_changed, stalled_for, budget) {
            self.held = None;
            self.headway.forget_costs();
        }
        self.allow(if racing { f64::INFINITY } else { budget as f64 }, time_used);
        let content = self.held.as_ref().is_some_and(|held| held.satisfying);
        let choice = self.planner.as_deref_mut().filter(|_| !content && !no_route);
        let choice = choice.and_then(|planner| choose_online(planner, &mut self.search, stalled_for, racing));
        let plan = choice.map(|choice| self.hold(choice));
        let (work, tree_bytes) = (self.search.work(), self.search.tree.bytes());
        let (no_route, path_report) = (no_route || self.search.no_route, self.search.path_report);
        Reply {
            step: step + self.search.period_steps,
            plan,
            no_route,
            work,
            path_report,
            tree_bytes,
            sketch: self.sketch(),
        }
    }

    fn allow(&mut self, work: f64, time_used: Box<dyn Fn() -> f64 + Send>) {
        self.search.allow(Budget { work, tree_bytes: (self.settings.memory_limit_mb * 1e6) as usize, time_used });
    }

    /// Roots the tree where the robot will be at the end of this period, keeping the subtree there if
    /// the robot is exactly on its plan.
    fn move_root(&mut self, step: u64, observed: &R::State, snapshot: Option<Snapshot<R>>, mut pilot: Pilot<R>) {
        let (next_step, search) = (step + self.search.period_steps, &mut self.search);
        let on_plan = search.tree.root().step == step && search.tree.root().state == *observed;
        if let Some(held) = self.held.take().filter(|held| on_plan && Arc::ptr_eq(&held.plan, &pilot.plan))
            && let Some(root) =
                search.tree.path_to(held.last).into_iter().find(|&node| search.tree[node].step == next_step)
        {
            let (path, crowded) = (search.tree.path_to(held.last), search.tree.len() > Self::MOST_RETAINED);
            let places = search.tree.retain(root, |node| !crowded || path.binary_search(&node).is_ok());
            self.held = places[held.last].filter(|&last| last != ROOT).map(|last| Held { last, ..held });
            return;
        }
        if let Some(snapshot) = snapshot {
            search.simulator.restore(&snapshot);
        } else {
            search.simulator = search.robot.simulator(observed, &ModelError::default());
        }
        let mut state = *observed;
        for step in step..next_step {
            search.simulator.step(&pilot.control(step, &state));
            state = search.simulator.state();
        }
        search.tally().prediction_steps += next_step - step;
        search.tree = Tree::new(next_step, state, search.simulator.save());
        // A robot that will be in the goal by then needs no further plan.
        if search.robot.in_goal(&state, &search.task.goal) && !search.task.disturbed {
            self.held = Some(Held { plan: pilot.plan, last: ROOT, satisfying: true });
        }
    }

    fn sense(&mut self, observed: &R::State) {
        if let Some(sensed) = &mut self.search.sensed {
            self.search.robot.sensors(observed).into_iter().for_each(|sensor| sensed.add(sensor.xy()));
        }
    }

    /// Applies the news to the task and the tree, and returns whether the task has changed.
    fn take_in(&mut self, news: News<R>) -> bool {
        let search = &mut self.search;
        let task_changed = news.goal.is_some() || !news.discovered.is_empty();
        if news.goal.is_some() || news.robot.is_some() {
            search.tree.retain(ROOT, |_| false);
            self.held = None;
        }
        if let Some(robot) = news.robot {
            search.robot = robot;
        }
        if let Some(goal) = news.goal {
            search.task.goal = goal;
            search.task.navigation.move_goal(goal.position, goal.radius);
        }
        if !news.discovered.is_empty() {
            search.task.navigation.add_obstacles(news.discovered.iter().map(|obstacle| &**obstacle));
            news.discovered.into_iter().for_each(|obstacle| search.task.scene.add(obstacle));
            let clear: Vec<bool> = (0..search.tree.len()).map(|node| search.edge_is_clear(node)).collect();
            search.tree.retain(ROOT, |node| clear[node]);
            (0..search.tree.len()).for_each(|node| search.tree[node].proof = Proof::Untried);
            self.held = None;
        }
        task_changed
    }

    /// Penalises where the robot is, and brings the costs to go up to date. Returns the seconds for which
    /// the robot has made no headway.
    fn learn(&mut self, step: u64, observed: &R::State, task_changed: bool) -> f64 {
        let (profile, search) = (self.search.profile, &mut self.search);
        let (position, cells_before) = (search.robot.position(observed), search.task.navigation.cells_updated());
        if self.penalty > 0.0 && self.planner.is_some() {
            let share = profile.time(search.period_steps) / (2.0 * profile.response_time);
            search.task.navigation.learn(position, self.penalty * share);
        }
        search.task.navigation.cover(position, 0.0);
        search.cover_root();
        if task_changed || search.task.navigation.cells_updated() > cells_before {
            search.reappraise();
        }
        let now = (position, profile.time(step), search.cost_to_go(observed));
        self.headway.stalled_for(now, profile.response_time, profile.reach())
    }

    fn hold(&mut self, Choice { last, rest, satisfying, trace }: Choice) -> Arc<Plan<R>> {
        // A node that was proven in an earlier period comes with no new trace.
        if !trace.is_empty() {
            self.contingency_trace = trace;
        }
        let plan = Arc::new(Plan::along(&self.search, last, rest));
        self.held = Some(Held { plan: plan.clone(), last, satisfying });
        plan
    }

    /// The picture of this period, if pictures are wanted.
    pub fn sketch(&mut self) -> Option<Sketch> {
        let search = Some(&self.search).filter(|search| search.sketching)?;
        let cells = search.task.navigation.cells_updated();
        let field_changed = std::mem::replace(&mut self.cells_when_sketched, cells) != cells;
        let mut sketch = Sketch::of_tree(search, self.held.as_ref().map(|held| held.last));
        sketch.contingency.clone_from(&self.contingency_trace);
        sketch.field = field_changed.then(|| search.task.navigation.field(search.position(ROOT)));
        if let Some(planner) = &mut self.planner {
            planner.sketch(&mut sketch);
        }
        Some(sketch)
    }
}
