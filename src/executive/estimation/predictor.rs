//! Predicts the robot's motion from an estimate, on a simulator that runs alongside it.
//!
//! A simulator has state that the signals lack, such as slip and the load on its contacts. One that was started afresh
//! from each estimate would be biased, by a tenth of the mass for the segway. So this one is left to run for a while,
//! and its offset from the estimate is carried forward by the slopes.

use super::model::{Model, Point};
use crate::robots::{Control, DynSimulator, ModelError, State};
use nalgebra::{DMatrix, DVector};

pub struct Predictor {
    simulator: Box<dyn DynSimulator>,
    error: ModelError,
    /// How the next point depends on this one, and on the control.
    pub slopes: DMatrix<f64>,
    pub control_slopes: DMatrix<f64>,
    /// The command at which the slopes were taken, and their column for the mass there.
    first_command: Control,
    first_mass_slope: DVector<f64>,
}

impl Predictor {
    /// From `point`, on which `command` acts.
    pub fn new(model: &mut Model, point: &Point, command: &Control) -> Self {
        let simulator = model.robot.simulator(&point.state, &point.error);
        let (slopes, control_slopes) = model.slopes(point, command);
        let first_mass_slope = slopes.column(model.states).into_owned();
        Self { simulator, error: point.error, slopes, control_slopes, first_command: command.clone(), first_mass_slope }
    }

    /// Moves on by one step from `point`, which is the estimate for the simulator's present step.
    pub fn advance(&mut self, model: &mut Model, point: &Point, command: &Control) -> Point {
        // What a change of command adds to the motion is less in proportion to the mass.
        let mut added = &self.control_slopes * model.control_difference(command, &self.first_command);
        model.keep_only_motion(&mut added);
        self.slopes.set_column(model.states, &(&self.first_mass_slope - added));
        Point { state: self.run(model, point, [command]), ..*point }
    }

    /// The state after each of `commands` has acted for a step on `point`.
    pub fn look_ahead<'a>(
        &mut self,
        model: &mut Model,
        point: &Point,
        commands: impl IntoIterator<Item = &'a Control>,
    ) -> State {
        let snapshot = self.simulator.save();
        let state = self.run(model, point, commands);
        self.simulator.restore(&snapshot);
        state
    }

    fn run<'a>(&mut self, model: &mut Model, point: &Point, commands: impl IntoIterator<Item = &'a Control>) -> State {
        let mut offset = model.offset(point, &Point { state: self.simulator.state(), error: self.error });
        for command in commands {
            self.simulator.step(command);
            model.steps_taken += 1;
            offset = &self.slopes * offset;
        }
        model.moved(&Point { state: self.simulator.state(), error: self.error }, &offset).state
    }
}
