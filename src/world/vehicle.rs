//! A robot at its start, with its type hidden so that commands need not know it.

use crate::executive::{Course, Layout, Mission, Observer, Plant, RunOptions, Summary, contingency_from_start};
use crate::geometry::Vec3;
use crate::robots::battery::{Battery, Pole, Spread};
use crate::robots::{Gains, MOST_SIGNALS, Profile, Robot, Violation, values};
use std::sync::Arc;

pub trait Vehicle: Send + Sync {
    fn layout(&self, course: &Arc<Course>) -> Layout;

    fn profile(&self) -> Profile;

    /// The signal values at the start.
    fn start(&self) -> [f64; MOST_SIGNALS];

    fn start_position(&self) -> Vec3;

    fn start_violation(&self) -> Option<Violation>;

    /// What goes wrong when the contingency has to stop it from an ordinary state, if anything does.
    fn failure_to_stop(&self) -> Option<String>;

    fn with_gains(&self, gains: &Gains) -> Option<Box<dyn Vehicle>>;

    fn battery(&self, spread: &mut Spread) -> Option<Battery>;

    fn poles(&self) -> Vec<Pole>;

    fn run(&self, course: &Arc<Course>, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary, String>;

    fn replay(&self, course: &Course) -> Box<dyn Replay>;

    #[cfg(feature = "internals")]
    fn operations(&self, course: &Arc<Course>) -> Vec<crate::executive::Operation>;

    #[cfg(test)]
    fn assert_conforms(&self, course: &Arc<Course>, options: &RunOptions);
}

/// A simulation that takes its controls from a log.
pub trait Replay {
    /// The state's signal values.
    fn values(&self) -> [f64; MOST_SIGNALS];

    /// Returns whether the step ended in a collision or a fall.
    fn step(&mut self, control: &[f64]) -> bool;
}

pub struct Placed<R: Robot> {
    robot: Arc<R>,
    start: R::State,
    /// A moving state that any usable gains can stop from, and its description.
    stop_test: Option<(R::State, String)>,
}

impl<R: Robot> Placed<R> {
    pub fn boxed(robot: R, start: R::State, stop_test: Option<(R::State, String)>) -> Box<dyn Vehicle> {
        Box::new(Self { robot: Arc::new(robot), start, stop_test })
    }

    fn mission(&self, course: &Arc<Course>) -> Mission<R> {
        Mission { robot: self.robot.clone(), start: self.start, course: course.clone() }
    }
}

impl<R: Robot> Vehicle for Placed<R> {
    fn layout(&self, course: &Arc<Course>) -> Layout {
        self.mission(course).layout()
    }

    fn profile(&self) -> Profile {
        self.robot.profile()
    }

    fn start(&self) -> [f64; MOST_SIGNALS] {
        values(&*self.robot, &self.start)
    }

    fn start_position(&self) -> Vec3 {
        self.robot.position(&self.start)
    }

    fn start_violation(&self) -> Option<Violation> {
        self.robot.violation(&self.start)
    }

    fn with_gains(&self, gains: &Gains) -> Option<Box<dyn Vehicle>> {
        Some(Self::boxed(self.robot.extras().with_gains(gains)?, self.start, self.stop_test.clone()))
    }

    fn battery(&self, spread: &mut Spread) -> Option<Battery> {
        self.robot.extras().battery(spread)
    }

    fn poles(&self) -> Vec<Pole> {
        self.robot.extras().poles()
    }

    fn failure_to_stop(&self) -> Option<String> {
        let (state, description) = self.stop_test.as_ref()?;
        contingency_from_start(&*self.robot, state).err().map(|failure| format!("from {description} it {failure}"))
    }

    fn run(&self, course: &Arc<Course>, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary, String> {
        self.mission(course).run(options, observer)
    }

    #[cfg(test)]
    fn assert_conforms(&self, course: &Arc<Course>, options: &RunOptions) {
        super::conformance::assert_conforms(&self.mission(course), options);
    }

    #[cfg(feature = "internals")]
    fn operations(&self, course: &Arc<Course>) -> Vec<crate::executive::Operation> {
        crate::executive::operations(self.mission(course))
    }

    fn replay(&self, course: &Course) -> Box<dyn Replay> {
        // The log holds the controls that acted, so noise, and with it the seed, plays no part.
        Box::new((self.robot.clone(), Plant::new(self.robot.clone(), &self.start, course, 0)))
    }
}

impl<R: Robot> Replay for (Arc<R>, Plant<R>) {
    fn values(&self) -> [f64; MOST_SIGNALS] {
        values(&*self.0, &self.1.state)
    }

    fn step(&mut self, logged: &[f64]) -> bool {
        let mut control = R::Control::default();
        control.as_mut().copy_from_slice(logged);
        self.1.advance(&control).is_some()
    }
}
