//! An obstacle as its world describes it: a named upright prism, or a mesh.

use super::{Bounds, Mesh, OccupancyGrid, Piece, Vec2, planar};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Footprint {
    Disc {
        center: Vec2,
        radius: f64,
    },
    /// A ring as [`planar::tidy_ring`] leaves it; it need not be convex.
    Polygon(Vec<Vec2>),
    Map(Arc<OccupancyGrid>),
    Mesh(Arc<Mesh>),
    /// A mesh as a robot that keeps to one level meets it: prisms round what lies between the obstacle's heights.
    Section(Arc<Mesh>),
}

#[derive(Clone, Debug)]
pub struct Obstacle {
    /// How messages refer to it, such as `obstacles[2]`.
    pub name: String,
    pub footprint: Footprint,
    pub z: (f64, f64),
    /// Whether the way to the goal leads into it, though the robot must not touch it: a thing to grasp.
    pub is_target: bool,
}

impl Obstacle {
    pub fn new(name: impl Into<String>, footprint: Footprint, z: (f64, f64)) -> Self {
        Self { name: name.into(), footprint, z, is_target: false }
    }

    pub fn mesh(&self) -> Option<&Arc<Mesh>> {
        if let Footprint::Mesh(mesh) | Footprint::Section(mesh) = &self.footprint { Some(mesh) } else { None }
    }

    /// Whether not even the box round it reaches into `bounds`.
    pub fn lies_outside(&self, bounds: &Bounds) -> bool {
        let (low, high) = match &self.footprint {
            Footprint::Disc { center, radius } => (center.add_scalar(-radius), center.add_scalar(*radius)),
            Footprint::Polygon(ring) => planar::extent(ring),
            Footprint::Map(grid) => grid.extent(),
            Footprint::Mesh(mesh) | Footprint::Section(mesh) => (mesh.bounds().low.xy(), mesh.bounds().high.xy()),
        };
        (low.push(self.z.0) - bounds.high).sup(&(bounds.low - high.push(self.z.1))).max() > 0.0
    }

    /// Convex pieces that cover it, marked as coming from obstacle `index`.
    pub fn pieces(&self, index: usize) -> Vec<Piece> {
        let piece = |core: Vec<Vec2>| Piece::new(core, 0.0, self.z, index);
        match &self.footprint {
            Footprint::Disc { center, radius } => vec![Piece::new(vec![*center], *radius, self.z, index)],
            Footprint::Polygon(ring) => planar::convex_parts(ring).into_iter().map(piece).collect(),
            Footprint::Map(grid) => grid.blocked_rectangles().map(|corners| piece(corners.to_vec())).collect(),
            Footprint::Mesh(mesh) | Footprint::Section(mesh) => {
                mesh.triangles().filter_map(|triangle| triangle.slice(self.z, index)).collect()
            }
        }
    }
}
