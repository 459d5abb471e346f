//! What the executive is told before launch. Disturbances and unmapped obstacles are no part of it.

use super::{Clock, Sighting, SimulatedClock};
use crate::geometry::Scene;
use crate::navigation::NavigationSettings;
use crate::planners::{PlannerKind, PlannerSettings};
use crate::robots::{Goal, Placed, Profile};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Clone)]
pub struct Briefing {
    pub placed: Placed,
    pub mapped: Scene,
    pub sensor_range: Option<f64>,
    /// What the sensors show at launch. Its obstacles are among the mapped ones.
    pub sighting: Sighting,
    pub goal: Goal,
    pub executive: ExecutiveSettings,
    pub planner: PlannerSettings,
    pub navigation: NavigationSettings,
}

/// How to run a mission.
#[derive(Clone)]
pub struct RunOptions {
    pub seed: u64,
    pub planner: PlannerKind,
    pub offline: bool,
    /// Whether periods should come with a trace of their search, for pictures.
    pub tracing: bool,
    pub clock: Arc<dyn Clock>,
    /// Set this to end the mission as `interrupted`.
    pub interrupt: Arc<AtomicBool>,
}

impl RunOptions {
    pub fn new(seed: u64, planner: PlannerKind, offline: bool) -> Self {
        Self { seed, planner, offline, tracing: false, clock: Arc::new(SimulatedClock), interrupt: Arc::default() }
    }

    /// Whether a planner is at work while the robot moves.
    pub fn replans(&self) -> bool {
        !self.offline && self.planner != PlannerKind::None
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
