//! The robot's dealings with its planner: before launch, and at each period boundary.

use super::Flight;
use super::ending::{Ending, no_route};
use crate::executive::messages::Request;
use crate::executive::period::Replanner;
use crate::executive::plan::Pilot;
use crate::executive::worker::Worker;
use crate::executive::{Change, Outcome, PeriodReport};
use crate::planners::{PlannerKind, Rest};
use crate::robots::Robot;
use std::sync::Arc;
use std::sync::atomic::Ordering;

impl<R: Robot> Flight<'_, R> {
    /// Starts the worker, or plans the whole way if offline. Returns the ending if there is no flight.
    pub(super) fn launch(&mut self, mut replanner: Replanner<R>) -> Option<Ending> {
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

    /// Takes over the plan that is due, and sets the worker on the next.
    pub(super) fn begin_period(&mut self, observed: &R::State) {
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
                    self.awaited_robot = self.pilot.plan.robot.extras().with_gains(&gains).map(Arc::new);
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
}
