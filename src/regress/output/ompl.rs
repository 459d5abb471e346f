//! OMPL's benchmark log. A log holds one experiment, so each case stands as one of its planners.

use crate::executive::Outcome;
use crate::regress::results::{CaseResult, Results};
use crate::regress::run::Run;
use std::collections::{HashMap, HashSet};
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
    let now = utc(std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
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
    let planners = distinct_words(cases.iter().map(|case| &*case.name));
    for result in &results.cases {
        let _ = writeln!(log, "kinobox_{}\n1 common properties", planners[&*result.case.name]);
        let _ = writeln!(log, "world = {}", word(&result.case.world_name()));
        let _ = writeln!(log, "{} properties for each run\n{}", PROPERTIES.len(), PROPERTIES.join("\n"));
        let _ = writeln!(log, "{} runs", result.runs.len());
        log.extend(result.runs.iter().map(row).chain([".\n".into()]));
    }
    log
}

/// The date and time so many seconds after 1970 began.
fn utc(seconds: u64) -> String {
    let (mut year, mut month, mut day) = (1970_u64, 1, seconds / 86_400);
    loop {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        if day < days {
            let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
            return format!("{year}-{month:02}-{:02} {hour:02}:{minute:02}:{second:02}", day + 1);
        }
        (year, month, day) = (year + u64::from(month == 12), month % 12 + 1, day - days);
    }
}

/// The values of `PROPERTIES`. The status is an index into the names in `STATUSES`.
fn row(run: &Run) -> String {
    let Ok(finished) = &run.finished else { return format!("0; 7; {}\n", "; ".repeat(PROPERTIES.len() - 2)) };
    let summary = &finished.summary;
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

/// A different word for each name, since the log's readers merge planners that have the same one.
/// A name that is a word already keeps it.
fn distinct_words<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<&'a str, String> {
    let mut names: Vec<_> = names.map(|name| (name, word(name))).collect();
    names.sort_by_key(|(name, word)| name != word);
    let (mut taken, mut uses): (HashSet<_>, HashMap<_, usize>) =
        (names.iter().map(|(_, word)| word.clone()).collect(), HashMap::new());
    let distinct = |(name, word): (&'a str, String)| {
        let count = uses.entry(word.clone()).or_default();
        *count += 1;
        if *count == 1 {
            return (name, word);
        }
        while !taken.insert(format!("{word}#{count}")) {
            *count += 1;
        }
        (name, format!("{word}#{count}"))
    };
    names.into_iter().map(distinct).collect()
}

/// The log's parser splits at spaces, and its plots put names into SQL.
fn word(text: &str) -> String {
    let word = text.replace(|c: char| !c.is_alphanumeric() && !"._-=#".contains(c), "_");
    if word.is_empty() { "unknown".into() } else { word }
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_count_leap_days() {
        let expected = ["1970-01-01 00:00:00", "2000-02-29 23:59:59", "2100-03-01 00:00:00"];
        assert_eq!([0, 951_868_799, 4_107_542_400].map(super::utc), expected);
    }
}
