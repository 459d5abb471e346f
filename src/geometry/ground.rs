//! What a robot's wheels roll on: the floor, the pieces of ground on it, and the tops of solids.

use super::planar::convex_distance;
use super::{Bounds, Meshes, Triangle, Vec2, Vec3};

/// What a robot that rolls on the ground can manage.
#[derive(Clone, Copy, Debug)]
pub struct Rolling {
    pub wheel_radius: f64,
    /// The steepest slope that it should drive on, as a rise over a run.
    pub steepest: f64,
    /// Between its wheels and ground with no patch.
    pub friction: f64,
    /// Its usual speed.
    pub speed: f64,
}

impl Rolling {
    /// What is lower than this above its wheels' contact is ground to roll over, and what is higher is an obstacle.
    pub fn tread(&self) -> f64 {
        self.wheel_radius / 2.0
    }
}

#[derive(Clone, Debug)]
pub struct Patch {
    pub corners: [Vec2; 4],
    pub friction: f64,
}

#[derive(Debug)]
pub struct Ground {
    pub floor: f64,
    /// Ramps, platforms and height images. They are solid down to the floor.
    pub pieces: Meshes,
    pub solids: Meshes,
    /// A later one lies on top of an earlier one.
    pub patches: Vec<Patch>,
    pub rolling: Rolling,
    /// Where the robot is put down.
    pub start: Vec2,
}

/// A point of the ground, with the normal of the plane that stands for the ground there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contact {
    pub point: Vec3,
    pub normal: Vec3,
}

impl Contact {
    /// The rise for each metre along x and along y.
    pub fn gradient(&self) -> Vec2 {
        -self.normal.xy() / self.normal.z.max(1e-9)
    }
}

impl Ground {
    /// The friction of the patch at `place`, if there is one.
    pub fn patch_at(&self, place: Vec2) -> Option<f64> {
        self.patches.iter().rfind(|patch| convex_distance(&patch.corners, &[place]) == 0.0).map(|patch| patch.friction)
    }

    pub fn friction_at(&self, place: Vec2) -> f64 {
        self.patch_at(place).unwrap_or(self.rolling.friction)
    }

    /// The highest surface at `place`, but for those of solids that are above `ceiling`.
    pub fn under(&self, place: Vec2, ceiling: f64) -> Contact {
        let mut top = Contact { point: place.push(self.floor), normal: Vec3::z() };
        for (meshes, ceiling) in [(&self.pieces, f64::INFINITY), (&self.solids, ceiling)] {
            meshes.visit(&Bounds::column(place, place), |triangle, _| {
                if let Some(height) = triangle.height_at(place).filter(|&z| z > top.point.z && z <= ceiling) {
                    top = Contact { point: place.push(height), normal: triangle.normal() };
                }
            });
        }
        top
    }

    /// The lowest surface at `place` that is not inside a solid, unless that is above `ceiling`.
    pub fn resting_height(&self, place: Vec2, ceiling: f64) -> f64 {
        /// In metres: solids that are stacked this closely touch.
        const SEAM: f64 = 1e-3;
        let mut height = self.under(place, f64::MIN).point.z;
        loop {
            let mut exit = height;
            self.solids.visit_meshes(&Bounds::column(place, place), |mesh, _| {
                let above = Vec::from_iter(mesh.crossings(place).into_iter().filter(|&z| z > height + SEAM));
                let lowest = above.iter().copied().fold(f64::INFINITY, f64::min);
                if above.len() % 2 == 1 && lowest <= ceiling {
                    exit = exit.max(lowest);
                }
            });
            if exit == std::mem::replace(&mut height, exit) {
                return height;
            }
        }
    }

    /// The nearest point of the ground to the centre of a wheel, which is taken to be a ball.
    pub fn contact(&self, center: Vec3) -> Contact {
        let (mut point, own) = (center.xy().push(self.floor), Bounds { low: center, high: center });
        // A real wheel is narrow, so it passes a solid's side, which the robot's outline is checked against.
        let least_drop = self.rolling.wheel_radius - self.rolling.tread();
        for (meshes, least_drop) in [(&self.pieces, f64::MIN), (&self.solids, least_drop)] {
            let distance = |triangle: &Triangle, _| {
                let offset = center - triangle.closest_to(center);
                if offset.z >= least_drop { offset.norm() } else { f64::INFINITY }
            };
            let at_least =
                |other: &Bounds| if center.z - other.low.z >= least_drop { own.gap(other) } else { f64::INFINITY };
            if let Some((_, triangle, _)) = meshes.nearest((center - point).norm(), at_least, distance) {
                point = triangle.closest_to(center);
            }
        }
        Contact { point, normal: (center - point).try_normalize(0.0).unwrap_or(Vec3::z()) }
    }
}
