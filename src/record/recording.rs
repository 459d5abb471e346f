//! A mission held in memory for its pictures, thinned so that it stays small however long it runs.

use super::thinning::{Thinned, drop_lines, simplify, trace_points};
use crate::executive::{Flaws, Order, PeriodReport};
use crate::geometry::{Obstacle, Vec3};
use crate::mission::{Change, Frame, Layout, Observer};
use crate::navigation::Field;
use crate::planners::SearchTrace;
use crate::robots::Goal;
use std::sync::Arc;

// What a mission of up to a minute may keep. They come to some 3.5 MB of a report.
const ROW_NUMBERS: usize = 500_000;
const TRACE_POINTS: usize = 200_000;
const FIELD_CELLS: usize = 500_000;
const ESTIMATES: usize = 400;
/// No screen shows frames that are closer in time than this.
const FINEST_SECONDS: f64 = 0.01;
/// Below this many points a layer, whole periods are left out instead of more lines.
const FEWEST_POINTS: usize = 200;

#[derive(Clone)]
pub struct Row {
    pub time: f64,
    pub values: Vec<f64>,
    pub in_contingency: bool,
}

#[derive(Clone)]
pub struct Recording {
    pub name: String,
    pub layout: Layout,
    pub rows: Thinned<Row>,
    /// Each search, at the time when its plan started. Their navigation functions are kept apart, in `fields`.
    pub traces: Thinned<(f64, SearchTrace)>,
    /// The most points that a layer of a trace keeps, once traces have had to lose lines.
    pub most_points: Option<usize>,
    pub fields: Thinned<(f64, Field)>,
    pub estimates: Thinned<(f64, Flaws)>,
    /// When each unmapped obstacle was sensed, by its index.
    pub discoveries: Vec<(f64, usize)>,
    /// Each goal after the first, and each obstacle that was added, with its time.
    pub goals: Vec<(f64, Goal)>,
    pub added: Vec<(f64, Arc<Obstacle>)>,
    /// When new gains took effect.
    pub gain_changes: Vec<f64>,
    /// Stretches of time, each from a start to an end.
    pub contingencies: Vec<(f64, f64)>,
    pub late: Vec<(f64, f64)>,
    /// How many numbers a picture needs of each row: its signals and its bodies' poses.
    row_numbers: usize,
    trace_points: usize,
}

impl Recording {
    pub fn new(name: String, layout: Layout) -> Self {
        let bodies = layout.figure.solids().iter().map(|solid| solid.body + 1).max().unwrap_or(0);
        Self {
            name,
            row_numbers: layout.names().count() + 7 * (bodies + 1),
            rows: Thinned::new(layout.profile.steps(FINEST_SECONDS)),
            layout,
            traces: Thinned::new(1),
            most_points: None,
            fields: Thinned::new(1),
            estimates: Thinned::new(1),
            discoveries: Vec::new(),
            goals: Vec::new(),
            added: Vec::new(),
            gain_changes: Vec::new(),
            contingencies: Vec::new(),
            late: Vec::new(),
            trace_points: 0,
        }
    }

    /// The rows that were kept, and the last.
    pub fn all_rows(&self) -> impl DoubleEndedIterator<Item = &Row> {
        self.rows.all()
    }

    fn add_trace(&mut self, time: f64, trace: &SearchTrace) {
        let tolerance = 0.08 * self.layout.profile.radius;
        let simplified = |lines: &[Vec<Vec3>]| lines.iter().map(|line| simplify(line, tolerance)).collect();
        let mut trace = SearchTrace {
            tree: simplified(&trace.tree),
            explored: simplified(&trace.explored),
            regions: trace.regions.clone(),
            scan: trace.scan.clone(),
            known: simplified(&trace.known),
            surfaces: trace.surfaces.clone(),
            plan: simplify(&trace.plan, tolerance / 4.0),
            contingency: simplify(&trace.contingency, tolerance / 4.0),
            field: None,
        };
        self.most_points.into_iter().for_each(|most| drop_lines(&mut trace, most));
        let added = trace_points(&trace);
        self.trace_points += if self.traces.offer((time, trace)) { added } else { 0 };
        while self.trace_points > allowance(TRACE_POINTS, time) {
            let most = self.most_points.unwrap_or(TRACE_POINTS) * 2 / 3;
            if most >= FEWEST_POINTS {
                self.most_points = Some(most);
                self.traces.items.iter_mut().for_each(|(_, trace)| drop_lines(trace, most));
            } else if self.traces.items.len() > 1 {
                self.traces.halve();
            } else {
                return;
            }
            self.trace_points = self.traces.items.iter().map(|(_, trace)| trace_points(trace)).sum();
        }
    }
}

/// What a mission may keep by `time`: `limit` in its first minute, and up to 3.5 times that later.
fn allowance(limit: usize, time: f64) -> usize {
    (limit as f64 * (time / 60.0).max(1.0).sqrt().min(3.5)) as usize
}

/// Adds a stretch of time, joined to the last one if they meet.
fn extend(stretches: &mut Vec<(f64, f64)>, start: f64, length: f64) {
    match stretches.last_mut() {
        Some((_, end)) if *end + 1e-6 >= start => *end = start + length,
        _ => stretches.push((start, start + length)),
    }
}

impl Observer for Recording {
    fn frame(&mut self, frame: &Frame) {
        self.rows.offer(Row { time: frame.time, values: frame.values.to_vec(), in_contingency: frame.in_contingency });
        if self.rows.items.len() * self.row_numbers > allowance(ROW_NUMBERS, frame.time) {
            self.rows.halve();
        }
        if frame.in_contingency {
            extend(&mut self.contingencies, frame.time, self.layout.profile.time_step);
        }
    }

    /// The live view shows a change before it is made, so one may come twice.
    fn change(&mut self, time: f64, change: &Change) {
        match change {
            Change::Order(Order::Goal(goal)) if !self.goals.contains(&(time, *goal)) => self.goals.push((time, *goal)),
            Change::Order(Order::Obstacle(obstacle)) if !self.added.iter().any(|(_, it)| Arc::ptr_eq(it, obstacle)) => {
                self.added.push((time, obstacle.clone()))
            }
            _ => {}
        }
    }

    fn period(&mut self, report: &PeriodReport) {
        self.gain_changes.extend(report.gains_applied.then_some(report.time));
        self.discoveries.extend(report.discovered.iter().map(|&index| (report.time, index)));
        if report.estimates.is_some_and(|flaws| self.estimates.offer((report.time, flaws)))
            && self.estimates.items.len() > ESTIMATES
        {
            self.estimates.halve();
        }
        if report.late {
            extend(&mut self.late, report.time, self.layout.period());
        }
        let Some(trace) = &report.trace else { return };
        self.add_trace(report.time, trace);
        if let Some(field) = &trace.field {
            self.fields.offer((report.time, field.clone()));
            if self.fields.items.len() * field.values.len() > allowance(FIELD_CELLS, report.time) {
                self.fields.halve();
            }
        }
    }
}
