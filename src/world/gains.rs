//! Gains files, and the `gains` section of a world.

use crate::files::ron_file::{self, FORMAT};
use crate::files::{Error, Problem, Review, Source, ron_spans};
use crate::robots::{GainTable, Gains, RobotFile, urdf};
use serde::de::{MapAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::fmt::Write;

/// Named numbers, written as a struct. Which names are allowed depends on the robot.
#[derive(Clone, Debug, Default)]
pub struct GainValues(Vec<(Cow<'static, str>, f64)>);

impl GainValues {
    pub fn of(gains: &Gains) -> Self {
        Self(gains.iter().map(|(gain, value)| (gain.name.into(), value)).collect())
    }

    pub fn named<'a>(values: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        Self(values.into_iter().map(|(name, value)| (name.to_owned().into(), value)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Overwrites those of `gains` that it names. `prefix` leads each name in the file.
    pub fn apply(&self, gains: &mut Gains, prefix: &str, review: &mut Review) {
        let (table, mut given) = (gains.table, Vec::new());
        for (name, value) in &self.0 {
            let path = format!("{prefix}{name}");
            match table.index_of(name) {
                Some(index) if given.contains(&index) => {
                    review.report(path, Problem::new(format!("`{name}` is given twice")).help("remove one"))
                }
                Some(index) => {
                    given.push(index);
                    review.positive(path, *value);
                    gains.values[index] = *value;
                }
                None => review.report(path, unknown(table, name)),
            }
        }
    }
}

pub fn unknown(table: GainTable, name: &str) -> Problem {
    let names: Vec<_> = table.gains.iter().map(|gain| gain.name).collect();
    Problem::new(format!("the {} has no gain `{name}`", table.robot)).suggest(name, &names)
}

/// The gain tables of the built-in robots and of each kind of URDF robot.
pub fn tables() -> impl Iterator<Item = GainTable> {
    let of_urdf = urdf::Kind::gain_tables();
    RobotFile::defaults().into_iter().filter_map(|robot| robot.description().gain_table()).chain(of_urdf)
}

/// The gains in `controllers/`.
pub fn built_in(table: GainTable) -> Gains {
    let mut gains = Gains { table, values: vec![f64::NAN; table.gains.len()] };
    overlay(&mut gains, &Source::new(format!("controllers/{}.ron", table.robot), table.built_in))
        .expect("the built-in gains are sound");
    gains
}

/// Overwrites those of `gains` that the gains file `source` gives.
pub fn overlay(gains: &mut Gains, source: &Source) -> Result<(), Error> {
    let mut values: GainValues = ron_file::read(source, gains.table.file_kind)?;
    values.0.retain(|(name, _)| name != "format");
    let mut review = Review::new(source, &[]);
    values.apply(gains, "", &mut review);
    review.finish()
}

/// The table that a gains file is for, known by the name that it opens with, or else by its first field.
fn table_of(source: &Source) -> Option<GainTable> {
    let (text, mut tables) = (source.text(), tables());
    if let Some(kind) = ron_file::kind(source) {
        return tables.find(|table| table.file_kind == kind);
    }
    let fields = ron_spans::members(text, 0..text.len());
    let first = fields.iter().filter_map(|field| field.name).find(|&name| name != "format")?;
    tables.find(|table| table.index_of(first).is_some())
}

/// Whether a file is meant as a gains file.
pub fn is_meant(source: &Source) -> bool {
    ron_file::kind(source).map_or_else(|| table_of(source).is_some(), |kind| kind.ends_with("Gains"))
}

/// Reads a gains file for whichever robot it is for. What it leaves out stays as built in.
pub fn read(source: &Source) -> Result<Gains, Error> {
    let mut gains = built_in(table_of(source).or_else(|| tables().next()).expect("some robot has gains"));
    overlay(&mut gains, source).map(|()| gains)
}

/// The text of a gains file, with `heading` and each gain's meaning and unit as comments.
pub fn write(gains: &Gains, heading: &str) -> String {
    let mut text: String = heading.lines().map(|line| format!("// {line}\n")).collect();
    let _ = writeln!(text, "{}(\n    format: {FORMAT},", gains.table.file_kind);
    for (gain, value) in gains.iter() {
        let _ =
            writeln!(text, "    {:<24} // {}, in {}", format!("{}: {value:?},", gain.name), gain.meaning, gain.unit);
    }
    text + ")\n"
}

impl<'de> Deserialize<'de> for GainValues {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for GainValues {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("named numbers such as `(k_a: 200.0)`")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = fields.next_entry::<String, f64>()? {
            self.0.push((name.into(), value));
        }
        Ok(self)
    }
}

impl Serialize for GainValues {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Serde wants a field's name to live for ever, as those in the tables do. A map reads back the same.
        if self.0.iter().any(|(name, _)| matches!(name, Cow::Owned(_))) {
            return serializer.collect_map(self.0.iter().cloned());
        }
        let mut fields = serializer.serialize_struct("Gains", self.0.len())?;
        for (name, value) in &self.0 {
            if let Cow::Borrowed(name) = name {
                fields.serialize_field(name, value)?;
            }
        }
        fields.end()
    }
}
