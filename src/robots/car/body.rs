//! The polygon that a car covers, in its own frame.

use super::model::{State, Trailer};
use crate::geometry::arcs::PlanarPose;
use crate::geometry::planar::{closest_on_segment, convex_parts, edges, extent};
use crate::geometry::{Part, Vec2, direction};
use crate::robots::{Shape, Solid};

#[derive(Clone, Debug)]
pub struct Body {
    ring: Vec<Vec2>,
    /// Convex polygons of at most four corners that cover the ring.
    pieces: Vec<Vec<Vec2>>,
    /// Its bottom and top.
    pub z: (f64, f64),
    /// Its length and width.
    pub size: Vec2,
    /// How far it extends from the reference point, along the heading and across it.
    pub extent: Vec2,
    /// From the reference point to the nearest side.
    pub inner_radius: f64,
}

impl Body {
    /// `ring` comes from `tidy_ring`, and runs round the reference point.
    pub fn new(ring: Vec<Vec2>, z: (f64, f64)) -> Self {
        let mut pieces = Vec::new();
        for convex in convex_parts(&ring) {
            let fan = (1..convex.len() - 1).step_by(2);
            pieces.extend(fan.map(|first| [&convex[..1], &convex[first..convex.len().min(first + 3)]].concat()));
        }
        let (low, high) = extent(&ring);
        let sides = edges(&ring).map(|(a, b)| closest_on_segment(Vec2::zeros(), a, b).norm());
        let inner_radius = sides.fold(f64::INFINITY, f64::min);
        Self { size: high - low, extent: high.sup(&-low), inner_radius, ring, pieces, z }
    }

    pub fn outline(&self, pose: PlanarPose, parts: &mut Vec<Part>) {
        let place = pose.placing();
        parts.extend(self.pieces.iter().map(|piece| {
            let corners: [Vec2; 4] = std::array::from_fn(|i| place(piece[i % piece.len()]));
            Part::upright(&corners[..piece.len()], 0.0, self.z)
        }));
    }

    pub fn trailer_outline(&self, trailer: &Trailer, state: &State) -> Part {
        let heading = state.pose.heading - state.hitch;
        let center = state.pose.position - direction(heading) * trailer.distance;
        Part::block(center, heading, trailer.size[0], trailer.size[1], self.z)
    }

    /// The car is body 0 and its trailer body 1, both with their origin on the floor at the hitch.
    pub fn solids(&self, wheelbase: Option<f64>, trailer: Option<Trailer>) -> Vec<Solid> {
        let (height, width) = (self.z.1 - self.z.0, self.size.y);
        let wheel_radius = (0.2 * height).min(0.1 * self.size.x);
        // The cabin is the outline made smaller, so that it stays within any shape of body.
        let prism = |scale: Vec2, bottom: f64, top: f64, color: u32| {
            let points = self.ring.iter().map(|point| point.component_mul(&scale).into()).collect();
            Solid::new(0, Shape::Prism { points, height: top - bottom }, color).at(0.0, 0.0, (bottom + top) / 2.0)
        };
        let axle = |body: usize, x: f64, width: f64| {
            let tyre = Shape::Cylinder { radius: wheel_radius, length: 0.12 * width };
            [0.445, -0.445]
                .map(|side| Solid::new(body, tyre.clone(), 0x23272f).along(1).at(x, side * width, wheel_radius))
        };
        let mut solids = vec![
            prism(Vec2::repeat(1.0), 0.7 * wheel_radius, 0.6 * height, 0xf2711c),
            prism(Vec2::new(0.6, 0.85), 0.6 * height, height, 0x3d4757),
        ];
        solids
            .extend([0.0].into_iter().chain(wheelbase.filter(|&x| x < self.extent.x)).flat_map(|x| axle(0, x, width)));
        if let Some(Trailer { distance, size: [length, width], .. }) = trailer {
            let load = Shape::Box { size: [length, width, height - wheel_radius] };
            let bar = Shape::Capsule { radius: 0.04 * width, length: distance };
            solids.push(Solid::new(1, load, 0xd5dae2).at(-distance, 0.0, (height + wheel_radius) / 2.0));
            solids.push(Solid::new(1, bar, 0x23272f).along(0).at(-distance / 2.0, 0.0, wheel_radius));
            solids.extend(axle(1, -distance, width));
        }
        solids
    }
}
