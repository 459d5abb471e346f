//! The triangles that pictures show of ground and solids: few enough to draw, and cut off where they would hide the robot.

use crate::geometry::convex::extent;
use crate::geometry::polyhedra::fan;
use crate::geometry::{Mesh, Obstacle, Triangle, Vec3};
use crate::mission::Layout;
use crate::robots::{Shape, Solid};
use std::collections::{HashMap, HashSet};

pub struct Facets {
    /// What the robot may roll on or flies over.
    pub ground: Vec<Triangle>,
    /// For each mapped obstacle and then each unmapped one; empty for a prism.
    pub obstacles: Vec<Vec<Triangle>>,
    /// The friction patches, laid over the ground.
    pub patches: Vec<Triangle>,
}

impl Facets {
    /// With about `most` triangles in all.
    pub fn new(layout: &Layout, most: usize) -> Self {
        let (scenario, scene) = (&layout.scenario, &layout.scenario.mapped);
        let obstacles = || scene.obstacles.iter().chain(&scenario.unmapped);
        let pieces = || scene.ground.iter().flat_map(|ground| ground.pieces.iter());
        let total: usize =
            obstacles().filter_map(|obstacle| obstacle.mesh()).map(|mesh| &**mesh).chain(pieces()).map(Mesh::len).sum();
        let level = layout.figure.position(&layout.start()).z.max(scenario.goal.position.z);
        let (profile, floor) = (&layout.profile, scene.bounds.low.z);
        let headroom = if profile.is_planar() { level - floor } else { 1.5 * profile.heights.1 };
        let heights = (floor + 1e-3, if profile.flies { f64::MAX } else { level + headroom }.min(scene.bounds.high.z));
        let shown = |mesh: &Mesh, heights| {
            let few = simplified(
                mesh.triangles().copied().collect(),
                (most as f64 * mesh.len() as f64 / total as f64) as usize,
            );
            Vec::from_iter(
                few.iter()
                    .flat_map(|triangle| fan(&triangle.between(heights)))
                    .filter(|part| part.normal() != Vec3::zeros()),
            )
        };
        let mut ground =
            Vec::from_iter(pieces().flat_map(|mesh| shown(mesh, (heights.0, f64::MAX))).filter(Triangle::is_gentle));
        let is_underfoot =
            |triangle: &Triangle| !profile.flies && triangle.is_gentle() && triangle.0.iter().all(|at| at.z < level);
        let of_obstacle = |obstacle: &Obstacle| {
            let all = obstacle.mesh().map(|mesh| shown(mesh, heights)).unwrap_or_default();
            let (low, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(is_underfoot);
            ground.extend(low);
            rest
        };
        let obstacles = obstacles().map(|obstacle| &**obstacle).map(of_obstacle).collect();
        Self { ground, obstacles, patches: patches(layout, level) }
    }
}

/// The same solids, with about `most` triangles in all their meshes.
pub fn simplified_solids(mut solids: Vec<Solid>, most: usize) -> Vec<Solid> {
    let meshes = solids
        .iter_mut()
        .filter_map(|solid| if let Shape::Mesh { triangles } = &mut solid.shape { Some(triangles) } else { None });
    let meshes = Vec::from_iter(meshes);
    let total: usize = meshes.iter().map(|mesh| mesh.len()).sum();
    for mesh in meshes {
        let few = simplified(mesh.iter().copied().map(Triangle).collect(), most * mesh.len() / total.max(1));
        *mesh = few.into_iter().map(|triangle| triangle.0).collect();
    }
    solids
}

/// No more than about `most` triangles, by merging the corners in each cell of a grid (Rossignac and Borrel 1993).
fn simplified(mesh: Vec<Triangle>, most: usize) -> Vec<Triangle> {
    /// A box or a post is never worth simplifying.
    const FEW: usize = 200;
    let most = most.max(FEW);
    if mesh.len() <= most {
        return mesh;
    }
    let (low, high) = extent(&Vec::from_iter(mesh.iter().flat_map(|triangle| triangle.0)));
    let mut cell = (high - low).max() / (most as f64 / 2.0).sqrt();
    loop {
        let (mut corners, mut seen, mut kept) = (HashMap::new(), HashSet::new(), Vec::new());
        for triangle in &mesh {
            let mut keys = triangle.0.map(|at| <[i64; 3]>::from((at / cell).map(|cells| cells.round() as i64)));
            let merged = std::array::from_fn(|i| *corners.entry(keys[i]).or_insert(triangle.0[i]));
            keys.sort_unstable();
            kept.extend((keys[0] != keys[1] && keys[1] != keys[2] && seen.insert(keys)).then_some(Triangle(merged)));
        }
        if kept.len() <= most {
            return kept;
        }
        cell *= 1.1 * (kept.len() as f64 / most as f64).sqrt();
    }
}

/// The friction patches as triangles on the ground, which is looked for no higher than `level`.
fn patches(layout: &Layout, level: f64) -> Vec<Triangle> {
    let Some(ground) = &layout.scenario.mapped.ground else { return Vec::new() };
    let steps = if ground.patches.len() > 20 { 2 } else { 12 };
    let mut triangles = Vec::new();
    for &[a, b, c, d] in ground.patches.iter().map(|patch| &patch.corners) {
        // Just inside its edge, which is often that of a ramp.
        let share = |step: u32| (f64::from(step) / f64::from(steps)).clamp(1e-4, 1.0 - 1e-4);
        let at = |u: u32, v: u32| ground.under(a.lerp(&b, share(u)).lerp(&d.lerp(&c, share(u)), share(v)), level).point;
        for (u, v) in (0..steps).flat_map(|u| (0..steps).map(move |v| (u, v))) {
            triangles.extend(fan(&[at(u, v), at(u + 1, v), at(u + 1, v + 1), at(u, v + 1)]));
        }
    }
    triangles
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_robot_may_have_an_empty_mesh() {
        let empty = Solid::new(0, Shape::Mesh { triangles: Vec::new().into() }, 0);
        let solids = simplified_solids(vec![empty], 1000);
        assert!(matches!(&solids[0].shape, Shape::Mesh { triangles } if triangles.is_empty()));
    }
}
