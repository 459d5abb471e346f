//! JUnit XML for CI servers: one test a case.

use super::text::details;
use crate::regress::Results;
use crate::regress::results::CaseResult;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use std::time::Duration;

pub fn junit(results: &Results) -> String {
    let name = legal(&results.suite.name());
    let test = |result: &CaseResult| {
        let broke = result.runs.iter().any(|run| run.flight.is_err());
        let mut status = match result.passed() {
            true => TestCaseStatus::success(),
            false => TestCaseStatus::non_success(if broke { NonSuccessKind::Error } else { NonSuccessKind::Failure }),
        };
        status.set_message(result.faults.join("; ")).set_description(legal(&details(result)));
        let cpu_s = result.summaries().map(|summary| summary.cpu_s).sum();
        let mut test = TestCase::new(legal(&result.case.name), status);
        test.set_classname(&name).set_time(Duration::try_from_secs_f64(cpu_s).unwrap_or_default());
        test.set_system_out(serde_json::json!(result.figures).to_string());
        test
    };
    let (mut report, mut suite) = (Report::new("kinobox"), TestSuite::new(&name));
    suite.add_test_cases(results.cases.iter().map(test));
    report.add_test_suite(suite);
    report.to_string().expect("memory takes any write")
}

/// Without the two characters that XML forbids and the library lets through.
fn legal(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
