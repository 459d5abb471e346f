//! Columns of a trajectory that no controller or planner reads.

use crate::robots::State;

pub trait Readout: Send + Sync {
    fn names(&self) -> Vec<String>;

    /// One value for each name.
    fn read(&self, state: &State) -> Vec<f64>;

    /// `state`, which has only its signals, with what pictures need of the `readings` that were logged with it.
    fn restore(&self, state: State, readings: &[f64]) -> State;
}
