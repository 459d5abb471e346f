//! Assessments in words, tables and JSON.

mod missions;
mod trials;

use super::evaluator::Scored;
use super::trial::Failure;
use super::tuner::{Comparison, Verdict};
use super::{Assessment, Evaluator, TunedParameter};
use crate::record::table;
use crate::robots::trials::Spread;
use serde_json::{Value, json};

/// The verdict, and then ever more detail. `free` are the gains that the search could change.
pub fn text(comparison: &Comparison, world: &str, free: &[TunedParameter]) -> String {
    let shown = comparison.shown();
    let labelled = || labels(&shown).iter().zip(&shown);
    let findings = labelled().map(|(label, assessment)| format!("\n  {label}: {}", findings(assessment)));
    let mut parts = vec![verdict(comparison, world) + &findings.collect::<String>()];
    parts.extend(missions::text(world, &shown));
    if let [before, after] = shown[..] {
        parts.push(changes(before, after, free));
    }
    parts.push(table(&trials::rows(&shown)));
    let poles =
        labelled().flat_map(|(label, assessment)| pole_lines(assessment).map(move |line| format!("{label}: {line}")));
    parts.push(poles.collect::<Vec<_>>().join("\n"));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}

pub fn labels(assessments: &[&Assessment]) -> &'static [&'static str] {
    if assessments.len() == 1 { &["these gains"] } else { &["before", "after"] }
}

/// One line: whether to use the gains, and what the missions say.
fn verdict(comparison: &Comparison, world: &str) -> String {
    let (before, result) = (&comparison.before, comparison.result());
    let standing = match &result.missions {
        _ if !result.is_usable() => "UNUSABLE: these gains cannot stop the robot".into(),
        Some(check) => {
            let word = if check.reached == check.flights.len() { "GOOD" } else { "UNRELIABLE" };
            format!("{word}: {} missions in {world} reach the goal", missions::reached(result))
        }
        None => "USABLE: these gains stop the robot; no missions were flown".to_string(),
    };
    let change = match (comparison.verdict, &comparison.found) {
        (Verdict::Better, _) if before.missions.is_some() => {
            format!(" The gains are new; before, {} did.", missions::reached(before))
        }
        (Verdict::Better, _) if before.is_usable() => " The gains are new.".into(),
        (Verdict::Better, _) => " The gains are new; those given were unusable.".into(),
        (Verdict::WorseOnMissions, Some(found)) => format!(
            " The gains are as given: with the best that the search found, only {} did.",
            missions::reached(found)
        ),
        (Verdict::NoBetter, _) => " The gains are as given: the search found nothing better.".into(),
        _ => String::new(),
    };
    format!("{standing}.{change}")
}

/// The cost, and plainly all that is wrong.
pub fn findings(assessment: &Assessment) -> String {
    let mut findings = vec![format!("cost {:.3}", assessment.cost)];
    findings.extend(match assessment.unstable_pole() {
        Some(pole) => Some(format!("UNSTABLE: the {} loop has a pole at {:+.3} 1/s", pole.r#loop, pole.re)),
        None => assessment.poles.first().map(|_| "stable".into()),
    });
    findings.extend(assessment.refusal.iter().map(|reason| format!("`kinobox run` refuses them: {reason}")));
    let past_limits = assessment.trials.iter().filter(|trial| !trial.response.measures.limits.is_empty()).count();
    for (count, what) in [
        (assessment.failures(Failure::Crashed), "crashed"),
        (assessment.failures(Failure::NeverSettled), "never settled"),
        (past_limits, "passed a limit"),
    ] {
        findings.extend((count > 0).then(|| format!("{count} of {} trials {what}", assessment.trials.len())));
    }
    findings.join("; ")
}

/// The gains that changed.
fn changes(before: &Assessment, after: &Assessment, free: &[TunedParameter]) -> String {
    let row = |parameter: &TunedParameter| {
        let (gain, [old, new]) =
            (&before.gains.table.gains[parameter.index], [before, after].map(|one| one.gains.values[parameter.index]));
        let (factor, (low, high)) = (format!("{:.2}", new / old), parameter.range);
        let note = if parameter.is_at_an_end(new) {
            format!("near an end of its range, {low}..{high}")
        } else {
            String::new()
        };
        (old != new).then(|| vec![gain.name.into(), old.to_string(), new.to_string(), factor, gain.unit.into(), note])
    };
    let titles = ["changed gain", "before", "after", "factor", "in", ""].map(String::from).to_vec();
    table(&Vec::from_iter([titles].into_iter().chain(free.iter().filter_map(row))))
}

fn pole_lines(assessment: &Assessment) -> impl Iterator<Item = String> {
    assessment.poles.chunk_by(|a, b| a.r#loop == b.r#loop).map(|poles| {
        let written = poles.iter().filter(|pole| pole.im >= 0.0).map(|pole| match pole.im {
            0.0 => format!("{:.2}", pole.re),
            _ => format!("{:.2} ± {:.2}i", pole.re, pole.im),
        });
        format!("{} poles, 1/s: {}", poles[0].r#loop, written.collect::<Vec<_>>().join(", "))
    })
}

fn trial_json(Scored { name, stage, cost, mass_scale, response }: &Scored) -> Value {
    json!({"name": name, "stage": stage, "cost": cost, "mass_scale": mass_scale, "measures": response.measures})
}

fn json(assessment: &Assessment) -> Value {
    json!({
        "cost": assessment.cost,
        "usable": assessment.is_usable(),
        "stable": assessment.poles.first().map(|_| assessment.unstable_pole().is_none()),
        "refusal": assessment.refusal,
        "gains": assessment.gains.iter().map(|(gain, value)| (gain.name, value)).collect::<Value>(),
        "poles": assessment.poles,
        "missions": assessment.missions,
        "trials": assessment.trials.iter().map(trial_json).collect::<Value>(),
    })
}

/// What `kinobox tune --json` says of the gains.
pub fn comparison_json(evaluator: &Evaluator, comparison: &Comparison) -> Value {
    let (before, world) = (&comparison.before, evaluator.world.name());
    let mut fields = json!({
        "format": 1,
        "verdict": verdict(comparison, &world),
        "world": world,
        "robot": before.gains.table.robot,
        "weights": evaluator.weights.named().collect::<Value>(),
        "mass_error": evaluator.mass_error,
        "delay_s": evaluator.trials(Spread::STANDARD).delay,
        "before": json(before),
    });
    if let Some(found) = &comparison.found {
        if comparison.verdict == Verdict::WorseOnMissions {
            fields["rejected"] = json(found);
        }
        (fields["after"], fields["improved"]) =
            (json(comparison.result()), (comparison.verdict == Verdict::Better).into());
    }
    fields
}
