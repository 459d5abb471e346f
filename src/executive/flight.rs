//! The mission loop: steps the robot, and exchanges reports for plans at each period boundary.

use super::messages::{News, Request};
use super::period::Replanner;
use super::plan::Pilot;
use super::worker::Worker;
use super::{Change, Frame, Mission, Observer, Outcome, PeriodReport, Plant, RunOptions, Summary};
use crate::planners::{PlannerKind, Rest};
use crate::robots::{Goal, MOST_SIGNALS, Profile, Robot};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// An outcome and its cause.
type Ending = (Outcome, String);

/// A mission under way.
pub struct Flight<'a, R: Robot> {
    options: &'a RunOptions,
    observer: &'a mut dyn Observer,
    profile: Profile,
    period_steps: u64,
    goal: Goal,
    time_limit: f64,
    plant: Plant<R>,
    pilot: Pilot<R>,
    worker: Option<Worker<R>>,
    /// What the planner has yet to hear.
    news: News<R>,
    /// The robot under new gains, until a plan proven with them takes over.
    awaited_robot: Option<Arc<R>>,
    /// How the mission will end once the robot has settled, if no more plans can come.
    giving_up: Option<Ending>,
    contingency_counted: bool,
    row: Vec<f64>,
    signals: usize,
    summary: Summary,
}

impl<'a, R: Robot> Flight<'a, R> {
    pub fn new(
        mission: &Mission<R>,
        replanner: &mut Replanner<R>,
        options: &'a RunOptions,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let Mission { robot, start, course } = mission;
        let (profile, pilot, signals) = (robot.profile(), replanner.first_pilot(), robot.signals().len());
        let summary =
            Summary::new(profile.name, options.seed, options.planner, options.offline, course.executive.safety_horizon);
        Self {
            summary: Summary { safe_at_start: pilot.plan.rest.is_some(), work: replanner.search.work(), ..summary },
            plant: Plant::new(robot.clone(), start, course, options.seed),
            goal: course.goal,
            time_limit: course.time_limit,
            period_steps: replanner.search.period_steps,
            row: vec![0.0; signals.max(MOST_SIGNALS)],
            worker: None,
            news: News::default(),
            awaited_robot: None,
            giving_up: None,
            contingency_counted: false,
            pilot,
            signals,
            profile,
            options,
            observer,
        }
    }

    /// Flies to the end. With no `replanner` the contingency runs alone.
    pub fn complete(mut self, replanner: Option<Replanner<R>>) -> Summary {
        let ending = replanner.and_then(|replanner| self.launch(replanner));
        let (outcome, cause) = self.fly(ending);
        let Self { mut summary, plant, .. } = self;
        tracing::info!(%outcome, cause, time = plant.time(), "mission ended");
        summary.work.executed_steps = plant.step;
        Summary {
            outcome,
            cause: (outcome != Outcome::Reached).then_some(cause),
            mission_s: plant.time(),
            physics_steps: summary.work.physics_steps(),
            least_clearance_m: plant.least_clearance,
            steps_past_limits: plant.steps_past_limits,
            ..summary
        }
    }

    /// Starts the worker, or plans the whole way if offline. Returns the ending if there is no flight.
    fn launch(&mut self, mut replanner: Replanner<R>) -> Option<Ending> {
        if self.in_goal() {
            return None;
        }
        let has_route = replanner.has_route();
        if has_route && !self.options.offline {
            self.worker = Some(Worker::spawn(replanner));
            return None;
        }
        let interrupt = self.options.interrupt.clone();
        let stop = Box::new(move || f64::from(u8::from(interrupt.load(Ordering::Relaxed))));
        let planned = if has_route { replanner.plan_offline(stop) } else { Err(Outcome::NoRoute) };
        (self.summary.work, self.summary.planned_path) = (replanner.search.work(), replanner.search.path_report);
        self.summary.peak_tree_mb = replanner.search.tree.bytes() as f64 / 1e6;
        self.observer.period(&PeriodReport { sketch: replanner.sketch(), ..PeriodReport::default() });
        match planned {
            Ok(plan) => {
                self.pilot = Pilot::new(plan);
                self.giving_up =
                    Some((Outcome::Timeout, "the robot strayed from its offline plan and missed the goal".into()));
                None
            }
            Err(Outcome::NoRoute) => Some(no_route()),
            Err(Outcome::MemoryLimit) => {
                Some((Outcome::MemoryLimit, "the tree reached `executive.memory_limit_mb`".into()))
            }
            Err(outcome) if self.options.planner == PlannerKind::Dkp => Some((
                outcome,
                "no plan was found within `executive.offline_budget` and `planner.dkp.max_expansions`".into(),
            )),
            Err(outcome) => Some((outcome, "no plan was found within `executive.offline_budget`".into())),
        }
    }

    fn fly(&mut self, mut ending: Option<Ending>) -> Ending {
        loop {
            self.options.clock.wait_until(self.plant.time());
            ending = self.ending(ending);
            let (step, observed) = (self.plant.step, self.plant.observe());
            if ending.is_none() && step % self.period_steps == 0 {
                self.begin_period(&observed);
            }
            let robot = self.pilot.plan.robot.clone();
            let position = robot.position(&self.plant.state);
            if let Some(planned) = self.pilot.planned_position(step) {
                self.summary.tracking_error_m = self.summary.tracking_error_m.max((planned - position).norm());
            }
            // The last row's controls never act, and a robot that has fallen has none.
            let control = if ending.is_none() {
                self.plant.actuate(self.pilot.control(step, &observed))
            } else {
                R::Control::default()
            };
            self.record(&robot, &control);
            if let Some(ending) = ending {
                return ending;
            }
            ending = self.plant.advance(&control);
            self.summary.path_m += (robot.position(&self.plant.state) - position).norm();
        }
    }

    fn in_goal(&self) -> bool {
        self.pilot.plan.robot.in_goal(&self.plant.state, &self.goal)
    }

    /// How the mission ends at this step, if it does.
    fn ending(&mut self, so_far: Option<Ending>) -> Option<Ending> {
        let (time, settled) = (self.plant.time(), self.pilot.has_settled(&self.plant.state));
        self.summary.settled_s = self.summary.settled_s.or(Some(time)).filter(|_| settled);
        let harmed = matches!(so_far, Some((Outcome::Collision | Outcome::Fell, _)));
        if self.options.interrupt.load(Ordering::Relaxed) && !harmed {
            Some((Outcome::Interrupted, "the mission was interrupted".into()))
        } else if so_far.is_some() {
            so_far
        } else if self.in_goal() {
            Some((Outcome::Reached, String::new()))
        } else if time >= self.time_limit {
            self.giving_up.take().or_else(|| Some((Outcome::Timeout, self.why_out_of_time())))
        } else {
            self.giving_up.take_if(|_| settled)
        }
    }

    fn why_out_of_time(&self) -> String {
        let Summary { late_periods, contingency_periods, periods, .. } = self.summary;
        let because = if self.worker.is_none() {
            "; no planner was running".into()
        } else if late_periods > 0 {
            format!("; the planner was late in {late_periods} of {periods} periods")
        } else if contingency_periods > 1 {
            format!("; the planner had no safe plan in {contingency_periods} of {periods} periods")
        } else {
            String::new()
        };
        format!("the time limit of {} s passed{because}", self.time_limit)
    }

    /// Takes over the plan that is due, and sets the worker on the next.
    fn begin_period(&mut self, observed: &R::State) {
        let (step, time) = (self.plant.step, self.plant.time());
        let mut report = PeriodReport { time, ..PeriodReport::default() };
        if step > 0 {
            self.collect_plan(&mut report);
        }
        self.summary.periods += 1;
        self.summary.late_periods += u64::from(report.late);
        self.summary.tau_safe_periods += u64::from(self.pilot.plan.rest == Some(Rest::ForHorizon));
        self.contingency_counted = false;
        for (index, obstacle) in self.plant.discover() {
            tracing::info!(time, obstacle = obstacle.name, "discovered");
            self.summary.discoveries += 1;
            report.discovered.push(index);
            self.news.discovered.push(obstacle);
        }
        report.gains_applied = self.awaited_robot.take_if(|robot| Arc::ptr_eq(robot, &self.pilot.plan.robot)).is_some();
        self.observer.period(&report);
        for change in self.observer.changes() {
            match change {
                Change::Goal(goal) => (self.goal, self.news.goal) = (goal, Some(goal)),
                Change::Gains(gains) => {
                    self.awaited_robot = self.pilot.plan.robot.with_gains(&gains).map(Arc::new);
                    self.news.robot = self.awaited_robot.clone();
                }
            }
        }
        self.request_plan(observed);
    }

    fn collect_plan(&mut self, report: &mut PeriodReport) {
        let Some(worker) = &mut self.worker else { return };
        let time = self.plant.time();
        match worker.answer(self.options.clock.racing(time).is_none()) {
            None => report.late = true,
            Some(Err(panic)) => {
                tracing::error!(time, panic, "the planner panicked; the robot keeps to its proven plan");
                (self.worker, self.giving_up) =
                    (None, Some((Outcome::Timeout, format!("the planner panicked: {panic}"))));
                report.planner_panic = Some(panic);
            }
            Some(Ok((reply, cpu_s))) => {
                self.summary.cpu_s += cpu_s;
                (self.summary.work, self.summary.planned_path) = (reply.work, reply.path_report);
                self.summary.peak_tree_mb = self.summary.peak_tree_mb.max(reply.tree_bytes as f64 / 1e6);
                report.late = reply.step != self.plant.step;
                if reply.no_route {
                    (self.worker, self.giving_up) = (None, Some(no_route()));
                }
                if !report.late {
                    report.sketch = reply.sketch;
                    if let Some(plan) = reply.plan {
                        tracing::debug!(time, until = self.profile.time(plan.end_step), "new plan");
                        self.pilot = Pilot::new(plan);
                    }
                }
            }
        }
        if report.late {
            tracing::info!(time, "the plan is late");
        }
    }

    fn request_plan(&mut self, observed: &R::State) {
        let Some(worker) = self.worker.as_mut().filter(|worker| !worker.is_busy()) else { return };
        /// The share of a period that planning may take, which leaves some for handing over.
        const USABLE: f64 = 0.8;
        let (began, due) = (self.plant.time(), self.profile.time(self.plant.step + self.period_steps));
        let (clock, interrupt) = (self.options.clock.clone(), self.options.interrupt.clone());
        let racing = clock.racing(due).is_some();
        let time_used = move || {
            let used = clock.racing(due).map_or(0.0, |now| (now - began) / (USABLE * (due - began)));
            if interrupt.load(Ordering::Relaxed) { 1.0 } else { used }
        };
        worker.ask(Request {
            step: self.plant.step,
            observed: *observed,
            snapshot: self.plant.observe_exactly(),
            pilot: self.pilot.clone(),
            news: std::mem::take(&mut self.news),
            time_used: Box::new(time_used),
            racing,
        });
    }

    fn record(&mut self, robot: &R, control: &R::Control) {
        let in_contingency = self.pilot.in_contingency();
        if in_contingency && !std::mem::replace(&mut self.contingency_counted, true) {
            self.summary.contingency_periods += 1;
        }
        let control = control.as_ref();
        robot.values(&self.plant.state, &mut self.row);
        self.row[self.signals - control.len()..self.signals].copy_from_slice(control);
        self.observer.frame(&Frame { time: self.plant.time(), values: &self.row[..self.signals], in_contingency });
    }
}

fn no_route() -> Ending {
    (Outcome::NoRoute, "no way to the goal is wide enough for the robot".into())
}
