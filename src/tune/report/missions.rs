//! The table of missions, and what went wrong in them.

use super::labels;
use crate::record::table;
use crate::tune::missions::Flight;
use crate::tune::{Assessment, Margin, Margins, MissionCheck};

type Flaw = (&'static str, fn(&Margins) -> &Margin, fn(f64) -> String);

/// Each flaw's name, its margin, and how a value of it is written.
const FLAWS: [Flaw; 3] = [
    ("delay", |margins| &margins.delay_s, |seconds| format!("{:.0} ms", 1e3 * seconds)),
    ("lighter", |margins| &margins.lighter, |scale| format!("mass x{scale}")),
    ("heavier", |margins| &margins.heavier, |scale| format!("mass x{scale}")),
];

/// Nothing if no missions were flown.
pub fn text(world: &str, assessments: &[&Assessment]) -> Option<String> {
    let labelled = labels(assessments).iter().zip(assessments);
    let checks = Vec::from_iter(labelled.filter_map(|(label, one)| Some((*label, one.missions.as_ref()?))));
    let row = |title: &str, cell: &dyn Fn(&MissionCheck) -> Option<String>| {
        let cells = checks.iter().map(|(_, check)| cell(check).unwrap_or("-".into()));
        Vec::from_iter([title.into()].into_iter().chain(cells))
    };
    let title = format!("{} missions in {world}", checks.first()?.1.flights.len());
    let past_limits = |check: &MissionCheck| check.flights.iter().filter(|flight| !flight.limits.is_empty()).count();
    let mut rows = vec![
        [title].into_iter().chain(checks.iter().map(|(label, _)| label.to_string())).collect(),
        row("reach the goal", &|check| Some(check.reached.to_string())),
        row("pass a limit", &|check| Some(past_limits(check).to_string())),
        row("median time", &|check| Some(format!("{:.2} s", check.median_mission_s?))),
    ];
    rows.extend(FLAWS.map(|(name, margin, written)| {
        row(name, &|check| {
            Some(match *margin(check.margins.as_ref()?) {
                Margin { holds: Some(holds), fails: Some(fails), .. } => {
                    format!("bear {}, fail at {}", written(holds), written(fails))
                }
                Margin { holds: Some(holds), .. } => format!("bear {}, the most tried", written(holds)),
                Margin { fails, .. } => format!("fail even at {}", written(fails?)),
            })
        })
    }));
    let troubles =
        checks.iter().flat_map(|(label, check)| troubles(check).map(move |line| format!("\n  {label}, {line}")));
    let method = checks.iter().find_map(|(_, check)| check.margins.as_ref()).map(|Margins { seeds, .. }| {
        format!("\n  A flaw is borne if the first {seeds} of them still arrive, within twice the time.")
    });
    Some(table(&rows) + &method.unwrap_or_default() + &troubles.collect::<String>())
}

pub fn reached(assessment: &Assessment) -> String {
    assessment.missions.as_ref().map_or("none".into(), |check| format!("{} of {}", check.reached, check.flights.len()))
}

/// The first few missions that failed or passed a limit, failures first; then the one that set each margin.
fn troubles(check: &MissionCheck) -> impl Iterator<Item = String> {
    const MOST_SHOWN: usize = 3;
    let mut flights =
        Vec::from_iter(check.flights.iter().filter(|flight| !flight.succeeded() || !flight.limits.is_empty()));
    flights.sort_by_key(|flight| flight.succeeded());
    let at_margins = FLAWS.into_iter().filter_map(|(_, margin, written)| {
        let margin = Some(margin(check.margins.as_ref()?)).filter(|margin| margin.holds.is_some())?;
        Some(format!("{}, {}", written(margin.fails?), account(margin.failure.as_ref()?)))
    });
    flights.into_iter().take(MOST_SHOWN).map(account).chain(at_margins)
}

fn account(Flight { seed, cause, mission_s, limits, .. }: &Flight) -> String {
    let ending = cause.iter().map(|cause| format!("at {mission_s:.1} s {cause}"));
    let limits = limits.phrases().map(|phrase| format!("it {phrase}"));
    format!("seed {seed}: {}", ending.chain(limits).collect::<Vec<_>>().join("; "))
}
