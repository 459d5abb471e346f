//! Builds the planner's map from what the sensors show.

use crate::executive::Sighting;
use crate::geometry::planar::{inscribed, rectangle, simplified};
use crate::geometry::{Footprint, Obstacle, Part, Scan, Vec2, Vec3};
use crate::planners::{Problem, SearchTrace};
use std::sync::Arc;

/// In half widths of the robot: how finely a scan is traced, and the widest gap between beams that counts as free.
const TOLERANCE: f64 = 0.01;
const WIDEST_GAP: f64 = 0.125;
/// However coarse the lidar, this many half widths count, since the robot could not otherwise move at all.
const LEAST_TRUSTED: f64 = 6.0;

#[derive(Default)]
pub struct Mapper {
    latest: Vec<Scan>,
    /// The two ends of each surface that has been added.
    surfaces: Vec<[Vec2; 2]>,
}

impl Mapper {
    /// Adds what was seen to the sensed ground and to the scene, and returns the new obstacles.
    pub fn take_in(&mut self, problem: &mut Problem, sighting: Sighting) -> Vec<Arc<Obstacle>> {
        let Problem { sensed, task, profile, .. } = problem;
        let (known, scene, radius) = (task.scene.obstacles.len(), &mut task.scene, profile.radius);
        sighting.obstacles.into_iter().for_each(|obstacle| scene.add(obstacle));
        let Some(sensed) = sensed else { return scene.obstacles[known..].to_vec() };
        // A range beyond the walls would only cost precision.
        let range = sensed.range().min(2.0 * scene.bounds.size().norm());
        sighting.surveyed_from.iter().for_each(|&center| sensed.add(&inscribed(center, range)));
        for scan in &sighting.scans {
            sensed.is_blind_behind |= !scan.sees_all_round();
            let trusted = radius * (WIDEST_GAP / scan.spacing).max(LEAST_TRUSTED);
            sensed.add(&scan.free_area(trusted, TOLERANCE * radius));
            let (near, height) = (WIDEST_GAP * radius, (scan.origin.z, scan.origin.z));
            for hits in scan.surfaces(radius) {
                let is_new = |hit: &Vec2| scene.clearance(&[Part::cylinder(*hit, 0.0, height)], near) >= near;
                for ends in new_stretches(&hits, is_new, TOLERANCE * radius) {
                    scene.add(surface(ends, TOLERANCE * radius, (scene.bounds.low.z, scene.bounds.high.z)));
                    self.surfaces.push(ends);
                }
            }
        }
        self.latest = sighting.scans;
        scene.obstacles[known..].to_vec()
    }

    pub fn trace(&self, problem: &Problem, trace: &mut SearchTrace) {
        let (Some(sensed), Some(first)) = (&problem.sensed, self.latest.first()) else { return };
        let at = |line: &[Vec2], height: f64| Vec::from_iter(line.iter().map(|point| -> Vec3 { point.push(height) }));
        let outline = |scan: &Scan| {
            let ends = Vec::from_iter([scan.origin.xy()].into_iter().chain(scan.ends().map(|(end, _)| end)));
            at(&simplified(&ends, WIDEST_GAP * problem.profile.radius), scan.origin.z)
        };
        trace.scan = self.latest.iter().map(outline).collect();
        trace.known = sensed.rings().map(|ring| at(&ring, problem.task.scene.bounds.low.z)).collect();
        trace.surfaces = self.surfaces.iter().map(|ends| at(ends, first.origin.z)).collect();
    }
}

/// Straight stretches through the hits that are new, and on to the known ones beside them.
fn new_stretches(hits: &[Vec2], is_new: impl Fn(&Vec2) -> bool, tolerance: f64) -> Vec<[Vec2; 2]> {
    let (new, mut first, mut stretches) = (Vec::from_iter(hits.iter().map(is_new)), 0, Vec::new());
    for run in new.chunk_by(|a, b| a == b) {
        if run[0] {
            let line = simplified(&hits[first.max(1) - 1..hits.len().min(first + run.len() + 1)], tolerance);
            stretches.extend(line.windows(2).map(|ends| [ends[0], ends[1]]));
        }
        first += run.len();
    }
    stretches
}

/// A level scan says nothing of heights, so what it hits is taken to reach from floor to ceiling.
fn surface([from, to]: [Vec2; 2], thickness: f64, z: (f64, f64)) -> Arc<Obstacle> {
    let (middle, along) = (from.lerp(&to, 0.5), (to - from).try_normalize(0.0).unwrap_or(Vec2::x()));
    let corners = rectangle(middle, along, ((to - from).norm() + thickness) / 2.0, thickness / 2.0);
    let name = format!("what the lidar hit at x: {:.2}, y: {:.2}", middle.x, middle.y);
    Arc::new(Obstacle::new(name, Footprint::Polygon(corners.to_vec()), z))
}
