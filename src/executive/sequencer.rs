//! The executive: it plays back the plan that it holds, and deals with its planner at each period boundary.

use super::estimation::Estimator;
use super::messages::{News, Reply, Request};
use super::period::{CreatePlanner, Replanner};
use super::plan::Playback;
use super::worker::{Worker, contained};
use super::{
    Briefing, Ending, Flaws, MotionSeconds, Observation, Order, Outcome, PeriodReport, Pilot, RunOptions, Stuck,
    Substitute, Survey,
};
use crate::geometry::Vec3;
use crate::planners::{self, PathReport, PlannerKind, Rest, Solution, Work};
use crate::robots::{Control, DynRobot, Profile, State};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The executive's account of a mission so far. The fields are those of the summary.
#[derive(Clone, Default)]
pub struct Tally {
    pub safe_at_start: bool,
    pub periods: u64,
    pub contingency_periods: u64,
    pub late_periods: u64,
    pub tau_safe_periods: u64,
    pub discoveries: u64,
    /// Of the worker thread.
    pub cpu_s: f64,
    pub peak_tree_bytes: usize,
    pub work: Work,
    pub motion: MotionSeconds,
    pub stuck: Option<Stuck>,
    pub flaws: Option<Flaws>,
    pub estimation_steps: u64,
    pub planned_path: Option<PathReport>,
    pub solutions: Vec<Solution>,
    pub planner_panic: Option<String>,
}

pub struct Executive {
    options: RunOptions,
    profile: Profile,
    period_steps: u64,
    playback: Playback,
    estimator: Estimator,
    worker: Option<Worker>,
    /// What the planner has yet to hear.
    news: News,
    /// The robot under new gains, until a plan proven with them takes over.
    awaited_robot: Option<Arc<dyn DynRobot>>,
    /// How the mission ends, if it cannot even be launched.
    refusal: Option<Ending>,
    /// How the mission will end once the robot has settled, if no more plans can come.
    giving_up: Option<Ending>,
    /// Whether the plan under way in the worker starts from a motion that the robot has given up.
    request_is_void: bool,
    /// Whether it asks for no more plans, until its next order.
    is_done: bool,
    substitute: Option<Substitute>,
    contingency_counted: bool,
    reports: Vec<PeriodReport>,
    pub tally: Tally,
}

impl Executive {
    /// Starts the worker, or plans the whole way if offline. An error gives the reason why these options
    /// cannot be used.
    pub fn new(briefing: Briefing, options: &RunOptions) -> Result<Self, String> {
        Self::with_planner(briefing, options, &|search| planners::create(options.planner, search))
    }

    pub fn with_planner(briefing: Briefing, options: &RunOptions, create: &CreatePlanner) -> Result<Self, String> {
        let robot = briefing.placed.robot.clone();
        options.planner.check(&*robot)?;
        check_offline(&briefing, options)?;
        let start = briefing.placed.start.clone();
        let mut replanner = Replanner::new(briefing, options, create)?;
        let has_arrived = robot.in_goal(&start, &replanner.problem.task.goal);
        let playback = replanner.first_playback();
        let mut executive = Self {
            tally: Tally { safe_at_start: playback.plan.rest.is_some(), work: replanner.work(), ..Tally::default() },
            options: options.clone(),
            profile: *robot.profile(),
            period_steps: replanner.problem.period_steps,
            playback,
            estimator: Estimator::new(robot.clone()),
            worker: None,
            news: News::default(),
            awaited_robot: None,
            refusal: None,
            giving_up: None,
            request_is_void: false,
            is_done: false,
            substitute: replanner.goals.substitute,
            contingency_counted: false,
            reports: Vec::new(),
        };
        let may_get_orders = !options.offline && replanner.has_route();
        if options.planner != PlannerKind::None && (may_get_orders || !has_arrived) {
            executive.launch(replanner);
        }
        Ok(executive)
    }

    fn launch(&mut self, mut replanner: Replanner) {
        if !self.options.offline && replanner.has_route() {
            self.worker = Some(Worker::spawn(replanner));
            return;
        }
        let (interrupt, mut report) = (self.options.interrupt.clone(), PeriodReport::default());
        let interrupted = Box::new(move || f64::from(u8::from(interrupt.load(Ordering::Relaxed))));
        self.take_in(contained(|| replanner.plan_offline(interrupted)), &mut report);
        self.reports.push(report);
        let strayed = (Outcome::Timeout, "the robot strayed from its offline plan and missed the goal".into());
        self.refusal = self.giving_up.replace(strayed);
    }

    /// Whether new plans can still come, which a new goal, obstacle or gains need.
    pub fn replans(&self) -> bool {
        self.worker.is_some()
    }

    /// Why the planner has given up short of the goal, if it has.
    pub fn failure(&self) -> Option<&Ending> {
        if self.options.offline { self.refusal.as_ref() } else { self.refusal.as_ref().or(self.giving_up.as_ref()) }
    }

    /// Has the robot finish the plan that it holds, and settle.
    pub fn finish(&mut self) {
        self.is_done = true;
    }

    /// Takes in a step at which it was not asked, so that the actuators kept their last command.
    pub fn miss(&mut self, observation: Observation) {
        self.control(observation);
        self.estimator.take_back_command();
    }

    /// Gives up the plan for the contingency, after a gap in the observations that is too long to bridge.
    pub fn fall_back(&mut self) {
        self.playback = Playback::stopping(self.playback.plan.robot.clone(), None);
        self.estimator.lose_track();
        self.request_is_void = true;
    }

    /// Where the plan has the robot at `step`, which is the next to be taken.
    pub fn planned_position(&self, step: u64) -> Option<Vec3> {
        let delay = self.tally.flaws.map_or(0.0, |flaws| (flaws.delay_s / self.profile.time_step).round());
        self.playback.planned_position(step.checked_sub(delay as u64)?)
    }

    pub fn has_settled(&self, state: &State) -> bool {
        self.playback.has_settled(state)
    }

    /// Why the robot cannot hold its place in the wind that is estimated, if it cannot.
    pub fn overpowered(&self) -> Option<String> {
        self.playback.plan.robot.capabilities().adaptable.as_ref()?.overpowered_by(self.tally.flaws?.wind.into())
    }

    /// How the mission ends now, if nothing more can be done for it.
    pub fn gives_up(&self, settled: bool) -> Option<Ending> {
        self.refusal.clone().or_else(|| self.giving_up.clone().filter(|_| settled))
    }

    /// How the mission ends when its time has run out.
    pub fn out_of_time(&self, time_limit: f64) -> Ending {
        let Tally { late_periods, contingency_periods, periods, .. } = self.tally;
        let because = if self.worker.is_none() {
            "; no planner was running".into()
        } else if late_periods > 0 {
            format!("; the planner was late in {late_periods} of {periods} periods")
        } else if let Some(stuck) = &self.tally.stuck {
            format!("; {stuck}")
        } else if contingency_periods > 1 {
            format!("; the planner had no safe plan in {contingency_periods} of {periods} periods")
        } else {
            String::new()
        };
        self.gives_up(true).unwrap_or((Outcome::Timeout, format!("the time limit of {time_limit} s passed{because}")))
    }

    /// Takes over the plan that is due, and sets the worker on the next.
    fn begin_period(&mut self, step: u64, observed: &State, survey: Survey) {
        let time = self.profile.time(step);
        let mut report = PeriodReport { time, estimates: self.tally.flaws, ..PeriodReport::default() };
        if step > 0 {
            self.collect_plan(step, &mut report);
        }
        self.estimator.shadow(observed, survey.snapshot.as_ref().filter(|_| self.playback.plan.end_step <= step));
        self.tally.periods += 1;
        self.tally.late_periods += u64::from(report.late);
        self.tally.tau_safe_periods += u64::from(self.playback.plan.rest == Some(Rest::ForHorizon));
        self.contingency_counted = false;
        survey.discovered.iter().for_each(|index| tracing::info!(time, "discovered unmapped[{index}]"));
        self.tally.discoveries += survey.discovered.len() as u64;
        report.discovered = survey.discovered;
        let gains = |robot: &dyn DynRobot| robot.capabilities().tunable.as_ref().map(|it| it.gains().values.clone());
        report.gains_applied =
            self.awaited_robot.take_if(|robot| gains(&**robot) == gains(&*self.playback.plan.robot)).is_some();
        self.reports.push(report);
        let (time_used, racing) = self.deadline(step);
        if self.worker.is_some() && (!self.is_done || !survey.sighting.obstacles.is_empty()) {
            self.news.sighting.append(survey.sighting);
        }
        if let Some(worker) = self.worker.as_mut().filter(|worker| !worker.is_busy() && !self.is_done) {
            self.request_is_void = false;
            let (playback, news) = (self.playback.clone(), std::mem::take(&mut self.news));
            worker.ask(Request {
                step,
                observed: observed.clone(),
                snapshot: survey.snapshot,
                flaws: self.tally.flaws.unwrap_or_default(),
                playback,
                news,
                time_used,
                racing,
            });
        }
    }

    fn collect_plan(&mut self, step: u64, report: &mut PeriodReport) {
        let Some(worker) = self.worker.as_mut().filter(|worker| worker.is_busy()) else { return };
        let answer = worker.answer(self.options.clock.racing(report.time).is_none());
        let is_outdated = |reply: &Reply| reply.step != step || self.request_is_void;
        report.late = answer.as_ref().is_none_or(|(reply, _)| reply.as_ref().is_ok_and(is_outdated));
        if let Some((reply, cpu_s)) = answer {
            self.tally.cpu_s += cpu_s;
            self.take_in(reply, report);
        }
        if report.late {
            tracing::info!(time = report.time, "the plan is late");
        }
    }

    /// Takes the planner's reply, or the message of its panic.
    fn take_in(&mut self, reply: Result<Reply, String>, report: &mut PeriodReport) {
        let giving_up = match reply {
            Ok(reply) => {
                (self.tally.work, self.tally.planned_path) = (reply.work, reply.path_report);
                self.tally.peak_tree_bytes = self.tally.peak_tree_bytes.max(reply.tree_bytes);
                (self.tally.stuck, self.tally.solutions) = (reply.stuck, reply.solutions);
                self.substitute = reply.substitute;
                report.trace = reply.trace.filter(|_| !report.late);
                if let Some(plan) = reply.plan.filter(|_| !report.late) {
                    tracing::debug!(time = report.time, until = self.profile.time(plan.end_step), "new plan");
                    self.playback = Playback::new(plan);
                }
                reply.giving_up
            }
            Err(panic) => {
                tracing::error!(time = report.time, panic, "the planner panicked; the robot keeps to its proven plan");
                (self.tally.planner_panic, report.planner_panic) = (Some(panic.clone()), Some(panic.clone()));
                Some((Outcome::PlannerPanic, format!("the planner panicked: {panic}")))
            }
        };
        if giving_up.is_some() {
            (self.worker, self.giving_up) = (None, giving_up);
        }
    }

    /// For the period that begins at `step`: the share of its time that has gone, and whether that counts.
    fn deadline(&self, step: u64) -> (Box<dyn Fn() -> f64 + Send>, bool) {
        /// The share of a period that planning may take, which leaves some for handing over.
        const USABLE: f64 = 0.8;
        let (began, due) = (self.profile.time(step), self.profile.time(step + self.period_steps));
        let (clock, interrupt) = (self.options.clock.clone(), self.options.interrupt.clone());
        let racing = clock.racing(due).is_some();
        let time_used = move || {
            let used = clock.racing(due).map_or(0.0, |now| (now - began) / (USABLE * (due - began)));
            if interrupt.load(Ordering::Relaxed) { 1.0 } else { used }
        };
        (Box::new(time_used), racing)
    }
}

/// Refuses to plan offline in a world that has to be sensed on the way.
fn check_offline(briefing: &Briefing, options: &RunOptions) -> Result<(), String> {
    let sensed = if briefing.mapped.strangers().next().is_some() {
        Some("`predictable: false`")
    } else {
        briefing.sensor_range.map(|_| if briefing.sighting.scans.is_empty() { "`sensor_range`" } else { "`lidar`" })
    };
    if let Some(field) = sensed.filter(|_| options.offline) {
        return Err(match options.planner {
            planner if planner.is_offline() => format!(
                "`{planner}` plans only offline, and so cannot use what is sensed on the way; use `--planner pdst`, \
                 or leave out {field}"
            ),
            _ => format!("an offline plan cannot use what is sensed on the way; leave out --offline or {field}"),
        });
    }
    Ok(())
}

impl Pilot for Executive {
    fn control(&mut self, Observation { step, state, survey }: Observation) -> Control {
        let survey = self.wants_survey(step).then(|| survey.unwrap_or_default());
        if let Some(survey) = &survey {
            self.estimator.check_sensors(survey.snapshot.is_some());
        }
        let is_off_plan = self.playback.is_off_plan(step, &state);
        let state = self.estimator.observe(state, is_off_plan);
        (self.tally.flaws, self.tally.estimation_steps) = (self.estimator.flaws(), self.estimator.physics_steps());
        if let Some(survey) = survey {
            self.begin_period(step, &state, survey);
        }
        if let Some(flaws) = self.tally.flaws {
            self.playback.allow_for(flaws.wind.into());
        }
        let control = self.estimator.command(self.playback.control(step, &state));
        self.playback.count(&mut self.tally.motion);
        if self.in_contingency() && !std::mem::replace(&mut self.contingency_counted, true) {
            self.tally.contingency_periods += 1;
        }
        control
    }

    fn wants_survey(&self, step: u64) -> bool {
        step.is_multiple_of(self.period_steps)
    }

    fn in_contingency(&self) -> bool {
        self.playback.in_contingency()
    }

    fn substitute(&self) -> Option<&Substitute> {
        self.substitute.as_ref()
    }

    /// New gains take over with the first plan that is proven for them.
    fn obey(&mut self, order: &Order) {
        self.news.add(order, &*self.playback.plan.robot);
        self.awaited_robot = self.news.robot.clone().or(self.awaited_robot.take());
        self.is_done = false;
    }

    fn reports(&mut self) -> Vec<PeriodReport> {
        std::mem::take(&mut self.reports)
    }
}
