//! What changes during a mission and when, and how far it has got through its stops.

use super::Scenario;
use crate::executive::{Order, Substitute};
use crate::geometry::Vec3;
use crate::robots::{DynRobot, Goal, State};
use std::collections::VecDeque;

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a mission has few")]
pub enum Change {
    /// The pilot is told of these, and not of the others.
    Order(Order),
    /// An impulse in N s.
    Push(Vec3),
    Wind(Vec3),
    /// In seconds.
    Delay(f64),
}

impl Change {
    pub const NEEDS_REPLANNING: &str = "only a robot that replans can take a new goal, obstacle or gains on the way";

    pub fn needs_replanning(&self) -> bool {
        matches!(self, Self::Order(Order::Goal(_) | Order::Obstacle(_) | Order::Gains(_)))
    }
}

/// One goal of a tour.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub goal: Goal,
    /// The seconds that the robot has to spend there.
    pub wait: f64,
}

#[derive(Default)]
pub struct Script {
    /// Each with its step, the next one first.
    changes: VecDeque<(u64, Change)>,
    stops: Vec<Stop>,
    /// How many stops there are in all laps.
    length: usize,
    /// The time at which the robot was done with each stop so far.
    pub passed: Vec<f64>,
    /// The steps that the robot has spent at its stop.
    waited: u64,
    /// The last step at which the robot's place was checked, so that none counts twice.
    checked: Option<u64>,
    substitute: Option<Substitute>,
    /// The place that stood in for the latest blocked stop that has been passed.
    stood_in: Option<Vec3>,
    is_fulfilled: bool,
}

impl Script {
    pub fn new(scenario: &Scenario) -> Self {
        let step_at = |time: f64| (time / scenario.placed.robot.profile().time_step).round() as u64;
        let changes = scenario.changes.iter().map(|(time, change)| (step_at(*time), change.clone())).collect();
        let stops = if scenario.stops.is_empty() {
            vec![Stop { goal: scenario.goal, wait: 0.0 }]
        } else {
            scenario.stops.clone()
        };
        let mut script = Self { changes, length: stops.len() * scenario.laps as usize, stops, ..Self::default() };
        script.foretell(0);
        script
    }

    /// Adds a change after all others that are due by `step`.
    pub fn add(&mut self, step: u64, change: Change) {
        self.changes.insert(self.changes.partition_point(|(due, _)| *due <= step), (step, change));
    }

    /// Takes the next change that is due for a robot which is in `state` at `step`. Reaching a stop makes the next due.
    pub fn next_due(&mut self, step: u64, robot: &dyn DynRobot, state: &State) -> Option<Change> {
        if self.changes.front().is_none_or(|(due, _)| *due > step) && self.checked.replace(step) != Some(step) {
            self.follow(step, robot, state);
        }
        let (_, change) = self.changes.pop_front_if(|(due, _)| *due <= step)?;
        if let Change::Order(Order::Goal(goal)) = change {
            (self.stops[goal.stop].goal, self.is_fulfilled) = (goal, false);
        }
        Some(change)
    }

    fn follow(&mut self, step: u64, robot: &dyn DynRobot, state: &State) {
        if self.is_fulfilled || !self.goal().is_some_and(|goal| robot.in_goal(state, &goal)) {
            return;
        }
        self.waited += 1;
        if robot.profile().time(self.waited - 1) >= self.stop(0).wait {
            self.is_fulfilled = self.passed.len() + 1 >= self.length;
            self.waited = 0;
            if !self.is_fulfilled {
                self.stood_in = self.nearest_place();
                self.passed.push(robot.profile().time(step));
                self.add(step, Change::Order(Order::Goal(self.stop(0).goal)));
                self.foretell(step);
            }
        }
    }

    /// Tells the pilot of the next stop, unless the robot has to wait at this one.
    fn foretell(&mut self, step: u64) {
        if self.passed.len() + 1 < self.length && self.stop(0).wait == 0.0 {
            self.add(step, Change::Order(Order::Then(self.stop(1).goal)));
        }
    }

    fn stop(&self, ahead: usize) -> &Stop {
        &self.stops[(self.passed.len() + ahead) % self.stops.len()]
    }

    /// Notes the pilot's substitute for a blocked goal. If that has changed, returns the goal that now counts.
    pub fn accept(&mut self, substitute: Option<&Substitute>) -> Option<Goal> {
        if self.substitute.as_ref() == substitute {
            return None;
        }
        self.substitute = substitute.copied();
        self.goal()
    }

    /// Where the robot has to be next; absent in open space.
    pub fn goal(&self) -> Option<Goal> {
        let wanted = (!self.stops.is_empty()).then(|| self.stop(0).goal)?;
        Some(self.substitute.filter(|it| it.wanted == wanted).map_or(wanted, |it| it.nearest))
    }

    /// The place that stands in for the goal if that is blocked, or else the one that stood in for the latest such stop.
    pub fn nearest_place(&self) -> Option<Vec3> {
        self.substitute.filter(|it| it.wanted == self.stop(0).goal).map(|it| it.nearest.position).or(self.stood_in)
    }

    /// Whether the last stop has been reached, and no other goal has been given since.
    pub fn is_fulfilled(&self) -> bool {
        self.is_fulfilled
    }
}
