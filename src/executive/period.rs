//! One planning period, as a plain function of what the robot reports (Tsianos 2008, algorithm 4).

use super::headway::Headway;
use super::plan::{Pilot, Plan};
use super::safety::{candidates, prove, rank, simulate_contingency};
use super::{Course, ExecutiveSettings, Outcome};
use crate::geometry::{Obstacle, Part, Vec3};
use crate::navigation::Navigation;
use crate::planners::path::PathReport;
use crate::planners::{Budget, NodeId, Planner, Proof, RESOLUTION, Rest, Search, Sketch, Tree, Work, surroundings};
use crate::robots::{Goal, ModelError, Robot, Sight, Simulator, Snapshot, Task};
use std::sync::Arc;

/// What the robot reports at the start of a period.
pub struct Request<R: Robot> {
    pub step: u64,
    pub observed: R::State,
    /// The exact state, if the sensors are perfect.
    pub snapshot: Option<Snapshot<R>>,
    /// What the robot will do during this period.
    pub pilot: Pilot<R>,
    pub news: News<R>,
    /// The share of the period that has gone, if the planner races the clock.
    pub time_used: Box<dyn Fn() -> f64 + Send>,
    pub racing: bool,
}

/// What has changed since the last request.
pub struct News<R> {
    pub discovered: Vec<Arc<Obstacle>>,
    pub goal: Option<Goal>,
    /// The robot under new gains.
    pub robot: Option<Arc<R>>,
}

impl<R> Default for News<R> {
    fn default() -> Self {
        Self { discovered: Vec::new(), goal: None, robot: None }
    }
}

pub struct Reply<R: Robot> {
    /// The step at which the plan starts.
    pub step: u64,
    /// `None` if the robot should keep the plan that it has.
    pub plan: Option<Arc<Plan<R>>>,
    pub no_route: bool,
    pub work: Work,
    pub path_report: Option<PathReport>,
    pub tree_bytes: usize,
    pub sketch: Option<Sketch>,
}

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
    /// The worst recent gap between where the robot was predicted and where it was seen, in metres.
    surprise: f64,
    headway: Headway,
    /// The time until which plans may end where movers come, because nothing else was getting anywhere.
    lanes_open_until: f64,
    contingency_trace: Vec<Vec3>,
    cells_when_sketched: u64,
}

impl<R: Robot> Replanner<R> {
    /// Seconds without headway after which a plan may end where movers come.
    const LANE_PATIENCE: f64 = 10.0;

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
        let (penalty, contingency_trace) = (course.navigation.penalty, Vec::new());
        Self {
            search,
            planner: None,
            settings,
            penalty,
            held: None,
            surprise: 0.0,
            headway,
            lanes_open_until: 0.0,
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
        self.set_margin(0.0);
        self.allow(f64::INFINITY, Box::new(|| 0.0));
        self.search.may_rest_in_lanes = true;
        let robot = self.search.robot.clone();
        let usual = robot.begin_contingency(&start);
        let proven = [usual.clone()].into_iter().chain(robot.stand_still(&start)).find_map(|memory| {
            let proof =
                simulate_contingency(&mut self.search, Tree::<R>::ROOT, memory.clone(), &mut self.contingency_trace);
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
        while search.consult_guide(false, 0.0) && !search.should_stop() {}
        search.reappraise();
        let planner = self.planner.as_mut().ok_or(Outcome::Timeout)?;
        planner.begin(search);
        let mut may_help = true;
        while may_help && !search.should_stop() {
            let first_new = search.tree.len();
            search.tally().iterations += 1;
            may_help = planner.grow(search);
            for node in first_new..search.tree.len() {
                if search.tree[node].in_goal
                    && let Some(rest) = prove(search, node, &mut self.contingency_trace)
                {
                    return Ok(self.hold(node, rest, true));
                }
            }
        }
        Err(if search.out_of_memory() { Outcome::MemoryLimit } else { Outcome::Timeout })
    }

    /// Plans the period after the one that the request opens.
    pub fn plan_period(&mut self, request: Request<R>) -> Reply<R> {
        let Request { step, observed, snapshot, pilot, news, time_used, racing } = request;
        let budget = if racing { f64::INFINITY } else { self.settings.budget(&self.search.profile) as f64 };
        let held_is_proven_for_ever = pilot.plan.rest == Some(Rest::ForEver);
        self.note_surprise(step, &observed);
        self.move_root(step, &observed, snapshot, pilot);
        self.sense(&observed);
        let task_changed = self.take_in(news);
        if task_changed {
            self.headway.forget_costs();
        }
        let stalled_for = self.learn(step, &observed);
        self.set_margin(stalled_for);

        let time = self.search.profile.time(step);
        if stalled_for > Self::LANE_PATIENCE {
            self.lanes_open_until = time + 2.0 * self.search.profile.lookahead();
        }
        self.search.may_rest_in_lanes = !held_is_proven_for_ever || time < self.lanes_open_until;
        let no_route = task_changed && !self.has_route();
        if self.planner.is_some() && self.search.consult_guide(task_changed, stalled_for) {
            self.held = None;
            self.headway.forget_costs();
        }
        self.allow(budget, time_used);
        let content = self.held.as_ref().is_some_and(|held| held.satisfying);
        let plan = if content || no_route { None } else { self.search_and_select(stalled_for, racing) };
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

    /// Compares the robot with the last prediction. That is all the planner learns of a disturbance.
    fn note_surprise(&mut self, step: u64, observed: &R::State) {
        const FADING: f64 = 0.9;
        let (robot, predicted) = (&self.search.robot, self.search.tree.root());
        if predicted.step == step && predicted.state != *observed {
            let [expected, seen] = [&predicted.state, observed].map(|state| {
                let mut parts: Vec<Part> = Vec::new();
                robot.outline(state, &mut parts);
                parts
            });
            let gap = expected.iter().zip(&seen).map(|(a, b)| a.travel_to(b)).fold(0.0, f64::max);
            self.surprise = gap.max(FADING * self.surprise);
            self.search.task.disturbed = true;
        }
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
            self.held = places[held.last].filter(|&last| last != Tree::<R>::ROOT).map(|last| Held { last, ..held });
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
            self.held = Some(Held { plan: pilot.plan, last: Tree::<R>::ROOT, satisfying: true });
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
            search.tree.retain(Tree::<R>::ROOT, |_| false);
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
            search.tree.retain(Tree::<R>::ROOT, |node| clear[node]);
            (0..search.tree.len()).for_each(|node| search.tree[node].proof = Proof::Untried);
            search.reappraise();
            self.held = None;
        }
        task_changed
    }

    /// Penalises where the robot is, and returns the seconds for which it has made no headway.
    fn learn(&mut self, step: u64, observed: &R::State) -> f64 {
        let (profile, search) = (self.search.profile, &mut self.search);
        let (position, reach) = (search.robot.position(observed), profile.speed * profile.lookahead());
        if self.penalty > 0.0 && self.planner.is_some() {
            let share = profile.time(search.period_steps) / (2.0 * profile.response_time);
            let cells_before = search.task.navigation.cells_updated();
            search.task.navigation.learn(position, self.penalty * share, reach);
            if search.task.navigation.cells_updated() > cells_before {
                search.reappraise();
            }
        }
        let now = (position, profile.time(step), search.cost_to_go(observed));
        self.headway.stalled_for(now, profile.response_time, reach)
    }

    /// A robot that strays gets a wider margin. It yields where it would leave the robot no way on.
    fn set_margin(&mut self, stalled_for: f64) {
        let search = &mut self.search;
        let (radius, patience) = (search.profile.radius, search.profile.lookahead());
        let allowance =
            if search.task.disturbed { (0.12 * radius + 2.0 * self.surprise).min(0.6 * radius) } else { 0.0 };
        search.task.margin = self.settings.margin + allowance / (stalled_for / patience).max(1.0);
        let (root, around) = (search.tree.root(), surroundings(&search.task, None, RESOLUTION));
        let slack =
            search.checker.nearest(&*search.robot, &around, &root.state, search.profile.time(root.step)).distance;
        if slack <= 0.0 {
            search.task.margin = (0.7 * (search.task.margin + slack)).max(RESOLUTION / 2.0);
        }
    }

    /// Grows the tree until a good plan is proven, the plan stops improving or the budget is gone, and
    /// then takes the best node that proves safe.
    fn search_and_select(&mut self, stalled_for: f64, racing: bool) -> Option<Arc<Plan<R>>> {
        let (search, planner) = (&mut self.search, self.planner.as_mut()?);
        search.tree[Tree::<R>::ROOT].cost_to_go = search.cost_to_go(&search.tree.root().state);
        search.proposal = None;
        planner.begin(search);
        let mut best: Option<(NodeId, Rest)> = None;
        let mut trace = Vec::new();
        // A guided search that finds nothing good quickly seldom does later, unless the robot is stuck.
        let patience = 0.15 + 0.1 * stalled_for / search.profile.lookahead();
        let mut may_help = true;
        while may_help && !search.should_stop() && (best.is_none() || racing) {
            let first_new = search.tree.len();
            search.tally().iterations += 1;
            may_help = planner.grow(search);
            let arrival = (first_new..search.tree.len()).find(|&node| search.tree[node].in_goal);
            for node in arrival.into_iter().chain(search.proposal.take()) {
                if best.is_none_or(|(best, _)| rank(search, node) < rank(search, best))
                    && let Some(rest) = prove(search, node, &mut trace)
                {
                    best = Some((node, rest));
                    std::mem::swap(&mut self.contingency_trace, &mut trace);
                }
            }
            if search.guide.is_some() && search.spent() > patience && has_screened_candidate(search) {
                break;
            }
        }
        let satisfying = best.is_some();
        let (last, rest) = best.or_else(|| {
            let candidates = candidates(search);
            let proven = |node: NodeId| {
                let known = search.tree[node].proof != Proof::Untried;
                let rest = (known || search.spent() < 1.0).then(|| prove(search, node, &mut trace))??;
                if !known {
                    std::mem::swap(&mut self.contingency_trace, &mut trace);
                }
                Some((node, rest))
            };
            candidates.into_iter().find_map(proven)
        })?;
        Some(self.hold(last, rest, satisfying))
    }

    fn hold(&mut self, last: NodeId, rest: Rest, satisfying: bool) -> Arc<Plan<R>> {
        let plan = Arc::new(Plan::along(&self.search, last, rest));
        self.held = Some(Held { plan: plan.clone(), last, satisfying });
        plan
    }

    /// The picture of this period, if pictures are wanted.
    pub fn sketch(&mut self) -> Option<Sketch> {
        const MOST_EDGES: usize = 1500;
        let search = &self.search;
        if !search.sketching {
            return None;
        }
        let (tree, navigation) = (&search.tree, &search.task.navigation);
        let thinning = tree.segments(1).count().div_ceil(MOST_EDGES).max(1);
        let edge = |nodes: std::ops::Range<NodeId>| {
            [tree[nodes.start].parent].into_iter().chain(nodes).map(|node| search.position(node)).collect()
        };
        let path = self.held.as_ref().map_or(Vec::new(), |held| tree.path_to(held.last));
        let changed =
            std::mem::replace(&mut self.cells_when_sketched, navigation.cells_updated()) != navigation.cells_updated();
        let mut sketch = Sketch {
            tree: tree.segments(1).step_by(thinning).map(edge).collect(),
            plan: path.into_iter().map(|node| search.position(node)).collect(),
            contingency: self.contingency_trace.clone(),
            field: changed.then(|| navigation.field(search.position(Tree::<R>::ROOT))),
            ..Sketch::default()
        };
        if let Some(planner) = &mut self.planner {
            planner.sketch(&mut sketch);
        }
        Some(sketch)
    }
}

/// Whether some node has been found to lead on to a better place than it is itself.
fn has_screened_candidate<R: Robot>(search: &Search<R>) -> bool {
    (1..search.tree.len()).any(|node| {
        search.tree[node].outlook < search.tree[node].cost_to_go && search.tree[node].proof != Proof::Unsafe
    })
}
