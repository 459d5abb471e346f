//! The room that meshes leave in each cell. Each cell asks for its nearest triangle, so a fine mesh costs little more
//! than a coarse one.

use super::grid::Grid;
use super::relief::Spot;
use super::terrain::Terrain;
use crate::geometry::planar::convex_distance;
use crate::geometry::{Bounds, Meshes, Rolling, Triangle, Vec2, Vec3};

impl Terrain {
    pub fn add_meshes(&mut self, grid: &Grid, meshes: &Meshes) {
        let Some(all) = meshes.bounds() else { return };
        let reach = f64::from(self.comfort);
        let [xs, ys, zs] = grid.cells_between(all.low.add_scalar(-reach), all.high.add_scalar(reach));
        for cell in
            zs.flat_map(|z| ys.clone().map(move |y| (y, z))).flat_map(|(y, z)| xs.clone().map(move |x| [x, y, z]))
        {
            let (index, center) = (grid.index(cell), grid.center(cell));
            let known = f64::from(self.clearance[index]);
            let nearest = match &self.relief {
                None => to_point(meshes, center, known),
                Some((relief, rolling)) if relief.spots[index].is_drivable => {
                    let (spot, (ducked, upright)) = (relief.spots[index], self.passage.heights);
                    let nearest = to_walls(meshes, center.xy(), (&spot, rolling, ducked), known);
                    let [low, high] = [(-0.75, ducked), (0.75, upright)]
                        .map(|(by, z)| center.xy().add_scalar(by * grid.cell).push(spot.height + z));
                    meshes.visit(&Bounds { low, high }, |triangle, _| {
                        for at in triangle.between((low.z, high.z)).iter() {
                            self.lower_ceiling(index, at.z - spot.height);
                        }
                    });
                    nearest
                }
                Some(_) => None,
            };
            self.clearance[index] = nearest.unwrap_or(known) as f32;
        }
    }
}

fn to_point(meshes: &Meshes, point: Vec3, reach: f64) -> Option<f64> {
    let own = Bounds { low: point, high: point };
    let nearest =
        meshes.nearest(reach, |other| own.gap(other), |triangle, _| (triangle.closest_to(point) - point).norm());
    nearest.map(|(distance, ..)| distance)
}

/// The distance on the floor plan to what stands in the way of a robot of this `height` at `place`. Heights count
/// from the ground's tangent plane, so that the platform at the top of a ramp is no wall.
fn to_walls(meshes: &Meshes, place: Vec2, (spot, rolling, height): (&Spot, &Rolling, f64), reach: f64) -> Option<f64> {
    let (column, slack) = (Bounds::column(place, place), spot.gradient.norm() * reach);
    let at_least = |other: &Bounds| {
        let is_level =
            other.high.z + slack > spot.height + rolling.tread() && other.low.z - slack < spot.height + height;
        if is_level { column.gap(other) } else { f64::INFINITY }
    };
    let distance = |triangle: &Triangle, _| {
        let sheared =
            Triangle(triangle.0.map(|at| at - Vec3::z() * (spot.height + spot.gradient.dot(&(at.xy() - place)))));
        let gap = sheared
            .shadow_between((rolling.tread(), height))
            .map_or(f64::INFINITY, |shadow| convex_distance(&shadow, &[place]));
        // A slope that it can drive on is in its way only from below.
        let normal = triangle.normal();
        if gap > 0.0 && normal.xy().norm() <= rolling.steepest * normal.z { f64::INFINITY } else { gap }
    };
    meshes.nearest(reach, at_least, distance).map(|(distance, ..)| distance)
}
