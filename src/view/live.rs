//! One live mission, on a thread of its own.

use super::pace::Pace;
use crate::executive::{PeriodReport, RunOptions};
use crate::files::Error;
use crate::geometry::Vec3;
use crate::mission::{Frame, Observer, PlannedMission, Summary};
use crate::record::{Recording, Row, report, shapes};
use crate::robots::{Gains, Goal};
use crate::world::World;
use serde_json::{Value, json};
use std::ops::Bound;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Dropping it ends the mission.
pub struct LiveMission {
    pub options: RunOptions,
    pub pace: Arc<Pace>,
    log: Shared,
    start: Row,
    origin: Vec3,
}

/// What the mission has done, and what it has yet to be told.
struct Log {
    recording: Recording,
    summary: Option<Summary>,
    goals: Vec<(f64, Goal)>,
    unsent_goal: Option<Goal>,
    unsent_gains: Option<Gains>,
    /// Whether gains have been sent with which no plan is yet proven.
    proving_gains: bool,
    /// When new gains took effect.
    gain_changes: Vec<f64>,
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Log>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Steps the mission to its end at the pace given, and passes on the user's changes between steps.
    fn follow(mut self, mut mission: PlannedMission, pace: &Pace) {
        loop {
            pace.wait_until(mission.plant().time());
            let mut log = self.lock();
            log.proving_gains |= log.unsent_gains.is_some();
            log.unsent_goal.take().into_iter().for_each(|goal| mission.move_goal(goal));
            log.unsent_gains.take().iter().for_each(|gains| mission.change_gains(gains));
            drop(log);
            if mission.step(&mut self).is_some() {
                return self.lock().summary = Some(mission.summary());
            }
        }
    }
}

impl LiveMission {
    /// Starts the mission, paused, unless these options cannot be used with this world.
    pub fn launch(world: &Arc<World>, mut options: RunOptions, speed: f64) -> Result<Self, Error> {
        world.preflight(&options)?;
        let (layout, pace) = (world.layout(), Arc::new(Pace::new(speed)));
        options.tracing = true;
        let values = layout.start();
        let origin = shapes::origin(&layout, &values);
        let log = Shared(Arc::new(Mutex::new(Log {
            recording: Recording::new(world.name(), layout),
            summary: None,
            goals: Vec::new(),
            unsent_goal: None,
            unsent_gains: None,
            proving_gains: false,
            gain_changes: Vec::new(),
        })));
        let (world, its_options, its_pace, its_log) = (world.clone(), options.clone(), pace.clone(), log.clone());
        std::thread::spawn(move || world.start(&its_options).map(|mission| its_log.follow(mission, &its_pace)));
        Ok(Self { options, pace, log, start: Row { time: 0.0, values, in_contingency: false }, origin })
    }

    pub fn has_ended(&self) -> bool {
        self.log.lock().summary.is_some()
    }

    pub fn move_goal(&self, goal: Goal) {
        let mut log = self.log.lock();
        let now = log.recording.all_rows().next_back().map_or(0.0, |row| row.time);
        log.goals.push((now, goal));
        log.unsent_goal = Some(goal);
    }

    pub fn change_gains(&self, gains: Gains) {
        self.log.lock().unsent_gains = Some(gains);
    }

    /// Mirrors `Progress` in `viewer/src/protocol.ts`: what has happened after `since`, or else all of it.
    pub fn progress(&self, since: Option<f64>) -> Value {
        let (log, origin) = (self.log.lock(), self.origin);
        let until = log.recording.all_rows().next_back().map(|row| row.time);
        let times = (since.map_or(Bound::Unbounded, Bound::Excluded), Bound::Included(until.unwrap_or(-1.0)));
        let mut chunk = report::chunk(&log.recording, origin, times);
        if until.is_none() {
            chunk["frames"] = json!(report::frames(&log.recording.layout, [&self.start].into_iter(), origin));
        }
        json!({
            "take": chunk,
            "until": until,
            "summary": log.summary,
            "goals": log.goals.iter().map(|(time, goal)| json!([time, report::goal(goal, origin)])).collect::<Value>(),
            "gain_changes": log.gain_changes,
            "gains_pending": log.proving_gains || log.unsent_gains.is_some(),
        })
    }

    pub fn static_scene(&self) -> Value {
        report::static_scene(&self.log.lock().recording, self.origin)
    }
}

impl Drop for LiveMission {
    fn drop(&mut self) {
        self.options.interrupt.store(true, Ordering::Relaxed);
        self.pace.play();
    }
}

impl Observer for Shared {
    fn frame(&mut self, frame: &Frame) {
        self.lock().recording.frame(frame);
    }

    fn period(&mut self, report: &PeriodReport) {
        let mut log = self.lock();
        log.recording.period(report);
        if report.gains_applied {
            log.proving_gains = false;
            log.gain_changes.push(report.time);
        }
    }
}
