//! The `robot` field of a world: each kind's parameters as they are written.

mod blimp;
pub mod car;
pub mod chassis;
mod manipulator;
mod planar;
mod segway;
pub mod unicycle;

use super::Vehicle;
use super::file::GoalFile;
use crate::files::{Problem, Review};
use crate::geometry::Bounds;
use crate::robots::{self, GainTable, Gains};
use serde::{Deserialize, Serialize};

pub static GAIN_TABLES: &[&GainTable] = &[&robots::segway::GAINS, &robots::blimp::GAINS, &robots::manipulator::GAINS];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum RobotFile {
    Segway(segway::SegwayFile),
    Blimp(blimp::BlimpFile),
    Manipulator(manipulator::ManipulatorFile),
    Planar(planar::PlanarFile),
    Car(car::CarFile),
    Unicycle(unicycle::UnicycleFile),
}

impl RobotFile {
    pub fn spec(&self) -> &dyn RobotSpec {
        match self {
            Self::Segway(spec) => spec,
            Self::Blimp(spec) => spec,
            Self::Manipulator(spec) => spec,
            Self::Planar(spec) => spec,
            Self::Car(spec) => spec,
            Self::Unicycle(spec) => spec,
        }
    }
}

pub trait RobotSpec {
    fn gain_table(&self) -> Option<&'static GainTable> {
        None
    }

    /// Checks the parameters, and that this robot can have such a goal.
    fn review(&self, goal: &GoalFile, review: &mut Review);

    /// The robot at its start, once the review has found nothing. It has `gains` if it has a table.
    fn build(&self, bounds: &Bounds, gains: Option<&Gains>) -> Box<dyn Vehicle>;
}

/// Reports a goal of the wrong kind, given an example of the right one.
fn require_goal(suits: bool, example: &str, review: &mut Review) {
    if !suits {
        review.report(
            "goal",
            Problem::new("this robot cannot have such a goal").help(format!("write, for example, `{example}`")),
        );
    }
}

/// Checks that each named parameter is within its range.
fn review_ranges(parameters: &[(&str, f64, f64, f64)], review: &mut Review) {
    for &(name, value, low, high) in parameters {
        review.within(format_args!("robot.{name}"), value, low, high);
    }
}

/// `start` is an option only so that every other field of a robot can default.
fn require_start<T>(start: Option<T>, review: &mut Review) -> Option<T> {
    if start.is_none() {
        review.report(
            "robot",
            Problem::new("the field `start` is missing").help("`kinobox new` writes an example for each robot"),
        );
    }
    start
}

/// The robots with their default parameters and built-in gains.
#[cfg(test)]
pub mod defaults {
    use crate::robots::{blimp, manipulator, segway};
    use crate::world::gains::built_in;

    pub fn segway() -> segway::Segway {
        super::segway::SegwayFile::default().robot(0.0, &built_in(&segway::GAINS))
    }

    pub fn blimp() -> blimp::Blimp {
        super::blimp::BlimpFile::default().robot(&built_in(&blimp::GAINS))
    }

    pub fn manipulator() -> manipulator::Manipulator {
        super::manipulator::ManipulatorFile::default().robot(0.0, &built_in(&manipulator::GAINS))
    }
}
