//! The world, the robot and the search as Foxglove scene updates.

use super::foxglove::{Entity, WORLD, color, scene_update, to_millimetres};
use crate::geometry::{Obstacle, Pose, Triangle, Vec3};
use crate::mission::Layout;
use crate::planners::SearchTrace;
use crate::record::facets::{Facets, simplified_solids};
use crate::record::shapes::outlines;
use crate::robots::Shape;
use serde_json::Value;
use std::slice::from_ref;

const UNMAPPED: u32 = 0xf0a63c;

/// JSON spends some 200 bytes on each triangle.
pub fn facets(layout: &Layout) -> Facets {
    Facets::new(layout, 20_000)
}

pub fn body_frame(index: usize) -> String {
    format!("body_{index}")
}

pub fn mover_frame(index: usize) -> String {
    format!("mover_{index}")
}

/// The floor, the ground, the goal, the obstacles and the movers. Unmapped obstacles are faint until discovered.
pub fn world(layout: &Layout, facets: &Facets, origin: Vec3) -> Value {
    const FLOOR_THICKNESS: f64 = 0.02;
    let (scenario, bounds, goal) = (&layout.scenario, layout.scenario.mapped.bounds, layout.scenario.goal);
    let floor = Entity::new(0.0, WORLD, "floor").shape(
        &Shape::Box { size: [bounds.size().x, bounds.size().y, FLOOR_THICKNESS] },
        &((bounds.low + bounds.high) / 2.0).xy().push(bounds.low.z - FLOOR_THICKNESS / 2.0).into(),
        &color(0x2a3447, 1.0),
    );
    let under_goal =
        scenario.mapped.ground.as_ref().map_or(bounds.low.z, |ground| goal.position.z - ground.rolling.wheel_radius);
    let (shape, center) = if goal.has_height {
        (Shape::Capsule { radius: goal.radius, length: 0.0 }, goal.position)
    } else {
        (Shape::Cylinder { radius: goal.radius, length: FLOOR_THICKNESS }, goal.position.xy().push(under_goal))
    };
    let goal = Entity::new(0.0, WORLD, "goal").shape(&shape, &center.into(), &color(0x3ee6a0, 0.5));
    let ground = [("ground", &facets.ground, 0x44537a, 0.0), ("patches", &facets.patches, 0xbfe6ff, 0.003)];
    let ground =
        ground.into_iter().filter(|(_, triangles, ..)| !triangles.is_empty()).map(|(name, triangles, rgb, raised)| {
            Entity::new(0.0, WORLD, name).triangles(
                corners(triangles, origin - Vec3::z() * raised),
                &origin.into(),
                &color(rgb, 1.0),
            )
        });
    let mapped = scenario.mapped.obstacles.len();
    let obstacles = (0..facets.obstacles.len()).map(|index| {
        obstacle(
            layout,
            facets,
            origin,
            0.0,
            index,
            &if index < mapped { color(0xb8c4d9, 0.8) } else { color(UNMAPPED, 0.15) },
        )
    });
    let movers = scenario.mapped.movers.iter().enumerate().map(|(index, mover)| {
        let (name, (low, high)) = (mover_frame(index), mover.z);
        let shape = Shape::Cylinder { radius: mover.radius, length: high - low };
        Entity::new(0.0, &name, &name).shape(
            &shape,
            &Pose::translation(0.0, 0.0, (low + high) / 2.0),
            &color(0xb18cff, 1.0),
        )
    });
    scene_update([floor, goal].into_iter().chain(ground).chain(obstacles).chain(movers))
}

/// A discovered obstacle, to be drawn over its faint self.
pub fn discovery(layout: &Layout, facets: &Facets, origin: Vec3, time: f64, index: usize) -> Entity {
    obstacle(layout, facets, origin, time, layout.scenario.mapped.obstacles.len() + index, &color(UNMAPPED, 0.9))
}

/// Each triangle is wound both ways, since either side may be the outer one.
fn corners(triangles: &[Triangle], origin: Vec3) -> Vec<Vec3> {
    triangles.iter().flat_map(|&Triangle([a, b, c])| [a, b, c, a, c, b]).map(|at| to_millimetres(at - origin)).collect()
}

/// `index` counts the mapped obstacles, and then the unmapped ones.
fn obstacle(layout: &Layout, facets: &Facets, origin: Vec3, time: f64, index: usize, color: &Value) -> Entity {
    let scene = &layout.scenario.mapped;
    let obstacle: &Obstacle =
        scene.obstacles.get(index).unwrap_or_else(|| &layout.scenario.unmapped[index - scene.obstacles.len()]);
    if obstacle.mesh().is_some() {
        // The shapes of one link share its name.
        let name = format!("{} ({index})", obstacle.name);
        return Entity::new(time, WORLD, &name).triangles(
            corners(&facets.obstacles[index], origin),
            &origin.into(),
            color,
        );
    }
    let mut rings = outlines(obstacle, scene.obstacles.len());
    rings.iter_mut().flatten().for_each(|corner| *corner -= origin.xy());
    let heights = (obstacle.z.0.max(scene.bounds.low.z) - origin.z, obstacle.z.1.min(scene.bounds.high.z) - origin.z);
    Entity::new(time, WORLD, &obstacle.name).prisms(&rings, heights, &origin.into(), color)
}

/// Each solid, locked to the frame of its body.
pub fn robot(layout: &Layout) -> Value {
    /// Each takes some 200 bytes.
    const MOST_FACETS: usize = 30_000;
    let solids = simplified_solids(layout.figure.solids(), MOST_FACETS).into_iter().enumerate();
    scene_update(
        solids.map(|(i, solid)| Entity::new(0.0, &body_frame(solid.body), &format!("solid_{i}")).solid(&solid)),
    )
}

pub fn search(trace: &SearchTrace, origin: Vec3, time: f64) -> Value {
    let closed: Vec<_> = trace.regions.iter().map(|ring| ring.iter().chain(ring.first()).copied().collect()).collect();
    let layers = [
        ("regions", &closed[..], 1.0, 0x9aa8ff),
        ("tree", &trace.tree[..], 1.5, 0x35d6e8),
        ("plan", from_ref(&trace.plan), 4.0, 0xffffff),
        ("contingency", from_ref(&trace.contingency), 4.0, 0xff5470),
    ];
    scene_update(layers.map(|(name, lines, pixels, rgb)| {
        Entity::new(time, WORLD, name).lines(lines, origin, pixels, &color(rgb, 1.0))
    }))
}
