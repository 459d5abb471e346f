//! Boxify, and the R-tree of boxes that finds the obstacles near a car.

use crate::geometry::arcs::PlanarPose;
use crate::geometry::planar::{convex_distance, edges, extent};
use crate::geometry::{Part, Vec2};
use crate::planners::floor_plan::FloorPlan;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

type Box2 = AABB<[f64; 2]>;

/// Covers everything within `radius` of a convex polygon with upright boxes: it is cut across its
/// shorter side into at most `most` strips, `width` wide if that is enough, and each gives its bounding box.
fn boxify(polygon: &[Vec2], radius: f64, width: f64, most: usize) -> impl Iterator<Item = Box2> + '_ {
    let (low, high) = extent(polygon);
    let axis = usize::from(high.y - low.y < high.x - low.x);
    let width = width.max((high[axis] - low[axis]) / most as f64);
    let strips = (((high[axis] - low[axis]) / width).ceil() as usize).max(1);
    (0..strips).map(move |strip| {
        let from = high[axis].min(low[axis] + strip as f64 * width);
        let to = if strip + 1 == strips { high[axis] } else { high[axis].min(from + width) };
        let (mut least, mut greatest) = (high, low);
        for (a, b) in edges(polygon).filter(|(a, b)| a[axis].min(b[axis]) <= to && a[axis].max(b[axis]) >= from) {
            for end in [a, b] {
                let beyond = end[axis].clamp(from, to) - end[axis];
                let clipped = if beyond == 0.0 { end } else { end + (b - a) * (beyond / (b[axis] - a[axis])) };
                (least, greatest) = (least.inf(&clipped), greatest.sup(&clipped));
            }
        }
        AABB::from_corners(least.add_scalar(-radius).into(), greatest.add_scalar(radius).into())
    })
}

pub struct Obstacles {
    pub plan: FloorPlan,
    /// Each box with the index of the piece that it is cut from.
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    body: Vec<Part>,
    body_strip: f64,
    /// Poses checked since this was last taken.
    pub checks: Cell<u64>,
    /// The body's boxes and the pieces that they have hit, kept to save allocating them.
    scratch: RefCell<(Vec<Box2>, Vec<usize>)>,
}

impl Obstacles {
    const MOST_STRIPS: usize = 64;
    const MOST_BOXES: usize = 1_000_000;

    pub fn new(plan: FloorPlan, strip: f64, body: Vec<Part>, body_strip: f64) -> Self {
        let most = (Self::MOST_BOXES / plan.pieces.len().max(1)).clamp(1, Self::MOST_STRIPS);
        let boxes = plan.pieces.iter().enumerate().flat_map(|(index, piece)| {
            boxify(&piece.core, piece.radius, strip, most).map(move |strip| GeomWithData::new(strip.into(), index))
        });
        let boxes = RTree::bulk_load(boxes.collect());
        Self { plan, boxes, body, body_strip, checks: Cell::new(0), scratch: RefCell::default() }
    }

    /// The distance from the body at `pose` to the nearest obstacle, up to `reach`. Boxes cover more
    /// than their polygons do, so where two meet, the polygons decide.
    pub fn clearance(&self, pose: PlanarPose, reach: f64) -> f64 {
        self.checks.set(self.checks.get() + 1);
        let (FloorPlan { pieces, walls, region, .. }, place) = (&self.plan, pose.placing());
        let (strips, hit) = &mut *self.scratch.borrow_mut();
        let mut least = reach.min((pose.position - region.0).inf(&(region.1 - pose.position)).min());
        for part in self.body.iter().map(Part::core) {
            let corners: [Vec2; 4] = std::array::from_fn(|i| place(part[i % part.len()]));
            let (corners, (low, high)) = (&corners[..part.len()], extent(&corners));
            least = least.min((low - walls.0).inf(&(walls.1 - high)).min());
            if least <= 0.0 {
                break;
            }
            strips.clear();
            hit.clear();
            let whole = AABB::from_corners(low.add_scalar(-least).into(), high.add_scalar(least).into());
            let _ = self.boxes.locate_in_envelope_intersecting_int(whole, |found| {
                if strips.is_empty() {
                    strips.extend(boxify(corners, least, self.body_strip, Self::MOST_STRIPS));
                }
                let envelope = found.envelope();
                if !hit.contains(&found.data) && strips.iter().any(|strip| strip.intersects(&envelope)) {
                    hit.push(found.data);
                    least = least.min(convex_distance(&pieces[found.data].core, corners) - pieces[found.data].radius);
                }
                if least > 0.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        least
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::planar::rectangle;
    use crate::geometry::{Piece, direction};
    use crate::robots::Random;

    #[test]
    fn narrower_strips_cover_a_slanting_car_more_tightly() {
        let car = rectangle(Vec2::zeros(), direction(0.7), 2.21, 0.85);
        let area = |width: f64| boxify(&car, 0.0, width, 1000).map(|strip| strip.area()).sum::<f64>() / (4.42 * 1.7);
        assert!(area(10.0) > 2.4 && area(1.0) < 1.6 && area(0.25) < 1.15 && area(0.01) > 1.0);
        for (a, b) in edges(&car) {
            for point in (0..=50).map(|i| a.lerp(&b, f64::from(i) / 50.0)) {
                assert!(boxify(&car, 1e-12, 0.25, 64).any(|strip| strip.contains_point(&point.into())));
            }
        }
    }

    #[test]
    fn boxes_neither_hide_nor_invent_a_hit() {
        let (mut random, z) = (Random::new(1), (0.0, 1.0));
        let mut pose = || PlanarPose::new(random.within(15.0), random.within(15.0), random.within(3.2));
        let block = |pose: PlanarPose| Part::block(pose.position, pose.heading, 4.42, 1.7, z);
        let mut pieces: Vec<_> = (0..12).map(|_| Piece::new(block(pose()).core().to_vec(), 0.0, z, 0)).collect();
        pieces.push(Piece::new(vec![Vec2::zeros()], 1.5, z, 0));
        let walls = (Vec2::repeat(-50.0), Vec2::repeat(50.0));
        let plan = FloorPlan { origin: Vec2::zeros(), pieces: pieces.clone(), walls, region: walls };
        let obstacles = Obstacles::new(plan, 1.0, vec![block(PlanarPose::default())], 0.25);
        for pose in (0..3000).map(|_| pose()) {
            let exact = pieces.iter().map(|piece| piece.distance_to(&block(pose))).fold(0.5, f64::min);
            assert!((obstacles.clearance(pose, 0.5).max(0.0) - exact.max(0.0)).abs() < 1e-9);
        }
    }
}
