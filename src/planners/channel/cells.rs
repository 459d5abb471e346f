//! The square cell decomposition, and the graph search for a channel through it.

use super::primitives::{Primitive, Radii};
use crate::geometry::Vec2;
use crate::geometry::planar::rectangle;
use crate::planners::path::Job;
use pathfinding::directed::astar::astar;
use std::collections::HashMap;

pub type Cell = [i64; 2];

/// A search that has expanded this many nodes gives up.
pub const MOST_EXPANSIONS: u64 = 300_000;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// A corner of cell (0, 0).
    pub origin: Vec2,
    pub side: f64,
    pub radii: Radii,
}

/// A cell of a channel, and the line that the path takes through it.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub cell: Cell,
    pub entry: Vec2,
    pub exit: Vec2,
}

impl Crossing {
    /// Where one step of the path ends and the next begins.
    pub fn middle(&self) -> Vec2 {
        (self.entry + self.exit) / 2.0
    }
}

/// The crossings from the start to the target, and roughly the seconds that they take.
pub struct Route {
    pub crossings: Vec<Crossing>,
    pub seconds: f64,
}

/// A cell with those before and after it: the three-cell horizon, which decides the line through it.
/// At either end of a channel the cell stands in for the one that is missing.
type Horizon = [Cell; 3];

impl Grid {
    pub fn cell_at(&self, position: Vec2) -> Cell {
        ((position - self.origin) / self.side).map(|coordinate| coordinate.floor() as i64).into()
    }

    fn center(&self, [x, y]: Cell) -> Vec2 {
        self.origin + Vec2::new(x as f64 + 0.5, y as f64 + 0.5) * self.side
    }

    pub fn outline(&self, cell: Cell) -> [Vec2; 4] {
        rectangle(self.center(cell), Vec2::x(), self.side / 2.0, self.side / 2.0)
    }

    /// The primitives from the middle of one crossing to the middle of the next.
    pub fn step(&self, from: &Crossing, to: &Crossing) -> [Primitive; 3] {
        Primitive::bend(from.middle(), from.exit, to.middle(), self.radii)
    }

    /// Whether nothing known is in the cell. The target may lie in a cell that is partly taken.
    pub fn is_free(&self, cell: Cell, job: &Job) -> bool {
        cell == self.cell_at(job.target.position) || job.map.is_empty(self.center(cell), self.side)
    }

    /// The quickest channel for a robot at rest at `start`.
    pub fn search_from_rest(&self, start: Vec2, job: &mut Job) -> Option<Route> {
        self.search(self.cell_at(start), start, None, job)
    }

    /// The quickest channel that begins with `first`.
    pub fn search_onward(&self, first: &Crossing, job: &mut Job) -> Option<Route> {
        let next = self.cell_at(first.exit + (first.exit - self.center(first.cell)));
        self.search(first.cell, first.entry, Some(next), job)
    }

    /// A* over horizons, so that each step is checked and priced with the primitives that it will have.
    /// A cell that has not been sensed counts as free.
    fn search(&self, first: Cell, start: Vec2, second: Option<Cell>, job: &mut Job) -> Option<Route> {
        /// Costs are whole numbers of these, in seconds.
        const TICK: f64 = 1e-5;
        let (target, last, limits) = (job.target.position, self.cell_at(job.target.position), job.limits);
        let crossing = |[before, cell, after]: Horizon| {
            let edge = |other: Cell, end: Vec2| {
                if other == cell { end } else { (self.center(cell) + self.center(other)) / 2.0 }
            };
            Crossing { cell, entry: edge(before, start), exit: edge(after, target) }
        };
        let (mut free, mut expansions) = (HashMap::new(), 0);
        job.report.searches += 1;
        let successors = |node: &Option<Horizon>| {
            (job.expand)();
            expansions += 1;
            let [_, before, cell @ [x, y]] = node.unwrap_or([first; 3]);
            let mut found = Vec::new();
            for after in [[x + 1, y], [x, y + 1], [x - 1, y], [x, y - 1], cell] {
                let allowed = match (node, second) {
                    (None, Some(second)) if after != second => false,
                    _ if after == cell => cell == last,
                    _ => after != before && *free.entry(after).or_insert_with(|| self.is_free(after, job)),
                };
                if !allowed || expansions > MOST_EXPANSIONS {
                    continue;
                }
                let next = crossing([before, cell, after]);
                let mut primitives = match node {
                    Some(horizon) => self.step(&crossing(*horizon), &next).to_vec(),
                    None if second.is_some() => Vec::new(),
                    None => vec![Primitive::line(start, next.middle())],
                };
                primitives.extend((after == cell).then(|| Primitive::line(next.middle(), target)));
                if are_clear(&primitives, job) {
                    let seconds: f64 = primitives.iter().map(|primitive| primitive.cost(&limits)).sum();
                    found.push((Some([before, cell, after]), (seconds / TICK) as u64));
                }
            }
            found
        };
        let has_arrived = |node: &Option<Horizon>| node.is_some_and(|[_, cell, after]| cell == after);
        let least_to_go = |node: &Option<Horizon>| {
            let from = node.filter(|_| !has_arrived(node)).map_or(target, |horizon| crossing(horizon).middle());
            ((target - from).norm() / limits.speed / TICK) as u64
        };
        let found = astar(&None, successors, least_to_go, has_arrived);
        job.report.bounded_searches += u64::from(expansions > MOST_EXPANSIONS);
        let (nodes, ticks) = found?;
        Some(Route { crossings: nodes.into_iter().flatten().map(crossing).collect(), seconds: ticks as f64 * TICK })
    }
}

/// A path stays in its channel, but the robot has a width.
pub fn are_clear(primitives: &[Primitive], job: &Job) -> bool {
    primitives.iter().all(|primitive| job.map.clears_leg(&primitive.at_speed(1.0), 0.0))
}
