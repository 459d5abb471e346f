//! Controller gains as named numbers, so that files, tuning and sliders treat all robots alike.

/// What one gain means.
#[derive(Debug)]
pub struct Gain {
    pub name: &'static str,
    pub unit: &'static str,
    pub meaning: &'static str,
    /// Where tuning searches and sliders run.
    pub range: (f64, f64),
}

/// All the gains of one kind of robot.
#[derive(Debug)]
pub struct GainTable {
    pub robot: &'static str,
    /// The name that its gains files open with.
    pub file_kind: &'static str,
    pub gains: &'static [Gain],
    /// The text of its file in `controllers/`.
    pub built_in: &'static str,
}

impl GainTable {
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.gains.iter().position(|gain| gain.name == name)
    }
}

/// A value for each gain of a table, in its order.
#[derive(Clone, Debug)]
pub struct Gains {
    pub table: &'static GainTable,
    pub values: Vec<f64>,
}

impl Gains {
    /// The gain called `name`, which must be in the table.
    pub fn get(&self, name: &str) -> f64 {
        self.values[self.table.index_of(name).expect("controllers ask only for gains in their own table")]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Gain, f64)> + '_ {
        self.table.gains.iter().zip(self.values.iter().copied())
    }
}
