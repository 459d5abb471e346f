//! The results as one JSON object.

use crate::regress::comparison::{Comparison, PooledShift};
use crate::regress::figures::Figures;
use crate::regress::noise::Noise;
use crate::regress::results::{CaseResult, FailedRun, Results};
use serde::Serialize;

pub fn json(results: &Results) -> String {
    #[derive(Serialize)]
    struct Report<'a> {
        format: u32,
        passed: bool,
        runs: usize,
        cases: Vec<CaseReport<'a>>,
        dropped_cases: &'a [&'a str],
        noise: Noise,
        pooled: &'a [PooledShift],
    }
    #[derive(Serialize)]
    struct CaseReport<'a> {
        name: &'a str,
        passed: bool,
        faults: &'a [String],
        #[serde(flatten)]
        figures: &'a Figures,
        baseline: &'a Option<Comparison>,
        failed_runs: Vec<&'a FailedRun>,
    }
    let cases = results.cases.iter().map(|result @ CaseResult { case, figures, comparison, faults, .. }| CaseReport {
        name: &case.name,
        passed: result.passed(),
        faults,
        figures,
        baseline: comparison,
        failed_runs: failed_runs(result),
    });
    let report = Report {
        format: 1,
        passed: results.passed(),
        runs: results.runs().count(),
        cases: cases.collect(),
        dropped_cases: &results.dropped,
        noise: results.suite.noise,
        pooled: &results.pooled,
    };
    serde_json::to_string_pretty(&report).expect("plain data always has a JSON form")
}

/// In the order of their seeds.
fn failed_runs<'a>(result: &'a CaseResult) -> Vec<&'a FailedRun> {
    let mut runs = Vec::from_iter(result.failures.iter().flatten());
    runs.sort_by_key(|run| run.seed);
    runs
}
