//! What the values in a mission's frames mean.

use super::Scenario;
use crate::geometry::{Mover, Part, Pose, Vec2, Vec3};
use crate::robots::{Column, DynRobot, Profile, Solid, State};
use std::sync::Arc;

/// A robot as pictures need it, from the values in a row of its trajectory.
#[derive(Clone)]
pub struct Figure {
    robot: Arc<dyn DynRobot>,
    /// The names of the values that end a row.
    readings: Vec<String>,
}

impl Figure {
    pub fn solids(&self) -> Vec<Solid> {
        self.robot.solids()
    }

    pub fn poses(&self, values: &[f64]) -> Vec<Pose> {
        let (state, readings) = (State::new(values), &values[values.len().saturating_sub(self.readings.len())..]);
        self.robot.poses(
            &self.robot.capabilities().readout.iter().fold(state, |state, readout| readout.restore(state, readings)),
        )
    }

    pub fn outline(&self, values: &[f64]) -> Vec<Part> {
        self.robot.parts(&State::new(values))
    }

    pub fn position(&self, values: &[f64]) -> Vec3 {
        self.robot.position(&State::new(values))
    }

    pub fn speed(&self, values: &[f64]) -> f64 {
        self.robot.speed(&State::new(values))
    }
}

/// What stays the same throughout a mission.
#[derive(Clone)]
pub struct Layout {
    pub profile: Profile,
    /// The state's signals, then the control's.
    pub signals: Vec<Column>,
    /// How many of them are the state's.
    pub state_size: usize,
    pub figure: Figure,
    pub scenario: Arc<Scenario>,
}

impl Layout {
    pub fn new(scenario: Arc<Scenario>) -> Self {
        let robot = scenario.placed.robot.clone();
        let (profile, signals, state_size) = (*robot.profile(), robot.columns().to_vec(), robot.state_size());
        let readings = robot.capabilities().readout.as_ref().map(|readout| readout.names()).unwrap_or_default();
        Self { profile, signals, state_size, figure: Figure { robot, readings }, scenario }
    }

    /// The first row of the trajectory, with no controls.
    pub fn start(&self) -> Vec<f64> {
        let strangers = self.scenario.mapped.strangers().flat_map(|(_, mover)| <[f64; 2]>::from(mover.path[0]));
        let (robot, start) = (&self.figure.robot, &self.scenario.placed.start);
        [&start.values[..], &robot.idle(), &Vec::from_iter(strangers), &robot.readings(start)].concat()
    }

    /// The name of each of a frame's values.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let place = |(index, _)| ["x", "y"].map(|axis| format!("mover_{index}_{axis}"));
        let signals = self.signals.iter().map(|signal| signal.name.clone());
        signals.chain(self.scenario.mapped.strangers().flat_map(place)).chain(self.figure.readings.iter().cloned())
    }

    /// Where each mover is in the frame that has this time and these values.
    pub fn movers(&self, time: f64, values: &[f64]) -> impl Iterator<Item = (&Mover, Vec2)> {
        let mut logged = values[self.signals.len()..].chunks(2).map(Vec2::from_row_slice);
        self.scenario.mapped.movers.iter().map(move |mover| {
            (mover, if mover.predictable { None } else { logged.next() }.unwrap_or_else(|| mover.position(time)))
        })
    }

    /// The seconds of one planning period: a whole number of time steps.
    pub fn period(&self) -> f64 {
        self.profile.time(self.profile.steps(self.scenario.executive.period))
    }
}
