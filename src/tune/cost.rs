//! One number for a response: the weighted sum of its measures, each made free of units.

use super::trial::{Failure, Response};
use crate::robots::trials::Stage;
use std::str::FromStr;

struct Term {
    name: &'static str,
    weight: f64,
    of: fn(&Response, &Stage) -> Option<f64>,
}

const TERMS: [Term; 8] = [
    Term { name: "settling", weight: 1.0, of: settling },
    Term { name: "distance", weight: 1.0, of: |response, stage| Some(response.measures.distance_m? / stage.metres) },
    Term { name: "overshoot", weight: 4.0, of: |response, _| response.measures.overshoot },
    Term { name: "tilt", weight: 0.1, of: |response, _| response.measures.peak_tilt_deg.map(f64::to_radians) },
    Term { name: "saturation", weight: 0.2, of: |response, _| Some(response.measures.saturation) },
    Term {
        name: "violations",
        weight: 1.0,
        of: |response, _| Some((response.measures.limit_violations as f64).sqrt()),
    },
    Term { name: "tracking", weight: 1.0, of: |response, stage| Some(response.measures.tracking_m? / stage.metres) },
    Term { name: "chatter", weight: 0.1, of: |response, stage| Some(response.measures.chatter * stage.seconds) },
];

/// What has not settled is charged by how far off it ended, so that a search can tell near from far.
fn settling(response: &Response, stage: &Stage) -> Option<f64> {
    let unsettled = || Some(response.seconds * (1.0 + response.unrest.max(1.0).ln()));
    let seconds = response.measures.settling_s.or_else(unsettled).filter(|_| response.measures.tracking_m.is_none());
    Some(seconds? / stage.seconds)
}

/// One `--weight TERM=VALUE`.
#[derive(Clone, Copy)]
pub struct Weight(usize, f64);

impl FromStr for Weight {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("write TERM=VALUE, such as distance=2.5")?;
        let unknown = || format!("the terms are {}", TERMS.map(|term| term.name).join(", "));
        let term = TERMS.iter().position(|term| term.name == name.trim()).ok_or_else(unknown)?;
        let value = value.trim().parse().ok().filter(|value| (0.0..=1000.0).contains(value));
        Ok(Self(term, value.ok_or("a weight is a number from 0 to 1000")?))
    }
}

pub struct Weights([f64; TERMS.len()]);

impl Weights {
    pub fn new(changes: &[Weight]) -> Self {
        let mut weights = TERMS.map(|term| term.weight);
        changes.iter().for_each(|&Weight(term, value)| weights[term] = value);
        Self(weights)
    }

    pub fn named(&self) -> impl Iterator<Item = (&'static str, f64)> {
        TERMS.iter().map(|term| term.name).zip(self.0)
    }

    /// Failures grow with the weights, so that no choice of weights makes one worth having.
    pub fn cost(&self, response: &Response, stage: &Stage) -> f64 {
        const WORST: f64 = 200.0;
        let unit = self.0.iter().sum::<f64>().max(1.0);
        let terms = TERMS.iter().zip(self.0).filter_map(|(term, weight)| Some(weight * (term.of)(response, stage)?));
        // `min` also replaces a sum that is not a number.
        let sum = terms.sum::<f64>().min(WORST * unit);
        match response.measures.failure {
            None => sum,
            Some(Failure::NeverSettled) => sum + 10.0 * unit,
            Some(Failure::Crashed) => WORST * unit * (1.1 + 1.0 / (1.0 + response.seconds / stage.seconds)),
        }
    }
}
