//! Everything about a mission, with what the planner is not told.

use super::gusts::Gusts;
use super::sensors::{Sensor, Sensors};
use super::{Change, Stop};
use crate::executive::{Briefing, ExecutiveSettings, RunOptions};
use crate::geometry::{Obstacle, Scene};
use crate::navigation::NavigationSettings;
use crate::planners::PlannerSettings;
use crate::robots::{Goal, ModelError, Placed};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Scenario {
    pub placed: Placed,
    /// What the planner knows from the start.
    pub mapped: Scene,
    pub unmapped: Vec<Arc<Obstacle>>,
    pub sensor: Option<Sensor>,
    /// The first stop, in a tour.
    pub goal: Goal,
    /// Empty unless it is a tour.
    pub stops: Vec<Stop>,
    pub laps: u32,
    pub disturbance: Disturbance,
    /// Each with its time, in order.
    pub changes: Vec<(f64, Change)>,
    pub time_limit: f64,
    pub executive: ExecutiveSettings,
    pub planner: PlannerSettings,
    pub navigation: NavigationSettings,
}

impl Scenario {
    /// All that is really there: the mapped obstacles, then the unmapped ones.
    pub fn real_scene(&self) -> Scene {
        let mut scene = self.mapped.clone();
        self.unmapped.iter().for_each(|obstacle| scene.add(obstacle.clone()));
        scene
    }

    /// An error gives the reason why its changes cannot be made under these options.
    pub fn suits(&self, options: &RunOptions) -> Result<(), String> {
        if options.offline && self.stops.len() * self.laps as usize > 1 {
            return Err("only a robot that replans can make a `Tour`; use `--planner pdst` without `--offline`".into());
        }
        match options.replans() || !self.changes.iter().any(|(_, change)| change.needs_replanning()) {
            true => Ok(()),
            false => Err(format!("{}; use `--planner pdst` without `--offline`", Change::NEEDS_REPLANNING)),
        }
    }

    pub fn briefing(&self) -> Briefing {
        let (mut mapped, mut sighting) = (self.mapped.clone(), Sensors::at_launch(self));
        mapped.place_strangers(&sighting.strangers, 0.0);
        sighting.obstacles.drain(..).for_each(|seen| mapped.add(seen));
        Briefing {
            placed: self.placed.clone(),
            mapped,
            sensor_range: self.sensor.map(Sensor::range),
            sighting,
            goal: self.goal,
            executive: self.executive.clone(),
            planner: self.planner.clone(),
            navigation: self.navigation.clone(),
        }
    }
}

/// The `disturbance` section of a world: what the planner's model lacks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Disturbance {
    pub mass_scale: f64,
    #[serde(skip_serializing_if = "is_one")]
    pub friction_scale: f64,
    pub wind: [f64; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gusts: Option<Gusts>,
    pub pushes: Vec<Push>,
    pub noise: Noise,
    /// Seconds from computing a control to its acting; rounded to whole time steps.
    pub delay: f64,
}

fn is_one(scale: &f64) -> bool {
    *scale == 1.0
}

impl Default for Disturbance {
    fn default() -> Self {
        Self {
            mass_scale: 1.0,
            friction_scale: 1.0,
            wind: [0.0; 3],
            gusts: None,
            pushes: Vec::new(),
            noise: Noise::default(),
            delay: 0.0,
        }
    }
}

impl Disturbance {
    pub fn model_error(&self) -> ModelError {
        ModelError { mass_scale: self.mass_scale, wind: self.wind.into(), friction_scale: self.friction_scale }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Push {
    pub at: f64,
    pub impulse: [f64; 3],
}

impl Push {
    /// In N s, on each axis.
    pub const HARDEST: f64 = 1e5;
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
