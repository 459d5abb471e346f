//! Ways to keep less of a mission: fewer items, fewer lines, and fewer points on a line.

use crate::geometry::Vec3;
use crate::planners::SearchTrace;

/// Keeps every item, then every second, then every fourth, as it is told to halve.
#[derive(Clone)]
pub struct Thinned<T> {
    pub items: Vec<T>,
    /// One item in this many is kept.
    pub every: u64,
    /// The newest item, if it is not among those kept.
    newest: Option<T>,
    offered: u64,
}

impl<T> Thinned<T> {
    pub(super) fn new(every: u64) -> Self {
        Self { items: Vec::new(), every, newest: None, offered: 0 }
    }

    /// Returns whether the item is kept.
    pub(super) fn offer(&mut self, item: T) -> bool {
        let kept = self.offered.is_multiple_of(self.every);
        self.offered += 1;
        self.newest = Some(item);
        self.items.extend(self.newest.take_if(|_| kept));
        kept
    }

    pub(super) fn halve(&mut self) {
        if self.items.len().is_multiple_of(2) && self.newest.is_none() {
            self.newest = self.items.pop();
        }
        self.items = std::mem::take(&mut self.items).into_iter().step_by(2).collect();
        self.every *= 2;
    }

    /// The items that were kept, and the newest.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.items.iter().chain(&self.newest)
    }
}

fn points(lines: &[Vec<Vec3>]) -> usize {
    lines.iter().map(|line| line.len() + 1).sum()
}

pub fn trace_points(trace: &SearchTrace) -> usize {
    /// What even an empty trace takes of a report, counted in points.
    const OVERHEAD: usize = 50;
    let search = points(&trace.tree) + points(&trace.explored) + points(&trace.regions);
    let sensed = points(&trace.scan) + points(&trace.known) + points(&trace.surfaces);
    OVERHEAD + search + sensed + trace.plan.len() + trace.contingency.len()
}

/// Leaves out lines evenly until each layer of the search has about `most` points.
pub fn drop_lines(trace: &mut SearchTrace, most: usize) {
    for lines in [&mut trace.tree, &mut trace.explored, &mut trace.regions] {
        let (share, mut earned) = (most as f64 / points(lines) as f64, 0.0);
        lines.retain(|_| {
            earned = earned % 1.0 + share;
            earned >= 1.0
        });
    }
}

/// Leaves out the points at which the line runs on within `tolerance` of straight.
pub fn simplify(line: &[Vec3], tolerance: f64) -> Vec<Vec3> {
    let mut kept: Vec<Vec3> = line.first().copied().into_iter().collect();
    for pair in line.windows(2).skip(1) {
        let (behind, ahead) = (pair[0] - kept[kept.len() - 1], pair[1] - pair[0]);
        if behind.dot(&ahead) < 0.0 || behind.cross(&ahead).norm_squared() > tolerance.powi(2) * ahead.norm_squared() {
            kept.push(pair[0]);
        }
    }
    kept.extend(line.last().filter(|_| line.len() > 1));
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_an_even_spread_and_the_newest() {
        let mut numbers = Thinned::new(1);
        for number in 0..100 {
            numbers.offer(number);
            if numbers.items.len() > 5 {
                numbers.halve();
            }
            assert_eq!(numbers.all().next_back(), Some(&number));
        }
        assert_eq!(numbers.all().copied().collect::<Vec<_>>(), [0, 32, 64, 96, 99]);
    }

    #[test]
    fn simplifying_keeps_corners_cusps_and_ends() {
        let line = |points: &[[f64; 2]]| points.iter().map(|&[x, y]| Vec3::new(x, y, 0.0)).collect::<Vec<_>>();
        let full = line(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [2.0, 0.0], [2.0, 1.0], [2.0, 3.0], [2.0, 2.0]]);
        assert_eq!(simplify(&full, 0.01), line(&[[0.0, 0.0], [2.0, 0.0], [2.0, 3.0], [2.0, 2.0]]));
        assert_eq!(simplify(&full[..1], 0.01), full[..1]);
        assert!(simplify(&[], 0.01).is_empty());
    }
}
