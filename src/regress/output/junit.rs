//! JUnit XML for CI servers: one test a case.

use super::text::details;
use crate::record::svg;
use crate::regress::results::{CaseResult, Results};
use std::fmt::Write;

pub fn junit(results: &Results) -> String {
    let suite = escape(&results.suite.name());
    let cpu_s = |result: &CaseResult| result.summaries().fold(0.0, |total, summary| total + summary.cpu_s);
    let count = |element| results.cases.iter().filter(|result| fault_element(result) == Some(element)).count();
    let totals = format!(
        r#"tests="{}" errors="{}" failures="{}" time="{:.3}""#,
        results.cases.len(),
        count("error"),
        count("failure"),
        results.cases.iter().map(cpu_s).fold(0.0, |total, time| total + time)
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"kinobox\" {totals}>\n  \
         <testsuite name=\"{suite}\" {totals}>\n"
    );
    for result in &results.cases {
        let (name, time) = (escape(&result.case.name), cpu_s(result));
        let _ = writeln!(xml, r#"    <testcase name="{name}" classname="{suite}" time="{time:.3}">"#);
        if let Some(element) = fault_element(result) {
            let (message, details) = (escape(&result.faults.join("; ")), escape(&details(result)));
            let _ = writeln!(xml, r#"      <{element} message="{message}">{details}</{element}>"#);
        }
        let figures = escape(&serde_json::json!(result.figures).to_string());
        let _ = writeln!(xml, "      <system-out>{figures}</system-out>\n    </testcase>");
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// With XML's own names for its marks, which read better in a raw log than numbers do.
fn escape(text: &str) -> String {
    let names = [("&#60;", "&lt;"), ("&#62;", "&gt;"), ("&#34;", "&quot;"), ("&#38;", "&amp;")];
    names.iter().fold(svg::escape(text), |text, (number, name)| text.replace(number, name))
}

fn fault_element(result: &CaseResult) -> Option<&'static str> {
    let broke = result.runs.iter().any(|run| run.finished.is_err());
    (!result.passed()).then_some(if broke { "error" } else { "failure" })
}
