//! What came of one seed of one case.

use crate::mission::Summary;
use serde::{Deserialize, Serialize};

pub struct Run {
    pub seed: u64,
    pub finished: Result<Finished, Mishap>,
    /// Whether it came from the store.
    pub reused: bool,
}

/// A mission that came to an outcome.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finished {
    /// A digest of the whole trajectory.
    pub motion: String,
    pub summary: Summary,
}

/// Why a run has no mission to judge.
#[derive(Clone, Debug, PartialEq)]
pub struct Mishap {
    pub kind: MishapKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MishapKind {
    /// A mistake in the world or the case.
    Error,
    PlannerPanic,
    /// Anywhere but on the planner's thread.
    Panic,
}

impl MishapKind {
    pub const ALL: [Self; 3] = [Self::Error, Self::PlannerPanic, Self::Panic];

    /// What stands in place of an outcome.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::PlannerPanic => "planner_panic",
            Self::Panic => "panic",
        }
    }

    /// Completes "the run ended in ...".
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Error => "an error",
            Self::PlannerPanic => "a panic of the planner",
            Self::Panic => "a panic",
        }
    }
}

impl Run {
    pub fn new(seed: u64, mut finished: Result<Finished, Mishap>, reused: bool) -> Self {
        if let Ok(Finished { summary, .. }) = &mut finished {
            // A stored mission that ended at its launch may count the contingency in a period that never began.
            summary.contingency_periods = summary.contingency_periods.min(summary.periods);
        }
        Self { seed, finished, reused }
    }

    pub fn mishap(&self) -> Option<MishapKind> {
        self.finished.as_ref().err().map(|mishap| mishap.kind)
    }
}

pub fn summaries(runs: &[Run]) -> impl Iterator<Item = &Summary> {
    runs.iter().flat_map(|run| &run.finished).map(|finished| &finished.summary)
}
