//! `solution.yaml`: a run's states and actions in the form that Dynobench reads.

use crate::executive::Outcome;
use crate::mission::{Frame, Layout, Observer, Summary};
use std::fmt::Write;

const FORMAT: u32 = 1;

pub struct Solution {
    /// How many of a frame's values are the state's.
    state_size: usize,
    /// How many are the state's and the control's. Any further ones, such as movers' places, are left out.
    signals: usize,
    states: String,
    actions: String,
    /// The latest frame's controls, which count only once another frame shows that they acted.
    pending: Option<String>,
}

impl Solution {
    pub fn new(layout: &Layout) -> Self {
        Self {
            state_size: layout.state_size,
            signals: layout.signals.len(),
            states: String::new(),
            actions: String::new(),
            pending: None,
        }
    }

    pub fn text(&self, summary: &Summary) -> String {
        let (cost, feasible) = (summary.mission_s, u8::from(summary.outcome == Outcome::Reached));
        let actions = if self.actions.is_empty() { " []" } else { &self.actions };
        format!("format: {FORMAT}\ncost: {cost:?}\nfeasible: {feasible}\nstates:{}\nactions:{actions}\n", self.states)
    }
}

impl Observer for Solution {
    fn frame(&mut self, frame: &Frame) {
        let (state, control) = frame.values[..self.signals].split_at(self.state_size);
        self.states += &item(state);
        self.actions.extend(self.pending.replace(item(control)));
    }
}

/// Without exponents, as some YAML readers take `1e-7` for text.
fn item(values: &[f64]) -> String {
    let mut item = String::from("\n  - [");
    for (index, value) in values.iter().enumerate() {
        let _ = write!(item, "{}{value}", if index == 0 { "" } else { ", " });
    }
    item + "]"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::{LoadOptions, World};

    #[test]
    fn an_action_holds_only_the_controls() {
        let layout = World::load_with("door_1".as_ref(), &LoadOptions::default()).unwrap().layout();
        let mut solution = Solution::new(&layout);
        // A segway's eight states and two torques, and then the place of a mover.
        let values = Vec::from_iter((0..12).map(f64::from));
        for time in [0.0, 0.01] {
            solution.frame(&Frame { time, values: &values, in_contingency: false });
        }
        assert_eq!(solution.actions, "\n  - [8, 9]");
    }
}
