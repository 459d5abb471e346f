//! A triangle of a mesh, and its distance from points and from a robot's parts.

use super::convex::farthest_of;
use super::planar::{convex_distance, rectangle, signed_area};
use super::{Part, Piece, Vec2, Vec3};
use rstar::{AABB, RTreeObject};

/// In metres: a shadow that is thinner than this is a line.
const THIN: f64 = 1e-6;

/// Either side may be the outer one, since meshes are not reliably wound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle(pub [Vec3; 3]);

impl Triangle {
    /// Of the unit normals, the one that does not point down; zero if it has no area.
    pub fn normal(&self) -> Vec3 {
        let [a, b, c] = self.0;
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        if normal.z < 0.0 { -normal } else { normal }
    }

    /// Whether it slopes by no more than 45 degrees, so that a wheel can roll on it.
    pub fn is_gentle(&self) -> bool {
        self.normal().z >= std::f64::consts::FRAC_1_SQRT_2
    }

    fn edges(&self) -> [(Vec3, Vec3); 3] {
        let [a, b, c] = self.0;
        [(a, b), (b, c), (c, a)]
    }

    /// Whether the line through `point` along `axis` passes through it.
    fn covers(&self, point: Vec3, axis: Vec3) -> bool {
        let sides = self.edges().map(|(from, to)| (to - from).cross(&(point - from)).dot(&axis));
        sides != [0.0; 3] && (sides.iter().all(|side| *side >= 0.0) || sides.iter().all(|side| *side <= 0.0))
    }

    /// The height of its plane over `place`.
    fn plane_height(&self, place: Vec2) -> f64 {
        let (corner, normal) = (self.0[0], self.normal());
        corner.z - normal.xy().dot(&(place - corner.xy())) / normal.z
    }

    /// Its height over `place`, if it is over it.
    pub fn height_at(&self, place: Vec2) -> Option<f64> {
        self.covers(place.push(0.0), Vec3::z()).then(|| self.plane_height(place)).filter(|height| height.is_finite())
    }

    pub fn closest_to(&self, point: Vec3) -> Vec3 {
        let normal = self.normal();
        if self.covers(point, normal) {
            return point - normal * normal.dot(&(point - self.0[0]));
        }
        let on_edges = self.edges().map(|(from, to)| closest_on_segment(point, from, to));
        on_edges
            .into_iter()
            .min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
            .unwrap_or(point)
    }

    /// The convex polygon of it that lies between two heights; empty if none does.
    pub fn between(&self, (low, high): (f64, f64)) -> Vec<Vec3> {
        clipped(&clipped(&self.0, |corner| corner.z - low), |corner| high - corner.z)
    }

    /// The shadow of that polygon: counter-clockwise corners, or the two ends of a line.
    pub fn shadow_between(&self, heights: (f64, f64)) -> Option<Vec<Vec2>> {
        Some(self.between(heights)).filter(|polygon| !polygon.is_empty()).map(|polygon| shadow(&polygon))
    }

    /// The upright prism round what lies between two heights, as a piece of obstacle `index`.
    pub fn slice(&self, heights: (f64, f64), index: usize) -> Option<Piece> {
        let polygon = Some(self.between(heights)).filter(|polygon| !polygon.is_empty())?;
        let z = polygon.iter().fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at.z), high.max(at.z)));
        let mut core = shadow(&polygon);
        if let [from, to] = core[..] {
            let along = (to - from).try_normalize(0.0).unwrap_or(Vec2::x());
            core = rectangle(from.lerp(&to, 0.5), along, (to - from).norm() / 2.0 + THIN, 100.0 * THIN).to_vec();
        }
        Some(Piece::new(core, 0.0, z, index))
    }

    /// A close lower bound on the distance from `part`, or `reach` if it is farther. It is zero or less on contact.
    pub fn distance_to(&self, part: &Part, reach: f64) -> f64 {
        let core = part.core();
        if part.tread.is_finite()
            && self.is_gentle()
            && self.plane_height(core[0].lerp(&core[core.len() / 2], 0.5)) < part.tread
        {
            return reach;
        }
        if part.is_capsule {
            let at_least = self.distance_to_segment(core[0].push(part.z.0), core[1].push(part.z.1)) - part.radius;
            let exactly = || part.distance_to_convex(&|direction| farthest_of(&self.0, direction));
            return if part.has_hull() && at_least < reach { exactly() } else { at_least };
        }
        // The part is at least `distance` away if the slice of the triangle from that far below it to that far above
        // it is that far away sideways. Bisection finds the largest such distance.
        const TOLERATED_SHARE: f64 = 0.05;
        let sideways = |distance: f64| {
            let shadow = self.shadow_between((part.z.0.max(part.tread) - distance, part.z.1 + distance));
            shadow.map_or(reach, |shadow| (convex_distance(&shadow, core) - part.radius).min(reach))
        };
        let mut low = sideways(reach);
        let mut high = if low < reach { sideways(0.0) } else { reach };
        while high > 0.0 && high - low > TOLERATED_SHARE * high + THIN {
            let middle = (low.max(0.0) + high) / 2.0;
            if sideways(middle) >= middle {
                low = middle
            } else {
                high = middle
            }
            if high < THIN {
                return 0.0;
            }
        }
        low
    }

    fn distance_to_segment(&self, from: Vec3, to: Vec3) -> f64 {
        let normal = self.normal();
        let [first, second] = [from, to].map(|end| normal.dot(&(end - self.0[0])));
        if first * second < 0.0 && self.covers(from.lerp(&to, first / (first - second)), normal) {
            return 0.0;
        }
        let from_ends = [from, to].map(|end| (self.closest_to(end) - end).norm());
        self.edges()
            .map(|edge| segment_distance((from, to), edge))
            .into_iter()
            .chain(from_ends)
            .fold(f64::INFINITY, f64::min)
    }
}

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let [a, b, c] = self.0;
        AABB::from_corners(a.inf(&b).inf(&c).into(), a.sup(&b).sup(&c).into())
    }
}

fn closest_on_segment(point: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    let along = to - from;
    from + along * ((point - from).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub fn segment_distance((a, b): (Vec3, Vec3), (c, d): (Vec3, Vec3)) -> f64 {
    // From where the two lines are nearest, one projection each way finds the nearest pair.
    let across = (b - a).cross(&(d - c));
    let share = (c - a).cross(&(d - c)).dot(&across) / across.norm_squared().max(f64::MIN_POSITIVE);
    let on_second = closest_on_segment(a.lerp(&b, share.clamp(0.0, 1.0)), c, d);
    (closest_on_segment(on_second, a, b) - on_second).norm()
}

/// The part of a convex polygon where the linear function `inside` is not negative.
fn clipped(polygon: &[Vec3], inside: impl Fn(&Vec3) -> f64) -> Vec<Vec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (inside(from), inside(to));
        kept.extend((here >= 0.0).then_some(*from));
        kept.extend((here * there < 0.0).then(|| from.lerp(to, here / (here - there))));
    }
    kept
}

fn shadow(polygon: &[Vec3]) -> Vec<Vec2> {
    let mut ring = Vec::from_iter(polygon.iter().map(Vec3::xy));
    let farthest = |from: Vec2| {
        ring.iter()
            .copied()
            .fold(from, |far, at| if (at - from).norm_squared() > (far - from).norm_squared() { at } else { far })
    };
    let (area, end) = (signed_area(&ring), farthest(ring[0]));
    let other = farthest(end);
    if area.abs() <= THIN * (other - end).norm() {
        return vec![end, other];
    }
    if area < 0.0 {
        ring.reverse();
    }
    ring
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    #[test]
    fn distances_agree_with_dense_sampling() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..300 {
            let [a, b, mut c, from, to] = [(); 5].map(|()| Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0)));
            if round % 3 == 0 {
                c = a + Vec3::z();
            }
            let steps = || (0..=150).map(|step| f64::from(step) / 150.0);
            let points = Vec::from_iter(steps().flat_map(|u| steps().map(move |v| a.lerp(&b.lerp(&c, v), u))));
            let least = |distance: &dyn Fn(Vec3) -> f64| points.iter().map(|at| distance(*at)).fold(2.0, f64::min);
            let (triangle, block) = (Triangle([a, b, c]), Part::block(from.xy(), to.x, 0.4, 0.6, (-0.2, 0.1)));

            let sampled = least(&|at| (closest_on_segment(at, from, to) - at).norm());
            let found = triangle.distance_to(&Part::capsule(from, to, 0.0), 2.0);
            assert!((sampled - 0.02..=sampled + 1e-9).contains(&found), "{found} against {sampled}");

            let sampled = least(&|at| convex_distance(block.core(), &[at.xy()]).max(-0.2 - at.z).max(at.z - 0.1));
            let found = triangle.distance_to(&block, 2.0);
            assert!((0.95 * sampled - 0.02..=sampled + 1e-9).contains(&found), "{found} against {sampled}");
        }
    }
}
