//! Puts a robot into its world. What ground, solids and objects are to it depends on how it moves.

use super::ground::Landscape;
use crate::files::{Problem, Review};
use crate::geometry::{Bounds, Footprint, Ground, Mesh, Meshes, Mover, Object, Obstacle, Scene, Triangle};
use crate::physics::loose::Site;
use crate::robots::Placed;
use std::sync::Arc;

/// All that a world file puts round its robot.
pub struct Surroundings {
    pub bounds: Bounds,
    pub mapped: Vec<Arc<Obstacle>>,
    pub unmapped: Vec<Arc<Obstacle>>,
    pub movers: Vec<Mover>,
    pub landscape: Landscape,
    pub objects: Vec<Object>,
}

impl Surroundings {
    /// Reports what the robot cannot have in its world.
    pub fn review_for(&self, Placed { robot, .. }: &Placed, review: &mut Review) {
        let (situable, name) = (robot.capabilities().situable.as_ref(), robot.name());
        let has_ground = !self.landscape.pieces.is_empty() || !self.landscape.patches.is_empty();
        if has_ground && !robot.profile().flies && situable.and_then(|robot| robot.rolling()).is_none() {
            let problem = Problem::new(format!("the {name} needs a level floor, and cannot have `ground`"));
            review.report("ground", problem.help("the segway rolls on `ground`, and a robot that flies keeps off it"));
        }
        if !self.objects.is_empty() && situable.is_none() {
            let problem = Problem::new(format!("the {name}'s physics cannot take `objects`"));
            review.report("objects", problem.help("the segway and the manipulator can; or make them `obstacles`"));
        }
    }

    /// The robot on its site, what is mapped, and what is not.
    pub fn settle(self, placed: Placed) -> (Placed, Scene, Vec<Arc<Obstacle>>) {
        let Self { bounds, mut mapped, mut unmapped, mut movers, landscape, mut objects } = self;
        let (situable, flies) = (placed.robot.capabilities().situable.clone(), placed.robot.profile().flies);
        let rolling = situable.as_ref().and_then(|robot| robot.rolling());
        let (mut pieces, mut solids, level) = (Meshes::default(), Meshes::default(), level_of(&placed, bounds.low.z));
        for obstacle in mapped.iter_mut().chain(&mut unmapped) {
            let Some(mesh) = obstacle.mesh().cloned() else { continue };
            let is_met = flies || obstacle.z.0 < level.1 && obstacle.z.1 > level.0;
            if rolling.is_some() {
                solids.add(mesh, 0);
            } else if let Some(footprint) = mesh.as_prism().filter(|_| is_met && !placed.robot.profile().is_mounted) {
                *obstacle = Arc::new(Obstacle { footprint, ..Obstacle::clone(obstacle) });
            } else if !flies {
                *obstacle =
                    Arc::new(Obstacle { footprint: Footprint::Section(mesh), z: level, ..Obstacle::clone(obstacle) });
            }
        }
        for (name, mesh) in landscape.pieces {
            pieces.add(mesh.clone(), 0);
            // Wheels may touch all of the ground but its steep sides.
            let sides =
                || Mesh::new(mesh.triangles().filter(|triangle| !Triangle::is_gentle(triangle)).copied().collect());
            let Some(solid) = (if rolling.is_some() { sides() } else { Some(mesh.clone()) }) else { continue };
            let z = (solid.bounds().low.z, solid.bounds().high.z);
            mapped.push(Arc::new(Obstacle::new(name, Footprint::Mesh(solid), z)));
        }
        let is_level = pieces.is_empty() && solids.is_empty() && landscape.patches.is_empty();
        let (floor, start) = (bounds.low.z, placed.robot.position(&placed.start).xy());
        let ground = rolling.filter(|_| !is_level).map(|rolling| Ground {
            floor,
            pieces,
            solids,
            patches: landscape.patches,
            rolling,
            start,
        });
        let height_at = |place, headroom: f64| {
            ground.as_ref().map_or(floor, |ground| ground.resting_height(place, bounds.high.z - headroom))
        };
        objects.iter_mut().for_each(|object| object.start.bottom = height_at(object.start.position, object.height));
        for mover in &mut movers {
            let height = mover.z.1 - mover.z.0;
            mover.z.1 = mover.path.iter().map(|&place| height_at(place, height) + height).fold(mover.z.1, f64::max);
        }
        let mut scene = Scene::new(bounds, mapped, movers, flies);
        scene.ground = ground.map(Arc::new);
        let Some(situable) = situable.filter(|_| scene.ground.is_some() || !objects.is_empty()) else {
            return (placed, scene, unmapped);
        };
        let mut site = Site { objects, scene: scene.clone() };
        unmapped.iter().for_each(|obstacle| site.scene.add(obstacle.clone()));
        (Placed { identity: placed.identity, ..situable.on(&Arc::new(site), &placed.start) }, scene, unmapped)
    }
}

/// The heights at which a robot that stays on the floor meets solids. It rides over a sill or a floor slab.
fn level_of(Placed { robot, start, .. }: &Placed, floor: f64) -> (f64, f64) {
    const SILL: f64 = 0.05;
    let top =
        robot.parts(start).iter().map(|part| part.height_range().1 - floor).fold(robot.profile().heights.1, f64::max);
    // An arm's links have no heights of their own.
    let top = if top.is_finite() { top } else { 2.0 * (robot.position(start).z - floor).max(SILL) };
    (floor + SILL.min(top / 4.0), floor + top + SILL)
}
