//! Foxglove's messages in their JSON encoding.

use crate::geometry::{Pose, Vec2, Vec3, planar};
use crate::robots::{Shape, Solid};
use serde::Serialize;
use serde_json::{Map, Value, json};

pub const WORLD: &str = "world";

pub fn nanoseconds(time: f64) -> u64 {
    (time * 1e9).round() as u64
}

/// Rounds a point, whose further digits would only lengthen the JSON.
pub fn to_millimetres(point: Vec3) -> Vec3 {
    point.map(|metres| (metres * 1e3).round() / 1e3)
}

// What is written many times a second has types of its own, since building a `Value` costs far more.

#[derive(Serialize)]
struct Timestamp {
    sec: u64,
    nsec: u64,
}

#[derive(Serialize)]
struct Vector {
    x: f64,
    y: f64,
    z: f64,
}

#[derive(Serialize)]
struct Quaternion {
    x: f64,
    y: f64,
    z: f64,
    w: f64,
}

#[derive(Serialize)]
struct Placement {
    position: Vector,
    orientation: Quaternion,
}

#[derive(Serialize)]
struct Transform {
    timestamp: Timestamp,
    parent_frame_id: &'static str,
    child_frame_id: String,
    translation: Vector,
    rotation: Quaternion,
}

#[derive(Serialize)]
pub struct FrameTransforms {
    transforms: Vec<Transform>,
}

#[derive(Serialize)]
pub struct PoseInFrame {
    timestamp: Timestamp,
    frame_id: &'static str,
    pose: Placement,
}

fn timestamp(time: f64) -> Timestamp {
    Timestamp { sec: nanoseconds(time) / 1_000_000_000, nsec: nanoseconds(time) % 1_000_000_000 }
}

fn vector(vector: Vec3) -> Vector {
    Vector { x: vector.x, y: vector.y, z: vector.z }
}

fn pose(pose: &Pose) -> Placement {
    let [x, y, z, w] = pose.rotation.coords.into();
    Placement { position: vector(pose.translation.vector), orientation: Quaternion { x, y, z, w } }
}

/// From `0xRRGGBB`.
pub fn color(rgb: u32, opacity: f64) -> Value {
    let [r, g, b] = [16, 8, 0].map(|shift| f64::from((rgb >> shift) & 255) / 255.0);
    json!({ "r": r, "g": g, "b": b, "a": opacity })
}

/// From the world to each named frame.
pub fn transforms(time: f64, frames: impl Iterator<Item = (String, Pose)>) -> FrameTransforms {
    let transform = |(child_frame_id, at): (String, Pose)| {
        let Placement { position: translation, orientation: rotation } = pose(&at);
        Transform { timestamp: timestamp(time), parent_frame_id: WORLD, child_frame_id, translation, rotation }
    };
    FrameTransforms { transforms: frames.map(transform).collect() }
}

pub fn pose_in_world(time: f64, at: &Pose) -> PoseInFrame {
    PoseInFrame { timestamp: timestamp(time), frame_id: WORLD, pose: pose(at) }
}

#[derive(Clone, Copy)]
pub enum Level {
    Info = 2,
    Warning = 3,
    Error = 4,
}

/// `foxglove.Log`.
pub fn log(time: f64, level: Level, message: &str) -> Value {
    json!({ "timestamp": timestamp(time), "level": level as u8, "message": message, "name": "kinobox", "file": "", "line": 0 })
}

/// `foxglove.SceneUpdate`. Each entity replaces the earlier one of its name.
pub fn scene_update(entities: impl IntoIterator<Item = Entity>) -> Value {
    json!({ "deletions": [], "entities": entities.into_iter().map(|entity| entity.0).collect::<Value>() })
}

/// `foxglove.SceneEntity`.
#[derive(Clone, Serialize)]
pub struct Entity(Value);

impl Entity {
    pub fn new(time: f64, frame: &str, name: &str) -> Self {
        Self(json!({
            "timestamp": timestamp(time), "frame_id": frame, "id": name, "lifetime": timestamp(0.0), "frame_locked": true,
            "metadata": [], "arrows": [], "cubes": [], "spheres": [], "cylinders": [], "lines": [], "triangles": [],
            "texts": [], "models": [],
        }))
    }

    fn with(mut self, kind: &str, at: &Pose, color: &Value, mut primitive: Value) -> Self {
        (primitive["pose"], primitive["color"]) = (json!(pose(at)), color.clone());
        self.0[kind].as_array_mut().expect("every kind of primitive has a list").push(primitive);
        self
    }

    pub fn solid(self, solid: &Solid) -> Self {
        self.shape(&solid.shape, &solid.body_from_shape, &color(solid.color, 1.0))
    }

    pub fn shape(self, shape: &Shape, at: &Pose, color: &Value) -> Self {
        let size = |x: f64, y: f64, z: f64| vector(Vec3::new(x, y, z));
        match *shape {
            Shape::Box { size: [x, y, z] } => self.with("cubes", at, color, json!({ "size": size(x, y, z) })),
            Shape::Cylinder { radius, length } => {
                let size = size(2.0 * radius, 2.0 * radius, length);
                self.with("cylinders", at, color, json!({ "size": size, "bottom_scale": 1.0, "top_scale": 1.0 }))
            }
            Shape::Capsule { radius, length } => {
                let ball = json!({ "size": vector(Vec3::repeat(2.0 * radius)) });
                let cap = |side: f64| at * Pose::translation(0.0, 0.0, side * length / 2.0);
                let capped = self.with("spheres", &cap(1.0), color, ball.clone());
                if length == 0.0 {
                    return capped;
                }
                capped.with("spheres", &cap(-1.0), color, ball).shape(&Shape::Cylinder { radius, length }, at, color)
            }
            Shape::Mesh { ref triangles } => self.triangles(triangles.as_flattened().into(), at, color),
            Shape::Prism { ref points, height } => {
                let ring = planar::tidy_ring(&points.iter().copied().map(Vec2::from).collect::<Vec<_>>());
                self.prisms(&[ring], (-height / 2.0, height / 2.0), at, color)
            }
        }
    }

    /// Upright prisms over counter-clockwise rings.
    pub fn prisms(self, rings: &[Vec<Vec2>], (low, high): (f64, f64), at: &Pose, color: &Value) -> Self {
        let mut corners = Vec::new();
        for ring in rings {
            for (a, b) in planar::edges(ring) {
                corners.extend([a.push(low), b.push(low), b.push(high), a.push(low), b.push(high), a.push(high)]);
            }
            for part in planar::convex_parts(ring) {
                for pair in part[1..].windows(2) {
                    corners.extend([part[0], pair[0], pair[1]].map(|corner| corner.push(high)));
                    corners.extend([part[0], pair[1], pair[0]].map(|corner| corner.push(low)));
                }
            }
        }
        self.triangles(corners, at, color)
    }

    /// Each three corners make one.
    pub fn triangles(self, corners: Vec<Vec3>, at: &Pose, color: &Value) -> Self {
        let points: Vec<_> = corners.into_iter().map(vector).collect();
        self.with("triangles", at, color, json!({ "points": points, "colors": [], "indices": [] }))
    }

    /// Polylines that are `pixels` thick at any distance, stored relative to `origin`.
    pub fn lines(self, lines: &[Vec<Vec3>], origin: Vec3, pixels: f64, color: &Value) -> Self {
        const LINE_LIST: u8 = 2;
        let ends = lines.iter().flat_map(|line| line.windows(2)).flatten();
        let points: Vec<_> = ends.map(|end| vector(to_millimetres(end - origin))).collect();
        let list = json!({
            "type": LINE_LIST, "thickness": pixels, "scale_invariant": true, "points": points, "colors": [], "indices": [],
        });
        self.with("lines", &origin.into(), color, list)
    }
}

/// A scene update that holds every kind of primitive that is ever written, to take the schema from.
pub fn specimen_scene() -> Value {
    let (at, color, ring) = (Pose::identity(), color(0, 1.0), vec![Vec2::zeros(), Vec2::x(), Vec2::y()]);
    let entity = Entity::new(0.0, WORLD, "")
        .shape(&Shape::Box { size: [1.0; 3] }, &at, &color)
        .shape(&Shape::Capsule { radius: 1.0, length: 1.0 }, &at, &color)
        .prisms(&[ring], (0.0, 1.0), &at, &color)
        .lines(&[vec![Vec3::zeros(); 2]], Vec3::zeros(), 1.0, &color);
    scene_update([entity])
}

/// The JSON Schema of messages that look like `specimen`.
pub fn schema(specimen: &Value) -> Value {
    match specimen {
        Value::Object(fields) => {
            // The one list of numbers in these messages is always empty, so its type cannot be seen.
            let typed = |name: &str, value| if name == "indices" { schema(&json!([0])) } else { schema(value) };
            let properties: Map<_, _> = fields.iter().map(|(name, value)| (name.clone(), typed(name, value))).collect();
            json!({ "type": "object", "properties": properties })
        }
        Value::Array(items) => json!({ "type": "array", "items": schema(items.first().unwrap_or(&json!({}))) }),
        Value::Number(number) => json!({ "type": if number.is_f64() { "number" } else { "integer" } }),
        Value::Bool(_) => json!({ "type": "boolean" }),
        Value::String(_) | Value::Null => json!({ "type": "string" }),
    }
}
