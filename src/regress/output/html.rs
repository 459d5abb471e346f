//! One self-contained page: the failures, the changes, the table and the distributions.

use super::plot::{Row, distributions};
use super::text::{details, headline, notes, rows};
use crate::mission::Summary;
use crate::record::svg::{PALETTE, escape};
use crate::regress::baseline::BlessedRun;
use crate::regress::failures;
use crate::regress::results::{CaseResult, Results};
use std::fmt::Write;

const STYLE: &str = "\
body{font:14px/1.5 system-ui,sans-serif;color:#1f2733;max-width:1080px;margin:2em auto;padding:0 1em}\
h1{margin-bottom:0}h2{margin:1.6em 0 .4em}h3{margin-bottom:.3em}p{color:#667085}svg{max-width:100%;height:auto}\
div,pre{overflow-x:auto}pre{background:#f6f8fb;padding:.8em;margin:0}table{border-collapse:collapse;width:100%}\
td,th{padding:.3em .6em;border-bottom:1px solid #dbe1ea;text-align:right;white-space:nowrap}\
td:first-child,th:first-child{text-align:left;white-space:normal}td:nth-child(n+11),th:nth-child(n+11){text-align:left}\
.reason{color:inherit;white-space:pre-wrap}pre{max-height:9em}.passed{color:#0b7a5c}.failed{color:#dc2626}";

struct Measure {
    title: &'static str,
    of: fn(&Summary) -> f64,
    of_blessed: Option<fn(&BlessedRun) -> f64>,
}

const MEASURES: [Measure; 5] = [
    Measure {
        title: "Mission time of successful runs, s",
        of: |run| run.mission_s,
        of_blessed: Some(|run| run.mission_s),
    },
    Measure { title: "Path length of successful runs, m", of: |run| run.path_m, of_blessed: None },
    Measure {
        title: "Physics steps of successful runs",
        of: |run| run.physics_steps as f64,
        of_blessed: Some(|run| run.physics_steps as f64),
    },
    Measure { title: "CPU time of successful runs, s", of: |run| run.cpu_s, of_blessed: None },
    Measure { title: "Peak tree memory of successful runs, MB", of: |run| run.peak_tree_mb, of_blessed: None },
];

pub fn html(results: &Results) -> String {
    let (name, class) = (escape(&results.suite.name()), if results.passed() { "passed" } else { "failed" });
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{name}: kinobox regress</title>\n\
         <style>{STYLE}</style>\n<h1>{name}</h1>\n<p><strong class=\"{class}\">{}</strong></p>\n",
        results.conclusion()
    );
    section(&mut page, "Failures", results, |result| if result.passed() { String::new() } else { failed_runs(result) });
    section(&mut page, "Changes from the baseline", results, |result| list(&result.changes()));
    section(&mut page, "Failed runs in cases that pass", results, |result| {
        if result.passed() { failed_runs(result) } else { String::new() }
    });
    page += "<h2>All cases</h2>\n<div><table>\n";
    for (index, row) in rows(results).iter().enumerate() {
        let failed = index.checked_sub(1).is_some_and(|case| !results.cases[case].passed());
        let tag = if index == 0 { "th" } else { "td" };
        let cells: String = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        let _ = writeln!(page, "<tr{}>{cells}</tr>", if failed { " class=\"failed\"" } else { "" });
    }
    page += "</table></div>\n<p>Path, steps, CPU and tree are medians of the successful runs. \
             In the plots a dot is a run, a box is the \
             middle half and a stroke is the median; any baseline is the thin grey box below, and a failed case is red.</p>\n";
    page.extend(notes(results).iter().map(|note| format!("<p>{}</p>\n", escape(note))));
    for measure in &MEASURES {
        let rows: Vec<_> = results.cases.iter().map(|result| row(result, measure)).collect();
        let _ = writeln!(page, "<h2>{}</h2>\n{}", measure.title, distributions(&rows));
    }
    page + "</html>\n"
}

/// Adds what `content` says of each case, under a heading if it says anything.
fn section(page: &mut String, title: &str, results: &Results, content: impl Fn(&CaseResult) -> String) {
    let mut heading = format!("<h2>{title}</h2>\n");
    for (result, content) in
        results.cases.iter().map(|result| (result, content(result))).filter(|(_, it)| !it.is_empty())
    {
        let _ = writeln!(page, "{}<h3>{}</h3>\n{content}", std::mem::take(&mut heading), escape(&result.case.name));
    }
}

fn list(sentences: &[String]) -> String {
    let items: String = sentences.iter().map(|sentence| format!("<li>{}</li>", escape(sentence))).collect();
    if items.is_empty() { items } else { format!("<ul>{items}</ul>") }
}

fn failed_runs(result: &CaseResult) -> String {
    if result.failures.is_empty() {
        let text = details(result);
        return if text.is_empty() { text } else { format!("<pre>{}</pre>", escape(&text)) };
    }
    let mut text = list(&result.faults);
    for (index, alike) in result.failures.iter().enumerate() {
        let (seed, commands) = (alike[0].seed, Vec::from_iter(alike.iter().map(|run| &*run.command)).join("\n"));
        let link =
            failures::report_name(result, index).map(|name| format!(" <a href=\"{name}\">Watch seed {seed} in 3D</a>"));
        let _ = write!(
            text,
            "<p class=\"reason\">{}{}</p><pre>{}</pre>",
            escape(&headline(alike)),
            link.unwrap_or_default(),
            escape(&commands)
        );
    }
    text
}

fn row<'a>(result: &CaseResult<'a>, measure: &Measure) -> Row<'a> {
    let counts = |outcome| outcome == result.case.expect.success();
    let blessed = result.blessed.zip(measure.of_blessed);
    Row {
        name: &result.case.name,
        color: if result.passed() { PALETTE[0] } else { "#dc2626" },
        sample: result.successes().map(measure.of).collect(),
        blessed: blessed.map(|(case, of)| case.runs.iter().filter(|run| counts(run.outcome)).map(of).collect()),
    }
}
