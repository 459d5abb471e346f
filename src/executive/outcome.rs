//! How a mission ends.

use serde::{Deserialize, Serialize};
use std::fmt;

/// An outcome and its cause.
pub type Ending = (Outcome, String);

/// How a mission ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The robot entered the goal.
    Reached,
    /// The time limit or the offline budget ran out.
    Timeout,
    /// Nothing on the map leads to the goal.
    NoRoute,
    /// The robot hit something.
    Collision,
    /// The robot fell over.
    Fell,
    /// The offline tree reached its memory limit.
    MemoryLimit,
    /// The user stopped the mission.
    Interrupted,
    /// The planner panicked, and the robot settled short of the goal.
    PlannerPanic,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Reached => "reached",
            Self::Timeout => "timeout",
            Self::NoRoute => "no_route",
            Self::Collision => "collision",
            Self::Fell => "fell",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::PlannerPanic => "planner_panic",
        })
    }
}
