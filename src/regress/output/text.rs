//! Results for the terminal.

use crate::record::table;
use crate::regress::results::{CaseResult, FailedRun, Results};
use crate::regress::wording::counted;
use std::fmt::Write;

/// The failures, and then the table, which comes last so that it stays on the screen.
pub fn text(results: &Results) -> String {
    let mut text = String::new();
    for result in &results.cases {
        let details = details(result);
        if !details.is_empty() {
            let _ = writeln!(text, "{}:", result.case.name);
            text.extend(details.lines().map(|line| format!("  {line}\n")).chain(["\n".into()]));
        }
    }
    let _ = writeln!(text, "{}\n", table(&rows(results)));
    text.extend(notes(results).into_iter().map(|note| note + "\n"));
    text + &results.conclusion()
}

/// What went wrong in a case, with the commands that repeat it.
pub fn details(result: &CaseResult) -> String {
    let mut lines = result.faults.clone();
    for alike in &result.failures {
        lines.push(headline(alike));
        lines.extend(alike.iter().map(|run| format!("  {}", run.command)));
    }
    if let Some(slowest) = result.successes().max_by(|a, b| a.mission_s.total_cmp(&b.mission_s))
        && result.failures.is_empty()
        && !result.passed()
    {
        lines.push(format!("the slowest run took {:.2} s\n  {}", slowest.mission_s, result.case.command(slowest.seed)));
    }
    lines.join("\n")
}

/// The reason of runs that failed alike.
pub fn headline(alike: &[FailedRun]) -> String {
    match alike.iter().all(|run| run.reason == alike[0].reason) {
        true => alike[0].reason.clone(),
        false => format!("{} alike, such as: {}", counted(alike.len(), "run"), alike[0].reason),
    }
}

/// The titles, and then one row a case.
pub fn rows(results: &Results) -> Vec<Vec<String>> {
    let titles = "case|success|95% interval|median s|p95 s|path m|contingency|steps|CPU s|tree MB|result";
    let mut titles: Vec<_> = titles.split('|').map(String::from).collect();
    titles.extend(results.cases.iter().find(|result| result.comparison.is_some()).map(|_| "baseline".into()));
    let row = |result: &CaseResult| {
        let number = |value: Option<f64>, decimals| value.map_or("-".into(), |value| format!("{value:.decimals$}"));
        let (figures, [low, high]) = (&result.figures, result.figures.success_interval);
        let mut cells = vec![
            result.case.name.clone(),
            format!("{}/{} {:>3.0}%", figures.successes, figures.runs, 100.0 * figures.success_rate),
            format!("{:.0}-{:.0}%", 100.0 * low, 100.0 * high),
            number(figures.median_mission_s, 2),
            number(figures.p95_mission_s, 2),
            number(figures.median_path_m, 1),
            figures.contingency_share.map_or("-".into(), |share| format!("{:.1}%", 100.0 * share)),
            number(figures.median_physics_steps, 0),
            number(figures.median_cpu_s, 3),
            number(figures.median_tree_mb, 2),
            if result.passed() { "pass" } else { "FAIL" }.into(),
        ];
        cells.extend(result.comparison.iter().map(|comparison| comparison.change.to_string()));
        cells
    };
    [titles].into_iter().chain(results.cases.iter().map(row)).collect()
}

/// Cases that pass with no success, where the suite and its baseline do not line up, and what could be missed.
pub fn notes(results: &Results) -> Vec<String> {
    let idle = results.cases.iter().filter(|result| result.passed() && result.figures.successes == 0);
    let idle = idle.filter(|result| result.case.expect.least_success_rate().is_none()).map(|result| {
        format!("`{}` passes with no success; `expect: (success_rate: 1.0)` would make it fail", result.case.name)
    });
    let renamed = results.cases.iter().filter_map(|result| {
        let (name, old) = (&result.case.name, &result.blessed?.name);
        (name != old).then(|| format!("`{name}` is compared with the baseline's `{old}`"))
    });
    idle.chain(renamed)
        .chain(results.dropped.iter().map(|name| format!("the baseline's `{name}` is not in the suite")))
        .chain(results.cases.iter().filter_map(doubt))
        .chain(sensitivity(results))
        .collect()
}

/// The note for a case that has lost runs, but too few to rule out luck.
fn doubt(result: &CaseResult) -> Option<String> {
    let (old, new) = (&result.blessed.filter(|_| result.is_in_doubt())?.runs, &result.figures);
    let successes = old.iter().filter(|run| run.outcome == result.case.expect.success()).count();
    (new.successes * old.len() < successes * new.runs).then(|| {
        let (name, before, after) =
            (&result.case.name, format!("{successes}/{}", old.len()), format!("{}/{}", new.successes, new.runs));
        format!("`{name}` fell from {before} to {after}: too few seeds to tell a loss from luck, so give it more")
    })
}

/// The size of loss that the least and the most sensitive case can show.
fn sensitivity(results: &Results) -> Vec<String> {
    let cases =
        results.cases.iter().filter_map(|result| Some((result.runs.len(), result.comparison.as_ref()?.detects?)));
    let mut cases: Vec<_> = cases.collect();
    cases.sort_by(|a, b| b.1.success_rate_drop.total_cmp(&a.1.success_rate_drop));
    let mut extremes: Vec<_> = cases.first().into_iter().chain(cases.last()).collect();
    extremes.dedup();
    let sentences = extremes.into_iter().map(|(runs, detects)| {
        format!(
            "with {}, a case that always succeeded fails on losing {}, which detects a drop of {:.0} points 4 times in 5",
            counted(*runs, "seed"),
            detects.lost_runs,
            100.0 * detects.success_rate_drop
        )
    });
    sentences.collect()
}
