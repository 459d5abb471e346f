//! One try at the way ahead on a robot's cheap model: the guide steers, changed by a row of nudges.

use super::NodeId;
use crate::geometry::{Blocker, Vec3};
use crate::planners::{Rest, Search, surroundings};
use crate::robots::{Nudge, Robot};

/// Previews are checked more coarsely than real motion, and kept a little farther off to allow for
/// their error; in metres.
const RESOLUTION: f64 = 0.03;
const EXTRA_MARGIN: f64 = 0.002;

/// A nudge for each slot of time, from launch on; those not stored are zero.
#[derive(Clone, Default)]
pub struct Nudges {
    pub first_slot: u64,
    pub values: Vec<Nudge>,
}

impl Nudges {
    pub fn at(&self, slot: u64) -> Nudge {
        slot.checked_sub(self.first_slot).and_then(|i| self.values.get(i as usize)).copied().unwrap_or_default()
    }
}

/// The stretch of time that rollouts cover, in steps since launch.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub slot_steps: u64,
    /// The plan should reach at least this far before it relies on its contingency.
    pub commit: u64,
    pub end: u64,
}

/// A moment of a rollout.
pub struct Mark<R: Robot> {
    pub step: u64,
    pub state: R::State,
    slack: f64,
    tolls: f64,
    /// Whether everything up to here lies in sensed space.
    sensed: bool,
}

impl<R: Robot> Clone for Mark<R> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Horizon,
    Goal,
    Illegal,
}

pub struct Rollout<R: Robot> {
    /// Each action with the moment at which it starts.
    pub legs: Vec<(Mark<R>, R::Action)>,
    /// The period boundaries that it passes, and the goal.
    stops: Vec<Mark<R>>,
    pub last: Mark<R>,
    pub ending: Ending,
    /// The cost to go from its end, plus the tolls on the way.
    pub outlook: f64,
    /// The step at which a plan along it could end, as the contingency from there looks safe.
    pub haven: Option<u64>,
}

impl<R: Robot> Rollout<R> {
    /// One that has not yet left `node`.
    pub fn at(search: &Search<R>, node: NodeId) -> Self {
        let (step, state) = (search.tree[node].step, search.tree[node].state);
        let last = Mark { step, state, slack: 0.0, tolls: 0.0, sensed: true };
        Self { legs: Vec::new(), stops: Vec::new(), last, ending: Ending::Illegal, outlook: f64::INFINITY, haven: None }
    }

    /// Becomes what `other` was before any action that starts at or after `step`.
    pub fn rewind_from(&mut self, other: &Self, step: u64) {
        let kept = other.legs.partition_point(|(mark, _)| mark.step < step).min(other.legs.len().saturating_sub(1));
        self.legs.clear();
        self.legs.extend_from_slice(&other.legs[..kept]);
        self.last = other.legs.get(kept).map_or(&other.last, |(mark, _)| mark).clone();
        self.stops.clear();
        self.stops.extend(other.stops.iter().filter(|stop| stop.step <= self.last.step).cloned());
        self.haven = other.haven.filter(|&haven| haven <= self.last.step);
    }

    /// Carries on to the horizon, the goal or the first illegal move.
    pub fn roll(&mut self, search: &mut Search<R>, nudges: &Nudges, horizon: &Horizon) {
        let first_step = self.last.step;
        self.ending = loop {
            let Some(guide) = search.guide.as_ref().filter(|_| self.last.step < horizon.end) else {
                break Ending::Horizon;
            };
            let nudge = nudges.at(self.last.step / horizon.slot_steps);
            let (action, seconds) = guide.steer(&search.robot, &search.task, &self.last.state, &nudge);
            self.legs.push((self.last.clone(), action));
            if let Some(ending) =
                self.hold(search, &action, (self.last.step + search.profile.steps(seconds)).min(horizon.end))
            {
                break ending;
            }
        };
        search.tally().preview_steps += self.last.step - first_step + 16 * self.legs.len() as u64;
        self.outlook =
            self.last.tolls + if self.ending == Ending::Goal { 0.0 } else { search.cost_to_go(&self.last.state) };
    }

    fn hold(&mut self, search: &mut Search<R>, action: &R::Action, until: u64) -> Option<Ending> {
        while self.last.step < until {
            let boundary = search.boundary_after(self.last.step);
            let steps = until.min(boundary).min(self.last.step + search.profile.stride()) - self.last.step;
            let (robot, guide) = (&*search.robot, search.guide.as_ref()?);
            let Some(next) = guide.preview(robot, &self.last.state, action, steps) else {
                return Some(Ending::Illegal);
            };
            self.last.tolls += guide.toll(robot, &search.task, &self.last.state, &next);
            let mut moved = self.last.move_to(search, &next, steps);
            if moved == Err(Blocker::Unsensed) {
                // No plan may end beyond here, but looking on is free.
                self.last.sensed = false;
                moved = self.last.move_to(search, &next, steps);
            }
            if moved.is_err() {
                return Some(Ending::Illegal);
            }
            let in_goal = search.robot.in_goal(&next, &search.task.goal);
            if self.last.sensed && (in_goal || self.last.step == boundary) {
                self.stops.push(self.last.clone());
            }
            if in_goal {
                return Some(Ending::Goal);
            }
        }
        None
    }

    /// Looks for a haven: the goal, else the first boundary from the commitment on, else one before.
    /// A goal that cannot be stopped at makes the rollout illegal.
    pub fn find_haven(&mut self, search: &mut Search<R>, horizon: &Horizon) {
        let mut stops = &self.stops[..];
        if let (Ending::Goal, [before @ .., goal]) = (self.ending, stops)
            && goal.step == self.last.step
        {
            if goal.stops_safely(search, true).is_some() {
                self.haven = Some(goal.step);
                return;
            }
            // With a sensor the fault may lie in what is not yet seen.
            if search.sensed.is_none() {
                self.ending = Ending::Illegal;
            }
            stops = before;
        }
        if self.haven.is_some_and(|haven| haven >= horizon.commit) {
            return;
        }
        let (early, late) = stops.split_at(stops.partition_point(|stop| stop.step < horizon.commit));
        let spacing = (2 * horizon.slot_steps / search.period_steps).max(1) as usize;
        self.haven = None;
        for stop in late
            .iter()
            .step_by(spacing)
            .chain(early.iter().rev().step_by(spacing))
            .chain(early.first().filter(|_| spacing > 1))
        {
            match stop.stops_safely(search, false) {
                Some(Rest::ForEver) => {
                    self.haven = Some(stop.step);
                    return;
                }
                Some(Rest::ForHorizon) => self.haven = self.haven.or(Some(stop.step)),
                None => {}
            }
        }
    }

    pub fn trace(&self, robot: &R) -> Vec<Vec3> {
        self.legs.iter().map(|(mark, _)| mark).chain([&self.last]).map(|mark| robot.position(&mark.state)).collect()
    }
}

impl<R: Robot> Mark<R> {
    /// Moves on to `next`, `steps` later, unless that is illegal.
    fn move_to(&mut self, search: &mut Search<R>, next: &R::State, steps: u64) -> Result<(), Blocker> {
        if search.robot.violation(next).is_some() {
            return Err(Blocker::Nothing);
        }
        let mut around = surroundings(&search.task, search.sensed.as_ref().filter(|_| self.sensed), RESOLUTION);
        // The extra margin must not trap a robot that already stands within it.
        if self.step > search.tree.root().step + 10 * search.profile.stride() {
            around.margin += EXTRA_MARGIN;
        }
        let time = |step: u64| step as f64 * search.profile.time_step;
        let (from, to) = ((&self.state, time(self.step)), (next, time(self.step + steps)));
        search.checker.sweep(&*search.robot, &around, &mut self.slack, from, to)?;
        (self.state, self.step) = (*next, self.step + steps);
        Ok(())
    }

    /// Previews the contingency from here.
    fn stops_safely(&self, search: &mut Search<R>, in_goal: bool) -> Option<Rest> {
        let (mut mark, stride, horizon) = (self.clone(), search.profile.stride(), search.lane_horizon(in_goal));
        let mut memory = search.robot.begin_contingency(&mark.state);
        while mark.step < self.step + search.profile.steps(search.profile.settling_time) {
            search.tally().preview_steps += 2 * stride;
            let (robot, guide) = (&*search.robot, search.guide.as_ref()?);
            let mut next = mark.state;
            for _ in 0..stride {
                next = guide.preview(robot, &next, &robot.contingency(&mut memory, &next), 1)?;
            }
            mark.move_to(search, &next, stride).ok()?;
            let (around, time) =
                (surroundings(&search.task, search.sensed.as_ref(), RESOLUTION), search.profile.time(mark.step));
            if let Some(rest) = search.checker.rest(&*search.robot, &around, (&memory, &next), time, horizon) {
                return rest;
            }
        }
        None
    }
}
