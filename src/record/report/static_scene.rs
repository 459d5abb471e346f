//! What stays the same throughout a mission, as the page receives it.

use super::packed::Lines;
use crate::geometry::{Bounds, Obstacle, Triangle, Vec2, Vec3};
use crate::mission::Sensor;
use crate::record::Recording;
use crate::record::facets::{Facets, simplified_solids};
use crate::record::shapes::outlines;
use crate::robots::{Goal, Shape};
use serde_json::{Value, json};

/// Mirrors `StaticScene` in `viewer/src/protocol.ts`. Every position is relative to `origin`.
pub fn static_scene(recording: &Recording, origin: Vec3) -> Value {
    /// That is about a megabyte of the page.
    const MOST_FACETS: usize = 60_000;
    let (layout, scenario) = (&recording.layout, &recording.layout.scenario);
    let (scene, profile) = (&scenario.mapped, &layout.profile);
    let facets = Facets::new(layout, MOST_FACETS);
    let packed =
        |triangles: &[Triangle]| Lines::new(&[triangles.iter().flat_map(|triangle| triangle.0).collect()], origin);
    let obstacles = |obstacles: &[std::sync::Arc<Obstacle>], first: usize| -> Value {
        let described = obstacles.iter().zip(&facets.obstacles[first..]).map(|(obstacle, facets)| {
            let mut described = prism(obstacle, obstacles.len(), &scene.bounds, origin);
            if !facets.is_empty() {
                described["facets"] = json!(packed(facets));
            }
            described
        });
        described.collect()
    };
    let movers = scene.movers.iter().map(|mover| {
        let path: Vec<_> = mover.path.iter().map(|point| relative(point.push(origin.z), origin)).collect();
        json!({ "radius": mover.radius, "z": heights(mover.z, &scene.bounds, origin), "speed": mover.speed, "path": path, "predictable": mover.predictable })
    });
    let solids = simplified_solids(layout.figure.solids(), MOST_FACETS).into_iter().map(|solid| {
        let (pose, mut shape) = (solid.body_from_shape, json!(solid.shape));
        if let Shape::Mesh { triangles } = &solid.shape {
            shape["facets"] = json!(Lines::new(&[triangles.as_flattened().into()], Vec3::zeros()));
        }
        json!({
            "body": solid.body,
            "shape": shape,
            "color": solid.color,
            "loose": solid.is_loose,
            "position": <[f64; 3]>::from(pose.translation.vector),
            "rotation": <[f64; 4]>::from(pose.rotation.coords),
        })
    });
    let signals = layout.signals.iter().enumerate().map(|(index, signal)| {
        let is_control = index >= layout.state_size;
        json!({ "name": signal.name, "unit": signal.unit.symbol(), "limits": signal.limits(), "control": is_control })
    });
    let ring = |ring: Vec<Vec2>| {
        Vec::from_iter(ring.iter().chain(ring.first()).map(|at| at.push(scene.bounds.low.z + profile.radius / 20.0)))
    };
    let zones = Vec::from_iter(scene.zones.iter().flat_map(|zone| outlines(&zone.area, 1)).map(ring));
    json!({
        "name": recording.name,
        "origin": <[f64; 3]>::from(origin),
        "low": relative(scene.bounds.low, origin),
        "high": relative(scene.bounds.high, origin),
        "obstacles": obstacles(&scene.obstacles, 0),
        "unmapped": obstacles(&scenario.unmapped, scene.obstacles.len()),
        "ground": packed(&facets.ground),
        "patches": packed(&facets.patches),
        "goal_floor": scene.ground.as_ref().map_or(0.0, |ground| scenario.goal.position.z - ground.rolling.wheel_radius - origin.z),
        "sensor_range": scenario.sensor.map(Sensor::range),
        "lidar": matches!(scenario.sensor, Some(Sensor::Lidar(_))),
        "movers": movers.collect::<Value>(),
        "pushes": scenario.disturbance.pushes,
        "zones": Lines::new(&zones, origin),
        "goal": goal(&scenario.goal, origin),
        "period": layout.period(),
        "robot": {
            "name": profile.name,
            "speed": profile.speed,
            "flies": profile.flies,
            "planar": profile.is_planar(),
            "solids": solids.collect::<Value>(),
        },
        "signals": signals.collect::<Value>(),
    })
}

/// Mirrors `Obstacle` in `viewer/src/protocol.ts`. `among` is as for [`outlines`].
pub fn prism(obstacle: &Obstacle, among: usize, bounds: &Bounds, origin: Vec3) -> Value {
    let level = |ring: &Vec<Vec2>| Vec::from_iter(ring.iter().map(|corner| corner.push(origin.z)));
    let rings = Lines::new(&Vec::from_iter(outlines(obstacle, among).iter().map(level)), origin);
    json!({ "z": heights(obstacle.z, bounds, origin), "target": obstacle.is_target, "outlines": rings })
}

fn heights((low, high): (f64, f64), bounds: &Bounds, origin: Vec3) -> [f64; 2] {
    [low.max(bounds.low.z), high.min(bounds.high.z)].map(|z| z - origin.z)
}

pub fn goal(goal: &Goal, origin: Vec3) -> Value {
    json!({
        "position": relative(goal.position, origin),
        "radius": goal.radius,
        "has_height": goal.has_height,
        "heading": goal.heading.map(|(heading, _)| heading),
    })
}

fn relative(point: Vec3, origin: Vec3) -> [f64; 3] {
    (point - origin).into()
}
