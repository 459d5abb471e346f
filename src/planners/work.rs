//! Planning effort, counted and not timed, so that a seed gives the same mission under any load.

use serde::{Deserialize, Serialize};

/// Where a mission's computation went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Work {
    /// Physics steps of the executed robot.
    pub executed_steps: u64,
    /// Physics steps that predicted where a period would start.
    pub prediction_steps: u64,
    /// Physics steps that grew the tree.
    pub tree_steps: u64,
    /// Physics steps that simulated contingencies.
    pub proof_steps: u64,
    /// Contingencies simulated.
    pub proofs: u64,
    /// Times that the physics was put back to a saved state.
    pub restores: u64,
    /// Steps of the cheap model, or the like for a planner that works on geometry.
    pub preview_steps: u64,
    /// Exact distance queries made while planning.
    pub collision_checks: u64,
    /// Values of the navigation function worked out, counting repeats.
    pub navigation_cells: u64,
    /// Iterations of the planner.
    pub iterations: u64,
    /// The most work of any one period, as `executive.budget` counts it; zero when planning offline.
    pub most_in_a_period: u64,
}

impl Work {
    /// How many collision checks take about as long as a physics step.
    pub(crate) const CHECKS_A_STEP: u64 = 16;
    /// The same for steps of a cheap model.
    const PREVIEWS_A_STEP: u64 = 128;

    pub(crate) fn physics_steps(&self) -> u64 {
        self.executed_steps + self.prediction_steps + self.tree_steps + self.proof_steps
    }

    /// What counts against a budget, in physics steps or what takes about as long.
    pub(crate) fn cost(&self) -> u64 {
        self.tree_steps
            + self.proof_steps
            + self.iterations
            + self.preview_steps / Self::PREVIEWS_A_STEP
            + self.collision_checks / Self::CHECKS_A_STEP
    }
}
