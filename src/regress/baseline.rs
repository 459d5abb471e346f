//! Blessed results. The file has one line a run and nothing that depends on the machine or the date,
//! so it changes in git only when a run does.

use super::case::Case;
use super::run::{Finished, Run};
use super::suite::Suite;
use super::wording::counted;
use crate::executive::Outcome;
use crate::files::{Error, Problem, Review, Source, limits, ron_file};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    format: u32,
    pub cases: Vec<BlessedCase>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BlessedCase {
    pub name: String,
    world: String,
    pub runs: Vec<BlessedRun>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BlessedRun {
    pub seed: u64,
    pub outcome: Outcome,
    pub mission_s: f64,
    pub physics_steps: u64,
    pub motion: String,
}

impl BlessedRun {
    /// Those of `runs` that came to an outcome.
    pub fn all(runs: &[Run]) -> Vec<Self> {
        let blessed = |Finished { motion, summary }: &Finished| Self {
            seed: summary.seed,
            outcome: summary.outcome,
            mission_s: summary.mission_s,
            physics_steps: summary.physics_steps,
            motion: motion.clone(),
        };
        runs.iter().flat_map(|run| &run.finished).map(blessed).collect()
    }
}

impl Baseline {
    pub fn read(source: &Source) -> Result<Self, Error> {
        let baseline: Self = ron_file::read(source, "Baseline")?;
        let mut review = Review::new(source, &[]);
        review.at_most("cases", baseline.cases.len(), limits::CASES, "cases");
        for (index, case) in baseline.cases.iter().enumerate() {
            review.require(!case.runs.is_empty(), format_args!("cases[{index}].runs"), "a list of runs", "empty");
            for (number, run) in case.runs.iter().enumerate() {
                let path = format_args!("cases[{index}].runs[{number}].mission_s");
                review.within(path, run.mission_s, 0.0, 2.0 * limits::SECONDS);
            }
        }
        review.finish().map(|()| baseline)
    }

    /// Reads the baseline that the suite's chosen cases are to be compared with.
    pub fn read_for(path: &Path, suite: &Suite) -> Result<Self, Error> {
        let refused = |reason: &str| {
            Problem::new(reason).in_file(path).help("add --bless to store this suite's results in it").into()
        };
        if !path.exists() {
            return Err(refused("there is no such baseline"));
        }
        let mut baseline = Self::read(&Source::read(path)?)?;
        // The cases that were not chosen also show that the baseline is this suite's.
        if [&suite.cases, &suite.skipped].iter().all(|cases| baseline.partners(cases).iter().all(Option::is_none)) {
            return Err(refused("the baseline has none of this suite's cases"));
        }
        baseline.cases.retain(|blessed| suite.skipped.iter().all(|case| case.name != blessed.name));
        Ok(baseline)
    }

    /// The text of the baseline for these cases and their runs, unless some run came to no outcome. Any `kept`
    /// baseline gives the other cases, and the order.
    pub fn text<'a>(cases: impl Iterator<Item = (&'a Case, &'a [Run])>, kept: Option<&Self>) -> Option<String> {
        let cases = cases.map(|(case, all)| {
            let (name, world, runs) = (case.name.clone(), case.world_name(), BlessedRun::all(all));
            (runs.len() == all.len()).then_some(BlessedCase { name, world, runs })
        });
        let mut all = kept.map(|kept| kept.cases.clone()).unwrap_or_default();
        for case in cases {
            let case = case?;
            match kept.and_then(|kept| kept.cases.iter().position(|old| old.name == case.name)) {
                Some(index) => all[index] = case,
                None => all.push(case),
            }
        }
        Some(ron_file::write(&Self { format: ron_file::FORMAT, cases: all }, "Baseline", 4))
    }

    pub fn describe(&self) -> String {
        let runs = self.cases.iter().map(|case| case.runs.len()).sum();
        format!("a baseline of {} and {}", counted(self.cases.len(), "case"), counted(runs, "run"))
    }

    /// The index of each case's blessed counterpart: its namesake or else, since an edit to a case's
    /// settings changes its name, the first of the same world that is left over.
    pub fn partners(&self, cases: &[Case]) -> Vec<Option<usize>> {
        let mut unclaimed: Vec<_> = self.cases.iter().enumerate().collect();
        let mut claim = |suits: &dyn Fn(&BlessedCase) -> bool| {
            unclaimed.iter().position(|(_, blessed)| suits(blessed)).map(|at| unclaimed.remove(at).0)
        };
        let namesakes: Vec<_> = cases.iter().map(|case| claim(&|blessed| blessed.name == case.name)).collect();
        let worlds = cases.iter().map(Case::world_name);
        worlds.zip(namesakes).map(|(world, found)| found.or_else(|| claim(&|blessed| blessed.world == world))).collect()
    }
}
