//! The clock of a live mission: it follows the wall clock, and can be paused, stepped and sped up.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// It only ever delays the robot and never hurries the planner, so it cannot change a trajectory.
pub struct Pace {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    /// The mission may not go past this time; infinite while it plays.
    held_at: f64,
    /// The latest time that the mission was allowed to reach.
    reached: f64,
    speed: f64,
    /// A moment, and the mission's time then.
    anchor: (Instant, f64),
}

impl State {
    /// When the mission may be at `time`.
    fn due(&self, time: f64) -> Instant {
        self.anchor.0 + Duration::from_secs_f64((time - self.anchor.1).max(0.0) / self.speed)
    }
}

impl Pace {
    /// A mission that is held up for longer than this goes on from there and does not catch up.
    const MOST_LAG: Duration = Duration::from_millis(200);
    /// Absorbs rounding in sums of periods.
    const SLACK: f64 = 1e-7;

    /// Paused at launch.
    pub fn new(speed: f64) -> Self {
        let state = State { held_at: 0.0, reached: 0.0, speed, anchor: (Instant::now(), 0.0) };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        state.anchor = (Instant::now(), state.reached);
        self.changed.notify_all();
    }

    pub fn play(&self) {
        self.change(|state| state.held_at = f64::INFINITY);
    }

    pub fn pause(&self) {
        self.change(|state| state.held_at = state.reached);
    }

    /// Goes on to the next multiple of `period`, and pauses there. Steps asked for in a row add up.
    pub fn step(&self, period: f64) {
        self.change(|state| {
            let from = if state.held_at.is_finite() { state.held_at } else { state.reached };
            state.held_at = (((from + Self::SLACK) / period).floor() + 1.0) * period;
        });
    }

    pub fn set_speed(&self, speed: f64) {
        self.change(|state| state.speed = speed);
    }

    pub fn is_paused(&self) -> bool {
        self.state().held_at.is_finite()
    }

    /// Returns once the mission may be at `time`.
    pub fn wait_until(&self, time: f64) {
        let mut state = self.state();
        loop {
            if time > state.held_at + Self::SLACK {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            let (due, now) = (state.due(time), Instant::now());
            if now >= due {
                if now - due > Self::MOST_LAG {
                    state.anchor = (now, time);
                }
                state.reached = time;
                return;
            }
            state = self.changed.wait_timeout(state, due - now).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_end_on_period_boundaries_and_add_up() {
        let pace = Pace::new(f64::INFINITY);
        pace.play();
        pace.wait_until(0.25);
        (0..5).for_each(|_| pace.step(0.1));
        assert!(pace.is_paused() && (pace.state().held_at - 0.7).abs() < 1e-12);
        pace.wait_until(0.7);
        pace.pause();
        assert_eq!(pace.state().held_at, 0.7);
    }

    #[test]
    fn a_change_of_speed_counts_from_where_the_mission_has_got_to() {
        let pace = Pace::new(f64::INFINITY);
        pace.play();
        pace.wait_until(2.0);
        pace.set_speed(4.0);
        let state = pace.state();
        assert_eq!(state.due(3.0) - state.anchor.0, Duration::from_millis(250));
    }
}
