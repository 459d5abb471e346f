//! How a running mission shows itself to files, pictures and progress displays, whatever its robot.

use super::Course;
use crate::geometry::{Part, Pose, Vec3};
use crate::planners::Sketch;
use crate::robots::{Gains, Goal, Profile, Robot, Signal, Solid};
use std::sync::Arc;

/// A robot as pictures need it, from the values in a row of its trajectory.
pub trait Figure: Send + Sync {
    fn solids(&self) -> Vec<Solid>;
    fn poses(&self, values: &[f64]) -> Vec<Pose>;
    fn outline(&self, values: &[f64]) -> Vec<Part>;
    fn position(&self, values: &[f64]) -> Vec3;
    fn speed(&self, values: &[f64]) -> f64;
}

impl<R: Robot> Figure for R {
    fn solids(&self) -> Vec<Solid> {
        Robot::solids(self)
    }

    fn poses(&self, values: &[f64]) -> Vec<Pose> {
        Robot::poses(self, &self.state(values))
    }

    fn outline(&self, values: &[f64]) -> Vec<Part> {
        let mut parts = Vec::new();
        Robot::outline(self, &self.state(values), &mut parts);
        parts
    }

    fn position(&self, values: &[f64]) -> Vec3 {
        Robot::position(self, &self.state(values))
    }

    fn speed(&self, values: &[f64]) -> f64 {
        Robot::speed(self, &self.state(values))
    }
}

/// What stays the same throughout a mission.
#[derive(Clone)]
pub struct Layout {
    pub profile: Profile,
    /// The state's signals, then the control's.
    pub signals: Vec<Signal>,
    /// How many of them are the state's.
    pub state_size: usize,
    pub figure: Arc<dyn Figure>,
    pub course: Arc<Course>,
}

impl Layout {
    /// The seconds of one planning period: a whole number of time steps.
    pub fn period(&self) -> f64 {
        self.profile.time(self.profile.steps(self.course.executive.period))
    }
}

/// The executed robot at one time step.
pub struct Frame<'a> {
    pub time: f64,
    /// One for each signal. The controls act until the next frame.
    pub values: &'a [f64],
    pub in_contingency: bool,
}

/// What happened at a period boundary, or before launch when planning offline.
#[derive(Clone, Debug, Default)]
pub struct PeriodReport {
    pub time: f64,
    /// Whether the plan that was due now had not come.
    pub late: bool,
    /// The indices of the unmapped obstacles that were sensed now.
    pub discovered: Vec<usize>,
    /// The search that made the plan which starts now.
    pub sketch: Option<Sketch>,
    /// Whether the robot now runs on the gains that were last sent as a [`Change`].
    pub gains_applied: bool,
    /// The message of the panic that has just ended the planner.
    pub planner_panic: Option<String>,
}

/// Something that the user alters while a mission runs.
pub enum Change {
    Goal(Goal),
    Gains(Gains),
}

pub trait Observer {
    /// Whether periods should come with a [`Sketch`].
    fn wants_sketches(&self) -> bool {
        false
    }

    fn frame(&mut self, _frame: &Frame) {}

    fn period(&mut self, _report: &PeriodReport) {}

    /// Asked at each period boundary.
    fn changes(&mut self) -> Vec<Change> {
        Vec::new()
    }
}

/// Watches nothing.
impl Observer for () {}

impl<O: Observer> Observer for Option<O> {
    fn wants_sketches(&self) -> bool {
        self.as_ref().is_some_and(O::wants_sketches)
    }

    fn frame(&mut self, frame: &Frame) {
        self.iter_mut().for_each(|observer| observer.frame(frame));
    }

    fn period(&mut self, report: &PeriodReport) {
        self.iter_mut().for_each(|observer| observer.period(report));
    }

    fn changes(&mut self) -> Vec<Change> {
        self.as_mut().map_or(Vec::new(), O::changes)
    }
}

impl Observer for Vec<&mut dyn Observer> {
    fn wants_sketches(&self) -> bool {
        self.iter().any(|observer| observer.wants_sketches())
    }

    fn frame(&mut self, frame: &Frame) {
        self.iter_mut().for_each(|observer| observer.frame(frame));
    }

    fn period(&mut self, report: &PeriodReport) {
        self.iter_mut().for_each(|observer| observer.period(report));
    }

    fn changes(&mut self) -> Vec<Change> {
        self.iter_mut().flat_map(|observer| observer.changes()).collect()
    }
}
