//! Convex solids in any orientation, known by their farthest point in each direction, and the distances between them.

use super::{Pose, Triangle, Vec3};
use nalgebra::{Matrix3, Rotation3};
use rapier3d::parry::math::{self, Vector};
use rapier3d::parry::query::details::distance_support_map_support_map_with_params as gjk_distance;
use rapier3d::parry::query::gjk::VoronoiSimplex;
use rapier3d::parry::shape::SupportMap;
use rapier3d::parry::transformation::try_convex_hull;
use std::sync::{Mutex, PoisonError};

/// A box, a cylinder or a ball is centred on its origin. Corners may lie anywhere.
#[derive(Clone, Debug, PartialEq)]
pub enum Convex {
    Box {
        half: Vec3,
    },
    /// Along z.
    Cylinder {
        radius: f64,
        half_length: f64,
    },
    Ball {
        radius: f64,
    },
    Corners(Corners),
}

/// Points in clusters, each with a ball round it, so that a search for the farthest can pass most of them by.
#[derive(Clone, Debug, PartialEq)]
pub struct Corners(Vec<(Vec3, f64, Vec<Vec3>)>);

impl Corners {
    fn new(points: Vec<Vec3>) -> Self {
        let (largest, mut open, mut clusters) = (points.len().isqrt().max(8), vec![points], Vec::new());
        while let Some(mut points) = open.pop() {
            let (low, high) = extent(&points);
            let (center, axis) = (low.lerp(&high, 0.5), (high - low).imax());
            if points.len() <= largest {
                clusters.push((center, points.iter().map(|at| (at - center).norm()).fold(0.0, f64::max), points));
                continue;
            }
            points.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            open.extend([points.split_off(points.len() / 2), points]);
        }
        Self(clusters)
    }

    fn farthest(&self, direction: Vec3) -> Vec3 {
        let (way, length) = (<[f64; 3]>::from(direction), direction.norm());
        let (mut likeliest, mut most) = (0, f64::MIN);
        for (index, (center, ..)) in self.0.iter().enumerate() {
            if along(center, way) > most {
                (likeliest, most) = (index, along(center, way));
            }
        }
        let mut best = farthest_among(&self.0[likeliest].2, way, (&self.0[likeliest].2[0], f64::MIN));
        for (index, (center, radius, points)) in self.0.iter().enumerate() {
            if index != likeliest && along(center, way) + radius * length > best.1 {
                best = farthest_among(points, way, best);
            }
        }
        *best.0
    }
}

#[inline(always)]
fn along(point: &Vec3, [x, y, z]: [f64; 3]) -> f64 {
    let [point] = &point.data.0;
    point[0] * x + point[1] * y + point[2] * z
}

/// `best` is a point, with how far it is along `way`.
#[inline]
fn farthest_among<'a>(points: &'a [Vec3], way: [f64; 3], mut best: (&'a Vec3, f64)) -> (&'a Vec3, f64) {
    for point in points {
        if along(point, way) > best.1 {
            best = (point, along(point, way));
        }
    }
    best
}

pub fn farthest_of(points: &[Vec3], direction: Vec3) -> Vec3 {
    *farthest_among(points, direction.into(), (&points[0], f64::MIN)).0
}

/// The lowest and highest corner of the box round some points.
pub fn extent(points: &[Vec3]) -> (Vec3, Vec3) {
    points.iter().fold((points[0], points[0]), |(low, high), at| (low.inf(at), high.sup(at)))
}

impl Convex {
    /// The convex hull of some triangles.
    pub fn round(triangles: &[Triangle]) -> Self {
        let mut points = Vec::from_iter(triangles.iter().flat_map(|triangle| triangle.0));
        points.sort_unstable_by(|a, b| a.as_slice().partial_cmp(b.as_slice()).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup();
        let hull = try_convex_hull(&Vec::from_iter(points.iter().map(|point| narrow(*point))));
        Self::Corners(Corners::new(match hull {
            Ok((corners, _)) if corners.len() > 3 => corners.into_iter().map(widen).collect(),
            _ => points,
        }))
    }

    pub fn farthest(&self, direction: Vec3) -> Vec3 {
        match self {
            Self::Box { half } => half.zip_map(&direction, f64::copysign),
            &Self::Cylinder { radius, half_length } => {
                (direction.xy().try_normalize(0.0).unwrap_or_default() * radius).push(half_length.copysign(direction.z))
            }
            Self::Ball { radius } => direction.try_normalize(0.0).unwrap_or_default() * *radius,
            Self::Corners(corners) => corners.farthest(direction),
        }
    }

    /// The same when it is at `pose`.
    pub fn farthest_at(&self, pose: &Pose, direction: Vec3) -> Vec3 {
        pose.translation.vector + pose.rotation * self.farthest(pose.rotation.inverse_transform_vector(&direction))
    }

    /// Zero inside. For corners it is always zero, which is only a lower bound.
    pub fn distance_to(&self, point: Vec3) -> f64 {
        match *self {
            Self::Box { half } => (point.abs() - half).sup(&Vec3::zeros()).norm(),
            Self::Cylinder { radius, half_length } => {
                let beyond = nalgebra::Vector2::new(point.xy().norm() - radius, point.z.abs() - half_length);
                beyond.map(|gap| gap.max(0.0)).norm()
            }
            Self::Ball { radius } => (point.norm() - radius).max(0.0),
            Self::Corners(_) => 0.0,
        }
    }
}

/// A convex solid inside a capsule, which lies along its z axis and is centred on its origin.
#[derive(Debug, PartialEq)]
pub struct Hull {
    pub solid: Convex,
    pub half_length: f64,
    pub radius: f64,
}

impl Hull {
    /// The hull that is `solid`, and its pose in the solid's frame.
    ///
    /// Parts are copied freely, so a hull lives for ever. Equal ones are shared, so loading a robot again takes no more.
    pub fn of(solid: &Convex) -> (&'static Self, Pose) {
        static KNOWN: Mutex<Vec<&'static Hull>> = Mutex::new(Vec::new());
        let (hull, pose) = match *solid {
            Convex::Ball { radius } => (Self { solid: solid.clone(), half_length: 0.0, radius }, Pose::identity()),
            Convex::Cylinder { radius, half_length } => {
                (Self { solid: solid.clone(), half_length, radius }, Pose::identity())
            }
            Convex::Box { half } => Self::fitted(&Vec::from_iter(
                (0..8)
                    .map(|bits| Vec3::from_fn(|axis, _| if bits >> axis & 1 == 0 { half[axis] } else { -half[axis] })),
            )),
            Convex::Corners(ref corners) => {
                Self::fitted(&Vec::from_iter(corners.0.iter().flat_map(|(_, _, points)| points).copied()))
            }
        };
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.iter().position(|other| **other == hull).unwrap_or_else(|| {
            known.push(Box::leak(Box::new(hull)));
            known.len() - 1
        });
        (known[index], pose)
    }

    /// The capsule lies along the corners' principal axis.
    fn fitted(corners: &[Vec3]) -> (Self, Pose) {
        let mean = corners.iter().sum::<Vec3>() / corners.len() as f64;
        let spread: Matrix3<f64> = corners.iter().map(|at| (at - mean) * (at - mean).transpose()).sum();
        let axes = spread.symmetric_eigen();
        let longest = axes.eigenvalues.imax();
        let [z, x] = [longest, (longest + 1) % 3].map(|index| axes.eigenvectors.column(index).normalize());
        let turn = Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]);
        let mut turned = Vec::from_iter(corners.iter().map(|at| turn.inverse() * at));
        let (low, high) = extent(&turned);
        let center = low.lerp(&high, 0.5);
        turned.iter_mut().for_each(|at| *at -= center);
        let radius = turned.iter().map(|at| at.xy().norm()).fold(0.0, f64::max);
        let beyond_cap = |at: &Vec3| at.z.abs() - (radius * radius - at.xy().norm_squared()).max(0.0).sqrt();
        let half_length = turned.iter().map(beyond_cap).fold(0.0, f64::max);
        (
            Self { solid: Convex::Corners(Corners::new(turned)), half_length, radius },
            Pose::from_parts((turn * center).into(), turn.into()),
        )
    }
}

/// The distance between two convex sets, each given by its farthest point in a direction; zero if they meet. Parry
/// computes in `f32`, so `near` has to be a point of the smaller set.
pub fn distance(first: &dyn Fn(Vec3) -> Vec3, second: &dyn Fn(Vec3) -> Vec3, near: Vec3) -> f64 {
    /// Parry's result may be this share too long.
    const TOLERANCE: f64 = 2e-3;
    struct Set<'a>(&'a dyn Fn(Vec3) -> Vec3, Vec3);
    impl SupportMap for Set<'_> {
        fn local_support_point(&self, direction: Vector) -> Vector {
            narrow(self.0(widen(direction)) - self.1)
        }
    }
    let (first, second) = (Set(first, near), Set(second, near));
    let apart = second.local_support_point(Vector::ONE) + second.local_support_point(-Vector::ONE);
    // Parry panics at a number that is not finite.
    if !(apart + first.local_support_point(Vector::ONE)).length_squared().is_finite() {
        return 0.0;
    }
    let found = gjk_distance(&math::Pose::IDENTITY, &first, &second, &mut VoronoiSimplex::new(), Some(apart));
    (1.0 - TOLERANCE) * f64::from(found)
}

pub fn widen(vector: Vector) -> Vec3 {
    Vec3::new(vector.x.into(), vector.y.into(), vector.z.into())
}

pub fn narrow(vector: Vec3) -> Vector {
    Vector::new(vector.x as f32, vector.y as f32, vector.z as f32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Part, polyhedra};
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    #[test]
    fn a_hull_lies_in_its_capsule_and_its_distance_from_a_point_is_that_of_its_solid() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..200 {
            let [size, at, turn, point] = [(); 4].map(|()| Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0)));
            let (pose, solid) = (Pose::new(at.add_scalar(1e5), 3.0 * turn), Convex::Box { half: size.abs() / 2.0 });
            let (hull, within) = Hull::of(&Convex::round(&polyhedra::cuboid(size.abs())));
            let (part, point) = (Part::hull(hull, &(pose * within)), point.add_scalar(1e5));
            let exact = solid.distance_to(pose.inverse_transform_point(&point.into()).coords);
            let found = part.gap_to(&Part::capsule(point, point, 0.0), f64::INFINITY);
            assert!((0.995 * exact - 1e-4..=exact + 1e-5).contains(&found), "{found} against {exact}");
            assert!(part.gap_to(&Part::capsule(point, point, 0.0), -1.0) <= exact + 1e-5);
        }
    }
}
