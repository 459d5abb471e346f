//! A mission under the executive, from its launch to its outcome.

use super::{Change, Mission, Observer, Plant, Scenario, Summary};
use crate::executive::{Ending, Executive, Outcome, RunOptions};
use cpu_time::ThreadTime;
use std::sync::atomic::Ordering;
use std::thread::ThreadId;
use std::time::Duration;

pub struct PlannedMission {
    pub mission: Mission<Executive>,
    options: RunOptions,
    time_limit: f64,
    ending: Option<Ending>,
    /// The fields that only the whole mission can measure.
    measured: Summary,
    /// The thread whose CPU time is not yet in `measured`, and that thread's time when it took the mission over.
    began: (ThreadId, Duration),
}

impl PlannedMission {
    /// An error gives the reason why these options cannot be used for the scenario.
    pub fn launch(scenario: &Scenario, options: &RunOptions) -> Result<Self, String> {
        let began = ThreadTime::now();
        scenario.suits(options)?;
        let mut mission = Self::under(Executive::new(scenario.briefing(), options)?, scenario, options);
        mission.measured.cpu_s = began.elapsed().as_secs_f64();
        Ok(mission)
    }

    pub fn under(pilot: Executive, scenario: &Scenario, options: &RunOptions) -> Self {
        let (name, horizon) = (scenario.placed.robot.name(), scenario.executive.safety_horizon);
        let plant = Plant::new(&scenario.placed, &scenario.disturbance, options.seed).within(scenario);
        Self {
            mission: Mission { plant, pilot },
            options: options.clone(),
            time_limit: scenario.time_limit,
            ending: None,
            measured: Summary::new(name, options.seed, options.planner, options.offline, horizon),
            began: this_thread(),
        }
    }

    /// Takes one time step, unless the mission ends here. Returns its outcome once it has.
    pub fn step(&mut self, observer: &mut dyn Observer) -> Option<Outcome> {
        if self.ending.is_none() {
            if self.began.0 != std::thread::current().id() {
                self.began = this_thread();
            }
            self.options.clock.wait_until(self.mission.plant.time());
            self.mission.make_changes(observer);
            self.ending = self.ending_now();
            let Mission { plant, pilot } = &self.mission;
            let (robot, position) = (plant.robot.clone(), plant.robot.position(&plant.state));
            let error = pilot.planned_position(plant.step).map_or(0.0, |planned| (planned - position).norm());
            self.measured.tracking_error_m = self.measured.tracking_error_m.max(error);
            if let Some((outcome, cause)) = &self.ending {
                tracing::info!(%outcome, cause, time = plant.time(), "mission ended");
                self.mission.show(&robot.idle(), observer);
            } else {
                self.mission.step(observer);
                // A simulation that has diverged has no position.
                self.measured.path_m += (robot.position(&self.mission.plant.state) - position).norm().max(0.0);
            }
        }
        self.ending.as_ref().map(|(outcome, _)| *outcome)
    }

    pub fn finish(mut self, observer: &mut dyn Observer) -> Summary {
        while self.step(observer).is_none() {}
        self.summary()
    }

    fn ending_now(&mut self) -> Option<Ending> {
        let Mission { plant, pilot } = &self.mission;
        let (time, settled) = (plant.time(), pilot.has_settled(&plant.state));
        self.measured.settled_s = self.measured.settled_s.or(Some(time)).filter(|_| settled);
        if let Some(ending) = plant.ending() {
            Some(ending)
        } else if self.options.interrupt.load(Ordering::Relaxed) {
            Some((Outcome::Interrupted, "the mission was interrupted".into()))
        } else if time >= self.time_limit {
            Some(pilot.out_of_time(self.time_limit))
        } else {
            pilot.gives_up(settled)
        }
    }

    pub fn plant(&self) -> &Plant {
        &self.mission.plant
    }

    /// Has `change` made at the next step. An error gives the reason why it cannot be.
    pub fn change(&mut self, change: Change) -> Result<(), &'static str> {
        let Mission { plant, pilot } = &mut self.mission;
        match self.ending {
            Some(_) => return Err("the mission has ended"),
            None if change.needs_replanning() && !pilot.replans() => return Err(Change::NEEDS_REPLANNING),
            None => plant.script.add(plant.step, change),
        }
        Ok(())
    }

    /// A mission that has not ended counts as interrupted.
    pub fn summary(&self) -> Summary {
        let (plant, tally) = (&self.mission.plant, self.mission.pilot.tally.clone());
        let (outcome, cause) = self.ending.clone().unwrap_or((Outcome::Interrupted, "the mission is under way".into()));
        let cause = [cause].into_iter().chain(self.mission.pilot.overpowered()).collect::<Vec<_>>().join("; ");
        let work = crate::planners::Work {
            executed_steps: plant.step,
            prediction_steps: tally.work.prediction_steps + tally.estimation_steps,
            ..tally.work
        };
        let (thread, now) = this_thread();
        let stepping = if thread == self.began.0 { now.saturating_sub(self.began.1) } else { Duration::ZERO };
        Summary {
            outcome,
            cause: (outcome != Outcome::Reached).then_some(cause),
            planner_panic: tally.planner_panic,
            stuck: tally.stuck.filter(|_| outcome != Outcome::Reached),
            estimates: tally.flaws,
            motion_s: tally.motion,
            mission_s: plant.time(),
            cpu_s: self.measured.cpu_s + tally.cpu_s + stepping.as_secs_f64(),
            physics_steps: work.physics_steps(),
            safe_at_start: tally.safe_at_start,
            periods: tally.periods,
            contingency_periods: tally.contingency_periods,
            late_periods: tally.late_periods,
            tau_safe_periods: tally.tau_safe_periods,
            discoveries: tally.discoveries,
            least_clearance_m: plant.least_clearance,
            steps_past_limits: plant.steps_past_limits,
            peak_tree_mb: tally.peak_tree_bytes as f64 / 1e6,
            work,
            stops_s: plant.script.passed.clone(),
            nearest_place: plant.script.nearest_place().map(Into::into),
            solutions: tally.solutions,
            planned_path: tally.planned_path,
            ..self.measured.clone()
        }
    }
}

fn this_thread() -> (ThreadId, Duration) {
    (std::thread::current().id(), ThreadTime::now().as_duration())
}
