//! One planning period, as a plain function of what the robot reports (Tsianos 2008, algorithm 4).

use super::margin::MarginPolicy;
use super::messages::{News, Reply, Request};
use super::plan::{Plan, Playback};
use super::progress::Progress;
use super::safety::simulate_contingency;
use super::selection::{Choice, Failure, choose_offline, choose_online};
use super::takeover::Takeover;
use super::{Briefing, Ending, ExecutiveSettings, Outcome, RunOptions, Stuck, diagnosis, refuge};
use crate::geometry::{Sensed, Vec3};
use crate::navigation::{Navigation, Passage};
use crate::planners::guidance::{self, GlobalPlanner, Situation};
use crate::planners::{Budget, NodeId, Planner, PlannerKind, Problem, Proof, Propagator, ROOT, Rest, Search};
use crate::planners::{SearchTrace, Tree, Work};
use crate::robots::{ModelError, Placed, Random, Sight, Snapshot, State, Task};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// Makes a mission's planner, or gives the reason why it cannot plan for this search.
pub type CreatePlanner<'a> = dyn Fn(&mut Search) -> Result<Option<Box<dyn Planner>>, String> + 'a;

/// The plan last handed to the robot, while the tree still holds its path.
struct Held {
    plan: Arc<Plan>,
    last: NodeId,
    /// Whether it is good enough to need no further search while it lasts.
    satisfying: bool,
}

/// All that lasts from one period's search to the next.
pub struct Replanner {
    pub problem: Problem,
    tree: Tree,
    propagator: Propagator,
    random: Random,
    kind: PlannerKind,
    planner: Option<Box<dyn Planner>>,
    global_planner: Option<Box<dyn GlobalPlanner>>,
    settings: ExecutiveSettings,
    penalty: f64,
    held: Option<Held>,
    margin: MarginPolicy,
    progress: Progress,
    takeover: Takeover,
    /// The mission's own task, while the problem's is to reach a refuge.
    put_aside: Option<Task>,
    /// When the robot was last given a plan.
    planned_at: f64,
    contingency_trace: Vec<Vec3>,
    cells_when_traced: u64,
}

impl Replanner {
    /// Of a tree with more nodes than this, only the plan is retained, so that memory stays bounded.
    const MOST_RETAINED: usize = 8000;

    pub fn new(briefing: Briefing, options: &RunOptions, create: &CreatePlanner) -> Result<Self, String> {
        let Briefing {
            placed: Placed { robot, start, identity },
            mapped,
            sensor_range,
            goal,
            executive,
            planner,
            navigation,
        } = briefing;
        let (profile, propagator) = (*robot.profile(), Propagator::new(&*robot, &start));
        let (period_steps, inflation) =
            (profile.steps(executive.period), navigation.inflation.unwrap_or(profile.radius));
        let passage = Passage { radius: profile.radius, inflation, heights: profile.heights, flies: profile.flies };
        let cell = navigation.cell.unwrap_or(profile.cell());
        let task = Task {
            navigation: Navigation::new(&mapped, passage, cell, goal.position, goal.radius),
            scene: mapped,
            goal,
            margin: executive.margin,
            disturbed: false,
            sight: sensor_range.map(|range| Sight { range, lag: profile.time(2 * period_steps) }),
        };
        let mut replanner = Self {
            tree: Tree::new(0, propagator.simulator.state(), propagator.simulator.save()),
            progress: Progress::new(robot.position(&start), 0.0),
            problem: Problem {
                robot,
                identity,
                profile,
                settings: planner,
                task,
                sensed: sensor_range.map(Sensed::new),
                guidance: None,
                period_steps,
                offline: options.offline,
                safety_horizon: executive.safety_horizon,
                may_rest_in_lanes: false,
                seeks_refuge: false,
                tracing: options.tracing,
            },
            propagator,
            random: Random::new(options.seed),
            kind: options.planner,
            planner: None,
            global_planner: None,
            margin: MarginPolicy::new(executive.margin),
            settings: executive,
            penalty: navigation.penalty,
            held: None,
            takeover: Takeover::default(),
            put_aside: None,
            planned_at: 0.0,
            contingency_trace: Vec::new(),
            cells_when_traced: 0,
        };
        // A launch that is only a check needs nothing learnt.
        if !options.interrupt.load(Ordering::Relaxed) {
            replanner.choose_guidance();
        }
        replanner.cover_root();
        replanner.planner = create(&mut replanner.search())?;
        Ok(replanner)
    }

    pub fn search(&mut self) -> Search<'_> {
        Search {
            problem: &self.problem,
            tree: &mut self.tree,
            propagator: &mut self.propagator,
            random: &mut self.random,
        }
    }

    pub fn work(&self) -> Work {
        Work { navigation_cells: self.problem.task.navigation.cells_updated(), ..self.propagator.work() }
    }

    fn root_position(&self) -> Vec3 {
        self.problem.robot.position(&self.tree.root().state)
    }

    pub fn has_route(&self) -> bool {
        self.problem.task.navigation.value(self.root_position()).is_finite()
    }

    /// What the robot does until its first plan comes: the contingency, proven if it can be.
    pub fn first_playback(&mut self) -> Playback {
        let (robot, start, mut trace) = (self.problem.robot.clone(), self.tree.root().state.clone(), Vec::new());
        self.sense(&start);
        self.set_margin(0.0);
        self.problem.may_rest_in_lanes = true;
        let hover = robot.capabilities().hover.as_ref().map(|hover| hover(&start));
        let proven = [robot.begin_contingency(&start)].into_iter().chain(hover).find_map(|contingency| {
            let proof = simulate_contingency(&mut self.search(), ROOT, contingency.fork(), &mut trace);
            if let Proof::Safe(rest) = proof { Some((contingency, Some(rest))) } else { None }
        });
        self.contingency_trace = trace;
        let (contingency, rest) = proven.unwrap_or_else(|| (robot.begin_contingency(&start), None));
        Playback::at_start(robot, contingency, rest)
    }

    /// Plans the whole way to the goal before the robot moves.
    pub fn plan_offline(&mut self, interrupted: Box<dyn Fn() -> f64 + Send>) -> Reply {
        if !self.has_route() {
            return self.reply(Err(Failure::NoRoute));
        }
        self.allow(self.settings.offline_budget as f64, interrupted);
        self.problem.may_rest_in_lanes = false;
        self.problem.task.navigation.complete();
        while self.consult_global_planner(false, 0.0, true) && !self.search().should_stop() {}
        self.tree.reappraise(&self.problem);
        // Half of the budget is kept for the plain planner, in case the guide misleads.
        let share = if self.problem.guidance.is_some() { 0.5 } else { 1.0 };
        let mut choice = self.with_planner(|planner, search| choose_offline(planner, search, share));
        if share < 1.0 && matches!(choice, Err(Failure::NothingSafe)) {
            choice = self.without_guidance(|planner, search| choose_offline(planner, search, 1.0));
        }
        let mut reply = self.reply(choice);
        if reply.plan.is_none() && reply.giving_up.is_none() {
            reply.giving_up = Some(self.out_of_means());
        }
        reply
    }

    fn out_of_means(&mut self) -> Ending {
        match (self.search().out_of_memory(), &self.planner) {
            (false, Some(planner)) => (Outcome::Timeout, format!("no plan was found within {}", planner.bounds())),
            _ => (Outcome::MemoryLimit, "the tree reached `executive.memory_limit_mb`".into()),
        }
    }

    /// Plans the period after the one that the request opens.
    pub fn plan_period(
        &mut self,
        Request { step, observed, snapshot, playback, news, time_used, racing }: Request,
    ) -> Reply {
        let budget = if racing { f64::INFINITY } else { self.settings.budget(&self.problem.profile) as f64 };
        self.allow(budget, time_used);
        // A robot may leave a place that is safe for ever only for another such place, or for the goal.
        let plan = &playback.plan;
        let heads_for_goal = plan.reaches_goal && step < plan.end_step && news.goal.is_none();
        self.problem.may_rest_in_lanes = plan.rest != Some(Rest::ForEver) && !heads_for_goal;
        self.note_surprise(step, &observed);
        let has_refuge = plan.reaches_goal && plan.end_step > step && plan.end_step <= step + self.problem.period_steps;
        self.move_root(step, &observed, snapshot, playback);
        if has_refuge || news.goal.is_some() || !news.discovered.is_empty() {
            self.resume_task();
        }
        self.sense(&observed);
        let task_changed = self.take_in(news);
        let stalled_for = self.learn(step, &observed, task_changed);
        self.set_margin(stalled_for);
        self.consider_refuge(stalled_for);
        if task_changed && !self.has_route() {
            return self.reply(Err(Failure::NoRoute));
        }
        let (time, position) = (self.problem.profile.time(step), self.problem.robot.position(&observed));
        let explores = self.problem.guidance.is_some() && self.takeover.explores(&self.problem, (position, time), stalled_for);
        let can_wait = !explores && !self.problem.may_rest_in_lanes;
        let arrives = self.held.as_ref().is_some_and(|held| held.satisfying && held.plan.reaches_goal);
        let waits = !arrives && self.consult_global_planner(task_changed, stalled_for, can_wait) && can_wait;
        let choose = |planner: &mut dyn Planner, search: &mut Search| choose_online(planner, search, stalled_for, racing);
        let choice = match waits || self.held.as_ref().is_some_and(|held| held.satisfying) {
            true => Err(Failure::NothingSafe),
            false if explores => self.without_guidance(choose),
            false => self.with_planner(choose),
        };
        let mut reply = self.reply(choice);
        self.diagnose(&mut reply, (position, time), stalled_for);
        reply
    }

    /// Adds why the robot is stuck, if it is. One that cannot move at all gives up, as nothing will change.
    fn diagnose(&mut self, reply: &mut Reply, (position, time): (Vec3, f64), stalled_for: f64) {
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

    /// A robot that is held up among movers makes for a refuge, and gives that up if it is held up again.
    fn consider_refuge(&mut self, stalled_for: f64) {
        let is_held_up = stalled_for >= self.problem.profile.lookahead() / 2.0
            && !self.held.as_ref().is_some_and(|held| held.satisfying);
        let can_steer = self.problem.guidance.is_some() && self.global_planner.is_none();
        if is_held_up && self.problem.seeks_refuge {
            self.resume_task();
        } else if is_held_up
            && can_steer
            && !self.problem.task.scene.movers.is_empty()
            && let Some(task) = refuge::task(&self.problem, &self.tree.root().state)
        {
            tracing::info!(x = task.goal.position.x, y = task.goal.position.y, "making for a refuge");
            self.put_aside = Some(self.switch_task(task));
        }
    }

    fn resume_task(&mut self) {
        if let Some(task) = self.put_aside.take() {
            self.switch_task(task);
        }
    }

    /// Between the mission's task and a refuge's. Returns the one that it had.
    fn switch_task(&mut self, task: Task) -> Task {
        let Task { margin, disturbed, .. } = self.problem.task;
        let before = std::mem::replace(&mut self.problem.task, Task { margin, disturbed, ..task });
        self.problem.seeks_refuge ^= true;
        self.tree.retain(ROOT, |_| false);
        (self.held, self.tree[ROOT].in_goal) = (None, false);
        self.progress.forget_costs();
        before
    }

    fn without_guidance(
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

    fn with_planner(
        &mut self,
        choose: impl FnOnce(&mut dyn Planner, &mut Search) -> Result<Choice, Failure>,
    ) -> Result<Choice, Failure> {
        let Self { problem, tree, propagator, random, planner, .. } = self;
        choose(planner.as_deref_mut().ok_or(Failure::NothingSafe)?, &mut Search { problem, tree, propagator, random })
    }

    fn reply(&mut self, choice: Result<Choice, Failure>) -> Reply {
        if !self.problem.offline {
            self.propagator.work.most_in_a_period = self.propagator.work.most_in_a_period.max(self.propagator.used());
        }
        let has_no_route = matches!(choice, Err(Failure::NoRoute));
        Reply {
            step: self.tree.root().step,
            giving_up: has_no_route.then(|| diagnosis::no_route(&self.problem, self.root_position())),
            plan: choice.ok().map(|choice| self.hold(choice)),
            stuck: None,
            work: self.work(),
            path_report: self.planner.as_ref().and_then(|planner| planner.path_report()),
            tree_bytes: self.tree.bytes(),
            trace: self.problem.tracing.then(|| self.trace()),
        }
    }

    fn allow(&mut self, work: f64, time_used: Box<dyn Fn() -> f64 + Send>) {
        self.propagator.allow(Budget { work, tree_bytes: (self.settings.memory_limit_mb * 1e6) as usize, time_used });
    }

    fn note_surprise(&mut self, step: u64, observed: &State) {
        let (predicted, robot) = (self.tree.root(), &self.problem.robot);
        if predicted.step == step && predicted.state != *observed {
            self.margin.note_surprise(&robot.parts(&predicted.state), &robot.parts(observed));
            self.problem.task.disturbed = true;
        }
    }

    fn set_margin(&mut self, stalled_for: f64) {
        let root = (&self.tree.root().state, self.problem.profile.time(self.tree.root().step));
        self.margin.apply(&mut self.problem, &mut self.propagator.checker, root, stalled_for);
    }

    /// Roots the tree where the robot will be at the end of this period, keeping the subtree there if
    /// the robot is exactly on its plan.
    fn move_root(&mut self, step: u64, observed: &State, snapshot: Option<Snapshot>, mut playback: Playback) {
        let (next_step, tree) = (step + self.problem.period_steps, &mut self.tree);
        let on_plan = tree.root().step == step && tree.root().state == *observed;
        if let Some(held) = self.held.take().filter(|held| on_plan && Arc::ptr_eq(&held.plan, &playback.plan))
            && let Some(root) = tree.path_to(held.last).into_iter().find(|&node| tree[node].step == next_step)
        {
            let (path, crowded) = (tree.path_to(held.last), tree.len() > Self::MOST_RETAINED);
            let places = tree.retain(root, |node| !crowded || path.binary_search(&node).is_ok());
            self.held = places[held.last].filter(|&last| last != ROOT).map(|last| Held { last, ..held });
            return;
        }
        let (Problem { robot, task, .. }, simulator) = (&self.problem, &mut self.propagator.simulator);
        match snapshot {
            Some(snapshot) => simulator.restore(&snapshot),
            None => *simulator = robot.simulator(observed, &ModelError::default()),
        }
        let mut state = observed.clone();
        for step in step..next_step {
            simulator.step(&playback.control(step, &state));
            state = simulator.state();
        }
        // A robot that will be in the goal by then needs no further plan.
        if robot.in_goal(&state, &task.goal) && !task.disturbed {
            self.held = Some(Held { plan: playback.plan, last: ROOT, satisfying: true });
        }
        *tree = Tree::new(next_step, state, simulator.save());
        self.propagator.work.prediction_steps += next_step - step;
    }

    fn sense(&mut self, observed: &State) {
        if let Some(sensed) = &mut self.problem.sensed {
            self.problem.robot.sensors(observed).into_iter().for_each(|sensor| sensed.add(sensor.xy()));
        }
    }

    /// Applies the news to the task and the tree, and returns whether the task has changed.
    fn take_in(&mut self, news: News) -> bool {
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
    fn learn(&mut self, step: u64, observed: &State, task_changed: bool) -> f64 {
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
    fn cover_root(&mut self) {
        let (root, reach) = (self.root_position(), guidance::search_reach(&self.problem));
        match self.global_planner.as_ref().is_some_and(|planner| planner.needs_whole_navigation()) {
            true => self.problem.task.navigation.complete(),
            false => self.problem.task.navigation.cover(root, reach),
        }
    }

    fn choose_guidance(&mut self) {
        (self.problem.guidance, self.global_planner) =
            guidance::choose(self.kind, &self.problem, &self.tree.root().state);
    }

    /// Lets the global planner use some of a period's budget, and returns whether it needs more.
    fn consult_global_planner(&mut self, task_changed: bool, stalled_for: f64, can_wait: bool) -> bool {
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
        self.planner.iter_mut().for_each(|planner| planner.trace(&mut trace));
        trace
    }
}
