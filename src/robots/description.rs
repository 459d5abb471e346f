//! What a world file's `robot` field holds, whichever kind of robot it names.

use super::{GainTable, Gains, Goal, Placed};
use crate::files::{Problem, Review};

/// A built-in robot as it is written.
pub trait Description {
    fn gain_table(&self) -> Option<GainTable> {
        None
    }

    /// Checks the parameters, and that this robot can have such a goal.
    fn review(&self, goal: &Goal, review: &mut Review);

    /// Values that no real machine could have, each with its path. They are refused only if the robot
    /// then fails, since a model may be unphysical on purpose.
    fn impossibilities(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// The path of a value that is the likely cause if even the built-in gains cannot stop the robot, and why.
    fn weakness(&self) -> Option<(&'static str, String)> {
        None
    }

    /// The robot at its start, once the review has found nothing. It has `gains` if it has a table.
    fn build(&self, floor: f64, gains: Option<&Gains>) -> Placed;
}

/// Reports a goal of the wrong kind, given an example of the right one.
pub fn require_goal(suits: bool, example: &str, review: &mut Review) {
    if !suits {
        let problem = Problem::new("this robot cannot have such a goal");
        review.report("goal", problem.help(format!("write, for example, `{example}`")));
    }
}

/// `start` is an option only so that every other field of a robot can default.
pub fn require_start<T>(start: Option<T>, review: &mut Review) -> Option<T> {
    if start.is_none() {
        let problem = Problem::new("the field `start` is missing");
        review.report("robot", problem.help("`kinobox new` writes an example for each robot"));
    }
    start
}

/// How much stronger than the default robot's the motors are, if a description leaves them out. They
/// go with the mass, but a load on a robot of the default size does not make them stronger.
pub fn motor_scale(mass_ratio: f64, volume_ratio: f64) -> f64 {
    mass_ratio.min(volume_ratio.max(1.0))
}

/// Why no body of `mass` that lies within `reach` of its centre has these principal moments, if so.
pub fn impossible_inertia(moments: &[f64], mass: f64, reach: f64) -> Option<String> {
    /// Data sheets round their figures.
    const ROUNDING: f64 = 1.01;
    let (largest, most) = (moments.iter().copied().fold(0.0, f64::max), mass * reach * reach);
    if largest > ROUNDING * most {
        Some(format!("{mass} kg within {reach:.3} m of the axis can have at most {most:.3e} kg m^2, not {largest}"))
    } else if moments.len() == 3 && 2.0 * largest > ROUNDING * moments.iter().sum::<f64>() {
        Some(format!("no moment of a body can exceed the sum of the other two, as {largest} kg m^2 does"))
    } else {
        None
    }
}
