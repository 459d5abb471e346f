//! The poses of what a world or a model holds, each of which may be given relative to another.

use super::{name_of, text};
use crate::files::xml::{self, child};
use crate::files::{Problem, Source, limits};
use crate::geometry::{Pose, Vec3};
use nalgebra::{Quaternion, UnitQuaternion};
use roxmltree::Node;
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

pub struct Frames<'a, 'i> {
    source: &'a Source,
    by_name: HashMap<&'a str, Node<'a, 'i>>,
}

impl<'a, 'i> Frames<'a, 'i> {
    pub fn new(source: &'a Source, scope: Node<'a, 'i>) -> Self {
        let is_frame = |node: &Node| ["model", "include", "link", "joint", "frame"].contains(&node.tag_name().name());
        let by_name = scope.children().filter(is_frame).map(|node| (text(node, "name").unwrap_or(name_of(node)), node));
        Self { source, by_name: by_name.collect() }
    }

    /// In the frame of the world or the model.
    pub fn pose_of(&self, first: Node<'a, 'i>) -> Result<Pose, Problem> {
        let (mut pose, mut node) = (Pose::identity(), first);
        for _ in 0..limits::NESTING {
            let written = child(node, "pose");
            pose = written.map_or(Ok(Pose::identity()), |written| self.read(written))? * pose;
            let named = written.and_then(|written| written.attribute("relative_to")).filter(|name| !name.is_empty());
            let name = match (named, node.tag_name().name()) {
                (None, "collision") => {
                    node = node.parent().unwrap_or(node);
                    continue;
                }
                (None, "joint") => text(node, "child"),
                (None, _) => node.attribute("attached_to"),
                (name, _) => name,
            };
            let Some(name) = name.filter(|name| !["", "__model__", "world"].contains(name)) else { return Ok(pose) };
            let unknown = || {
                xml::fault(
                    self.source,
                    node,
                    format!("this is placed by `{name}`, but nothing beside it has that name"),
                )
            };
            node = *self.by_name.get(name).ok_or_else(unknown)?;
        }
        Err(xml::fault(self.source, first, "the poses that this is placed by form a loop"))
    }

    fn read(&self, pose: Node) -> Result<Pose, Problem> {
        let per_unit = if matches!(pose.attribute("degrees"), Some("true" | "1")) { 1_f64.to_radians() } else { 1.0 };
        let (position, rotation) = match xml::numbers(self.source, pose)?[..] {
            [] => return Ok(Pose::identity()),
            [x, y, z, roll, pitch, yaw] => {
                ([x, y, z], UnitQuaternion::from_euler_angles(roll * per_unit, pitch * per_unit, yaw * per_unit))
            }
            [x, y, z, i, j, k, w] if pose.attribute("rotation_format") == Some("quat_xyzw") => {
                ([x, y, z], UnitQuaternion::try_new(Quaternion::new(w, i, j, k), 1e-9).unwrap_or_default())
            }
            _ => return Err(xml::fault(self.source, pose, "a `pose` needs six numbers: x, y, z, roll, pitch and yaw")),
        };
        if Vec3::from(position).amax() > limits::COORDINATE {
            return Err(xml::fault(self.source, pose, format!("this is over {:e} m away", limits::COORDINATE)));
        }
        Ok(Pose::from_parts(Vec3::from(position).into(), rotation))
    }
}

/// At a pitch of a quarter turn, roll and yaw share an axis, and nalgebra may work both out from rounding errors alone.
pub fn roll_pitch_yaw(rotation: &UnitQuaternion<f64>) -> [f64; 3] {
    let matrix = rotation.to_rotation_matrix();
    if matrix[(0, 0)].hypot(matrix[(1, 0)]) > 1e-9 {
        return rotation.euler_angles().into();
    }
    let sign = -matrix[(2, 0)].signum();
    [(sign * matrix[(0, 1)]).atan2(sign * matrix[(0, 2)]), sign * FRAC_PI_2, 0.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_on_its_side_keeps_its_heading() {
        for pitch in [FRAC_PI_2, -FRAC_PI_2] {
            for yaw_deg in (-180..180).step_by(15) {
                let given = UnitQuaternion::from_euler_angles(0.0, pitch, f64::from(yaw_deg).to_radians());
                let [roll, pitch, yaw] = roll_pitch_yaw(&given);
                let found = UnitQuaternion::from_euler_angles(roll, pitch, yaw);
                assert!((found * Vec3::z() - given * Vec3::z()).norm() < 1e-9, "at {yaw_deg} degrees");
            }
        }
    }
}
