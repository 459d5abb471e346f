//! The progress bar of `kinobox run`.

use super::terminal;
use crate::executive::Order;
use crate::mission::{Change, Frame, Layout, Observer};
use crate::robots::Goal;
use indicatif::ProgressBar;

/// Shows how much of the straight way to the goal has been covered.
pub struct Progress {
    bar: ProgressBar,
    layout: Layout,
    goal: Goal,
    farthest: f64,
    frames: u64,
}

impl Progress {
    pub fn new(layout: Layout) -> Self {
        let bar = terminal::progress_bar(1000, "{spinner} [{bar:30}] {msg}").with_message("planning");
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(100));
        }
        Self { bar, goal: layout.scenario.goal, layout, farthest: 1e-9, frames: 0 }
    }
}

impl Observer for Progress {
    fn change(&mut self, _: f64, change: &Change) {
        if let Change::Order(Order::Goal(goal)) = change {
            (self.goal, self.farthest) = (*goal, 1e-9);
        }
    }

    fn frame(&mut self, frame: &Frame) {
        if self.frames.is_multiple_of(10) && !self.bar.is_hidden() {
            let distance = self.goal.distance(self.layout.figure.position(frame.values));
            self.farthest = self.farthest.max(distance);
            self.bar.set_position((1000.0 * (1.0 - distance / self.farthest)) as u64);
            let doing = if frame.in_contingency { ", in its contingency" } else { "" };
            self.bar.set_message(format!("{:.1} s, {distance:.1} m from the goal{doing}", frame.time));
        }
        self.frames += 1;
    }
}
