//! A regular grid over the workspace: one layer for a ground robot, many for one that flies.
//!
//! Its indices leave room for a border of cells all round, so that every cell has all its neighbours.

use crate::geometry::{Bounds, Vec3};
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Grid {
    /// The outer corner of the first cell.
    pub origin: Vec3,
    pub cell: f64,
    pub size: [usize; 3],
    strides: [usize; 3],
    /// The index of the first cell.
    first: usize,
}

impl Grid {
    /// A world too large for this many cells gets larger cells.
    pub const MOST_CELLS: usize = 2_000_000;

    pub fn new(bounds: &Bounds, mut cell: f64, layered: bool) -> Self {
        loop {
            let mut counts = (bounds.size() / cell).map(|count| count.ceil().max(2.0));
            if !layered {
                counts.z = 1.0;
            }
            if counts.product() <= Self::MOST_CELLS as f64 {
                let size: [usize; 3] = counts.map(|count| count as usize).into();
                let strides = [1, size[0] + 1, (size[0] + 1) * (size[1] + 1)];
                return Self { origin: bounds.low, cell, size, strides, first: strides[1 + usize::from(layered)] };
            }
            cell *= 1.1;
        }
    }

    /// The number of indices, with the border's.
    pub fn len(&self) -> usize {
        self.index(self.size.map(|count| count - 1)) + 1 + self.first
    }

    /// The number of axes along which the grid has more than one cell.
    pub fn axes(&self) -> usize {
        if self.size[2] > 1 { 3 } else { 2 }
    }

    pub fn strides(&self) -> [usize; 3] {
        self.strides
    }

    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        self.first + x + self.strides[1] * y + self.strides[2] * z
    }

    pub fn center(&self, cell: [usize; 3]) -> Vec3 {
        self.origin + Vec3::from(cell.map(|coordinate| coordinate as f64 + 0.5)) * self.cell
    }

    /// The cell that holds `position`, or else the nearest one.
    pub fn cell_at(&self, position: Vec3) -> [usize; 3] {
        let scaled = (position - self.origin) / self.cell;
        std::array::from_fn(|axis| (scaled[axis] as usize).min(self.size[axis] - 1))
    }

    pub fn index_at(&self, position: Vec3) -> usize {
        self.index(self.cell_at(position))
    }

    /// The cells, along each axis, that meet the box between `low` and `high`.
    pub fn cells_between(&self, low: Vec3, high: Vec3) -> [Range<usize>; 3] {
        let (first, last) = (self.cell_at(low), self.cell_at(high));
        std::array::from_fn(|axis| first[axis]..last[axis] + 1)
    }

    /// Visits each cell whose centre is within `radius` of `position`, with its distance.
    pub fn visit_near(&self, position: Vec3, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let [xs, ys, zs] = self.cells_between(position.add_scalar(-radius), position.add_scalar(radius));
        for z in zs {
            for y in ys.clone() {
                for x in xs.clone() {
                    let offset = self.center([x, y, z]) - position;
                    let distance = if self.axes() == 3 { offset.norm() } else { offset.xy().norm() };
                    if distance <= radius {
                        visit(self.index([x, y, z]), distance);
                    }
                }
            }
        }
    }

    /// The value and gradient between cell centres. A cell with no value counts as a
    /// little worse than the worst of the others.
    pub fn interpolate(&self, value: impl Fn(usize) -> f32, position: Vec3) -> (f64, Vec3) {
        let scaled = ((position - self.origin) / self.cell).add_scalar(-0.5);
        let first: [usize; 3] = std::array::from_fn(|i| (scaled[i] as usize).min(self.size[i].saturating_sub(2)));
        let share = Vec3::from_fn(|axis, _| (scaled[axis] - first[axis] as f64).clamp(0.0, 1.0));
        let [_, row, layer] = self.strides;
        let (base, above) = (self.index(first), if self.axes() == 3 { layer } else { 0 });
        let square = |base: usize| [base, base + 1, base + row, base + row + 1].map(|index| f64::from(value(index)));
        let mut corners = [square(base), square(base + above)];
        if corners.as_flattened().iter().sum::<f64>().is_infinite() {
            let Some(worst) = corners.as_flattened().iter().copied().filter(|v| v.is_finite()).reduce(f64::max) else {
                return (f64::INFINITY, Vec3::zeros());
            };
            corners = corners.map(|square| square.map(|value| value.min(worst + self.cell)));
        }
        let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let [lower, upper] = corners.map(|[a, b, c, d]| {
            let (front, back) = (mix(a, b, share.x), mix(c, d, share.x));
            Vec3::new(mix(b - a, d - c, share.y), back - front, mix(front, back, share.y))
        });
        let blend = lower + (upper - lower) * share.z;
        (blend.z, Vec3::new(blend.x, blend.y, upper.z - lower.z) / self.cell)
    }
}
