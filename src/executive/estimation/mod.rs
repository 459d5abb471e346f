//! Works out how the real robot differs from its model, from observations and the executive's own commands.
//!
//! The rest of the executive sees the state in which its next command will act, as in a Smith predictor, and a
//! robot whose commands are scaled to its mass. To it the robot then behaves nearly as modelled.

mod delays;
mod filter;
mod flaws;
mod model;
mod noise;
mod predictor;

pub use flaws::Flaws;

use crate::robots::{Control, DynRobot, DynSimulator, ModelError, Snapshot, State};
use filter::Filter;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Estimator {
    robot: Arc<dyn DynRobot>,
    /// The commands that were sent, the latest first.
    sent: VecDeque<Control>,
    has_exact_sensors: bool,
    /// The model, doing as the robot does while no plan says what to expect.
    shadow: Option<Box<dyn DynSimulator>>,
    /// The physics steps of the shadow, and of filters that have been dropped.
    other_steps: u64,
    /// Absent while the robot has done exactly as predicted.
    filter: Option<Filter>,
    flaws: Flaws,
}

impl Estimator {
    pub fn new(robot: Arc<dyn DynRobot>) -> Self {
        /// In response times: the longest delay that is looked for.
        const LONGEST_DELAY: f64 = 0.5;
        const MOST_STEPS: u64 = 64;
        let steps = robot.profile().steps(LONGEST_DELAY * robot.profile().response_time).min(MOST_STEPS);
        let sent = vec![robot.idle(); steps as usize + 1].into();
        Self {
            sent,
            robot,
            has_exact_sensors: true,
            shadow: None,
            other_steps: 0,
            filter: None,
            flaws: Flaws::default(),
        }
    }

    /// Only exact sensors give a snapshot.
    pub fn check_sensors(&mut self, gave_snapshot: bool) {
        self.has_exact_sensors &= gave_snapshot;
    }

    /// Has the model do as the robot does from `snapshot` on, or stop that if there is none.
    pub fn shadow(&mut self, observed: &State, snapshot: Option<&Snapshot>) {
        self.shadow = snapshot.filter(|_| self.filter.is_none()).map(|snapshot| {
            let mut shadow = self.robot.simulator(observed, &ModelError::default());
            shadow.restore(snapshot);
            shadow
        });
    }

    /// What has been estimated, if the robot has differed from its model.
    pub fn flaws(&self) -> Option<Flaws> {
        self.filter.is_some().then_some(self.flaws)
    }

    /// Takes in one step's observation, and returns the state in which the next command will act. Filtering starts
    /// only when the robot strays or the sensors are noisy, so an undisturbed mission stays exact.
    pub fn observe(&mut self, observed: State, is_off_plan: bool) -> State {
        let Some(filter) = &mut self.filter else {
            if is_off_plan
                || !self.has_exact_sensors
                || self.shadow.as_ref().is_some_and(|shadow| shadow.state() != observed)
            {
                let filter = Filter::new(self.robot.clone(), observed.clone(), self.sent.len(), self.has_exact_sensors);
                (self.filter, self.shadow) = (Some(filter), None);
            }
            return observed;
        };
        let ahead = filter.update(observed, &self.sent);
        self.flaws = filter.flaws();
        ahead
    }

    /// Returns the command that gives the real robot what `control` would give the modelled one.
    pub fn command(&mut self, control: Control) -> Control {
        let command = self.flaws.compensate(&*self.robot, control);
        self.sent.rotate_right(1);
        self.sent[0] = command.clone();
        if let Some(shadow) = &mut self.shadow {
            shadow.step(&command);
            self.other_steps += 1;
        }
        command
    }

    /// The last command was never sent, and the one before it went on acting.
    pub fn take_back_command(&mut self) {
        self.sent[0] = self.sent[1].clone();
    }

    /// Starts the filter again from the next observation.
    pub fn lose_track(&mut self) {
        self.other_steps += self.filter.take().as_ref().map_or(0, Filter::physics_steps);
        self.flaws = Flaws::default();
    }

    pub fn physics_steps(&self) -> u64 {
        self.other_steps + self.filter.as_ref().map_or(0, Filter::physics_steps)
    }
}
