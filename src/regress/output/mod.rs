//! The forms in which results are given.

mod csv;
mod html;
mod junit;
mod ompl;
mod plot;
mod text;

pub use self::csv::csv;
pub use html::html;
pub use junit::junit;
pub use ompl::ompl_log;
pub use text::text;

use super::Results;
use super::comparison::{Comparison, Noise};
use super::results::{CaseResult, FailedRun, Figures};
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
    }
    #[derive(Serialize)]
    struct CaseReport<'a> {
        name: &'a str,
        passed: bool,
        faults: &'a [String],
        #[serde(flatten)]
        figures: &'a Figures,
        baseline: &'a Option<Comparison>,
        failed_runs: Vec<FailedRun>,
    }
    let cases = results.cases.iter().map(|result @ CaseResult { case, figures, comparison, faults, .. }| CaseReport {
        name: &case.name,
        passed: result.passed(),
        faults,
        figures,
        baseline: comparison,
        failed_runs: result.failed_runs(),
    });
    let report = Report {
        format: 1,
        passed: results.passed(),
        runs: results.runs().count(),
        cases: cases.collect(),
        dropped_cases: &results.dropped,
        noise: results.suite.noise,
    };
    serde_json::to_string_pretty(&report).expect("plain data always has a JSON form")
}
