//! The convex parts that a robot's outline is made of.

use super::{Vec2, Vec3, direction, planar};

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
        Self { corners, count: core.len(), radius, z, is_capsule: false, tread: f64::NEG_INFINITY }
    }

    /// The part made `margin` thicker: all round for a capsule, sideways for an upright part.
    pub fn grown(self, margin: f64) -> Self {
        Self { radius: self.radius + margin, ..self }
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
            z: ((self.z.0 + later.z.0) / 2.0, (self.z.1 + later.z.1) / 2.0),
            ..*self
        }
    }

    /// How far the point of the part that moves most is from where it is `later`.
    pub(crate) fn travel_to(&self, later: &Self) -> f64 {
        let flat = (0..self.count).map(|i| (later.corners[i] - self.corners[i]).norm_squared()).fold(0.0, f64::max);
        // Endless heights differ by NaN, which `max` drops.
        let rise = 0.0_f64.max((later.z.0 - self.z.0).abs()).max((later.z.1 - self.z.1).abs());
        (flat + rise * rise).sqrt()
    }
}
