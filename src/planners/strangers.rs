//! Safety among movers that cannot be predicted.
//!
//! A stranger may walk anywhere at its top speed, but takes no step that ends within its personal space of the robot.
//! So the robot cannot touch one at a place that no stranger can reach in time, nor at a place that it has itself been
//! close to ever since one could have.

use super::Problem;
use crate::geometry::{Blocker, Mover, Part};
use crate::robots::State;

/// The robot's motion since the strangers were last seen, which a search extends along one branch.
#[derive(Clone, Default)]
pub struct Exposure {
    /// Empty if there are no strangers.
    moments: Vec<(f64, State)>,
}

impl Exposure {
    /// The share of the personal space that a motion may use up. The rest is for what happens between its moments.
    pub const USABLE: f64 = 0.9;

    /// For strangers that were seen at `time`, with the robot in `state`.
    pub fn since(time: f64, state: &State) -> Self {
        Self { moments: vec![(time, state.clone())] }
    }

    pub fn is_watching(&self) -> bool {
        !self.moments.is_empty()
    }

    /// Adds motion that is already certain.
    pub fn note(&mut self, time: f64, state: &State) {
        if self.is_watching() {
            self.moments.push((time, state.clone()));
        }
    }

    /// Adds the move to `state`, unless a stranger could be in its way.
    pub fn extend(&mut self, problem: &Problem, time: f64, state: &State) -> Result<(), Blocker> {
        let Some((_, before)) = self.moments.last() else { return Ok(()) };
        let robot = &problem.robot;
        let (soonest, index) = soonest_stranger(problem, &robot.parts(state), robot.travel(before, state));
        let reachable_from = self.moments[0].0 + soonest;
        let since = self.moments.partition_point(|(time, _)| *time <= reachable_from).saturating_sub(1);
        let leeway = Self::USABLE * Mover::PERSONAL_SPACE - problem.task.margin;
        let strays = |(_, earlier): &(f64, State)| robot.travel(earlier, state) > leeway;
        if reachable_from < time && self.moments[since..].iter().any(strays) {
            return Err(Blocker::Mover(index));
        }
        self.note(time, state);
        Ok(())
    }
}

/// The fewest seconds from being seen in which a stranger can come within `slop` of `parts`, and its index.
pub fn soonest_stranger(problem: &Problem, parts: &[Part], slop: f64) -> (f64, usize) {
    let near = slop + problem.task.margin;
    let seconds = |mover: &Mover| {
        let level = parts.iter().filter(|part| part.height_range().0 - near <= mover.z.1);
        let gap = level.map(|part| mover.lane_distance(part)).fold(f64::INFINITY, f64::min);
        (gap - near).max(f64::MIN_POSITIVE) / mover.speed
    };
    let all = problem.task.scene.strangers().map(|(index, mover)| (seconds(mover), index));
    all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
}
