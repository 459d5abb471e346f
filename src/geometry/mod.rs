//! Obstacles, robot outlines and the distances between them, in `f64` world coordinates.

pub(crate) mod arcs;
mod bounds;
pub(crate) mod convex;
mod ground;
mod mesh;
mod mover;
mod object;
mod obstacle;
mod occupancy;
mod part;
mod piece;
pub(crate) mod planar;
pub(crate) mod polyhedra;
pub(crate) mod reeds_shepp;
mod scan;
mod scene;
mod sensed;
mod triangle;
mod zone;

pub(crate) use bounds::Bounds;
pub(crate) use ground::{Contact, Ground, Patch, Rolling};
pub(crate) use mesh::{Mesh, Meshes};
pub(crate) use mover::Mover;
pub(crate) use object::{Form, Object, Slide};
pub(crate) use obstacle::{Footprint, Obstacle};
pub(crate) use occupancy::{Occupancy, OccupancyGrid};
pub use part::Part;
pub(crate) use piece::Piece;
pub(crate) use scan::Scan;
pub use scene::Scene;
pub(crate) use scene::{Blocker, Nearest};
pub(crate) use sensed::Sensed;
pub(crate) use triangle::Triangle;
pub use zone::Zone;

use std::f64::consts::{PI, TAU};

/// A point or vector on the floor plan, in metres.
pub type Vec2 = nalgebra::Vector2<f64>;
/// A point or vector in the world, in metres, with z up.
pub type Vec3 = nalgebra::Vector3<f64>;
/// A position and orientation in the world.
pub type Pose = nalgebra::Isometry3<f64>;

/// The same angle within [-pi, pi].
///
/// ```
/// assert!((kinobox::wrap_angle(7.0) - 0.7168).abs() < 1e-4);
/// ```
pub fn wrap_angle(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { (angle + PI).rem_euclid(TAU) - PI }
}

/// The unit vector at `heading` radians from +x.
pub(crate) fn direction(heading: f64) -> Vec2 {
    let (sin, cos) = heading.sin_cos();
    Vec2::new(cos, sin)
}

/// `vector` turned a quarter turn counter-clockwise.
pub(crate) fn left_of(vector: Vec2) -> Vec2 {
    Vec2::new(-vector.y, vector.x)
}

/// The angle of `vector` from +x.
pub(crate) fn bearing(vector: Vec2) -> f64 {
    vector.y.atan2(vector.x)
}

/// An angle from a file, within half a turn either way, so that 370 degrees is exactly 10.
pub(crate) fn radians(degrees: f64) -> f64 {
    let turned = degrees - 360.0 * ((degrees - 180.0) / 360.0).ceil();
    turned.to_radians()
}
