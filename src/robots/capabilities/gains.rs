//! Controller gains as named numbers, so that files, tuning and sliders treat all robots alike.

use super::trials::{Spread, Trials};
use crate::robots::{DynRobot, Robot, State, adapt};
use std::sync::Arc;

/// What one gain means.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub(crate) name: &'static str,
    pub(crate) unit: &'static str,
    pub(crate) meaning: &'static str,
    pub(crate) range: (f64, f64),
}

impl Gain {
    /// A gain that is above zero. `name` is its field in files, and tuning searches within `range`.
    pub const fn new(name: &'static str, unit: &'static str, meaning: &'static str, range: (f64, f64)) -> Self {
        Self { name, unit, meaning, range }
    }

    /// Whether files can hold it with this value, and tuning can search its range.
    pub(crate) fn is_sound(&self, value: f64) -> bool {
        let is_name = self.name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && self.name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let (low, high) = self.range;
        is_name && self.name != "format" && low < high && [low, high, value].iter().all(|x| x.is_finite() && *x > 0.0)
    }
}

/// All the gains of one kind of robot.
#[derive(Clone, Copy, Debug)]
pub struct GainTable {
    pub robot: &'static str,
    /// The name that its gains files open with.
    pub file_kind: &'static str,
    pub gains: &'static [Gain],
    /// The text of its file in `controllers/`.
    pub built_in: &'static str,
    /// A built-in world that has the default robot.
    pub example_world: &'static str,
}

impl GainTable {
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.gains.iter().position(|gain| gain.name == name)
    }
}

/// A value for each gain of a table, in its order.
#[derive(Clone, Debug)]
pub struct Gains {
    pub table: GainTable,
    pub values: Vec<f64>,
}

impl Gains {
    /// The gain called `name`, which must be in the table.
    pub fn get(&self, name: &str) -> f64 {
        self.values[self.table.index_of(name).expect("controllers ask only for gains in their own table")]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Gain, f64)> + '_ {
        self.table.gains.iter().zip(self.values.iter().copied())
    }
}

/// A pole of a linearized closed loop, in 1/s.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Pole {
    pub r#loop: &'static str,
    pub re: f64,
    pub im: f64,
}

/// A robot whose controllers have gains.
pub trait Tunable: Send + Sync {
    fn gains(&self) -> &Gains;

    /// The same robot under other gains.
    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot>;

    /// The trials by which its gains are judged, if it has better ones than those that suit any robot.
    fn trials(&self, _spread: &mut Spread) -> Option<Trials> {
        None
    }

    /// The poles of its contingency, linearized about rest, if they are known.
    fn poles(&self) -> Vec<Pole> {
        Vec::new()
    }

    /// A moving state that any usable gains can stop from, and its description.
    fn stop_test(&self) -> Option<(State, String)> {
        None
    }
}

/// The gains that a user's robot declares.
pub(super) struct Declared<F> {
    pub gains: Gains,
    pub rebuild: F,
}

impl<R: Robot, F: Fn(&[f64]) -> R + Send + Sync> Tunable for Declared<F> {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        adapt((self.rebuild)(&gains.values))
    }
}
