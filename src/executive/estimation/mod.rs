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

use crate::robots::{Control, DynRobot, State};
use filter::Filter;
use predictor::WARM_UP;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Estimator {
    robot: Arc<dyn DynRobot>,
    /// The commands that were sent, the latest first.
    sent: VecDeque<Control>,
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
        Self { sent: vec![robot.idle(); steps as usize + 1 + WARM_UP].into(), robot, filter: None, flaws: Flaws::default() }
    }

    /// Starts to filter, unless it already has. `exact` is whether the sensors have no noise.
    pub fn engage(&mut self, exact: bool) {
        self.filter.get_or_insert_with(|| Filter::new(self.robot.clone(), self.sent.len() - WARM_UP, exact));
    }

    /// What has been estimated, if the robot has differed from its model.
    pub fn flaws(&self) -> Option<Flaws> {
        self.filter.is_some().then_some(self.flaws)
    }

    /// Takes in one step's observation, and returns the state in which the next command will act.
    pub fn observe(&mut self, observed: State) -> State {
        let Some(filter) = &mut self.filter else { return observed };
        let ahead = filter.update(observed, &self.sent);
        self.flaws = filter.flaws();
        ahead
    }

    /// Returns the command that gives the real robot what `control` would give the modelled one.
    pub fn command(&mut self, control: Control) -> Control {
        let command = self.flaws.compensate(&*self.robot, control);
        self.sent.rotate_right(1);
        self.sent[0] = command.clone();
        command
    }

    pub fn physics_steps(&self) -> u64 {
        self.filter.as_ref().map_or(0, Filter::physics_steps)
    }
}
