//! One live mission, on a thread of its own.

use super::pace::Pace;
use crate::executive::{Order, PeriodReport, RunOptions};
use crate::files::{Error, Problem};
use crate::geometry::Vec3;
use crate::mission::{Change, Frame, Observer, PlannedMission, Summary};
use crate::record::{Recording, Row, RunFolder, report, shapes};
use crate::world::{ChangeFile, World};
use serde_json::{Value, json};
use std::ops::Bound;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Dropping it ends the mission.
pub struct LiveMission {
    pub options: RunOptions,
    pub pace: Arc<Pace>,
    /// As launched, with all that has been done to it since.
    world: World,
    log: Shared,
    start: Row,
    origin: Vec3,
}

/// What the mission has done, and what it has yet to be told.
struct Log {
    recording: Recording,
    summary: Option<Summary>,
    /// When the mission will next take up `unsent_changes`, which is the time that a change made now gets.
    next_time: f64,
    unsent_changes: Vec<Change>,
    /// Whether new gains are still waiting for a plan that is proven with them.
    proving_gains: bool,
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Log>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock_if_running(&self) -> Result<MutexGuard<'_, Log>, Error> {
        let ended = || Problem::new("the mission has ended").help("restart it").into();
        Some(self.lock()).filter(|log| log.summary.is_none()).ok_or_else(ended)
    }

    /// Steps the mission to its end at the pace given, and passes on the user's changes between steps.
    fn follow(mut self, mut mission: PlannedMission, pace: &Pace) {
        loop {
            pace.wait_until(mission.plant().time());
            let mut log = self.lock();
            log.next_time = mission.plant().robot.profile().time(mission.plant().step + 1);
            // A change is refused only if the planner has just given up, which ends the mission anyway.
            log.unsent_changes.drain(..).for_each(|change| _ = mission.change(change));
            drop(log);
            if mission.step(&mut self).is_some() {
                self.lock().summary = Some(mission.summary());
                return;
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
            next_time: 0.0,
            unsent_changes: Vec::new(),
            proving_gains: false,
        })));
        let (its_world, its_options, its_pace, its_log) = (world.clone(), options.clone(), pace.clone(), log.clone());
        std::thread::spawn(move || its_world.start(&its_options).map(|mission| its_log.follow(mission, &its_pace)));
        let start = Row { time: 0.0, values, in_contingency: false };
        Ok(Self { options, pace, world: World::clone(world), log, start, origin })
    }

    pub fn has_ended(&self) -> bool {
        self.log.lock().summary.is_some()
    }

    pub fn change(&mut self, change: ChangeFile) -> Result<(), Error> {
        let mut log = self.log.lock_if_running()?;
        let at = log.next_time;
        self.world.change(ChangeFile { at, ..change }, |change| {
            log.proving_gains |= matches!(change, Change::Order(Order::Gains(_)));
            log.recording.change(at, &change);
            log.unsent_changes.push(change);
            Ok(())
        })?;
        log.recording.layout = self.world.layout();
        Ok(())
    }

    /// Writes the mission so far to `folder`. It repeats exactly, so it is flown again and not kept in memory.
    pub fn save(&self, folder: &RunFolder) -> Result<Summary, Error> {
        struct StopAt(f64, Arc<AtomicBool>);
        impl Observer for StopAt {
            fn frame(&mut self, frame: &Frame) {
                self.1.store(frame.time >= self.0, Ordering::Relaxed);
            }
        }
        let until = self.log.lock_if_running().map_or(f64::INFINITY, |log| log.next_time);
        let options = RunOptions { interrupt: Arc::default(), ..self.options.clone() };
        folder.record(&self.world, &options, &mut StopAt(until, options.interrupt.clone()))
    }

    /// Mirrors `Progress` in `viewer/src/protocol.ts`: what has happened after `since`, or else all of it.
    pub fn progress(&self, since: Option<f64>) -> Value {
        let (log, origin) = (self.log.lock(), self.origin);
        let until = log.recording.all_rows().next_back().map(|row| row.time);
        let times = (since.map_or(Bound::Unbounded, Bound::Excluded), Bound::Included(until.unwrap_or(-1.0)));
        let mut progress = report::changes(&log.recording, origin);
        progress["take"] = report::chunk(&log.recording, origin, times);
        if until.is_none() {
            progress["take"]["frames"] =
                json!(report::frames(&log.recording.layout, [&self.start].into_iter(), origin));
        }
        (progress["until"], progress["summary"]) = (json!(until), json!(log.summary));
        progress["gains_pending"] = log.proving_gains.into();
        progress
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
        log.proving_gains &= !report.gains_applied;
    }

    fn change(&mut self, time: f64, change: &Change) {
        self.lock().recording.change(time, change);
    }
}
