//! Collision checks along a motion, continuous in time.
//!
//! A clearance, once measured, is spent as the robot moves, and is measured again only when it runs
//! out. Where two measurements do not cover the ground between them, the step is bisected.

use super::{Hindrance, RESOLUTION};
use crate::geometry::{Blocker, Nearest, Part, Scene, Sensed};
use crate::robots::{Contingency, DynRobot, State};

/// What a motion has to keep clear of.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub scene: &'a Scene,
    /// If given, everything outside it counts as solid.
    pub sensed: Option<&'a Sensed>,
    pub margin: f64,
    /// How much less than the margin will do above the robot.
    pub overhead_relief: f64,
    /// How finely steps are bisected, in metres.
    pub resolution: f64,
}

impl<'a> Surroundings<'a> {
    /// All of `scene`, with no margin.
    pub fn exact(scene: &'a Scene) -> Self {
        Self { scene, sensed: None, margin: 0.0, overhead_relief: 0.0, resolution: RESOLUTION }
    }
}

/// For how long a settled robot is safe where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rest {
    /// A mover will come by, but not within the safety horizon.
    ForHorizon,
    ForEver,
}

pub struct Checker {
    /// Exact distance queries made so far.
    pub queries: u64,
    /// Clearances are measured up to this distance.
    reach: f64,
    /// The outlines in use, one after another.
    parts: Vec<Part>,
}

impl Checker {
    pub fn new(reach: f64) -> Self {
        Self { queries: 0, reach, parts: Vec::new() }
    }

    /// The nearest thing to the robot in `state`, its distance less the margin.
    pub fn nearest(&mut self, robot: &dyn DynRobot, around: &Surroundings, state: &State, time: f64) -> Nearest {
        self.parts.clear();
        robot.outline(state, &mut self.parts);
        self.measure(around, 0..self.parts.len(), time)
    }

    /// Checks the move between two timed states. `slack` is a lower bound on the clearance, less the
    /// margin, at the first; zero will always do. It is left as one for the second.
    pub fn sweep(
        &mut self,
        robot: &dyn DynRobot,
        around: &Surroundings,
        slack: &mut f64,
        (from, begin): (&State, f64),
        (to, end): (&State, f64),
    ) -> Result<(), Blocker> {
        let travel = robot.travel(from, to) + around.scene.fastest_mover() * (end - begin);
        if *slack > travel {
            *slack -= travel;
            return Ok(());
        }
        let after = self.nearest(robot, around, to, end);
        if after.distance <= 0.0 {
            return Err(after.blocker);
        }
        let before = std::mem::replace(slack, after.distance);
        if before + after.distance >= travel {
            return Ok(());
        }
        let count = self.parts.len();
        robot.outline(from, &mut self.parts);
        let ends = [
            Moment { first_part: count, time: begin, clearance: before },
            Moment { first_part: 0, time: end, clearance: after.distance },
        ];
        self.bisect(around, count, ends)
    }

    /// As [`Checker::sweep`], and also that the second state is within the robot's limits.
    pub fn check(
        &mut self,
        robot: &dyn DynRobot,
        around: &Surroundings,
        slack: &mut f64,
        from: (&State, f64),
        to: (&State, f64),
    ) -> Result<(), Hindrance> {
        match robot.violation_in(around.scene, to.0) {
            Some(violation) => Err(Hindrance::Violated(violation)),
            None => self.sweep(robot, around, slack, from, to).map_err(Hindrance::Blocked),
        }
    }

    fn bisect(&mut self, around: &Surroundings, count: usize, [from, to]: [Moment; 2]) -> Result<(), Blocker> {
        let moved = |i: usize| self.parts[from.first_part + i].travel_to(&self.parts[to.first_part + i]);
        let travel = (0..count).map(moved).fold(0.0, f64::max) + around.scene.fastest_mover() * (to.time - from.time);
        if from.clearance + to.clearance >= travel || travel <= around.resolution {
            return Ok(());
        }
        let (first_part, time) = (self.parts.len(), (from.time + to.time) / 2.0);
        for i in 0..count {
            self.parts.push(self.parts[from.first_part + i].halfway_to(&self.parts[to.first_part + i]));
        }
        let nearest = self.measure(around, first_part..first_part + count, time);
        if nearest.distance <= 0.0 {
            return Err(nearest.blocker);
        }
        let middle = Moment { first_part, time, clearance: nearest.distance };
        self.bisect(around, count, [from, middle])?;
        self.bisect(around, count, [middle, to])?;
        self.parts.truncate(first_part);
        Ok(())
    }

    /// `None` until the contingency has settled with room to spare. Then `Some(None)` if a mover's lane rules
    /// the place out, or else how long the robot can stay. `horizon` is as from [`Problem::lane_horizon`].
    ///
    /// [`Problem::lane_horizon`]: super::Problem::lane_horizon
    pub fn rest(
        &mut self,
        around: &Surroundings,
        contingency: &dyn Contingency,
        state: &State,
        time: f64,
        horizon: Option<f64>,
    ) -> Option<Option<Rest>> {
        self.parts.clear();
        let all = contingency.settled(state, &mut self.parts).then_some(0..self.parts.len())?;
        if self.measure(around, all.clone(), time).distance <= 0.0 {
            return None;
        }
        if around.scene.lane_clearance(&self.parts) > around.margin {
            return Some(Some(Rest::ForEver));
        }
        let Some(horizon) = horizon else { return Some(None) };
        let mut checked_to = time;
        while checked_to < time + horizon {
            let gap = around.scene.mover_clearance(&self.parts, checked_to) - around.margin;
            if gap < around.resolution {
                return Some(None);
            }
            self.queries += 1;
            checked_to += gap / around.scene.fastest_mover();
        }
        Some(Some(Rest::ForHorizon))
    }

    fn measure(&mut self, around: &Surroundings, parts: std::ops::Range<usize>, time: f64) -> Nearest {
        self.queries += 1;
        let mut parts = &self.parts[parts];
        let lowered;
        if around.overhead_relief > 0.0 {
            lowered = Vec::from_iter(parts.iter().map(|part| part.lowered(around.overhead_relief)));
            parts = &lowered;
        }
        let mut nearest = around.scene.nearest_at(parts, time, self.reach + around.margin);
        if let Some(sensed) = around.sensed {
            nearest.offer(sensed.room_for(parts, nearest.distance), Blocker::Unsensed);
        }
        nearest.distance -= around.margin;
        nearest
    }
}

#[derive(Clone, Copy)]
struct Moment {
    /// Where its outline starts among the checker's parts.
    first_part: usize,
    time: f64,
    clearance: f64,
}
