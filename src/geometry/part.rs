//! The convex parts that a robot's outline is made of.

use super::convex::{self, Convex, Hull};
use super::triangle::segment_distance;
use super::{Bounds, Pose, Vec2, Vec3, direction, planar};
use nalgebra::UnitQuaternion;

/// One convex part of a robot's outline, in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    corners: [Vec2; 4],
    count: usize,
    pub(crate) radius: f64,
    /// An upright part's bottom and top, or the heights of a capsule's two ends.
    pub(crate) z: (f64, f64),
    pub(crate) is_capsule: bool,
    /// Whatever of a mesh is below this height is ground that the robot rolls on.
    pub(crate) tread: f64,
    /// The solid that a capsule only bounds, and how that is turned.
    hull: Option<(&'static Hull, UnitQuaternion<f64>)>,
}

impl Part {
    /// Everything within `radius` of the segment from `a` to `b`.
    pub fn capsule(a: Vec3, b: Vec3, radius: f64) -> Self {
        Self { is_capsule: true, ..Self::upright(&[a.xy(), b.xy()], radius, (a.z, b.z)) }
    }

    /// An upright box from height `z.0` to `z.1`, with its length along `heading`.
    pub fn block(center: Vec2, heading: f64, length: f64, width: f64, z: (f64, f64)) -> Self {
        Self::upright(&planar::rectangle(center, direction(heading), length / 2.0, width / 2.0), 0.0, z)
    }

    /// An upright cylinder from height `z.0` to `z.1`.
    pub fn cylinder(center: Vec2, radius: f64, z: (f64, f64)) -> Self {
        Self::upright(&[center], radius, z)
    }

    /// An upright prism over everything within `radius` of one to four convex counter-clockwise corners.
    pub(crate) fn upright(core: &[Vec2], radius: f64, z: (f64, f64)) -> Self {
        let mut corners = [core[0]; 4];
        corners[..core.len()].copy_from_slice(core);
        Self { corners, count: core.len(), radius, z, is_capsule: false, tread: f64::NEG_INFINITY, hull: None }
    }

    #[inline]
    pub(crate) fn hull(hull: &'static Hull, pose: &Pose) -> Self {
        let center = pose.translation.vector;
        if let Convex::Ball { radius } = hull.solid {
            return Self::capsule(center, center, radius);
        }
        let half = pose.rotation * Vec3::z() * hull.half_length;
        Self { hull: Some((hull, pose.rotation)), ..Self::capsule(center - half, center + half, hull.radius) }
    }

    #[inline]
    pub(crate) fn has_hull(&self) -> bool {
        self.hull.is_some()
    }

    /// Of a capsule.
    #[inline]
    pub(crate) fn ends(&self) -> (Vec3, Vec3) {
        (self.corners[0].push(self.z.0), self.corners[1].push(self.z.1))
    }

    /// A capsule or a hull is everything within this distance of a convex set, which [`Part::farthest`] gives.
    fn rounding(&self) -> f64 {
        self.radius - self.hull.map_or(0.0, |(hull, _)| hull.radius)
    }

    fn farthest(&self, direction: Vec3) -> Vec3 {
        let (from, to) = self.ends();
        match self.hull {
            Some((hull, turn)) => {
                hull.solid.farthest_at(&Pose::from_parts(from.lerp(&to, 0.5).into(), turn), direction)
            }
            None => convex::farthest_of(&[from, to], direction),
        }
    }

    /// The distance of a capsule or a hull from the convex set that has these `farthest` points.
    pub(crate) fn distance_to_convex(&self, farthest: &dyn Fn(Vec3) -> Vec3) -> f64 {
        convex::distance(&|direction| self.farthest(direction), farthest, self.ends().0) - self.rounding()
    }

    /// The distance between two capsules or hulls. From `reach` on, it may be only a lower bound.
    pub(crate) fn gap_to(&self, other: &Self, reach: f64) -> f64 {
        let (own, others) = (self.ends(), other.ends());
        let is_balls = own.0 == own.1 && others.0 == others.1;
        let at_least = if is_balls { (own.0 - others.0).norm() } else { segment_distance(own, others) };
        let at_least = at_least - self.radius - other.radius;
        if at_least > reach || !(self.has_hull() || other.has_hull()) {
            return at_least;
        }
        self.distance_to_convex(&|direction| other.farthest(direction)) - other.rounding()
    }

    /// The box round it.
    pub(crate) fn bounds(&self) -> Bounds {
        if self.has_hull() {
            let corner = |sign: f64| {
                Vec3::from_fn(|axis, _| self.farthest(Vec3::ith(axis, sign))[axis] + sign * self.rounding())
            };
            return Bounds { low: corner(-1.0), high: corner(1.0) };
        }
        self.loose_bounds()
    }

    /// The same, but round the capsule of a hull, which is far quicker.
    #[inline]
    pub(crate) fn loose_bounds(&self) -> Bounds {
        let ((low, high), (bottom, top)) = (self.extent(), self.height_range());
        Bounds { low: low.push(bottom), high: high.push(top) }
    }

    /// The part made `margin` thicker: all round for a capsule, sideways for an upright part.
    pub fn grown(self, margin: f64) -> Self {
        Self { radius: self.radius + margin, ..self }
    }

    /// The part with its top brought down by `drop`, as far as its lower end.
    pub(crate) fn lowered(self, drop: f64) -> Self {
        let top = (self.z.0.max(self.z.1) - drop).max(self.z.0.min(self.z.1));
        Self { z: (self.z.0.min(top), self.z.1.min(top)), ..self }
    }

    #[inline]
    pub(crate) fn rolling_on(self, tread: f64) -> Self {
        Self { tread, ..self }
    }

    /// The part with its shadow moved by `place`.
    pub(crate) fn placed(&self, place: impl Fn(Vec2) -> Vec2) -> Self {
        Self { corners: self.corners.map(place), ..*self }
    }

    /// The part's shadow on the floor is everything within `radius` of these corners.
    pub(crate) fn core(&self) -> &[Vec2] {
        &self.corners[..self.count]
    }

    pub(crate) fn height_range(&self) -> (f64, f64) {
        let (a, b) = self.z;
        if self.is_capsule { (a.min(b) - self.radius, a.max(b) + self.radius) } else { self.z }
    }

    /// The lowest and highest corner of the box round the part's shadow.
    pub(crate) fn extent(&self) -> (Vec2, Vec2) {
        let (low, high) = planar::extent(self.core());
        (low.add_scalar(-self.radius), high.add_scalar(self.radius))
    }

    /// How far its shadow extends in every direction from a `point` on its core; zero for one beside it.
    pub(crate) fn inner_radius(&self, point: Vec2) -> f64 {
        let to_side = |(a, b)| (planar::closest_on_segment(point, a, b) - point).norm();
        let within_core = planar::edges(self.core()).map(to_side).fold(f64::INFINITY, f64::min);
        if planar::convex_distance(self.core(), &[point]) < 1e-6 { within_core + self.radius } else { 0.0 }
    }

    /// The part halfway to where it is `later`.
    pub(crate) fn halfway_to(&self, later: &Self) -> Self {
        Self {
            corners: std::array::from_fn(|i| (self.corners[i] + later.corners[i]) / 2.0),
            tread: (self.tread + later.tread) / 2.0,
            hull: self
                .hull
                .zip(later.hull)
                .map(|((hull, from), (_, to))| (hull, from.try_slerp(&to, 0.5, 1e-9).unwrap_or(from))),
            z: ((self.z.0 + later.z.0) / 2.0, (self.z.1 + later.z.1) / 2.0),
            ..*self
        }
    }

    /// How far the point of the part that moves most is from where it is `later`.
    pub(crate) fn travel_to(&self, later: &Self) -> f64 {
        let flat = (0..self.count).map(|i| (later.corners[i] - self.corners[i]).norm_squared()).fold(0.0, f64::max);
        // Endless heights differ by NaN, which `max` drops.
        let rise = 0.0_f64.max((later.z.0 - self.z.0).abs()).max((later.z.1 - self.z.1).abs());
        let spun = self
            .hull
            .zip(later.hull)
            .map_or(0.0, |((hull, from), (_, to))| 2.0 * hull.radius * (to / from).imag().norm());
        (flat + rise * rise).sqrt() + spun
    }
}
