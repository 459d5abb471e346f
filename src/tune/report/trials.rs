//! The table of trials.

use crate::tune::Assessment;
use crate::tune::evaluator::Scored;
use crate::tune::trial::{Failure, Measures};

struct Column {
    title: &'static str,
    decimals: usize,
    of: fn(&Measures) -> Option<f64>,
}

const COLUMNS: [Column; 8] = [
    Column { title: "settling s", decimals: 2, of: |measures| measures.settling_s },
    Column { title: "distance m", decimals: 2, of: |measures| measures.distance_m },
    Column { title: "overshoot %", decimals: 0, of: |measures| Some(100.0 * measures.overshoot?) },
    Column { title: "peak tilt °", decimals: 1, of: |measures| measures.peak_tilt_deg },
    Column { title: "saturation %", decimals: 0, of: |measures| Some(100.0 * measures.saturation) },
    Column { title: "violations", decimals: 0, of: |measures| Some(measures.limit_violations as f64) },
    Column { title: "tracking m", decimals: 3, of: |measures| measures.tracking_m },
    Column { title: "chatter", decimals: 2, of: |measures| Some(measures.chatter) },
];

/// A row for each trial, and under it the cells that are different after tuning.
pub fn rows(assessments: &[&Assessment]) -> Vec<Vec<String>> {
    let all = || assessments.iter().flat_map(|assessment| &assessment.trials);
    let columns: Vec<_> =
        COLUMNS.iter().filter(|column| all().any(|trial| (column.of)(&trial.response.measures).is_some())).collect();
    let cells = |trial: &Scored| {
        let cell = |column: &&Column| {
            (column.of)(&trial.response.measures).map_or("-".into(), |value| format!("{value:.*}", column.decimals))
        };
        Vec::from_iter(columns.iter().map(cell).chain([format!("{:.2}", trial.cost)]))
    };
    let titles = ["trial"].into_iter().chain(columns.iter().map(|column| column.title)).chain(["cost", ""]);
    let mut rows = vec![titles.map(String::from).collect()];
    for (index, before) in assessments[0].trials.iter().enumerate() {
        rows.push([vec![before.name.clone()], cells(before), vec![note(before)]].concat());
        let after = assessments.get(1).map(|after| &after.trials[index]);
        if let Some(after) = after.filter(|after| cells(after) != cells(before)) {
            let changed = cells(after).into_iter().zip(cells(before));
            let changed = changed.map(|(new, old)| if new == old { String::new() } else { new });
            rows.push(["    after".into()].into_iter().chain(changed).chain([note(after)]).collect());
        }
    }
    rows
}

/// What went wrong in a trial, and at which mass.
fn note(trial: &Scored) -> String {
    let Measures { failure, limits, crash, .. } = &trial.response.measures;
    let crash = crash.iter().map(|crash| format!("CRASHED: {crash}"));
    let unsettled = (*failure == Some(Failure::NeverSettled)).then(|| "NEVER SETTLED".into());
    let mass = (trial.mass_scale != 1.0).then(|| format!("mass x{:.2}", trial.mass_scale));
    crash.chain(unsettled).chain(limits.phrases()).chain(mass).collect::<Vec<_>>().join("; ")
}
