//! Where a robot can get to, for a goal that it cannot.

use super::Navigation;
use crate::geometry::Vec3;

impl Navigation {
    /// Of the places with `room` round them that can be reached from `from`, the nearest by `distance`.
    pub(crate) fn nearest_reachable(&self, from: Vec3, room: f64, distance: impl Fn(Vec3) -> f64) -> Option<Vec3> {
        let (grid, terrain) = (&self.grid, &self.terrain);
        let (passable, room) = (terrain.passage.inflation - grid.cell / 2.0, room.min(terrain.comfort.into()));
        let (mut seen, mut open, mut best) = (vec![false; grid.len()], vec![grid.cell_at(from)], (f64::INFINITY, None));
        while let Some(cell) = open.pop() {
            let center = grid.center(cell);
            if f64::from(terrain.clearance[grid.index(cell)]) >= room && distance(center) < best.0 {
                best = (distance(center), Some(center));
            }
            for (axis, step) in (0..grid.axes()).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let mut next = cell;
                next[axis] = cell[axis].saturating_add_signed(step).min(grid.size[axis] - 1);
                let index = grid.index(next);
                let is_open = terrain.is_open(index) && f64::from(terrain.clearance[index]) >= passable;
                open.extend((is_open && !std::mem::replace(&mut seen[index], true)).then_some(next));
            }
        }
        best.1
    }
}
