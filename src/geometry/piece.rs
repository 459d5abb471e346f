//! The convex prisms that obstacles are cut into, and their distance from a robot's parts.

use super::bounds::range_gap;
use super::planar::{convex_distance, extent};
use super::{Part, Vec2, Vec3};
use rstar::{AABB, RTreeObject};

/// An upright prism over everything within `radius` of the convex counter-clockwise `core`.
#[derive(Clone, Debug)]
pub struct Piece {
    pub core: Vec<Vec2>,
    pub radius: f64,
    pub z: (f64, f64),
    /// The index of the scene's obstacle that this is cut from.
    pub obstacle: usize,
    pub low: Vec2,
    pub high: Vec2,
}

impl Piece {
    pub fn new(core: Vec<Vec2>, radius: f64, z: (f64, f64), obstacle: usize) -> Self {
        let (low, high) = extent(&core);
        Self { core, radius, z, obstacle, low: low.add_scalar(-radius), high: high.add_scalar(radius) }
    }

    /// The distance on the floor plan from `point`, zero inside.
    pub fn distance_to_point(&self, point: Vec2) -> f64 {
        (convex_distance(&self.core, &[point]) - self.radius).max(0.0)
    }

    /// [`Piece::distance_to_point`] for many points; several times faster for a rectangle or a disc.
    pub fn distance_field(&self) -> impl Fn(Vec2) -> f64 {
        let rectangle = self.as_rectangle();
        move |point| match rectangle {
            Some((center, along, half)) => {
                let offset = point - center;
                let beyond = Vec2::new(along.dot(&offset), along.perp(&offset)).abs() - half;
                (beyond.map(|gap| gap.max(0.0)).norm() - self.radius).max(0.0)
            }
            None => self.distance_to_point(point),
        }
    }

    /// The centre, the direction of the first side and the half sizes, if the core is a rectangle or a point.
    fn as_rectangle(&self) -> Option<(Vec2, Vec2, Vec2)> {
        /// In metres; far from the origin, corners are rounded by nearly this much.
        const ASKEW: f64 = 1e-4;
        match self.core[..] {
            [center] => Some((center, Vec2::x(), Vec2::zeros())),
            [a, b, c, d] => {
                let along = (b - a).try_normalize(ASKEW)?;
                let is_square = along.dot(&(d - a)).abs() < ASKEW && ((c - b) - (d - a)).norm() < ASKEW;
                is_square.then(|| (a.lerp(&c, 0.5), along, Vec2::new((b - a).norm(), (d - a).norm()) / 2.0))
            }
            _ => None,
        }
    }

    /// How far along the line from `from` in the unit `direction` its footprint begins and ends.
    pub fn chord(&self, from: Vec2, direction: Vec2) -> Option<(f64, f64)> {
        if let [center] = self.core[..] {
            let (along, half) =
                (direction.dot(&(center - from)), self.radius.powi(2) - direction.perp(&(center - from)).powi(2));
            return (half >= 0.0).then(|| (along - half.sqrt(), along + half.sqrt()));
        }
        let (mut begins, mut ends) = (f64::NEG_INFINITY, f64::INFINITY);
        for (corner, next) in self.core.iter().zip(self.core.iter().cycle().skip(1)) {
            let side = next - corner;
            let (inside, inward) = (side.perp(&(from - corner)) + self.radius * side.norm(), side.perp(&direction));
            match inward {
                0.0 if inside < 0.0 => return None,
                0.0 => {}
                ..0.0 => ends = ends.min(-inside / inward),
                _ => begins = begins.max(-inside / inward),
            }
        }
        (begins <= ends).then_some((begins, ends))
    }

    pub fn distance_to(&self, part: &Part) -> f64 {
        prism_distance(&self.core, self.radius, self.z, part)
    }
}

impl RTreeObject for Piece {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.low.into(), self.high.into())
    }
}

/// The distance from an upright prism to a part; zero or less when they overlap.
pub fn prism_distance(core: &[Vec2], radius: f64, z: (f64, f64), part: &Part) -> f64 {
    let combine = |flat: f64, rise: f64| if rise == 0.0 { flat } else { (flat.max(0.0).powi(2) + rise * rise).sqrt() };
    let shadow_gap = || convex_distance(core, part.core()) - radius;
    if !part.is_capsule {
        return combine(shadow_gap() - part.radius, range_gap(z, part.z));
    }
    if part.has_hull() {
        return part.distance_to_convex(&|direction: Vec3| {
            let (way, (bottom, top)) = (direction.xy(), part.height_range());
            let corner = core.iter().fold(core[0], |best, at| if at.dot(&way) > best.dot(&way) { *at } else { best });
            // What is far above or below the part makes no difference, and may be endless.
            let height = if direction.z > 0.0 { z.1.min(top.max(z.0)) } else { z.0.max(bottom.min(z.1)) };
            (corner + way.try_normalize(0.0).unwrap_or_default() * radius).push(height)
        });
    }
    let rise_at = |height: f64| range_gap(z, (height, height));
    let (za, zb) = part.z;
    if za == zb || (rise_at(za) == 0.0 && rise_at(zb) == 0.0) {
        return combine(shadow_gap(), rise_at(za)) - part.radius;
    }
    let (a, b) = (part.core()[0], part.core()[1]);
    let at =
        |share: f64| combine(convex_distance(core, &[a + (b - a) * share]) - radius, rise_at(za + (zb - za) * share));
    convex_minimum(at) - part.radius
}

/// The least value on [0, 1] of a convex function, by golden-section search.
fn convex_minimum(function: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    const NEAR_END: f64 = 1e-4;
    /// These narrow the bracket to about `NEAR_END`.
    const ROUNDS: usize = 18;
    // A mast under a lintel is nearest at its tip, so the ends are worth trying first.
    for (end, inside) in [(1.0, 1.0 - NEAR_END), (0.0, NEAR_END)] {
        let at_end = function(end);
        if at_end <= function(inside) {
            return at_end;
        }
    }
    // The best point so far divides the bracket in the golden ratio, nearer to `near` than to `far`.
    let (mut far, mut near, mut best) = (0.0, 1.0, GOLDEN);
    let mut least = function(best);
    for _ in 0..ROUNDS {
        let probe = near + GOLDEN * (far - near);
        let value = function(probe);
        if value < least {
            (near, best, least) = (best, probe, value);
        } else {
            (far, near) = (near, probe);
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Vec3, planar::rectangle};
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    #[test]
    fn the_distance_field_is_the_distance_for_every_kind_of_piece() {
        let slanting = rectangle(Vec2::x(), Vec2::new(0.6, 0.8), 0.5, 0.1).to_vec();
        let sheared = [[0.0, 0.0], [1.0, 0.0], [1.5, 1.0], [0.5, 1.0]].map(Vec2::from).to_vec();
        let kite = [[0.0, 0.0], [1.0, 0.0], [1.5, 1.5], [0.0, 1.0]].map(Vec2::from).to_vec();
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for core in [slanting, sheared, kite, vec![Vec2::y()]] {
            let piece = Piece::new(core, 0.2, (0.0, 1.0), 0);
            for point in (0..200).map(|_| Vec2::from_fn(|_, _| rng.random_range(-2.0..2.0))) {
                assert!((piece.distance_field()(point) - piece.distance_to_point(point)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_chord_begins_and_ends_on_the_footprint() {
        let wall = Piece::new(rectangle(Vec2::new(3.0, 0.0), Vec2::x(), 0.5, 2.0).to_vec(), 0.0, (0.0, 1.0), 0);
        assert_eq!(wall.chord(Vec2::zeros(), Vec2::x()), Some((2.5, 3.5)));
        assert_eq!(wall.chord(Vec2::new(3.0, 0.0), Vec2::y()), Some((-2.0, 2.0)));
        assert_eq!(wall.chord(Vec2::zeros(), Vec2::y()), None);
        assert_eq!(wall.chord(Vec2::zeros(), Vec2::new(0.6, 0.8)), None);
        let post = Piece::new(vec![Vec2::new(9.0, 3.0)], 5.0, (0.0, 1.0), 0);
        assert_eq!(
            (post.chord(Vec2::zeros(), Vec2::x()), post.chord(Vec2::zeros(), Vec2::y())),
            (Some((5.0, 13.0)), None)
        );
    }

    #[test]
    fn a_tilted_capsule_agrees_with_dense_sampling() {
        let table = Piece::new(rectangle(Vec2::zeros(), Vec2::x(), 0.5, 0.3).to_vec(), 0.0, (-0.1, 0.2), 0);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let [a, b] = [(); 2].map(|()| Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0)));
            let sampled = (0..=4000)
                .map(|i| a.lerp(&b, f64::from(i) / 4000.0))
                .map(|point| table.distance_to_point(point.xy()).hypot(range_gap(table.z, (point.z, point.z))))
                .fold(f64::INFINITY, f64::min);
            assert!((table.distance_to(&Part::capsule(a, b, 0.04)) - (sampled - 0.04)).abs() < 5e-4);
        }
    }
}
