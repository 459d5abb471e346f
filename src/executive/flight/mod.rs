//! The mission loop, which steps the robot and records it.

mod ending;
mod exchange;

use super::messages::News;
use super::period::Replanner;
use super::plan::Pilot;
use super::worker::Worker;
use super::{Frame, Mission, Observer, Outcome, Plant, RunOptions, Summary};
use crate::robots::{Goal, MOST_SIGNALS, Profile, Robot};
use ending::Ending;
use std::sync::Arc;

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
