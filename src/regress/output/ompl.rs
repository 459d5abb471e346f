//! OMPL's benchmark log. A log holds one experiment, so each case stands as one of its planners.

use crate::executive::Outcome;
use crate::regress::Results;
use crate::regress::results::CaseResult;
use crate::regress::runner::Run;
use std::fmt::Write;

const STATUSES: &str = "status|Unknown status|Invalid start|Invalid goal|Unrecognized goal type|Timeout|\
                        Approximate solution|Exact solution|Crash|Unknown status|Unknown status";

/// The first five are named as OMPL names them, so that they share its plots.
const PROPERTIES: [&str; 8] = [
    "solved BOOLEAN",
    "status ENUM",
    "time REAL",
    "memory REAL",
    "solution length REAL",
    "mission time REAL",
    "physics steps INTEGER",
    "contingency periods INTEGER",
];

pub fn ompl_log(results: &Results) -> String {
    let cases = &results.suite.cases;
    let one_world = cases.iter().all(|case| case.world == cases[0].world);
    let experiment = word(&if one_world { cases[0].world_name() } else { results.suite.name() });
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").or_else(|_| std::env::var("HOSTNAME"));
    let host = word(host.unwrap_or_default().trim());
    let now = chrono::DateTime::<chrono::Utc>::from(std::time::SystemTime::now()).format("%Y-%m-%d %H:%M:%S");
    let summaries = || results.cases.iter().flat_map(CaseResult::summaries);
    // Budgets are counted in work, so the most that any run took stands in for each limit.
    let longest = summaries().map(|summary| summary.cpu_s).fold(0.0, f64::max);
    let largest = summaries().map(|summary| summary.peak_tree_mb).fold(0.0, f64::max);
    let mut log = format!(
        "kinobox version {version}\nExperiment {experiment}\n0 experiment properties\nRunning on {host}\n\
         Starting at {now}\n<<<|\nsuite: {suite}\n|>>>\n<<<|\n{architecture}\n|>>>\n{seed} is the random seed\n\
         {longest} seconds per run\n{largest} MB per run\n{runs} runs per planner\n\
         {total} seconds spent to collect the data\n1 enum type\n{STATUSES}\n{planners} planners\n",
        version = env!("CARGO_PKG_VERSION"),
        suite = word(&results.suite.name()),
        architecture = std::env::consts::ARCH,
        seed = cases[0].seeds.start(),
        runs = results.cases.iter().map(|result| result.runs.len()).max().unwrap_or(0),
        total = summaries().fold(0.0, |total, summary| total + summary.cpu_s),
        planners = results.cases.len(),
    );
    for result in &results.cases {
        let _ = writeln!(log, "kinobox_{}\n1 common properties", word(&result.case.name));
        let _ = writeln!(log, "world = {}", word(&result.case.world_name()));
        let _ = writeln!(log, "{} properties for each run\n{}", PROPERTIES.len(), PROPERTIES.join("\n"));
        let _ = writeln!(log, "{} runs", result.runs.len());
        log.extend(result.runs.iter().map(row).chain([".\n".into()]));
    }
    log
}

fn row(run: &Run) -> String {
    let Ok(flight) = &run.flight else { return format!("0; 7; {}\n", "; ".repeat(PROPERTIES.len() - 2)) };
    let summary = &flight.summary;
    let (solved, status) = match summary.outcome {
        Outcome::Reached => (true, 6),
        Outcome::Timeout | Outcome::MemoryLimit => (false, 4),
        _ => (false, 0),
    };
    let if_solved = |value: f64| if solved { value.to_string() } else { String::new() };
    format!(
        "{}; {status}; {}; {}; {}; {}; {}; {}; \n",
        u8::from(solved),
        summary.cpu_s,
        summary.peak_tree_mb,
        if_solved(summary.path_m),
        if_solved(summary.mission_s),
        summary.physics_steps,
        summary.contingency_periods
    )
}

/// The log's parser splits at spaces, and its plots put names into SQL.
fn word(text: &str) -> String {
    let word = text.replace(|c: char| !c.is_alphanumeric() && !"._-=#".contains(c), "_");
    if word.is_empty() { "unknown".into() } else { word }
}
