//! The shapes that pictures draw for a robot.

use crate::geometry::{Pose, Vec3};
use serde::Serialize;

/// A shape centred on its origin, in metres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Shape {
    /// A box with these full lengths along x, y and z.
    Box { size: [f64; 3] },
    /// A cylinder along z.
    Cylinder { radius: f64, length: f64 },
    /// A capsule along z; `length` is between the centres of its caps, and zero makes a ball.
    Capsule { radius: f64, length: f64 },
    /// A polygon in the xy plane, extruded by half of `height` either way.
    Prism { points: Vec<[f64; 2]>, height: f64 },
    /// The corners of triangles, which may face either way.
    Mesh {
        #[serde(skip)]
        triangles: std::sync::Arc<[[Vec3; 3]]>,
    },
}

/// A coloured shape fixed to one of a robot's bodies.
#[derive(Clone, Debug)]
pub struct Solid {
    pub(crate) body: usize,
    pub(crate) shape: Shape,
    pub(crate) body_from_shape: Pose,
    pub(crate) color: u32,
    /// Whether it is an object in the world, and no part of the robot.
    pub(crate) is_loose: bool,
}

impl Solid {
    /// `body` indexes [`Robot::poses`](super::Robot::poses), and `color` is `0xRRGGBB`.
    pub fn new(body: usize, shape: Shape, color: u32) -> Self {
        Self { body, shape, body_from_shape: Pose::identity(), color, is_loose: false }
    }

    /// Moves the shape within its body.
    pub fn at(mut self, x: f64, y: f64, z: f64) -> Self {
        self.body_from_shape.translation = Vec3::new(x, y, z).into();
        self
    }

    /// Turns the shape so that its z axis lies along the body's x (0), y (1) or z (2) axis.
    pub fn along(mut self, axis: usize) -> Self {
        let turn = Vec3::z().cross(&Vec3::ith(axis, 1.0)) * std::f64::consts::FRAC_PI_2;
        self.body_from_shape.rotation = nalgebra::UnitQuaternion::new(turn);
        self
    }
}
