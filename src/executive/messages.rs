//! What the executive is told and tells, and what it exchanges with its planner once a period.

use super::plan::{Plan, Playback};
use super::{Ending, Flaws, Stuck};
use crate::geometry::{Obstacle, Scan, Vec2};
use crate::planners::{PathReport, SearchTrace, Solution, Work};
use crate::robots::{DynRobot, Gains, Goal, Snapshot, State};
use std::sync::Arc;

/// What the sensors give at one time step.
pub struct Observation {
    pub step: u64,
    pub state: State,
    /// Given at the steps at which it is asked for.
    pub survey: Option<Survey>,
}

/// The part of an observation that is needed only once a period.
#[derive(Default)]
pub struct Survey {
    /// Every pose and velocity, which only perfect sensors can give.
    pub snapshot: Option<Snapshot>,
    pub sighting: Sighting,
    /// For the record only: the indices of the unmapped obstacles that are seen for the first time.
    pub discovered: Vec<usize>,
}

/// What the sensors show of the surroundings.
#[derive(Clone, Default)]
pub struct Sighting {
    /// The places round which all is now known, out to the sensor's range, and the new obstacles there.
    pub surveyed_from: Vec<Vec2>,
    pub obstacles: Vec<Arc<Obstacle>>,
    pub scans: Vec<Scan>,
    /// Where each mover that cannot be predicted is.
    pub strangers: Vec<Vec2>,
}

impl Sighting {
    pub fn append(&mut self, later: Self) {
        self.surveyed_from.extend(later.surveyed_from);
        self.obstacles.extend(later.obstacles);
        self.scans.extend(later.scans);
        self.strangers = later.strangers;
    }
}

/// What a pilot can be told while it is under way.
#[derive(Clone, Debug)]
pub enum Order {
    Goal(Goal),
    /// The goal that will follow the present one as soon as that is reached.
    Then(Goal),
    /// An obstacle that no sensor has warned of, and so may lie across the plan.
    Obstacle(Arc<Obstacle>),
    Gains(Gains),
}

/// A goal that is blocked, and the nearest to it that is not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Substitute {
    pub wanted: Goal,
    pub nearest: Goal,
}

/// What happened at a period boundary, or before launch when planning offline.
#[derive(Clone, Debug, Default)]
pub struct PeriodReport {
    pub time: f64,
    /// Whether the plan that was due now had not come.
    pub late: bool,
    /// The indices of the unmapped obstacles that were sensed now.
    pub discovered: Vec<usize>,
    /// Absent while the robot has done exactly as predicted.
    pub estimates: Option<Flaws>,
    /// The search that made the plan which starts now.
    pub trace: Option<SearchTrace>,
    /// Whether the robot now runs on the gains that it was last given.
    pub gains_applied: bool,
    /// The message of the panic that has just ended the planner.
    pub planner_panic: Option<String>,
}

/// What the planner is sent at the start of a period.
pub struct Request {
    pub step: u64,
    /// The state in which this step's control will act.
    pub observed: State,
    /// A snapshot of that state, if the sensors are exact.
    pub snapshot: Option<Snapshot>,
    pub flaws: Flaws,
    /// What the robot will do during this period.
    pub playback: Playback,
    pub news: News,
    /// The share of the period that has gone, if the planner races the clock.
    pub time_used: Box<dyn Fn() -> f64 + Send>,
    /// Whether the clock, and not a count of work, is the budget.
    pub racing: bool,
}

/// What has changed since the last request.
#[derive(Default)]
pub struct News {
    pub sighting: Sighting,
    pub goal: Option<Goal>,
    pub next_goal: Option<Goal>,
    /// The robot under new gains.
    pub robot: Option<Arc<dyn DynRobot>>,
    /// Whether an obstacle has appeared in space that was taken to be free.
    pub voids_plan: bool,
}

impl News {
    pub fn add(&mut self, order: &Order, robot: &dyn DynRobot) {
        match order {
            Order::Goal(goal) => (self.goal, self.next_goal) = (Some(*goal), None),
            Order::Then(goal) => self.next_goal = Some(*goal),
            Order::Obstacle(obstacle) => {
                self.sighting.obstacles.push(obstacle.clone());
                self.voids_plan = true;
            }
            Order::Gains(gains) => self.robot = robot.capabilities().tunable.as_ref().map(|it| it.with_gains(gains)),
        }
    }
}

pub struct Reply {
    /// The step at which the plan starts.
    pub step: u64,
    /// `None` if the robot should keep the plan that it has.
    pub plan: Option<Arc<Plan>>,
    /// Why no more plans will come, if none will.
    pub giving_up: Option<Ending>,
    pub stuck: Option<Stuck>,
    pub substitute: Option<Substitute>,
    pub work: Work,
    pub path_report: Option<PathReport>,
    pub solutions: Vec<Solution>,
    pub tree_bytes: usize,
    pub trace: Option<SearchTrace>,
}
