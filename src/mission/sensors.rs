//! What the executed robot's sensors show of its surroundings.

use super::Scenario;
use crate::executive::Sighting;
use crate::geometry::{Obstacle, Piece, Scan, Scene, Vec3};
use crate::robots::{DynRobot, State};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Sensor {
    /// It finds a whole obstacle once any part is within this range, whatever is in between.
    Range(f64),
    Lidar(Lidar),
}

/// The `lidar` section of a world.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lidar {
    pub range: f64,
    pub fov_deg: f64,
    pub beams: u32,
}

impl Default for Lidar {
    fn default() -> Self {
        Self { range: 8.0, fov_deg: 270.0, beams: 540 }
    }
}

impl Sensor {
    pub fn range(self) -> f64 {
        let (Self::Range(range) | Self::Lidar(Lidar { range, .. })) = self;
        range
    }
}

#[derive(Default)]
pub struct Sensors {
    sensor: Option<Sensor>,
    /// The unmapped obstacles that have not been seen yet, each with its index among them and its pieces.
    unseen: Vec<(usize, Arc<Obstacle>, Vec<Piece>)>,
    /// How many of the real scene's obstacles come before the unmapped ones.
    mapped: usize,
}

impl Sensors {
    pub fn new(scenario: &Scenario) -> Self {
        let unseen = |(index, obstacle): (usize, &Arc<Obstacle>)| (index, obstacle.clone(), obstacle.pieces(index));
        let unseen = scenario.unmapped.iter().enumerate().map(unseen).collect();
        Self { sensor: scenario.sensor, unseen, mapped: scenario.mapped.obstacles.len() }
    }

    /// What a robot in `state` sees of the real `scene`, and the indices of the unmapped obstacles that it had not
    /// seen before.
    pub fn look(&mut self, robot: &dyn DynRobot, state: &State, scene: &Scene, time: f64) -> (Sighting, Vec<usize>) {
        let strangers = scene.strangers().map(|(_, mover)| mover.position(time)).collect();
        let (mut sighting, places) = (Sighting { strangers, ..Sighting::default() }, robot.sensors(state));
        let seen = match self.sensor {
            None => Vec::new(),
            Some(Sensor::Range(range)) => {
                let in_range = |piece: &Piece| places.iter().any(|at| piece.distance_to_point(at.xy()) <= range);
                let seen = Vec::from_iter(self.unseen.extract_if(.., |(_, _, pieces)| pieces.iter().any(in_range)));
                sighting.obstacles = seen.iter().map(|(_, obstacle, _)| obstacle.clone()).collect();
                sighting.surveyed_from = places.iter().map(|at| at.xy()).collect();
                seen
            }
            Some(Sensor::Lidar(Lidar { range, fov_deg, beams })) => {
                let scan = |at: &Vec3| {
                    Scan::new(
                        *at,
                        robot.heading(state).unwrap_or_default(),
                        fov_deg.to_radians(),
                        beams as usize,
                        range,
                    )
                };
                sighting.scans = places.iter().map(scan).collect();
                let hit = Vec::from_iter(sighting.scans.iter_mut().flat_map(|scan| cast(scan, robot, scene)));
                self.unseen.extract_if(.., |(index, ..)| hit.contains(&(self.mapped + *index))).collect()
            }
        };
        (sighting, seen.into_iter().map(|(index, ..)| index).collect())
    }

    /// What a robot knows as it is put down. That includes its turning circle: with a blind side it could not
    /// otherwise prove even that it can stand.
    pub fn at_launch(scenario: &Scenario) -> Sighting {
        /// In radii of the turning circle.
        const CHECKED: f64 = 1.5;
        const BEAMS: usize = 720;
        let (robot, start, scene) = (&*scenario.placed.robot, &scenario.placed.start, scenario.real_scene());
        let (mut sighting, _) = Self::new(scenario).look(robot, start, &scene, 0.0);
        if matches!(scenario.sensor, Some(Sensor::Lidar(Lidar { fov_deg, .. })) if fov_deg < 360.0) {
            let mut around = Scan::new(robot.position(start), 0.0, TAU, BEAMS, CHECKED * robot.circumradius(start));
            cast(&mut around, robot, &scene);
            sighting.scans.push(around);
        }
        sighting
    }
}

/// A planar robot meets every obstacle, whatever its height, and so do its beams.
fn cast(scan: &mut Scan, robot: &dyn DynRobot, scene: &Scene) -> Vec<usize> {
    let height = scan.origin.z;
    scan.cast(scene, if robot.profile().is_planar() { (f64::MIN, f64::MAX) } else { (height, height) })
}
