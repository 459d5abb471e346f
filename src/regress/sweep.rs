//! The `sweep` section of a case: lists of values, and every combination of them.

use crate::files::{Problem, Review, ron_file, ron_spans};
use crate::planners::PlannerKind;
use ron::value::RawValue;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Each axis with its values, in the order written.
#[derive(Default)]
pub struct Sweep(Vec<(String, Vec<Box<RawValue>>)>);

/// One value of one axis.
#[derive(Clone)]
pub enum Choice {
    World(String),
    Planner(PlannerKind),
    Offline(bool),
    Gains(String),
    /// As `PATH=VALUE`.
    Set(String),
}

impl Sweep {
    pub fn size(&self) -> usize {
        self.0.iter().fold(1, |size, (_, values)| size.saturating_mul(values.len()))
    }

    pub fn has(&self, axis: &str) -> bool {
        self.0.iter().any(|(name, _)| name == axis)
    }

    /// Every combination, with the last axis changing fastest.
    pub fn combinations(&self, path: &str, review: &mut Review) -> Vec<Vec<Choice>> {
        let mut combinations = vec![Vec::new()];
        for (index, (axis, values)) in self.0.iter().enumerate() {
            if values.is_empty() {
                review.report(path, Problem::new(format!("the sweep has no values for `{axis}`")).help("list some"));
            }
            if self.0[..index].iter().any(|(earlier, _)| earlier == axis) {
                review.report(path, Problem::new(format!("the sweep has `{axis}` twice")).help("join the two lists"));
            }
            let choices: Vec<_> = values
                .iter()
                .filter_map(|value| choice(axis, value).map_err(|problem| review.report(path, problem)).ok())
                .collect();
            if review.count() > 0 {
                combinations.clear();
            }
            let extended = |earlier: Vec<Choice>| {
                choices.iter().map(move |last| [&earlier[..], std::slice::from_ref(last)].concat())
            };
            combinations = combinations.into_iter().flat_map(extended).collect();
        }
        combinations
    }
}

fn choice(axis: &str, value: &RawValue) -> Result<Choice, Problem> {
    let text = on_one_line(value.trim().get_ron());
    match axis {
        "world" => ron_file::parse(&text).map(Choice::World),
        "planner" => ron_file::parse(&text).map(Choice::Planner),
        "offline" => ron_file::parse(&text).map(Choice::Offline),
        "gains" => ron_file::parse(&text).map(Choice::Gains),
        _ => Ok(Choice::Set(format!("{axis}={text}"))),
    }
    .map_err(|(problem, _)| problem)
}

fn on_one_line(text: &str) -> String {
    if !text.contains('\n') {
        return text.into();
    }
    ron_spans::tokens(text, 0..text.len()).map(|token| &text[token]).collect()
}

impl<'de> Deserialize<'de> for Sweep {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Sweep {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(r#"lists such as `{"planner": ["pdst", "rrt"], "executive.period": [0.25, 0.5]}`"#)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut axes: A) -> Result<Self, A::Error> {
        while let Some(axis) = axes.next_entry()? {
            self.0.push(axis);
        }
        Ok(self)
    }
}
