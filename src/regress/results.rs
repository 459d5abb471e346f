//! A suite's runs, summed up and judged.

use super::baseline::{Baseline, BlessedCase, BlessedRun};
use super::case::Case;
use super::comparison::{Change, Comparison, Judge};
use super::runner::Run;
use super::statistics::{Sample, wilson_interval};
use super::suite::{Suite, counted};
use crate::executive::{Outcome, Summary};
use serde::Serialize;

pub struct Results<'a> {
    pub suite: &'a Suite,
    /// Those that have any runs.
    pub cases: Vec<CaseResult<'a>>,
    /// Blessed cases that the suite no longer has.
    pub dropped: Vec<&'a str>,
}

pub struct CaseResult<'a> {
    pub case: &'a Case,
    pub runs: Vec<Run>,
    pub figures: Figures,
    pub blessed: Option<&'a BlessedCase>,
    pub comparison: Option<Comparison>,
    /// Why it fails, if it does.
    pub faults: Vec<String>,
}

/// Mission time and path length are of the successful runs; the rest are of all that came to an outcome.
#[derive(Serialize)]
pub struct Figures {
    pub runs: usize,
    pub successes: usize,
    pub success_rate: f64,
    pub success_interval: [f64; 2],
    pub median_mission_s: Option<f64>,
    pub p95_mission_s: Option<f64>,
    pub median_path_m: Option<f64>,
    pub contingency_share: Option<f64>,
    pub median_physics_steps: Option<f64>,
    pub median_cpu_s: Option<f64>,
    pub median_tree_mb: Option<f64>,
}

/// A run that was no success.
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
        Self { suite, cases: cases.map(|(case, runs)| CaseResult::new(case, runs)).collect(), dropped: Vec::new() }
    }

    /// Needs the runs of the whole suite.
    pub fn compare_with(&mut self, baseline: &'a Baseline) {
        let partners = baseline.partners(&self.suite.cases);
        let dropped = baseline.cases.iter().enumerate().filter(|(index, _)| !partners.contains(&Some(*index)));
        self.dropped = dropped.map(|(_, blessed)| &*blessed.name).collect();
        for (result, partner) in self.cases.iter_mut().zip(partners) {
            result.blessed = partner.map(|index| &baseline.cases[index]);
        }
        let has_changed =
            |result: &&CaseResult| result.blessed.is_some_and(|old| old.runs != BlessedRun::all(&result.runs));
        let judge = Judge::new(self.suite.noise, self.cases.iter().filter(has_changed).count());
        self.cases.iter_mut().for_each(|result| result.compare(&judge));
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
        match self.cases.iter().filter(|result| !result.passed()).count() {
            0 => format!("passed: {size}"),
            failed => format!("FAILED: {failed} of {size}"),
        }
    }
}

fn summaries(runs: &[Run]) -> impl Iterator<Item = &Summary> {
    runs.iter().flat_map(|run| &run.flight).map(|flight| &flight.summary)
}

impl Figures {
    fn new(runs: &[Run], success: Outcome) -> Self {
        let successes = || summaries(runs).filter(|summary| summary.outcome == success);
        let median = |measure: fn(&Summary) -> f64| summaries(runs).map(measure).collect::<Sample>().median();
        let total = |measure: fn(&Summary) -> u64| summaries(runs).map(measure).sum::<u64>() as f64;
        let times: Sample = successes().map(|summary| summary.mission_s).collect();
        let count = times.values().len();
        Self {
            runs: runs.len(),
            successes: count,
            success_rate: count as f64 / runs.len() as f64,
            success_interval: wilson_interval(count, runs.len()),
            median_mission_s: times.median(),
            p95_mission_s: times.quantile(0.95),
            median_path_m: successes().map(|summary| summary.path_m).collect::<Sample>().median(),
            contingency_share: summaries(runs)
                .next()
                .map(|_| total(|summary| summary.contingency_periods) / total(|summary| summary.periods).max(1.0)),
            median_physics_steps: median(|summary| summary.physics_steps as f64),
            median_cpu_s: median(|summary| summary.cpu_s),
            median_tree_mb: median(|summary| summary.peak_tree_mb),
        }
    }
}

impl<'a> CaseResult<'a> {
    fn new(case: &'a Case, runs: Vec<Run>) -> Self {
        let figures = Figures::new(&runs, case.expect.success());
        let mut result = Self { case, runs, figures, blessed: None, comparison: None, faults: Vec::new() };
        result.faults = result.accidents();
        if result.runs.len() == case.seeds.clone().count() && result.summaries().next().is_some() {
            result.faults.extend(result.unmet_expectations());
        }
        result
    }

    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        summaries(&self.runs)
    }

    pub fn successes(&self) -> impl Iterator<Item = &Summary> {
        self.summaries().filter(|summary| summary.outcome == self.case.expect.success())
    }

    pub fn failed_runs(&self) -> Vec<FailedRun> {
        let failure = |run: &Run| {
            let reason = match run.flight.as_ref().map(|flight| &flight.summary) {
                Ok(summary) if summary.outcome == self.case.expect.success() => return None,
                Ok(Summary { outcome, mission_s, cause, .. }) => {
                    format!("{outcome} at {mission_s:.2} s: {}", cause.as_deref().unwrap_or("that was not expected"))
                }
                Err(error) => error.clone(),
            };
            Some(FailedRun { seed: run.seed, reason, command: self.case.command(run.seed) })
        };
        self.runs.iter().filter_map(failure).collect()
    }

    /// The faults that a single run can cause.
    fn accidents(&self) -> Vec<String> {
        let forbidden = |outcome| {
            self.summaries().filter(|run| run.outcome == outcome && self.case.expect.forbids(outcome)).count()
        };
        let counts = [
            (self.runs.len() - self.summaries().count(), "an error"),
            (forbidden(Outcome::Collision), "a collision"),
            (forbidden(Outcome::Fell), "a fall"),
        ];
        let happened = counts.into_iter().filter(|&(count, _)| count > 0);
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
                (None, Some(most)) => unmet.push(format!("{name} should be at most {most}, but no run succeeded")),
                _ => {}
            }
        }
        unmet
    }

    fn compare(&mut self, judge: &Judge) {
        let (change, shifts) = self.blessed.map_or((Change::New, Vec::new()), |blessed| {
            judge.compare(&blessed.runs, &BlessedRun::all(&self.runs), self.case.expect.success())
        });
        self.faults.extend(shifts.iter().filter(|shift| shift.change == Change::Worse).map(|shift| {
            let [before, after] = [shift.before, shift.after].map(rounded);
            format!("{} is {after}, worse than the baseline's {before} (p = {:.1e})", shift.measure, shift.p_value)
        }));
        self.comparison = Some(Comparison { change, against: self.blessed.map(|old| old.name.clone()), shifts });
    }
}

fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
