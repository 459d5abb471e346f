//! A suite file, checked and spread out into cases.

use super::case::{Case, Expectations};
use super::noise::Noise;
use super::sweep::{Choice, Sweep};
use super::wording::counted;
use crate::files::{Error, Problem, Review, Source, limits, resolve_path, ron_file, ron_spans};
use crate::planners::PlannerKind;
use crate::world::{LoadOptions, built_in};
use rayon::prelude::*;
use serde::Deserialize;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub struct Suite {
    pub path: PathBuf,
    pub cases: Vec<Case>,
    /// Those of the file's cases that were not chosen.
    pub skipped: Vec<Case>,
    pub noise: Noise,
}

#[derive(Deserialize)]
#[serde(rename = "Suite", deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "format")]
    _format: u32,
    cases: Vec<CaseFile>,
    #[serde(default)]
    noise: Noise,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CaseFile {
    name: Option<String>,
    world: Option<String>,
    seeds: Option<u64>,
    first_seed: Option<u64>,
    planner: Option<PlannerKind>,
    offline: bool,
    gains: Option<String>,
    set: Vec<String>,
    sweep: Sweep,
    expect: Expectations,
}

impl Suite {
    pub fn read(source: &Source) -> Result<Self, Error> {
        let review = &mut Review::new(source, &[]);
        // A parsed case takes far more memory than its text, so they are counted before they are parsed.
        let (written, found) = ron_spans::find(source.text(), &["cases"]);
        review.at_most("cases", found * ron_spans::members(source.text(), written).len(), limits::CASES, "cases");
        review.finish()?;
        let file: SuiteFile = ron_file::read(source, "Suite")?;
        if file.cases.is_empty() {
            let help = r#"add one, such as `(world: "door_1", seeds: 10)`"#;
            review.report("cases", Problem::new("the suite has no cases").help(help));
        }
        let total = |size: fn(&CaseFile) -> usize| file.cases.iter().map(size).fold(0, usize::saturating_add);
        let runs = total(|case| case.sweep.size().saturating_mul(case.seeds().try_into().unwrap_or(usize::MAX)));
        review.at_most("cases", total(|case| case.sweep.size()), limits::CASES, "cases");
        review.at_most("cases", runs, limits::RUNS, "runs");
        file.noise.review(review);
        let spread = |(index, case): (usize, &CaseFile)| case.spread(&format!("cases[{index}]"), review);
        let mut cases: Vec<_> = file.cases.iter().enumerate().flat_map(spread).collect();
        review.finish()?;
        number_namesakes(&mut cases);
        Ok(Self { path: source.path().into(), cases, skipped: Vec::new(), noise: file.noise })
    }

    /// Keeps the cases that are named, or else whose names contain one of `names`. With no names it keeps all.
    pub fn choose(&mut self, names: &[String]) -> Result<(), Error> {
        let all = Vec::from_iter(self.cases.iter().map(|case| &*case.name));
        let mut chosen = HashSet::new();
        for name in names {
            let is_exact = all.contains(&name.as_str());
            let matching =
                Vec::from_iter(all.iter().filter(|it| if is_exact { *it == name } else { it.contains(name) }));
            if matching.is_empty() {
                return Err(Problem::new(format!("the suite has no case with `{name}` in its name"))
                    .in_file(&self.path)
                    .suggest(name, &all)
                    .into());
            }
            chosen.extend(matching.into_iter().map(|name| name.to_string()));
        }
        let is_skipped = |case: &mut Case| !names.is_empty() && !chosen.contains(&case.name);
        self.skipped = self.cases.extract_if(.., is_skipped).collect();
        Ok(())
    }

    /// Lays `options` over those of every case.
    pub fn apply(&mut self, options: &LoadOptions) {
        for Case { load, .. } in &mut self.cases {
            load.overrides.extend_from_slice(&options.overrides);
            load.gains = options.gains.clone().or(load.gains.take());
            load.robot.clone_from(&options.robot);
        }
    }

    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Every file that the suite names, and itself.
    pub fn inputs(&self) -> HashSet<&Path> {
        let named = self.cases.iter().flat_map(|case| case.load.gains.iter().chain([&case.world]));
        named.chain([&self.path]).map(PathBuf::as_path).collect()
    }

    /// Loads every case and makes the checks of its launch, without planning. Describes the suite if all are sound.
    pub fn check(&self) -> Result<String, Error> {
        let launch = |case: &Case| {
            let world = case.load()?;
            world.preflight(&case.options(&world, *case.seeds.start()))
        };
        let mut seen = HashSet::new();
        let errors: Vec<_> = self.cases.par_iter().filter_map(|case| launch(case).err()).collect();
        let problems: Vec<_> = errors
            .into_iter()
            .flat_map(|error| error.problems)
            .filter(|problem| seen.insert(problem.to_string()))
            .collect();
        let runs: usize = self.cases.iter().map(|case| case.seeds.clone().count()).sum();
        let description = format!("a suite of {} and {}", counted(self.cases.len(), "case"), counted(runs, "run"));
        if problems.is_empty() { Ok(description) } else { Err(Error { problems }) }
    }
}

impl CaseFile {
    fn seeds(&self) -> u64 {
        self.seeds.unwrap_or(10)
    }

    /// One case for each combination of the sweep.
    fn spread(&self, path: &str, review: &mut Review) -> Vec<Case> {
        review.require(self.seeds() > 0, format_args!("{path}.seeds"), "above zero", 0);
        let first_seed = self.first_seed.unwrap_or(1);
        let last_seed = first_seed.checked_add(self.seeds().saturating_sub(1));
        review.require(last_seed.is_some(), format_args!("{path}.first_seed"), "well below 2^64", first_seed);
        if self.world.is_none() && !self.sweep.has("world") {
            review.report(path, Problem::new("the field `world` is missing").help(r#"add `world: "FILE",`"#));
        }
        self.expect.review(&format!("{path}.expect"), review);

        let mut fixed: Vec<_> = self.world.iter().cloned().map(Choice::World).collect();
        fixed.extend(self.planner.map(Choice::Planner));
        fixed.extend(self.offline.then_some(Choice::Offline(true)));
        fixed.extend(self.gains.clone().map(Choice::Gains));
        fixed.extend(self.set.iter().cloned().map(Choice::Set));
        let combinations = self.sweep.combinations(&format!("{path}.sweep"), review);
        let case = |swept: Vec<Choice>| {
            let mut case = Case {
                name: String::new(),
                world: PathBuf::new(),
                planner: None,
                offline: false,
                load: LoadOptions::default(),
                seeds: first_seed..=last_seed.unwrap_or(first_seed),
                expect: self.expect.clone(),
            };
            fixed.iter().chain(&swept).for_each(|choice| apply(choice, &mut case, review.source().path()));
            let mut words: Vec<_> = match &self.name {
                Some(name) => [name.clone()].into_iter().chain(swept.iter().map(label)).collect(),
                None => {
                    let details = fixed.iter().chain(&swept).filter(|choice| !matches!(choice, Choice::World(_)));
                    [case.world_name()].into_iter().chain(details.map(label)).collect()
                }
            };
            words.retain(|word| !word.is_empty());
            Case { name: words.join(" ").replace(char::is_control, " "), ..case }
        };
        combinations.into_iter().map(case).collect()
    }
}

fn apply(choice: &Choice, case: &mut Case, suite: &Path) {
    match choice {
        Choice::World(written) => {
            let beside = resolve_path(suite, written);
            let is_built_in = !beside.is_file() && built_in::named(written).is_some();
            case.world = if is_built_in { written.into() } else { beside };
        }
        Choice::Planner(planner) => case.planner = Some(*planner),
        Choice::Offline(offline) => case.offline = *offline,
        Choice::Gains(written) => case.load.gains = Some(resolve_path(suite, written)),
        Choice::Set(setting) => case.load.overrides.push(setting.clone()),
    }
}

/// What a choice adds to the name of its case.
fn label(choice: &Choice) -> String {
    match choice {
        Choice::World(path) | Choice::Gains(path) => {
            resolve_path(Path::new(""), path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
        }
        Choice::Planner(planner) => planner.to_string(),
        Choice::Offline(offline) => if *offline { "offline" } else { "" }.into(),
        Choice::Set(setting) => setting.clone(),
    }
}

fn number_namesakes(cases: &mut [Case]) {
    let mut uses = HashMap::new();
    for case in cases {
        while let Some(count) = uses.get_mut(&case.name) {
            *count += 1;
            case.name = format!("{} #{count}", case.name);
        }
        uses.insert(case.name.clone(), 1);
    }
}
