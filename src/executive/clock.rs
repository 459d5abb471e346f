//! What paces a mission.

use std::sync::OnceLock;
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
