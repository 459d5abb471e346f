//! A case's runs, summed up.

use super::run::{Run, summaries};
use super::statistics::{Sample, wilson_interval};
use crate::executive::Outcome;
use crate::mission::Summary;
use serde::Serialize;

/// Costs are of the successful runs alone, since to give up early is cheap.
#[derive(Serialize)]
pub struct Figures {
    pub runs: usize,
    pub successes: usize,
    pub success_rate: f64,
    pub success_interval: [f64; 2],
    pub median_mission_s: Option<f64>,
    pub p95_mission_s: Option<f64>,
    pub median_path_m: Option<f64>,
    /// Of the periods of all runs, if any period began.
    pub contingency_share: Option<f64>,
    pub median_physics_steps: Option<f64>,
    pub median_cpu_s: Option<f64>,
    pub median_tree_mb: Option<f64>,
}

impl Figures {
    pub fn new(runs: &[Run], success: Outcome) -> Self {
        let costs = |measure: fn(&Summary) -> f64| -> Sample {
            summaries(runs).filter(|summary| summary.outcome == success).map(measure).collect()
        };
        let total = |measure: fn(&Summary) -> u64| summaries(runs).map(|run| measure(run) as f64).sum::<f64>();
        let (times, periods) = (costs(|summary| summary.mission_s), total(|summary| summary.periods));
        let successes = times.values().len();
        Self {
            runs: runs.len(),
            successes,
            success_rate: successes as f64 / runs.len() as f64,
            success_interval: wilson_interval(successes, runs.len()),
            median_mission_s: times.median(),
            p95_mission_s: times.quantile(0.95),
            median_path_m: costs(|summary| summary.path_m).median(),
            contingency_share: (periods > 0.0).then(|| total(|summary| summary.contingency_periods) / periods),
            median_physics_steps: costs(|summary| summary.physics_steps as f64).median(),
            median_cpu_s: costs(|summary| summary.cpu_s).median(),
            median_tree_mb: costs(|summary| summary.peak_tree_mb).median(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planners::PlannerKind;
    use crate::regress::run::Finished;

    fn run(outcome: Outcome, periods: u64, contingency_periods: u64, physics_steps: u64) -> Run {
        let blank = Summary::new("segway", 1, PlannerKind::Pdst, false, 10.0);
        let summary = Summary { outcome, periods, contingency_periods, physics_steps, ..blank };
        Run::new(1, Ok(Finished { motion: String::new(), summary }), true)
    }

    #[test]
    fn runs_that_end_at_launch_change_neither_costs_nor_the_contingency_share() {
        let runs = [run(Outcome::NoRoute, 0, 1, 0), run(Outcome::NoRoute, 0, 1, 0), run(Outcome::Reached, 8, 2, 900)];
        let (all, failures) = (Figures::new(&runs, Outcome::Reached), Figures::new(&runs[..2], Outcome::Reached));
        assert_eq!((all.contingency_share, all.median_physics_steps), (Some(0.25), Some(900.0)));
        assert_eq!((failures.contingency_share, failures.median_physics_steps), (None, None));
    }
}
