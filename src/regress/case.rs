//! One mission, to be run with many seeds.

use crate::executive::{Outcome, RunOptions};
use crate::files::{Error, Review};
use crate::planners::PlannerKind;
use crate::world::{LoadOptions, World};
use serde::{Deserialize, Deserializer};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Case {
    /// Unique within its suite.
    pub name: String,
    /// As `kinobox run` takes it from the current folder.
    pub world: PathBuf,
    pub planner: Option<PlannerKind>,
    pub offline: bool,
    pub load: LoadOptions,
    pub seeds: RangeInclusive<u64>,
    pub expect: Expectations,
}

impl Case {
    pub fn world_name(&self) -> String {
        self.world.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn load(&self) -> Result<World, Error> {
        World::load_with(&self.world, &self.load)
    }

    pub fn options(&self, world: &World, seed: u64) -> RunOptions {
        world.options(Some(seed), self.planner, self.offline)
    }

    /// The shell command that repeats one run or, for a robot that a program brought, what would.
    pub fn command(&self, seed: u64) -> String {
        if self.load.robot.is_some() {
            return format!("{} with seed {seed}", self.world.display());
        }
        let path = |path: &Path| match path.to_string_lossy() {
            path if path.starts_with('-') => quote(&format!("./{path}")),
            path => quote(&path),
        };
        let mut words = vec![format!("kinobox run {} --seed {seed}", path(&self.world))];
        words.extend(self.planner.map(|planner| format!("--planner {planner}")));
        words.extend(self.offline.then(|| "--offline".into()));
        words.extend(self.load.gains.iter().map(|gains| format!("--gains {}", path(gains))));
        words.extend(self.load.overrides.iter().map(|setting| format!("--set {}", quote(setting))));
        words.join(" ")
    }
}

/// `text` as one word of a POSIX shell.
fn quote(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./=+,:".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// The `expect` section of a case. The success rate is a least value, and every other number a most.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Expectations {
    outcome: Option<QuotedOutcome>,
    allow: Vec<QuotedOutcome>,
    pub success_rate: Option<f64>,
    pub median_mission_s: Option<f64>,
    pub p95_mission_s: Option<f64>,
    pub contingency_share: Option<f64>,
    pub median_physics_steps: Option<f64>,
}

impl Expectations {
    /// The outcome that counts as a success.
    pub fn success(&self) -> Outcome {
        self.outcome.map_or(Outcome::Reached, |quoted| quoted.0)
    }

    /// The least success rate. To name an outcome and no rate is to expect it every time.
    pub fn least_success_rate(&self) -> Option<f64> {
        self.success_rate.or(self.outcome.map(|_| 1.0))
    }

    /// Whether one run that ends so fails the case.
    pub fn forbids(&self, outcome: Outcome) -> bool {
        matches!(outcome, Outcome::Collision | Outcome::Fell)
            && !self.allow.iter().chain(&self.outcome).any(|allowed| allowed.0 == outcome)
    }

    pub fn review(&self, path: &str, review: &mut Review) {
        for (name, value, most) in [
            ("success_rate", self.success_rate, 1.0),
            ("contingency_share", self.contingency_share, 1.0),
            ("median_mission_s", self.median_mission_s, crate::files::limits::SECONDS),
            ("p95_mission_s", self.p95_mission_s, crate::files::limits::SECONDS),
            ("median_physics_steps", self.median_physics_steps, 1e12),
        ] {
            value.into_iter().for_each(|value| review.within(format_args!("{path}.{name}"), value, 0.0, most));
        }
    }
}

/// An outcome written as text, as `summary.json` has it.
#[derive(Clone, Copy, Debug)]
struct QuotedOutcome(Outcome);

impl<'de> Deserialize<'de> for QuotedOutcome {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Outcome::deserialize(serde::de::value::StringDeserializer::new(name)).map(Self)
    }
}
