//! Whether a suite has got worse than its baseline. A total loss and a new accident always count. Any other
//! change counts if it is both unlikely to be chance and large enough to matter, in one case or in all pooled.

use super::baseline::BlessedRun;
use super::evidence::{Costs, Evidence, FEWEST_VALUES, Failures, Movement};
use super::noise::{Bar, Noise};
use super::sensitivity::Sensitivity;
use super::statistics::Counts;
use super::wording::{counted, rounded};
use crate::executive::Outcome;
use serde::Serialize;
use std::fmt;

pub const ACCIDENTS: [(Outcome, &str); 2] = [(Outcome::Collision, "a collision"), (Outcome::Fell, "a fall")];

/// A case has the last of these that applies to any of its measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    New,
    Identical,
    WithinNoise,
    TooFewRuns,
    Better,
    Worse,
}

impl Change {
    /// Its name without "changed", for a sentence that says what moved.
    pub fn verdict(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Identical => "identical",
            Self::TooFewRuns => "too few runs to tell",
            Self::WithinNoise => "within noise",
            Self::Better => "better",
            Self::Worse => "worse",
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = if matches!(self, Self::TooFewRuns | Self::WithinNoise) { "changed, " } else { "" };
        write!(formatter, "{prefix}{}", self.verdict())
    }
}

/// How one measure has moved.
#[derive(Debug, Serialize)]
pub struct Shift {
    pub measure: &'static str,
    pub before: f64,
    pub after: f64,
    /// One-sided, in the direction that it moved.
    pub p_value: f64,
    pub change: Change,
}

/// How one measure has moved over all the cases that can tell.
#[derive(Debug, Serialize)]
pub struct PooledShift {
    #[serde(flatten)]
    pub shift: Shift,
    pub cases: usize,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub change: Change,
    /// The name of the blessed case.
    pub against: Option<String>,
    pub shifts: Vec<Shift>,
    pub detects: Option<Sensitivity>,
    /// Why it is worse, if it is.
    #[serde(skip)]
    pub losses: Vec<String>,
}

/// A case's runs in the baseline and now. The baseline has at least one.
pub struct Pair<'a> {
    pub name: &'a str,
    pub before: &'a [BlessedRun],
    /// The new runs that came to an outcome.
    pub after: &'a [BlessedRun],
    /// How many new runs there are, with those that ended in an error or a panic.
    pub runs: usize,
    pub success: Outcome,
}

/// The comparison of each pair, and the measures that could be pooled.
pub fn compare(pairs: &[Pair], noise: Noise) -> (Vec<Comparison>, Vec<PooledShift>) {
    let mut comparisons: Vec<_> = pairs.iter().map(|pair| Comparison::of(Change::Identical, Some(pair.name))).collect();
    let (changed, mut verdicts): (Vec<_>, Vec<_>) =
        pairs.iter().zip(&mut comparisons).filter(|(pair, _)| pair.has_changed()).unzip();
    let [success_bar, time_bar, steps_bar] = noise.bars();
    let failures: Vec<_> = changed.iter().map(|pair| pair.failures()).collect();
    let costs = |cost| changed.iter().map(|pair| pair.costs(cost)).collect::<Vec<_>>();
    let (times, steps) =
        (costs((|run| run.mission_s) as fn(&BlessedRun) -> f64), costs(|run| run.physics_steps as f64));
    let pooled = [
        judge("success_rate", &failures, |_| true, success_bar, &mut verdicts),
        judge("median_mission_s", &times, Costs::is_telling, time_bar, &mut verdicts),
        judge("median_physics_steps", &steps, Costs::is_telling, steps_bar, &mut verdicts),
    ];
    for ((pair, times), verdict) in changed.iter().zip(&times).zip(verdicts) {
        verdict.conclude(pair, times, success_bar);
    }
    let telling = failures.iter().filter(|failures| failures.is_telling()).count();
    for (pair, comparison) in pairs.iter().zip(&mut comparisons) {
        let others = telling - usize::from(pair.has_changed() && pair.failures().is_telling());
        comparison.detects = Some(Sensitivity::new(pair.before.len(), pair.runs, success_bar.for_each_of(others + 1)));
    }
    (comparisons, pooled.into_iter().flatten().collect())
}

/// Tests one measure in each case that `has_values`, and then pooled. Cases that cannot tell take no share of
/// the level, and do not dilute the pool. A pooled loss counts against each case that added to it.
fn judge<E: Evidence>(
    measure: &'static str,
    cases: &[E],
    has_values: fn(&E) -> bool,
    bar: Bar,
    verdicts: &mut [&mut Comparison],
) -> Option<PooledShift> {
    let telling: Vec<_> = cases.iter().filter(|case| case.is_telling()).collect();
    let pooled = (telling.len() > 1).then(|| Shift::new(measure, E::weigh(&telling, bar.least_effect), bar.for_pool()));
    let pooled_loss = pooled.as_ref().filter(|pooled| pooled.change == Change::Worse);
    for (case, verdict) in cases.iter().zip(verdicts).filter(|(case, _)| has_values(case)) {
        let movement = E::weigh(&[case], bar.least_effect);
        let mut shift = Shift::new(measure, movement, bar.for_each_of(telling.len()));
        let grounds = match pooled_loss {
            _ if shift.change == Change::Worse => Some(format!("p = {:.1e}", shift.p_value)),
            Some(Shift { before, after, p_value, .. }) if movement.is_loss => {
                let (cases, before, after) = (telling.len(), rounded(*before), rounded(*after));
                Some(format!("over {cases} cases it went from {before} to {after}, p = {p_value:.1e}"))
            }
            _ => None,
        };
        if let Some(grounds) = grounds {
            let [before, after] = [shift.before, shift.after].map(rounded);
            verdict.losses.push(format!("{measure} is {after}, worse than the baseline's {before} ({grounds})"));
            shift.change = Change::Worse;
        }
        verdict.shifts.push(shift);
    }
    pooled.map(|shift| PooledShift { shift, cases: telling.len() })
}

impl Shift {
    fn new(measure: &'static str, movement: Movement, bar: Bar) -> Self {
        let change = match (movement.clears(bar), movement.is_loss) {
            (false, _) => Change::WithinNoise,
            (true, false) => Change::Better,
            (true, true) => Change::Worse,
        };
        Self { measure, before: movement.before, after: movement.after, p_value: movement.p_value, change }
    }
}

impl Comparison {
    pub fn of(change: Change, against: Option<&str>) -> Self {
        Self { change, against: against.map(String::from), shifts: Vec::new(), detects: None, losses: Vec::new() }
    }

    /// Adds the rules that need no statistics to the shifts, of which the success rate's is the first.
    fn conclude(&mut self, pair: &Pair, times: &Costs, success_bar: Bar) {
        let (failures, success) = (pair.failures(), &mut self.shifts[0]);
        let movement = Failures::weigh(&[&failures], success_bar.least_effect);
        if failures.is_total_loss() && success.change != Change::Worse {
            success.change = Change::Worse;
            self.losses.push("success_rate is 0, but every run of the baseline succeeded".into());
        } else if movement.is_loss && movement.is_large && success.change == Change::WithinNoise {
            success.change = Change::TooFewRuns;
        }
        self.losses.extend(pair.new_accidents());
        // The runs that were lost may be just the costly ones, so the rest can look cheaper.
        let counts = |change: &Change| *change != Change::Better || !movement.is_loss;
        let by_shifts = self.shifts.iter().map(|shift| shift.change).filter(counts).fold(Change::WithinNoise, Ord::max);
        // Only successes have times, so too few runs are also too few times.
        let is_scant = times.fewest() < FEWEST_VALUES;
        self.change = match by_shifts {
            // Every blessed run came to an outcome, so a new one that did not is a loss.
            _ if !self.losses.is_empty() || pair.after.len() < pair.runs => Change::Worse,
            Change::WithinNoise if is_scant => Change::TooFewRuns,
            change => change,
        };
    }
}

impl Pair<'_> {
    fn has_changed(&self) -> bool {
        self.before != self.after || self.after.len() < self.runs
    }

    /// The runs that ended so, before and after.
    fn count(&self, outcome: Outcome) -> [Counts; 2] {
        [(self.before, self.before.len()), (self.after, self.runs)]
            .map(|(runs, trials)| Counts { events: runs.iter().filter(|run| run.outcome == outcome).count(), trials })
    }

    fn failures(&self) -> Failures {
        Failures(self.count(self.success).map(|Counts { events, trials }| Counts { events: trials - events, trials }))
    }

    fn costs(&self, cost: fn(&BlessedRun) -> f64) -> Costs {
        Costs(
            [self.before, self.after]
                .map(|runs| runs.iter().filter(|run| run.outcome == self.success).map(cost).collect()),
        )
    }

    /// A case that allows accidents still may not have a larger share of them than it had.
    fn new_accidents(&self) -> impl Iterator<Item = String> {
        ACCIDENTS.into_iter().filter(|&(outcome, _)| outcome != self.success).filter_map(|(outcome, accident)| {
            let [old, new] = self.count(outcome);
            (new.events * old.trials > old.events * new.trials).then(|| {
                let (now, then) = (counted(new.trials, "run"), old.trials);
                format!("{} of {now} ended in {accident}, against the baseline's {} of {then}", new.events, old.events)
            })
        })
    }
}

#[cfg(test)]
mod tests;
