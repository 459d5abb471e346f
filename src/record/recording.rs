//! A mission held in memory for its pictures, thinned so that it stays small however long it runs.

use crate::executive::{Frame, Layout, Observer, PeriodReport};
use crate::navigation::Field;
use crate::planners::Sketch;

#[derive(Clone)]
pub struct Row {
    pub time: f64,
    pub values: Vec<f64>,
    pub in_contingency: bool,
}

/// Keeps every item, then every second, then every fourth, as its limit is reached.
pub struct Thinned<T> {
    pub items: Vec<T>,
    /// One item in this many is kept.
    pub every: u64,
    offered: u64,
    weight: usize,
    limit: usize,
    weigh: fn(&T) -> usize,
}

impl<T> Thinned<T> {
    fn new(limit: usize, weigh: fn(&T) -> usize) -> Self {
        Self { items: Vec::new(), every: 1, offered: 0, weight: 0, limit, weigh }
    }

    fn offer(&mut self, item: impl FnOnce() -> T) {
        if self.offered.is_multiple_of(self.every) {
            let item = item();
            self.weight += (self.weigh)(&item);
            self.items.push(item);
        }
        self.offered += 1;
        if self.weight > self.limit && self.items.len() > 1 {
            self.items = std::mem::take(&mut self.items).into_iter().step_by(2).collect();
            (self.every, self.weight) = (2 * self.every, self.items.iter().map(self.weigh).sum());
        }
    }
}

pub struct Recording {
    pub name: String,
    pub layout: Layout,
    pub rows: Thinned<Row>,
    /// Kept whether or not thinning keeps it.
    last_row: Option<Row>,
    /// Each search, at the time when its plan started. Their fields are in `fields`.
    pub sketches: Thinned<(f64, Sketch)>,
    pub fields: Thinned<(f64, Field)>,
    /// When each unmapped obstacle was sensed, by its index.
    pub discoveries: Vec<(f64, usize)>,
    /// Stretches of time, each from a start to an end.
    pub contingencies: Vec<(f64, f64)>,
    pub late: Vec<(f64, f64)>,
}

impl Recording {
    pub fn new(name: String, layout: Layout) -> Self {
        let points = |(_, sketch): &(f64, Sketch)| {
            let lines = sketch.tree.iter().chain(&sketch.explored).chain(&sketch.regions);
            lines.chain([&sketch.plan, &sketch.contingency]).map(|line| line.len() + 1).sum()
        };
        Self {
            name,
            layout,
            rows: Thinned::new(100_000, |row| row.values.len()),
            last_row: None,
            sketches: Thinned::new(150_000, points),
            fields: Thinned::new(400_000, |(_, field)| field.values.len()),
            discoveries: Vec::new(),
            contingencies: Vec::new(),
            late: Vec::new(),
        }
    }

    /// The rows that were kept, and the last.
    pub fn all_rows(&self) -> impl Iterator<Item = &Row> {
        let kept_until = self.rows.items.last().map(|row| row.time);
        self.rows.items.iter().chain(self.last_row.iter().filter(move |last| Some(last.time) > kept_until))
    }
}

/// Adds a stretch of time, joined to the last one if they meet.
fn extend(stretches: &mut Vec<(f64, f64)>, start: f64, length: f64) {
    match stretches.last_mut() {
        Some((_, end)) if *end + 1e-6 >= start => *end = start + length,
        _ => stretches.push((start, start + length)),
    }
}

impl Observer for Recording {
    fn wants_sketches(&self) -> bool {
        true
    }

    fn frame(&mut self, frame: &Frame) {
        let row = Row { time: frame.time, values: frame.values.to_vec(), in_contingency: frame.in_contingency };
        self.rows.offer(|| row.clone());
        self.last_row = Some(row);
        if frame.in_contingency {
            extend(&mut self.contingencies, frame.time, self.layout.profile.time_step);
        }
    }

    fn period(&mut self, report: &PeriodReport) {
        self.discoveries.extend(report.discovered.iter().map(|&index| (report.time, index)));
        if report.late {
            let profile = &self.layout.profile;
            extend(&mut self.late, report.time, profile.time(profile.steps(self.layout.course.executive.period)));
        }
        if let Some(sketch) = &report.sketch {
            let mut sketch = sketch.clone();
            sketch.field.take().into_iter().for_each(|field| self.fields.offer(|| (report.time, field)));
            self.sketches.offer(|| (report.time, sketch));
        }
    }
}
