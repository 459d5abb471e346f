//! What a robot that is integrated from equations can offer the planners that need more than a simulator.

use crate::geometry::Part;
use crate::robots::{Action, Goal, State};

/// x, y and heading, then whatever else the robot has, then zeros. Angles are not wrapped.
pub type StateVector = nalgebra::SVector<f64, 6>;
pub type ControlVector = nalgebra::SVector<f64, 2>;

/// Smooth equations of motion that are the same everywhere on the floor.
pub trait Equations: Send + Sync {
    /// The state after holding `control` for `seconds`, in one step of the robot's integrator.
    fn advance(&self, state: &StateVector, control: &ControlVector, seconds: f64) -> StateVector;

    /// The most time steps that one call of [`Equations::advance`] can stand in for.
    fn most_steps(&self) -> u64;

    /// The lowest and the highest controls.
    fn control_limits(&self) -> (ControlVector, ControlVector);

    /// The lowest and the highest states; infinite where there is no limit.
    fn state_limits(&self) -> (StateVector, StateVector);

    /// The difference in each number that makes another state of it; infinite for one that is not used.
    fn resolution(&self) -> StateVector;

    /// The state at the centre of the goal, and the tolerance on each of its numbers.
    fn target(&self, goal: &Goal) -> (StateVector, StateVector);

    /// Appends the outline, as the robot does. Its parts are upright polygons.
    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>);

    fn vector(&self, state: &State) -> StateVector;

    /// The action that applies `control` as it is.
    fn action(&self, control: &ControlVector) -> Action;
}
