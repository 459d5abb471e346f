//! How careful a period's plan has to be: its margin, and whether it may end where movers come.

use crate::geometry::Part;
use crate::planners::{RESOLUTION, Rest, Search, surroundings};
use crate::robots::Robot;

/// Seconds without headway after which a plan may end in a mover's lane.
const LANE_PATIENCE: f64 = 10.0;

pub struct Caution {
    least_margin: f64,
    /// The worst recent gap between where the robot was predicted and where it was seen, in metres.
    surprise: f64,
    /// The step until which plans may end in lanes, because nothing else was getting anywhere.
    lanes_open_until: u64,
}

impl Caution {
    pub fn new(least_margin: f64) -> Self {
        Self { least_margin, surprise: 0.0, lanes_open_until: 0 }
    }

    /// Compares the robot with the last prediction. That is all the planner learns of a disturbance.
    pub fn note_surprise<R: Robot>(&mut self, search: &mut Search<R>, step: u64, observed: &R::State) {
        const FADING: f64 = 0.9;
        let predicted = search.tree.root();
        if predicted.step == step && predicted.state != *observed {
            let [expected, seen] = [&predicted.state, observed].map(|state| {
                let mut parts: Vec<Part> = Vec::new();
                search.robot.outline(state, &mut parts);
                parts
            });
            let gap = expected.iter().zip(&seen).map(|(a, b)| a.travel_to(b)).fold(0.0, f64::max);
            self.surprise = gap.max(FADING * self.surprise);
            search.task.disturbed = true;
        }
    }

    /// Sets the terms of the coming search. `held_rest` is how safe the robot's present plan is.
    pub fn apply<R: Robot>(&mut self, search: &mut Search<R>, stalled_for: f64, held_rest: Option<Rest>) {
        let (profile, root) = (search.profile, search.tree.root());
        if stalled_for > LANE_PATIENCE {
            self.lanes_open_until = root.step + profile.steps(2.0 * profile.lookahead());
        }
        search.may_rest_in_lanes = held_rest != Some(Rest::ForEver) || root.step < self.lanes_open_until;

        // A robot that strays gets a wider margin. It yields where it would leave the robot no way on.
        let allowance = (0.12 * profile.radius + 2.0 * self.surprise).min(0.6 * profile.radius);
        let allowance = if search.task.disturbed { allowance } else { 0.0 };
        search.task.margin = self.least_margin + allowance / (stalled_for / profile.lookahead()).max(1.0);
        let around = surroundings(&search.task, None, RESOLUTION);
        let slack = search.checker.nearest(&*search.robot, &around, &root.state, profile.time(root.step)).distance;
        if slack <= 0.0 {
            search.task.margin = (0.7 * (search.task.margin + slack)).max(RESOLUTION / 2.0);
        }
    }
}
