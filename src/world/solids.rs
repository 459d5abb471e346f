//! Solids in any orientation, as they are written.

use super::assets::Assets;
use crate::files::{Error, Problem, Review, limits, resolve_path};
use crate::geometry::convex::Convex;
use crate::geometry::{Footprint, Mesh, Obstacle, Pose, Triangle, Vec3, polyhedra};
use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolidFile {
    /// What messages call it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub shape: ShapeFile,
    #[serde(default)]
    pub at: [f64; 3],
    #[serde(default)]
    pub rpy_deg: [f64; 3],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ShapeFile {
    Box {
        size: [f64; 3],
    },
    Cylinder {
        radius: f64,
        length: f64,
    },
    Ball {
        radius: f64,
    },
    Mesh {
        path: String,
        #[serde(default)]
        scale: Scale,
    },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "`scale` must be one number, or three as in `(1, 1, 2)`")]
pub enum Scale {
    Even(f64),
    ByAxis([f64; 3]),
}

impl Default for Scale {
    fn default() -> Self {
        Self::Even(1.0)
    }
}

impl SolidFile {
    /// Checks the numbers of the solid at `path`.
    pub fn review(&self, path: &str, review: &mut Review) {
        review.finite(format_args!("{path}.at"), &self.at);
        review.finite(format_args!("{path}.rpy_deg"), &self.rpy_deg);
        let sizes = match self.shape {
            ShapeFile::Box { size: [x, y, z] } => vec![("size[0]", x), ("size[1]", y), ("size[2]", z)],
            ShapeFile::Cylinder { radius, length } => vec![("radius", radius), ("length", length)],
            ShapeFile::Ball { radius } => vec![("radius", radius)],
            ShapeFile::Mesh { scale: Scale::Even(scale), .. } => vec![("scale", scale)],
            ShapeFile::Mesh { scale: Scale::ByAxis(scales), .. } => scales.map(|scale| ("scale", scale.abs())).to_vec(),
        };
        sizes.into_iter().for_each(|(field, size)| review.positive(format_args!("{path}.shape.{field}"), size));
    }

    /// A mesh's path, which is relative to the file `within`, becomes that of its copy. `placed` says where the solid
    /// was written.
    pub fn build(
        &mut self,
        name: String,
        within: &Path,
        assets: &mut Assets,
        placed: impl Fn(Problem) -> Problem,
    ) -> Result<Obstacle, Error> {
        let (triangles, scale) = match &mut self.shape {
            ShapeFile::Box { size } => (polyhedra::cuboid((*size).into()).into(), Scale::default()),
            ShapeFile::Cylinder { radius, length } => (polyhedra::cylinder(*radius, *length).into(), Scale::default()),
            ShapeFile::Ball { radius } => (polyhedra::ball(*radius).into(), Scale::default()),
            ShapeFile::Mesh { path, scale } => {
                let (copy, triangles) = assets.mesh(&resolve_path(within, path), &placed)?;
                *path = copy;
                (triangles, *scale)
            }
        };
        assets.spend(triangles.len()).map_err(&placed)?;
        let scale = match scale {
            Scale::Even(scale) => Vec3::repeat(scale),
            Scale::ByAxis(scales) => scales.into(),
        };
        let [roll, pitch, yaw] = self.rpy_deg.map(f64::to_radians);
        let turn = UnitQuaternion::from_euler_angles(roll, pitch, yaw).to_rotation_matrix();
        let place = |triangle: &Triangle| {
            Triangle(triangle.0.map(|corner| turn * corner.component_mul(&scale) + Vec3::from(self.at)))
        };
        let primitive = match self.shape {
            ShapeFile::Box { size } => Some(Convex::Box { half: Vec3::from(size) / 2.0 }),
            ShapeFile::Cylinder { radius, length } => Some(Convex::Cylinder { radius, half_length: length / 2.0 }),
            ShapeFile::Ball { radius } => Some(Convex::Ball { radius }),
            ShapeFile::Mesh { .. } => None,
        };
        let primitive = primitive.map(|solid| (solid, Pose::from_parts(self.at.into(), turn.into())));
        let mesh = Mesh::of_primitive(triangles.iter().map(place).collect(), primitive)
            .filter(|mesh| mesh.bounds().size().max() <= limits::LENGTH);
        let mesh = mesh.ok_or_else(|| {
            placed(Problem::new(format!("{name} has no area, or is over {:e} m across", limits::LENGTH)))
        })?;
        let (bounds, name) = (mesh.bounds(), self.name.clone().unwrap_or(name));
        Ok(Obstacle::new(name, Footprint::Mesh(mesh), (bounds.low.z, bounds.high.z)))
    }
}
