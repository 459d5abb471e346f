//! A robot's signals as the axes of the space that a search covers.

use crate::planners::{Problem, ROOT, Search};
use crate::robots::{Column, Span};
use std::f64::consts::PI;

#[derive(Clone, Copy)]
pub struct Axis {
    /// The index of its signal.
    pub index: usize,
    pub span: Span,
    pub weight: f64,
    pub low: f64,
    pub high: f64,
}

/// The axes of the `chosen` signals. Positions span the whole world for an offline search, and
/// otherwise a box centred on the root.
pub fn axes(search: &Search, chosen: impl Fn(&Column) -> bool) -> Vec<Axis> {
    let Problem { robot, profile, task, period_steps, offline, .. } = search.problem;
    let (bounds, root) = (&task.scene.bounds, search.position(ROOT));
    let reach = profile.speed * profile.lookahead().max(2.0 * profile.time(*period_steps));
    let axis = |(index, signal): (usize, &Column)| {
        let (low, high) = match signal.span {
            Span::Position(axis) if *offline => (bounds.low[axis], bounds.high[axis]),
            Span::Position(axis) => (root[axis] - reach, root[axis] + reach),
            Span::Heading => (-PI, PI),
            Span::Range(low, high) => (low, high),
        };
        Axis { index, span: signal.span, weight: signal.weight, low, high }
    };
    robot.columns()[..robot.state_size()].iter().enumerate().filter(|(_, signal)| chosen(signal)).map(axis).collect()
}
