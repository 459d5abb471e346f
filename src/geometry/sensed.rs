//! The ground that a robot's sensors have found free, or mapped.

use super::planar::{convex_distance, edges, rectangle};
use super::{Part, Vec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use rstar::primitives::Line;
use rstar::{AABB, RTree};
use std::ops::ControlFlow;

/// The union of the areas that were sensed. Far ones may be forgotten, which only errs on the safe side.
#[derive(Clone, Debug)]
pub struct Sensed {
    range: f64,
    /// Whether the sensor has a blind side, so that backing up shows no new ground.
    pub is_blind_behind: bool,
    /// Counter-clockwise round the ground, and clockwise round its holes.
    rings: Vec<Vec<[f64; 2]>>,
    sides: RTree<Line<[f64; 2]>>,
}

impl Sensed {
    pub fn new(range: f64) -> Self {
        Self { range, is_blind_behind: false, rings: Vec::new(), sides: RTree::new() }
    }

    pub fn range(&self) -> f64 {
        self.range
    }

    pub fn rings(&self) -> impl Iterator<Item = Vec<Vec2>> {
        self.rings.iter().map(|ring| ring.iter().map(|&corner| corner.into()).collect())
    }

    /// Adds the area within a counter-clockwise ring.
    pub fn add(&mut self, area: &[Vec2]) {
        /// With more sides than this, far ground is forgotten.
        const MOST_SIDES: usize = 1500;
        /// In sensor ranges from the new area: what is then kept.
        const KEPT: f64 = 3.0;
        self.combine(area, OverlayRule::Union);
        if self.rings.iter().map(Vec::len).sum::<usize>() > MOST_SIDES {
            let half = KEPT * self.range;
            self.combine(&rectangle(area[0], Vec2::x(), half, half), OverlayRule::Intersect);
        }
        let sides = |ring: Vec<Vec2>| Vec::from_iter(edges(&ring).map(|(a, b)| Line::new(a.into(), b.into())));
        self.sides = RTree::bulk_load(self.rings().flat_map(sides).collect());
    }

    fn combine(&mut self, ring: &[Vec2], rule: OverlayRule) {
        let ring: Vec<Vec<[f64; 2]>> = vec![ring.iter().map(|&corner| corner.into()).collect()];
        self.rings = self.rings.overlay(&ring, rule, FillRule::NonZero).concat();
    }

    /// How far `parts`, which hang together, can move and stay on this ground, or `reach` if that is less. It is zero or
    /// less if they are not on it.
    pub fn room_for(&self, parts: &[Part], reach: f64) -> f64 {
        let mut room = if parts.first().is_none_or(|part| self.contains(part.core()[0])) { reach } else { 0.0 };
        for part in parts {
            let ((low, high), within) = (part.extent(), room.max(0.0));
            self.visit_sides(low.add_scalar(-within), high.add_scalar(within), |a, b| {
                let box_gap = (a.inf(&b) - high).sup(&(low - a.sup(&b))).sup(&Vec2::zeros());
                if room > 0.0 && box_gap.norm_squared() < room * room {
                    room = room.min(convex_distance(&[a, b], part.core()) - part.radius);
                }
            });
        }
        room
    }

    /// Counts the sides that a ray towards +x crosses.
    pub fn contains(&self, point: Vec2) -> bool {
        let mut inside = false;
        self.visit_sides(point, Vec2::new(f64::MAX, point.y), |a, b| {
            inside ^= (a.y > point.y) != (b.y > point.y) && ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y);
        });
        inside
    }

    fn visit_sides(&self, low: Vec2, high: Vec2, mut visit: impl FnMut(Vec2, Vec2)) {
        let _ = self.sides.locate_in_envelope_intersecting_int(AABB::from_corners(low.into(), high.into()), |side| {
            visit(side.from.into(), side.to.into());
            ControlFlow::<()>::Continue(())
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_join_and_leave_a_hole_between_them() {
        let mut sensed = Sensed::new(10.0);
        for (x, y, along) in
            [(0.0, 2.0, Vec2::x()), (0.0, -2.0, Vec2::x()), (2.0, 0.0, Vec2::y()), (-2.0, 0.0, Vec2::y())]
        {
            sensed.add(&rectangle(Vec2::new(x, y), along, 3.0, 1.0));
        }
        let room = |x, y| sensed.room_for(&[Part::cylinder(Vec2::new(x, y), 0.25, (0.0, 1.0))], 5.0);
        assert!((room(1.6, 1.8) - 0.75).abs() < 1e-6, "only the hole's corner is near, and no seam");
        assert!(room(0.0, 0.0) <= 0.0 && room(4.0, 0.0) <= 0.0 && room(2.9, 0.0) < 0.0);
    }
}
