//! What a robot that is integrated from equations can offer the planners that need more than a simulator.

use crate::geometry::{Part, Vec3};
use crate::robots::{Action, Goal, State};

/// The robot's position first, if it has one, then whatever else it has, then zeros. Angles are not wrapped.
pub type StateVector = nalgebra::SVector<f64, 13>;
/// Its controls, then zeros.
pub type ControlVector = nalgebra::SVector<f64, 4>;

/// What the numbers of a robot's vectors are.
#[derive(Clone, Debug)]
pub struct Coordinates {
    pub states: usize,
    pub controls: usize,
    /// How many of the first numbers are the position. The equations do not depend on those.
    pub positions: usize,
    /// The indices of angles that wrap round.
    pub angles: Vec<usize>,
    /// The first index of a unit quaternion, which means the same with the other sign.
    pub quaternion: Option<usize>,
    /// How much each number must differ for two states to count as distinct; infinite for one that is not used.
    pub resolution: StateVector,
    /// The same for a length.
    pub cell: f64,
    /// The lowest and the highest states; infinite where there is no limit.
    pub state_limits: (StateVector, StateVector),
    pub control_limits: (ControlVector, ControlVector),
    /// The most time steps that one call of [`Equations::advance`] can stand in for.
    pub most_steps: u64,
}

/// Smooth equations of motion.
pub trait Equations: Send + Sync {
    fn coordinates(&self) -> Coordinates;

    /// Holds `control` for `seconds`, in one step of the robot's integrator.
    fn advance(&self, state: &mut StateVector, control: &ControlVector, seconds: f64);

    /// The state at the centre of the goal, and the tolerance on each of its numbers.
    fn target(&self, goal: &Goal) -> (StateVector, StateVector);

    /// Appends the outline, as the robot does. Its parts are upright polygons, or balls.
    fn outline_at(&self, state: &StateVector, parts: &mut Vec<Part>);

    /// The reference point, as the robot gives it.
    fn position_at(&self, state: &StateVector) -> Vec3;

    fn vector(&self, state: &State) -> StateVector;

    /// The action that applies `control` as it is.
    fn action(&self, control: &ControlVector) -> Action;
}

/// A vector of `values`, and then of `rest`.
pub fn padded<const N: usize>(values: &[f64], rest: f64) -> nalgebra::SVector<f64, N> {
    nalgebra::SVector::from_fn(|index, _| values.get(index).copied().unwrap_or(rest))
}
