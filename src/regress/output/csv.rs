//! One row a run.

use crate::regress::results::Results;
use serde_json::Value;

/// The fields of `summary.json` that become columns.
const FIELDS: [&str; 11] = [
    "planner",
    "offline",
    "mission_s",
    "path_m",
    "least_clearance_m",
    "periods",
    "contingency_periods",
    "physics_steps",
    "cpu_s",
    "peak_tree_mb",
    "steps_past_limits",
];

pub fn csv(results: &Results) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |row: Vec<String>| writer.write_record(row).expect("the rows are equally long");
    let titles = [&["case", "world", "seed", "outcome"][..], &FIELDS, &["motion", "cause", "command"]].concat();
    write(titles.into_iter().map(String::from).collect());
    for result in &results.cases {
        for run in &result.runs {
            let summary = run.finished.as_ref().map_or(Value::Null, |finished| serde_json::json!(finished.summary));
            let field = |name| match &summary[name] {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string(),
            };
            let (outcome, motion, cause) = match &run.finished {
                Ok(finished) => (field("outcome"), finished.motion.clone(), field("cause")),
                Err(mishap) => {
                    (mishap.kind.name().into(), String::new(), mishap.message.lines().next().unwrap_or_default().into())
                }
            };
            let mut row =
                vec![inert(&result.case.name), inert(&result.case.world_name()), run.seed.to_string(), outcome];
            row.extend(FIELDS.map(field));
            row.extend([motion, inert(&cause), result.case.command(run.seed)]);
            write(row);
        }
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any write")).into_owned()
}

/// Text that a spreadsheet will not take for a formula.
fn inert(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.into() }
}
