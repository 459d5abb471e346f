//! What paces a mission.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// All times are seconds since launch.
pub trait Clock: Send + Sync {
    /// Returns once the robot may be at `time`.
    fn wait_until(&self, time: f64);

    /// The time now, if the plan due at `due` has to race the clock. Otherwise the robot waits for
    /// that plan, and the planner's budget is counted in work.
    fn racing(&self, due: f64) -> Option<f64>;
}

/// Goes as fast as the planner does.
pub struct SimulatedClock;

impl Clock for SimulatedClock {
    fn wait_until(&self, _time: f64) {}

    fn racing(&self, _due: f64) -> Option<f64> {
        None
    }
}

/// Real time, counted from its first use.
#[derive(Default)]
pub struct WallClock {
    launch: OnceLock<Instant>,
}

impl WallClock {
    fn now(&self) -> f64 {
        self.launch.get_or_init(Instant::now).elapsed().as_secs_f64()
    }
}

impl Clock for WallClock {
    fn wait_until(&self, time: f64) {
        std::thread::sleep(Duration::from_secs_f64((time - self.now()).max(0.0)));
    }

    fn racing(&self, _due: f64) -> Option<f64> {
        Some(self.now())
    }
}

/// Real time for a robot that someone else paces. It never waits, and counts on from the robot's latest step.
#[derive(Default)]
pub struct CallersClock {
    /// A moment, and the time that it stands for.
    reading: Mutex<Option<(Instant, f64)>>,
}

impl CallersClock {
    fn now(&self) -> Option<f64> {
        let reading = *self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        reading.map(|(moment, time)| time + moment.elapsed().as_secs_f64())
    }

    /// By how many seconds `time` has passed.
    pub fn lateness(&self, time: f64) -> f64 {
        self.now().map_or(0.0, |now| now - time)
    }

    /// Notes that the robot is at `time`.
    pub fn set(&self, time: f64) {
        *self.reading.lock().unwrap_or_else(PoisonError::into_inner) = Some((Instant::now(), time));
    }
}

impl Clock for CallersClock {
    fn wait_until(&self, _time: f64) {}

    fn racing(&self, _due: f64) -> Option<f64> {
        Some(self.now().unwrap_or_default())
    }
}
