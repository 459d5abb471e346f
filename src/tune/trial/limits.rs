//! Which limits a robot passed, and for how long.

use crate::mission::Plant;
use crate::robots::Violation;
use serde::Serialize;
use std::collections::BTreeMap;

/// Time steps past each limit, by the words that complete "the robot ...".
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Limits(BTreeMap<&'static str, u64>);

impl Limits {
    /// Counts the step that `plant` has just taken.
    pub fn note(&mut self, plant: &Plant) {
        if let Some(Violation::Limit(limit)) = plant.robot.violation(&plant.state) {
            *self.0.entry(limit).or_default() += 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn phrases(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(limit, &steps)| format!("{limit} for {steps} step{}", if steps == 1 { "" } else { "s" }))
    }
}
