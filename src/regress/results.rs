//! A suite's runs, judged.

use super::baseline::{Baseline, BlessedCase, BlessedRun};
use super::case::Case;
use super::comparison::{ACCIDENTS, Change, Comparison, Pair, PooledShift, Shift, compare};
use super::figures::Figures;
use super::run::{MishapKind, Run, summaries};
use super::suite::Suite;
use super::wording::{counted, rounded, without_figures};
use crate::mission::Summary;
use serde::Serialize;
use std::collections::HashMap;

pub struct Results<'a> {
    pub suite: &'a Suite,
    /// The suite's cases that have any runs; a shard may have none of some.
    pub cases: Vec<CaseResult<'a>>,
    /// Blessed cases that the suite no longer has.
    pub dropped: Vec<&'a str>,
    pub pooled: Vec<PooledShift>,
}

pub struct CaseResult<'a> {
    pub case: &'a Case,
    pub runs: Vec<Run>,
    pub figures: Figures,
    /// The unsuccessful runs, in groups that failed alike. Groups and runs are in the order of their seeds.
    pub failures: Vec<Vec<FailedRun>>,
    pub blessed: Option<&'a BlessedCase>,
    pub comparison: Option<Comparison>,
    /// Why it fails, if it does.
    pub faults: Vec<String>,
}

/// A run that did not succeed.
#[derive(Serialize)]
pub struct FailedRun {
    pub seed: u64,
    pub reason: String,
    pub command: String,
}

impl<'a> Results<'a> {
    /// Expectations are held only against cases that have all their runs.
    pub fn new(suite: &'a Suite, runs: Vec<Vec<Run>>) -> Self {
        let cases = suite.cases.iter().zip(runs).filter(|(_, runs)| !runs.is_empty());
        let cases = cases.map(|(case, runs)| CaseResult::new(case, runs)).collect();
        Self { suite, cases, dropped: Vec::new(), pooled: Vec::new() }
    }

    /// Needs the runs of the whole suite.
    pub fn compare_with(&mut self, baseline: &'a Baseline) {
        let partners = baseline.partners(&self.suite.cases);
        let dropped = baseline.cases.iter().enumerate().filter(|(index, _)| !partners.contains(&Some(*index)));
        self.dropped = dropped.map(|(_, blessed)| &*blessed.name).collect();
        for (result, partner) in self.cases.iter_mut().zip(partners) {
            result.blessed = partner.map(|index| &baseline.cases[index]);
        }
        let flown: Vec<_> = self.cases.iter().map(|result| BlessedRun::all(&result.runs)).collect();
        let pairs = self.cases.iter().zip(&flown).filter_map(|(result, after)| {
            let (BlessedCase { name, runs: before, .. }, success) = (result.blessed?, result.case.expect.success());
            Some(Pair { name, before, after, runs: result.runs.len(), success })
        });
        let (comparisons, pooled) = compare(&pairs.collect::<Vec<_>>(), self.suite.noise);
        let mut comparisons = comparisons.into_iter();
        for result in &mut self.cases {
            let comparison =
                result.blessed.and_then(|_| comparisons.next()).unwrap_or(Comparison::of(Change::New, None));
            result.faults.extend_from_slice(&comparison.losses);
            result.comparison = Some(comparison);
        }
        self.pooled = pooled;
    }

    /// The text of the baseline for these results, unless some run came to no outcome.
    pub fn as_baseline(&self, kept: Option<&Baseline>) -> Option<String> {
        Baseline::text(self.cases.iter().map(|result| (result.case, &result.runs[..])), kept)
    }

    pub fn passed(&self) -> bool {
        self.cases.iter().all(CaseResult::passed)
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.cases.iter().flat_map(|result| &result.runs)
    }

    /// The whole result in one sentence.
    pub fn conclusion(&self) -> String {
        let size = format!("{} ({})", counted(self.cases.len(), "case"), counted(self.runs().count(), "run"));
        let doubt = match self.cases.iter().filter(|result| result.is_in_doubt()).count() {
            0 => String::new(),
            cases => format!("; too few runs to tell for {}", counted(cases, "case")),
        };
        match self.cases.iter().filter(|result| !result.passed()).count() {
            0 => format!("passed: {size}{doubt}"),
            failed => format!("FAILED: {failed} of {size}{doubt}"),
        }
    }
}

impl<'a> CaseResult<'a> {
    fn new(case: &'a Case, runs: Vec<Run>) -> Self {
        let (figures, failures) = (Figures::new(&runs, case.expect.success()), group_failures(case, &runs));
        let mut result = Self { case, runs, figures, failures, blessed: None, comparison: None, faults: Vec::new() };
        result.faults = result.accidents();
        if result.runs.len() == case.seeds.clone().count() && result.summaries().next().is_some() {
            result.faults.extend(result.unmet_expectations());
        }
        result
    }

    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether it has changed, and has too few runs to show if that is a loss.
    pub fn is_in_doubt(&self) -> bool {
        self.comparison.as_ref().is_some_and(|comparison| comparison.change == Change::TooFewRuns)
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        summaries(&self.runs)
    }

    pub fn successes(&self) -> impl Iterator<Item = &Summary> {
        self.summaries().filter(|summary| summary.outcome == self.case.expect.success())
    }

    /// Each measure that has moved from the baseline, in words.
    pub fn changes(&self) -> Vec<String> {
        let shifts = self.comparison.iter().flat_map(|comparison| &comparison.shifts);
        let sentence = |shift: &Shift| {
            let (before, after) = (shift.before, shift.after);
            let (what, figures) = match shift.measure {
                "success_rate" => ("the success rate", [before, after].map(|rate| format!("{:.0}%", 100.0 * rate))),
                "median_mission_s" => ("the median mission time", [before, after].map(|time| format!("{time:.2} s"))),
                _ => ("the median of physics steps", [before, after].map(|steps| format!("{steps:.0}"))),
            };
            let (verb, [before, after]) = (if after > before { "rose" } else { "fell" }, figures);
            (before != after).then(|| format!("{what} {verb} from {before} to {after} ({})", shift.change.verdict()))
        };
        shifts.filter_map(sentence).collect()
    }

    /// The faults that a single run can cause.
    fn accidents(&self) -> Vec<String> {
        let forbidden = |outcome| {
            self.summaries().filter(|run| run.outcome == outcome && self.case.expect.forbids(outcome)).count()
        };
        let mishaps = MishapKind::ALL
            .map(|kind| (self.runs.iter().filter(|run| run.mishap() == Some(kind)).count(), kind.phrase()));
        let counts = mishaps.into_iter().chain(ACCIDENTS.map(|(outcome, accident)| (forbidden(outcome), accident)));
        let happened = counts.filter(|&(count, _)| count > 0);
        happened.map(|(count, what)| format!("{} ended in {what}", counted(count, "run"))).collect()
    }

    fn unmet_expectations(&self) -> Vec<String> {
        let (expect, figures) = (&self.case.expect, &self.figures);
        let mut unmet = Vec::new();
        if let Some(least) = expect.least_success_rate().filter(|&least| figures.success_rate < least) {
            unmet.push(format!("success_rate is {}, below the expected {least}", rounded(figures.success_rate)));
        }
        for (name, found, most) in [
            ("median_mission_s", figures.median_mission_s, expect.median_mission_s),
            ("p95_mission_s", figures.p95_mission_s, expect.p95_mission_s),
            ("contingency_share", figures.contingency_share, expect.contingency_share),
            ("median_physics_steps", figures.median_physics_steps, expect.median_physics_steps),
        ] {
            match (found, most) {
                (Some(found), Some(most)) if found > most => {
                    unmet.push(format!("{name} is {}, above the expected {most}", rounded(found)));
                }
                (None, Some(most)) if figures.successes == 0 => {
                    unmet.push(format!("{name} should be at most {most}, but no run succeeded"));
                }
                _ => {}
            }
        }
        unmet
    }
}

impl FailedRun {
    /// Nothing for a run that succeeded.
    fn new(case: &Case, run: &Run) -> Option<Self> {
        let reason = match run.finished.as_ref().map(|finished| &finished.summary) {
            Ok(summary) if summary.outcome == case.expect.success() => return None,
            Ok(Summary { outcome, mission_s, cause, .. }) => {
                format!("{outcome} at {mission_s:.2} s: {}", cause.as_deref().unwrap_or("that was not expected"))
            }
            Err(mishap) => mishap.message.clone(),
        };
        Some(Self { seed: run.seed, reason, command: case.command(run.seed) })
    }
}

/// Runs failed alike if their reasons differ only in numbers.
fn group_failures(case: &Case, runs: &[Run]) -> Vec<Vec<FailedRun>> {
    let mut by_reason: HashMap<_, Vec<_>> = HashMap::new();
    for run in runs.iter().filter_map(|run| FailedRun::new(case, run)) {
        by_reason.entry(without_figures(&run.reason)).or_default().push(run);
    }
    let mut groups = Vec::from_iter(by_reason.into_values());
    groups.sort_by_key(|alike| alike[0].seed);
    groups
}
