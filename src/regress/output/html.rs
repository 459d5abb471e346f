//! One self-contained page: the table, the failures and the distributions.

use super::plot::{Row, distributions};
use super::text::{details, notes, rows};
use crate::mission::Summary;
use crate::record::svg::{PALETTE, escape};
use crate::regress::baseline::BlessedRun;
use crate::regress::results::{CaseResult, Results};
use std::fmt::Write;

const STYLE: &str = "\
body{font:14px/1.5 system-ui,sans-serif;color:#1f2733;max-width:1080px;margin:2em auto;padding:0 1em}\
h1{margin-bottom:0}h2{margin:1.6em 0 .4em}h3{margin-bottom:.3em}p{color:#667085}svg{max-width:100%;height:auto}\
div,pre{overflow-x:auto}pre{background:#f6f8fb;padding:.8em;margin:0}table{border-collapse:collapse;width:100%}\
td,th{padding:.3em .6em;border-bottom:1px solid #dbe1ea;text-align:right;white-space:nowrap}\
td:first-child,th:first-child{text-align:left;white-space:normal}td:nth-child(n+11),th:nth-child(n+11){text-align:left}\
.passed{color:#0b7a5c}.failed{color:#dc2626}";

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
         <style>{STYLE}</style>\n<h1>{name}</h1>\n<p><strong class=\"{class}\">{}</strong></p>\n<div><table>\n",
        results.conclusion()
    );
    for (index, row) in rows(results).iter().enumerate() {
        let failed = index.checked_sub(1).is_some_and(|case| !results.cases[case].passed());
        let tag = if index == 0 { "th" } else { "td" };
        let cells: String = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        let _ = writeln!(page, "<tr{}>{cells}</tr>", if failed { " class=\"failed\"" } else { "" });
    }
    page += "</table></div>\n<p>Path, steps, CPU and tree are medians of the successful runs. \
             In the plots a dot is a run, a box is the \
             middle half and a stroke is the median; any baseline is the thin grey box below.</p>\n";
    page.extend(notes(results).iter().map(|note| format!("<p>{}</p>\n", escape(note))));
    for measure in &MEASURES {
        let rows: Vec<_> = results.cases.iter().map(|result| row(result, measure)).collect();
        let _ = writeln!(page, "<h2>{}</h2>\n{}", measure.title, distributions(&rows));
    }
    let mut heading = "<h2>Failures</h2>\n";
    for (result, details) in results.cases.iter().map(|result| (result, details(result))) {
        if !details.is_empty() {
            let (heading, name) = (std::mem::take(&mut heading), escape(&result.case.name));
            let _ = writeln!(page, "{heading}<h3>{name}</h3>\n<pre>{}</pre>", escape(&details));
        }
    }
    page + "</html>\n"
}

fn row<'a>(result: &CaseResult<'a>, measure: &Measure) -> Row<'a> {
    let counts = |outcome| outcome == result.case.expect.success();
    let blessed = result.blessed.zip(measure.of_blessed);
    Row {
        name: &result.case.name,
        color: if result.passed() { PALETTE[0] } else { "#dc2626" },
        sample: result.summaries().filter(|run| counts(run.outcome)).map(measure.of).collect(),
        blessed: blessed.map(|(case, of)| case.runs.iter().filter(|run| counts(run.outcome)).map(of).collect()),
    }
}
