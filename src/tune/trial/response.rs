//! What a trial shows.

use super::Limits;
use crate::robots::Unit;
use serde::Serialize;

/// A measure is absent from a trial that it has no meaning for.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Measures {
    /// When it came within tolerance for good.
    pub settling_s: Option<f64>,
    /// The farthest that a stop took the reference point from its start.
    pub distance_m: Option<f64>,
    /// How far it went past its target, as a share of the way there.
    pub overshoot: Option<f64>,
    pub peak_tilt_deg: Option<f64>,
    /// The share of the time with some control at its limit.
    pub saturation: f64,
    /// Time steps spent past a limit.
    pub limit_violations: u64,
    pub limits: Limits,
    /// The root mean square of the distance from the plan or path.
    pub tracking_m: Option<f64>,
    /// How many times a second the controls travel their whole range, on average.
    pub chatter: f64,
    pub failure: Option<Failure>,
    /// How it crashed, if it did.
    pub crash: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Failure {
    /// It fell, or hit itself.
    Crashed,
    NeverSettled,
}

pub struct Response {
    pub measures: Measures,
    /// The seconds that were simulated.
    pub seconds: f64,
    /// How many tolerances from settled it ended.
    pub unrest: f64,
    /// What the trial watches, and then the tilt or the largest control.
    pub curves: [Curve; 2],
}

/// A quantity at evenly spaced times, from zero to the end of its trial.
pub struct Curve {
    pub name: &'static str,
    /// `None` for a share of a limit.
    pub unit: Option<Unit>,
    /// Targets and limits.
    pub marks: Vec<f64>,
    pub values: Vec<f64>,
}

impl Curve {
    pub fn new(name: &'static str, unit: Option<Unit>, marks: Vec<f64>) -> Self {
        Self { name, unit, marks, values: Vec::new() }
    }

    pub fn peak(&self) -> f64 {
        self.values.iter().fold(0.0, |peak, value| peak.max(value.abs()))
    }

    /// How far it goes past `target`, as a share of its distance from it at first.
    pub fn overshoot(&self, target: f64) -> Option<f64> {
        let way = Some(target - self.values.first()?).filter(|way| way.abs() > 1e-3)?;
        Some(self.values.iter().fold(0.0, |most, value| f64::max(most, (value - target) / way)))
    }
}
