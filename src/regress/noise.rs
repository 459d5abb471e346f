//! The `noise` section of a suite: how sure and how large a change must be to count.

use crate::files::Review;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Noise {
    /// The chance, for the whole suite, that the tests call luck alone worse.
    pub significance: f64,
    /// The least change that counts, as a share of all runs.
    pub success_rate: f64,
    /// The least changes that count, as shares of the smaller median.
    pub mission_s: f64,
    pub physics_steps: f64,
}

impl Default for Noise {
    fn default() -> Self {
        Self { significance: 0.02, success_rate: 0.05, mission_s: 0.05, physics_steps: 0.25 }
    }
}

/// What a change in one measure must come up to.
#[derive(Clone, Copy)]
pub struct Bar {
    /// The highest p-value.
    pub level: f64,
    pub least_effect: f64,
}

impl Noise {
    pub fn review(&self, review: &mut Review) {
        review.within("noise.significance", self.significance, 1e-9, 0.5);
        review.within("noise.success_rate", self.success_rate, 0.0, 1.0);
        review.within("noise.mission_s", self.mission_s, 0.0, 100.0);
        review.within("noise.physics_steps", self.physics_steps, 0.0, 100.0);
    }

    /// For success, time and steps. Success matters most and shows least, so it gets most of the significance.
    pub fn bars(&self) -> [Bar; 3] {
        [(4.0, self.success_rate), (1.0, self.mission_s), (1.0, self.physics_steps)]
            .map(|(sixths, least_effect)| Bar { level: self.significance * sixths / 6.0, least_effect })
    }
}

impl Bar {
    /// For the test of all cases pooled, which gets half of the level.
    pub fn for_pool(self) -> Self {
        Self { level: self.level / 2.0, ..self }
    }

    /// For each of so many cases, which share the rest by Bonferroni's rule. One case alone has no pool.
    pub fn for_each_of(self, cases: usize) -> Self {
        if cases > 1 { Self { level: self.level / (2 * cases) as f64, ..self } } else { self }
    }
}
