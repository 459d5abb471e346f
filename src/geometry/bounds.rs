//! Boxes that are aligned with the axes.

use super::{Vec2, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Bounds {
    /// All heights over a box on the floor plan.
    pub fn column(low: Vec2, high: Vec2) -> Self {
        Self { low: low.push(f64::NEG_INFINITY), high: high.push(f64::INFINITY) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    #[inline]
    pub fn gap(&self, other: &Self) -> f64 {
        let gap = |axis: usize| range_gap((self.low[axis], self.high[axis]), (other.low[axis], other.high[axis]));
        (gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)).sqrt()
    }

    pub fn size(&self) -> Vec3 {
        self.high - self.low
    }

    pub fn contains(&self, point: Vec3) -> bool {
        point >= self.low && point <= self.high
    }

    /// The distance to the four outer walls from the box between `low` and `high`; negative outside.
    pub fn wall_distance(&self, low: Vec2, high: Vec2) -> f64 {
        (low - self.low.xy()).min().min((self.high.xy() - high).min())
    }
}

/// The gap between two ranges, zero if they overlap.
pub fn range_gap(first: (f64, f64), second: (f64, f64)) -> f64 {
    (first.0 - second.1).max(second.0 - first.1).max(0.0)
}
