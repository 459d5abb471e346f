//! Safety among movers that cannot be predicted.
//!
//! A stranger may walk anywhere at its top speed, but takes no step that ends within its personal space of the robot.
//! So the robot cannot touch one at a place that no stranger can reach in time, nor at a place that it has itself been
//! close to ever since one could have.

use super::Problem;
use crate::geometry::planar::convex_distance;
use crate::geometry::{Blocker, Mover, Part};
use crate::robots::{DynRobot, State};
use std::sync::Arc;

/// The robot's motion since the strangers were last seen, which a search extends along one branch.
#[derive(Clone, Default)]
pub struct Exposure {
    /// Empty if there are no strangers.
    moments: Vec<Arc<Moment>>,
}

struct Moment {
    time: f64,
    state: State,
    outline: Vec<Part>,
}

impl Exposure {
    /// The share of the personal space that a motion may use up. The rest is for what happens between its moments.
    pub const USABLE: f64 = 0.9;

    /// For strangers that were seen at `time`, with the robot in `state`.
    pub fn since(robot: &dyn DynRobot, time: f64, state: &State) -> Self {
        Self { moments: vec![Moment::new(robot, time, state)] }
    }

    /// Whether there are any strangers.
    pub fn is_watching(&self) -> bool {
        !self.moments.is_empty()
    }

    /// Adds motion that is already certain.
    pub fn note(&mut self, robot: &dyn DynRobot, time: f64, state: &State) {
        self.moments.extend(self.is_watching().then(|| Moment::new(robot, time, state)));
    }

    /// Adds the move to `state`, unless a stranger could be in its way.
    pub fn extend(&mut self, problem: &Problem, time: f64, state: &State) -> Result<(), Blocker> {
        /// A shorter move than this is no new moment.
        const NEGLIGIBLE: f64 = (1.0 - Exposure::USABLE) * Mover::PERSONAL_SPACE / 2.0;
        let robot = &*problem.robot;
        let travel = self.moments.last().map_or(0.0, |last| robot.travel(&last.state, state));
        if travel < NEGLIGIBLE {
            return Ok(());
        }
        let now = Moment::new(robot, time, state);
        let (soonest, index) = soonest_stranger(problem, &now.outline, travel);
        let reachable_from = self.moments[0].time + soonest;
        if reachable_from < time {
            let since = self.moments.partition_point(|moment| moment.time <= reachable_from) - 1;
            let leeway = Self::USABLE * Mover::PERSONAL_SPACE - problem.task.margin;
            let lowest = problem.task.scene.strangers().map(|(_, mover)| mover.z.1).fold(f64::INFINITY, f64::min);
            let is_near = |earlier: &Arc<Moment>| {
                robot.travel(&earlier.state, state) <= leeway || earlier.shields(&now, leeway, lowest)
            };
            if !self.moments[since..].iter().all(is_near) {
                return Err(Blocker::Mover(index));
            }
        }
        self.moments.push(now);
        Ok(())
    }
}

impl Moment {
    fn new(robot: &dyn DynRobot, time: f64, state: &State) -> Arc<Self> {
        Arc::new(Self { time, state: state.clone(), outline: robot.parts(state) })
    }

    /// Whether, seen from above, each part of `later` lies within `leeway` of some part of this moment. Only parts
    /// wholly below `height` count as shields.
    fn shields(&self, later: &Self, leeway: f64, height: f64) -> bool {
        let covers = |shield: &Part, part: &Part| {
            let room = leeway + shield.radius - part.radius;
            shield.height_range().1 <= height
                && part.core().iter().all(|&corner| convex_distance(shield.core(), &[corner]) <= room)
        };
        later.outline.iter().all(|part| self.outline.iter().any(|shield| covers(shield, part)))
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
