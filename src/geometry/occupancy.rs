//! Occupancy grids, as ROS maps give them.

use super::{Vec2, direction, left_of, planar};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    Free,
    Occupied,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct OccupancyGrid {
    pub width: usize,
    /// Row by row from the bottom.
    pub cells: Vec<Occupancy>,
    pub resolution: f64,
    /// The outer corner of the first cell.
    pub origin: Vec2,
    pub yaw: f64,
}

impl OccupancyGrid {
    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    /// The lowest and highest corner of the box round the whole image.
    pub fn extent(&self) -> (Vec2, Vec2) {
        let along = direction(self.yaw) * self.resolution;
        let (across, up) = (along * self.width as f64, left_of(along) * self.height() as f64);
        planar::extent(&[Vec2::zeros(), across, up, across + up].map(|corner| self.origin + corner))
    }

    /// Rectangles that cover exactly the cells not known to be free: runs along a row, joined with
    /// equal runs in the rows above.
    pub fn blocked_rectangles(&self) -> impl Iterator<Item = [Vec2; 4]> + '_ {
        let along = direction(self.yaw) * self.resolution;
        let corner = move |x: usize, y: usize| self.origin + along * x as f64 + left_of(along) * y as f64;
        let mut first_row_of_run: BTreeMap<(usize, usize), usize> = BTreeMap::new();
        self.cells.chunks(self.width).chain([&[][..]]).enumerate().flat_map(move |(y, row)| {
            let continued = blocked_runs(row).map(|run| (run, first_row_of_run.remove(&run).unwrap_or(y))).collect();
            let ended = std::mem::replace(&mut first_row_of_run, continued);
            ended.into_iter().map(move |((x0, x1), y0)| [corner(x0, y0), corner(x1, y0), corner(x1, y), corner(x0, y)])
        })
    }
}

fn blocked_runs(row: &[Occupancy]) -> impl Iterator<Item = (usize, usize)> + '_ {
    let mut end = 0;
    row.chunk_by(|a, b| (*a == Occupancy::Free) == (*b == Occupancy::Free)).filter_map(move |run| {
        end += run.len();
        (run[0] != Occupancy::Free).then_some((end - run.len(), end))
    })
}

#[cfg(test)]
mod tests {
    use super::Occupancy::{Free, Occupied, Unknown};
    use super::*;
    use crate::geometry::planar::signed_area;

    #[test]
    fn rectangles_cover_the_blocked_cells() {
        let cells = vec![Occupied, Unknown, Free, Unknown, Occupied, Free, Free, Free, Occupied];
        let grid = OccupancyGrid { width: 3, cells, resolution: 0.5, origin: Vec2::new(1.0, 2.0), yaw: 0.0 };
        let rectangles: Vec<_> = grid.blocked_rectangles().collect();
        assert_eq!(rectangles.iter().map(|corners| signed_area(corners)).collect::<Vec<_>>(), [1.0, 0.25]);
        assert_eq!(rectangles[1][2], Vec2::new(2.5, 3.5));
    }
}
