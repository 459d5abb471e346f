//! What a robot that is integrated from equations can offer the planners that need more than a simulator.

use super::{Goal, Robot};
use crate::geometry::Part;
use crate::geometry::arcs::{PlanarPose, Segment};

/// x, y and heading, then whatever else the robot has, then zeros. Angles are not wrapped.
pub type StateVector = nalgebra::SVector<f64, 6>;
pub type ControlVector = nalgebra::SVector<f64, 2>;

/// Smooth equations of motion that are the same everywhere on the floor.
pub trait Equations {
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

    /// Appends the outline, as [`Robot::outline`] does. Its parts are upright polygons.
    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>);
}

/// Ties equations to the types of their robot.
pub trait EquationsOf<R: Robot>: Equations {
    fn vector(&self, state: &R::State) -> StateVector;

    /// The action that applies `control` as it is.
    fn action(&self, control: &ControlVector) -> R::Action;
}

/// A rigid robot that can drive arcs exactly, forward and backward. Each action comes with the time
/// steps to hold it for.
pub trait Steering<R: Robot> {
    fn turning_radius(&self) -> f64;

    fn pose(&self, state: &R::State) -> PlanarPose;

    /// The outline at the origin, heading along +x.
    fn body(&self) -> Vec<Part>;

    /// Brings it to a state from which it can drive any segment.
    fn halt(&self, state: &R::State) -> (R::Action, u64);

    /// Drives `segment` from such a state to another.
    fn follow(&self, state: &R::State, segment: Segment) -> Vec<(R::Action, u64)>;
}
