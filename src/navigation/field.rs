//! A coarse copy of the navigation function, for pictures.

use super::grid::Grid;
use crate::geometry::{Vec2, Vec3};

/// One horizontal layer, row by row from the lowest y.
#[derive(Clone, Debug)]
pub struct Field {
    /// The outer corner of the first cell.
    pub origin: Vec2,
    pub cell: f64,
    pub width: usize,
    /// Infinite where there is no way to the goal.
    pub values: Vec<f32>,
    pub penalties: Vec<f32>,
}

/// A number for each index of the grid.
type Cells<'a> = &'a dyn Fn(usize) -> f32;

impl Field {
    const MOST_CELLS_A_SIDE: usize = 200;

    pub(super) fn sample(grid: &Grid, values: Cells, penalties: Cells, at: Vec3) -> Self {
        let [width, depth, _] = grid.size;
        let (stride, layer) = (width.max(depth).div_ceil(Self::MOST_CELLS_A_SIDE), grid.cell_at(at)[2]);
        let picked = |count: usize| (0..count).step_by(stride).map(move |i| (i + stride / 2).min(count - 1));
        let copy = |source: Cells| {
            picked(depth).flat_map(|y| picked(width).map(move |x| source(grid.index([x, y, layer])))).collect()
        };
        Self {
            origin: grid.origin.xy(),
            cell: grid.cell * stride as f64,
            width: width.div_ceil(stride),
            values: copy(values),
            penalties: copy(penalties),
        }
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }
}
