//! Assessments in words, tables and JSON.

use super::Assessment;
use super::evaluator::Scored;
use super::trial::{Failure, Measures};
use crate::record::table;
use serde_json::{Value, json};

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

/// One assessment, or one before and one after, side by side.
pub fn text(assessments: &[&Assessment]) -> String {
    let mut parts = vec![table(&trial_rows(assessments))];
    if let [before, after] = assessments {
        let row = |((gain, old), new): ((&crate::robots::Gain, f64), &f64)| {
            vec![gain.name.into(), old.to_string(), new.to_string(), gain.unit.into()]
        };
        let titles = ["gain", "before", "after", "in"].map(String::from).to_vec();
        parts.push(table(
            &[titles].into_iter().chain(before.gains.iter().zip(&after.gains.values).map(row)).collect::<Vec<_>>(),
        ));
    }
    for (label, assessment) in labels(assessments).iter().zip(assessments) {
        parts.push(
            [format!("{label}: {}", verdict(assessment))]
                .into_iter()
                .chain(pole_lines(assessment))
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }
    parts.join("\n\n")
}

pub fn labels(assessments: &[&Assessment]) -> &'static [&'static str] {
    if assessments.len() == 1 { &["these gains"] } else { &["before", "after"] }
}

/// One row for each trial and assessment.
fn trial_rows(assessments: &[&Assessment]) -> Vec<Vec<String>> {
    let all = || assessments.iter().flat_map(|assessment| &assessment.trials);
    let columns: Vec<_> =
        COLUMNS.iter().filter(|column| all().any(|trial| (column.of)(&trial.response.measures).is_some())).collect();
    let row = |name: String, trial: &Scored| {
        let measures = &trial.response.measures;
        let cell =
            |column: &&Column| (column.of)(measures).map_or("-".into(), |value| format!("{value:.*}", column.decimals));
        let failure =
            measures.failure.map(|failure| if failure == Failure::Crashed { "CRASHED" } else { "NEVER SETTLED" });
        let mass = (trial.mass_scale != 1.0).then(|| format!("mass x{:.2}", trial.mass_scale));
        let note = failure.map(String::from).into_iter().chain(mass).collect::<Vec<_>>().join(", ");
        [name].into_iter().chain(columns.iter().map(cell)).chain([format!("{:.2}", trial.cost), note]).collect()
    };
    let titles = ["trial"].into_iter().chain(columns.iter().map(|column| column.title)).chain(["cost", ""]);
    let mut rows = vec![titles.map(String::from).collect()];
    for (index, trial) in assessments[0].trials.iter().enumerate() {
        rows.push(row(trial.name.clone(), trial));
        rows.extend(assessments.get(1).map(|after| row("    after".into(), &after.trials[index])));
    }
    rows
}

/// The cost, and plainly all that is wrong.
pub fn verdict(assessment: &Assessment) -> String {
    let mut findings = vec![format!("cost {:.3}", assessment.cost)];
    findings.extend(match assessment.unstable_pole() {
        Some(pole) => Some(format!("UNSTABLE: the {} loop has a pole at {:+.3} 1/s", pole.r#loop, pole.re)),
        None => assessment.poles.first().map(|_| "stable".into()),
    });
    findings.extend(assessment.refusal.iter().map(|reason| format!("`kinobox run` refuses them: {reason}")));
    for (failure, what) in [(Failure::Crashed, "crashed"), (Failure::NeverSettled, "never settled")] {
        let count = assessment.failures(failure);
        findings.extend((count > 0).then(|| format!("{count} of {} trials {what}", assessment.trials.len())));
    }
    findings.join("; ")
}

fn pole_lines(assessment: &Assessment) -> impl Iterator<Item = String> {
    assessment.poles.chunk_by(|a, b| a.r#loop == b.r#loop).map(|poles| {
        let written = poles.iter().filter(|pole| pole.im >= 0.0).map(|pole| match pole.im {
            0.0 => format!("{:.2}", pole.re),
            _ => format!("{:.2} ± {:.2}i", pole.re, pole.im),
        });
        format!("  {} poles, 1/s: {}", poles[0].r#loop, written.collect::<Vec<_>>().join(", "))
    })
}

pub fn json(assessment: &Assessment) -> Value {
    let trial = |Scored { name, stage, cost, mass_scale, response }: &Scored| json!({"name": name, "stage": stage, "cost": cost, "mass_scale": mass_scale, "measures": response.measures});
    json!({
        "cost": assessment.cost,
        "usable": assessment.is_usable(),
        "stable": assessment.poles.first().map(|_| assessment.unstable_pole().is_none()),
        "refusal": assessment.refusal,
        "gains": assessment.gains.iter().map(|(gain, value)| (gain.name, value)).collect::<Value>(),
        "poles": assessment.poles,
        "trials": assessment.trials.iter().map(trial).collect::<Value>(),
    })
}
