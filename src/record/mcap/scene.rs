//! The world, the robot and the search as Foxglove scene updates.

use super::foxglove::{Entity, WORLD, color, scene_update};
use crate::geometry::{Obstacle, Pose, Vec3};
use crate::mission::Layout;
use crate::planners::SearchTrace;
use crate::record::shapes::outlines;
use crate::robots::Shape;
use serde_json::Value;
use std::slice::from_ref;

const UNMAPPED: u32 = 0xf0a63c;

pub fn body_frame(index: usize) -> String {
    format!("body_{index}")
}

pub fn mover_frame(index: usize) -> String {
    format!("mover_{index}")
}

/// The floor, the goal, the obstacles and the movers. Unmapped obstacles are faint until discovered.
pub fn world(layout: &Layout, origin: Vec3) -> Value {
    const FLOOR_THICKNESS: f64 = 0.02;
    let (scenario, bounds, goal) = (&layout.scenario, layout.scenario.mapped.bounds, layout.scenario.goal);
    let floor = Entity::new(0.0, WORLD, "floor").shape(
        &Shape::Box { size: [bounds.size().x, bounds.size().y, FLOOR_THICKNESS] },
        &((bounds.low + bounds.high) / 2.0).xy().push(bounds.low.z - FLOOR_THICKNESS / 2.0).into(),
        &color(0x2a3447, 1.0),
    );
    let (shape, center) = if goal.has_height {
        (Shape::Capsule { radius: goal.radius, length: 0.0 }, goal.position)
    } else {
        (Shape::Cylinder { radius: goal.radius, length: FLOOR_THICKNESS }, goal.position.xy().push(bounds.low.z))
    };
    let goal = Entity::new(0.0, WORLD, "goal").shape(&shape, &center.into(), &color(0x3ee6a0, 0.5));
    let mapped =
        scenario.mapped.obstacles.iter().map(|known| obstacle(layout, origin, 0.0, known, &color(0xb8c4d9, 0.8)));
    let unmapped = scenario.unmapped.iter().map(|unseen| obstacle(layout, origin, 0.0, unseen, &color(UNMAPPED, 0.15)));
    let movers = scenario.mapped.movers.iter().enumerate().map(|(index, mover)| {
        let (name, (low, high)) = (mover_frame(index), mover.z);
        let shape = Shape::Cylinder { radius: mover.radius, length: high - low };
        Entity::new(0.0, &name, &name).shape(
            &shape,
            &Pose::translation(0.0, 0.0, (low + high) / 2.0),
            &color(0xb18cff, 1.0),
        )
    });
    scene_update([floor, goal].into_iter().chain(mapped).chain(unmapped).chain(movers))
}

/// A discovered obstacle, to be drawn over its faint self.
pub fn discovery(layout: &Layout, origin: Vec3, time: f64, index: usize) -> Entity {
    obstacle(layout, origin, time, &layout.scenario.unmapped[index], &color(UNMAPPED, 0.9))
}

fn obstacle(layout: &Layout, origin: Vec3, time: f64, obstacle: &Obstacle, color: &Value) -> Entity {
    let scene = &layout.scenario.mapped;
    let mut rings = outlines(obstacle, scene.obstacles.len());
    rings.iter_mut().flatten().for_each(|corner| *corner -= origin.xy());
    let heights = (obstacle.z.0.max(scene.bounds.low.z) - origin.z, obstacle.z.1.min(scene.bounds.high.z) - origin.z);
    Entity::new(time, WORLD, &obstacle.name).prisms(&rings, heights, &origin.into(), color)
}

/// Each solid, locked to the frame of its body.
pub fn robot(layout: &Layout) -> Value {
    let solids = layout.figure.solids().into_iter().enumerate();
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
