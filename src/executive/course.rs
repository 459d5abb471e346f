//! Everything about a mission but its robot.

use crate::geometry::{Obstacle, Scene};
use crate::navigation::{NavigationSettings, Passage};
use crate::planners::PlannerSettings;
use crate::robots::{Goal, ModelError, Profile};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Course {
    /// What the planner knows from the start.
    pub mapped: Scene,
    pub unmapped: Vec<Arc<Obstacle>>,
    pub sensor_range: Option<f64>,
    pub goal: Goal,
    pub disturbance: Disturbance,
    pub time_limit: f64,
    pub executive: ExecutiveSettings,
    pub planner: PlannerSettings,
    pub navigation: NavigationSettings,
}

impl Course {
    /// All that is really there: the mapped obstacles, then the unmapped ones.
    pub fn real_scene(&self) -> Scene {
        let mut scene = self.mapped.clone();
        self.unmapped.iter().for_each(|obstacle| scene.add(obstacle.clone()));
        scene
    }

    pub fn passage(&self, profile: &Profile) -> Passage {
        let inflation = self.navigation.inflation.unwrap_or(profile.radius);
        Passage { radius: profile.radius, inflation, heights: profile.heights, flies: profile.flies }
    }
}

/// The `executive` section of a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ExecutiveSettings {
    /// Seconds; rounded to whole time steps.
    pub period: f64,
    /// The most work of one period, in physics steps.
    pub budget: Option<u64>,
    /// The most work of an offline search, in physics steps.
    pub offline_budget: u64,
    /// The most that the tree may hold.
    pub memory_limit_mb: f64,
    /// The least clearance of any plan, in metres.
    pub margin: f64,
    /// Seconds for which a resting place that movers visit must stay free.
    pub safety_horizon: f64,
}

impl Default for ExecutiveSettings {
    fn default() -> Self {
        Self {
            period: 0.5,
            budget: None,
            offline_budget: 4_000_000,
            memory_limit_mb: 512.0,
            margin: 0.002,
            safety_horizon: 10.0,
        }
    }
}

impl ExecutiveSettings {
    /// By default 20,000 steps a second, and enough for several of the longest proofs.
    pub fn budget(&self, profile: &Profile) -> u64 {
        self.budget.unwrap_or(((20_000.0 * self.period) as u64).max(4 * profile.steps(profile.settling_time)))
    }
}

/// The `disturbance` section of a world: what the planner's model lacks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Disturbance {
    pub mass_scale: f64,
    pub wind: [f64; 3],
    pub pushes: Vec<Push>,
    pub noise: Noise,
    /// Seconds from computing a control to its acting; rounded to whole time steps.
    pub delay: f64,
}

impl Default for Disturbance {
    fn default() -> Self {
        Self { mass_scale: 1.0, wind: [0.0; 3], pushes: Vec::new(), noise: Noise::default(), delay: 0.0 }
    }
}

impl Disturbance {
    pub fn model_error(&self) -> ModelError {
        ModelError { mass_scale: self.mass_scale, wind: self.wind.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Push {
    pub at: f64,
    pub impulse: [f64; 3],
}

/// Standard deviations of what the sensors add to each kind of signal, anew at every step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Noise {
    pub position: f64,
    pub angle_deg: f64,
    pub speed: f64,
    pub rate_deg: f64,
}
