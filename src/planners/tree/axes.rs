//! A robot's signals as the axes of the space that a search covers.

use crate::planners::Search;
use crate::robots::{Robot, Signal, Span};
use std::f64::consts::PI;

#[derive(Clone, Copy)]
pub struct Axis {
    /// The index of its signal.
    pub index: usize,
    pub signal: Signal,
    pub low: f64,
    pub high: f64,
}

/// The axes of the `chosen` signals. Positions span the whole world for an offline search, and
/// otherwise a box centred on the root.
pub fn axes<R: Robot>(search: &Search<R>, chosen: impl Fn(&Signal) -> bool) -> Vec<Axis> {
    let (bounds, root) = (&search.task.scene.bounds, search.robot.position(&search.tree.root().state));
    let ahead = search.profile.lookahead().max(2.0 * search.profile.time(search.period_steps));
    let reach = search.profile.speed * ahead;
    let axis = |(index, signal): (usize, Signal)| {
        let (low, high) = match signal.span {
            Span::Position(axis) if search.offline => (bounds.low[axis], bounds.high[axis]),
            Span::Position(axis) => (root[axis] - reach, root[axis] + reach),
            Span::Heading => (-PI, PI),
            Span::Range(low, high) => (low, high),
        };
        Axis { index, signal, low, high }
    };
    search.robot.signals().into_iter().enumerate().filter(|(_, signal)| chosen(signal)).map(axis).collect()
}
