//! One tuning: measure the given gains, search, and keep what was found only if it is better on missions too.

use super::missions::{self, Missions};
use super::search::{Progress, Search};
use super::{Assessment, Margins};
use crate::files::Error;
use crate::robots::Gains;

pub struct Tuner<'a> {
    pub search: Search<'a>,
    /// How many missions check each set of gains.
    pub seeds: u64,
    /// Whether the search flies missions, and not trials.
    pub on_missions: bool,
}

pub struct Comparison {
    pub before: Assessment,
    /// What the search found, if there was one.
    pub found: Option<Assessment>,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    OnlyMeasured,
    Better,
    NoBetter,
    /// What was found costs less in the trials, but fewer missions reach the goal.
    WorseOnMissions,
}

impl Comparison {
    /// The gains to use.
    pub fn result(&self) -> &Assessment {
        self.found.as_ref().filter(|_| self.verdict == Verdict::Better).unwrap_or(&self.before)
    }

    /// The given gains, and those that replace them if any do.
    pub fn shown(&self) -> Vec<&Assessment> {
        [&self.before].into_iter().chain((self.verdict == Verdict::Better).then(|| self.result())).collect()
    }
}

impl Tuner<'_> {
    /// The defaults of the command and of the library.
    pub const SEEDS: u64 = 10;
    pub const MOST_SEEDS: u64 = 10_000;
    pub const GENERATIONS: u32 = 30;

    pub fn evaluate(&self, given: &Gains, progress: Progress) -> Result<Comparison, Error> {
        self.preflight()?;
        let mut before = self.check(given);
        self.add_margins(&mut before, progress);
        Ok(Comparison { before, found: None, verdict: Verdict::OnlyMeasured })
    }

    pub fn tune(&self, given: &Gains, progress: Progress) -> Result<Comparison, Error> {
        self.preflight()?;
        let search = if self.on_missions { Search::on_missions } else { Search::on_trials };
        let (mut found, mut before) = (self.check(&search(&self.search, given, progress)), self.check(given));
        let verdict = self.judge(&before, &found);
        self.add_margins(&mut before, progress);
        if verdict == Verdict::Better {
            self.add_margins(&mut found, progress);
        }
        Ok(Comparison { before, found: Some(found), verdict })
    }

    fn preflight(&self) -> Result<(), Error> {
        let world = &self.search.evaluator.world;
        if self.seeds == 0 && !self.on_missions { Ok(()) } else { world.preflight(&world.options(None, None, false)) }
    }

    /// Gains that `run` would refuse are not flown.
    fn check(&self, gains: &Gains) -> Assessment {
        let (evaluator, assessment) = (self.search.evaluator, self.search.evaluator.assess(gains));
        let flies = self.seeds > 0 && assessment.refusal.is_none();
        Assessment { missions: flies.then(|| Missions::new(evaluator, gains).check(self.seeds)), ..assessment }
    }

    fn add_margins(&self, Assessment { gains, missions, .. }: &mut Assessment, progress: Progress) {
        if let Some(check) = missions {
            progress("finding where missions fail", 1.0, None);
            let missions = Missions::new(self.search.evaluator, gains).with_deadline(check);
            check.margins = Margins::measure(&missions, self.seeds, self.search.interrupt);
        }
    }

    fn judge(&self, before: &Assessment, found: &Assessment) -> Verdict {
        let time_limit = self.search.evaluator.world.scenario.time_limit;
        let reached = |assessment: &Assessment| assessment.missions.as_ref().map_or(0, |check| check.reached);
        let is_cheaper = match (&before.missions, &found.missions) {
            (Some(before), Some(found)) if self.on_missions => {
                missions::mean_cost(&found.flights, time_limit) < missions::mean_cost(&before.flights, time_limit)
            }
            _ => found.cost < before.cost,
        };
        // A low cost does not make up for gains that cannot be used.
        if !is_cheaper || !found.is_usable() && before.is_usable() {
            Verdict::NoBetter
        } else if reached(found) < reached(before) {
            Verdict::WorseOnMissions
        } else {
            Verdict::Better
        }
    }
}
