//! One planning period, as a plain function of what the robot reports (Tsianos 2008, algorithm 4).

mod clutter;
mod evasion;
mod goals;
mod mapping;
mod margin;
mod news;
mod pace;
mod progress;
mod refuge;
mod reply;
mod root;
mod steering;
mod takeover;
mod vetting;

use super::messages::{Reply, Request};
use super::plan::{Plan, Playback};
use super::safety::simulate_contingency;
use super::selection::{Choice, Failure, choose_offline, choose_online};
use super::{Briefing, ExecutiveSettings, Flaws, RunOptions};
use crate::geometry::{Part, Sensed, Vec3};
use crate::navigation::{Navigation, Passage};
use crate::planners::guidance::GlobalPlanner;
use crate::planners::{Budget, NodeId, Planner, PlannerKind, Problem, Proof, Propagator, ROOT, Rest, Search};
use crate::planners::{Exposure, Tree, Work};
use crate::robots::{Conditions, Placed, Random, Sight, Task};
use goals::Goals;
use mapping::Mapper;
use margin::MarginPolicy;
use progress::Progress;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use takeover::Takeover;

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
    pub goals: Goals,
    tree: Tree,
    propagator: Propagator,
    random: Random,
    kind: PlannerKind,
    planner: Option<Box<dyn Planner>>,
    global_planner: Option<Box<dyn GlobalPlanner>>,
    settings: ExecutiveSettings,
    penalty: f64,
    held: Option<Held>,
    /// The robot's plan, if an obstacle has appeared since that was proven.
    voided: Option<Arc<Plan>>,
    /// The flaws that the propagator's simulator was made for.
    flaws: Flaws,
    mapper: Mapper,
    /// The objects that the navigation function leads round, with their loads.
    clutter: Option<Vec<(Part, f64)>>,
    margin: MarginPolicy,
    progress: Progress,
    takeover: Takeover,
    /// The mission's own task, while the problem's is to reach a refuge.
    put_aside: Option<Task>,
    /// When the robot was last given a plan.
    planned_at: f64,
    /// The root's step when the strangers were last placed.
    sighted_at: u64,
    contingency_trace: Vec<Vec3>,
    cells_when_traced: u64,
}

impl Replanner {
    pub fn new(briefing: Briefing, options: &RunOptions, create: &CreatePlanner) -> Result<Self, String> {
        let Briefing {
            placed: Placed { robot, start, identity },
            mapped,
            sensor_range,
            sighting,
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
            navigation: match profile.is_mounted {
                true => Navigation::straight(&mapped, passage, goal.position, goal.radius),
                false => Navigation::new(&mapped, passage, cell, goal.position, goal.radius),
            },
            scene: mapped,
            goal,
            margin: executive.margin,
            overhead_share: 1.0,
            disturbed: false,
            sight: sensor_range.map(|range| Sight { range, lag: profile.time(2 * period_steps) }),
            leeway: None,
        };
        let mut replanner = Self {
            tree: Tree::new(0, propagator.simulator.state(), propagator.simulator.save()),
            progress: Progress::new(robot.position(&start)),
            problem: Problem {
                robot,
                identity,
                profile,
                settings: planner,
                task,
                sensed: sensor_range.map(Sensed::new),
                exposure: Exposure::default(),
                guidance: None,
                period_steps,
                offline: options.offline,
                safety_horizon: executive.safety_horizon,
                may_rest_in_lanes: false,
                seeks_refuge: false,
                tracing: options.tracing,
            },
            goals: Goals::new(goal),
            propagator,
            random: Random::new(options.seed),
            kind: options.planner,
            planner: None,
            global_planner: None,
            margin: MarginPolicy::new(executive.margin),
            settings: executive,
            penalty: navigation.penalty,
            held: None,
            voided: None,
            flaws: Flaws::default(),
            mapper: Mapper::default(),
            clutter: None,
            takeover: Takeover::default(),
            put_aside: None,
            planned_at: 0.0,
            sighted_at: 0,
            contingency_trace: Vec::new(),
            cells_when_traced: 0,
        };
        replanner.adapt_robot();
        replanner.expose(0.0, &start);
        let seen = replanner.mapper.take_in(&mut replanner.problem, sighting);
        replanner.problem.task.navigation.add_obstacles(seen.iter().map(|obstacle| &**obstacle));
        replanner.place_objects();
        replanner.consider_substitute();
        // A preflight check launches with the interrupt set, and must not spend seconds on learning a guide.
        if !options.interrupt.load(Ordering::Relaxed) {
            replanner.choose_guidance();
        }
        replanner.cover_root();
        replanner.problem.task.leeway = pace::leeway(&replanner.problem, 0.0);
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
        self.set_margin(0.0);
        self.problem.may_rest_in_lanes = true;
        let hover = robot
            .under(Conditions { cramped: true, ..Conditions::default() })
            .map(|robot| robot.begin_contingency(&start));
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

    /// Plans the period after the one that the request opens.
    pub fn plan_period(
        &mut self,
        Request { step, observed, snapshot, flaws, mut playback, mut news, time_used, racing }: Request,
    ) -> Reply {
        let budget = if racing { f64::INFINITY } else { self.settings.budget(&self.problem.profile) as f64 };
        self.allow(budget, time_used);
        let plan = &playback.plan;
        let (steps, plan_for_goal) =
            (step + 1..=step + self.problem.period_steps, (!self.problem.seeks_refuge).then_some(&**plan));
        self.goals.anticipate(&mut news, plan_for_goal, steps);
        let heads_for_goal = plan.arrival.is_some() && step < plan.end_step && news.goal.is_none();
        // A robot may leave a place that is safe for ever only for another such place, or for the goal.
        self.problem.may_rest_in_lanes = plan.rest != Some(Rest::ForEver) && !heads_for_goal;
        self.voided = news.voids_plan.then(|| plan.clone()).or(self.voided.take().filter(|old| Arc::ptr_eq(old, plan)));
        self.note_surprise(step, &observed);
        self.margin.note_delay(&self.problem, flaws.delay_s);
        let was_left_without = step > 0 && self.held.is_none();
        let has_refuge =
            plan.arrival.is_some() && plan.end_step > step && plan.end_step <= step + self.problem.period_steps;
        self.move_root(step, (&observed, snapshot), flaws, &mut playback);
        if has_refuge || news.goal.is_some() {
            self.resume_task();
        }
        let task_changed = self.take_in(news);
        let stalled_for = self.learn(step, &observed, task_changed);
        self.set_pace(&observed);
        self.set_margin(stalled_for);
        self.consider_refuge(stalled_for);
        if task_changed && !self.has_route() {
            return self.reply(Err(Failure::NoRoute));
        }
        let (time, position) = (self.problem.profile.time(step), self.problem.robot.position(&observed));
        let explores = self.consider_exploring((position, time), stalled_for);
        let can_wait = !explores && !self.problem.may_rest_in_lanes;
        let arrives = self.held.as_ref().is_some_and(|held| held.satisfying && held.plan.arrival.is_some());
        let waits = !arrives && self.consult_global_planner(task_changed, stalled_for, can_wait) && can_wait;
        let choose =
            |planner: &mut dyn Planner, search: &mut Search| choose_online(planner, search, stalled_for, racing);
        let evasion = (self.problem.task.disturbed && was_left_without).then(|| self.evade(playback)).flatten();
        let choice = match evasion {
            Some(choice) => choice,
            None if waits || self.held.as_ref().is_some_and(|held| held.satisfying) => Err(Failure::NothingSafe),
            None if explores => self.without_guidance(choose),
            None => self.with_planner(choose),
        };
        let choice = choice.map(|choice| self.pass_through(choice));
        let mut reply = self.reply(choice);
        self.diagnose(&mut reply, (position, time), stalled_for);
        reply
    }

    fn with_planner(
        &mut self,
        choose: impl FnOnce(&mut dyn Planner, &mut Search) -> Result<Choice, Failure>,
    ) -> Result<Choice, Failure> {
        let Self { problem, tree, propagator, random, planner, .. } = self;
        choose(planner.as_deref_mut().ok_or(Failure::NothingSafe)?, &mut Search { problem, tree, propagator, random })
    }

    fn allow(&mut self, work: f64, time_used: Box<dyn Fn() -> f64 + Send>) {
        self.propagator.allow(Budget { work, tree_bytes: (self.settings.memory_limit_mb * 1e6) as usize, time_used });
    }

    fn set_margin(&mut self, stalled_for: f64) {
        let root = (&self.tree.root().state, self.problem.profile.time(self.tree.root().step));
        self.margin.apply(&mut self.problem, &mut self.propagator.checker, root, stalled_for);
    }
}
