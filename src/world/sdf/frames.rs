//! The poses of what a world or a model holds, each of which may be given relative to another.

use super::{name_of, placed, text, uri};
use crate::files::xml::{self, child};
use crate::files::{Error, Problem, Source, limits};
use crate::geometry::{Pose, Vec3};
use nalgebra::{Quaternion, UnitQuaternion};
use roxmltree::Node;
use std::cell::Cell;
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::path::PathBuf;

pub struct Frames<'a, 'i> {
    source: &'a Source,
    /// The files that lead to this one, where includes are looked for.
    open: Vec<PathBuf>,
    /// The bytes that all of a world's frames have searched in other models.
    searched: &'a Cell<u64>,
    by_name: HashMap<&'a str, Node<'a, 'i>>,
    /// Includes that go by the name in their own files.
    unnamed: Vec<Node<'a, 'i>>,
}

impl<'a, 'i> Frames<'a, 'i> {
    pub fn new(source: &'a Source, scope: Node<'a, 'i>, open: Vec<PathBuf>, searched: &'a Cell<u64>) -> Self {
        let is_frame = |node: &Node| ["model", "include", "link", "joint", "frame"].contains(&node.tag_name().name());
        let by_name = scope.children().filter(is_frame).map(|node| (text(node, "name").unwrap_or(name_of(node)), node));
        let unnamed = xml::children(scope, "include").filter(|&include| text(include, "name").is_none()).collect();
        Self { source, open, searched, by_name: by_name.collect(), unnamed }
    }

    /// In the frame of the world or the model.
    pub fn pose_of(&self, node: Node) -> Result<Pose, Error> {
        self.follow(node, 0)
    }

    /// `depth` counts the poses that wait for this one.
    fn follow(&self, node: Node, depth: usize) -> Result<Pose, Error> {
        if depth >= limits::NESTING {
            return Err(xml::fault(self.source, node, "the poses that this is placed by form a loop").into());
        }
        let (written, kind, depth) = (child(node, "pose"), node.tag_name().name(), depth + 1);
        if kind == "include" && written.is_none() {
            return Ok(self
                .with_model(node, |frames, model| frames.follow(model, depth).map(Some))?
                .unwrap_or_default());
        }
        let named = written.and_then(|written| written.attribute("relative_to")).filter(|name| !name.is_empty());
        let base = match named.or(if kind == "joint" { text(node, "child") } else { node.attribute("attached_to") }) {
            Some(name) => self.find(name, depth)?.ok_or_else(|| {
                xml::fault(
                    self.source,
                    node,
                    format!("this is placed by `{name}`, but nothing beside it has that name"),
                )
            })?,
            None if kind == "collision" => self.follow(node.parent().unwrap_or(node), depth)?,
            None => Pose::identity(),
        };
        let pose = base * written.map_or(Ok(Pose::identity()), |written| self.read(written))?;
        Ok(self.placement(node, depth)?.map_or(pose, |placement| pose * placement.inverse()))
    }

    /// The frame within a model that its pose places, if that is not the model's own.
    fn placement(&self, node: Node, depth: usize) -> Result<Option<Pose>, Error> {
        self.with_model(node, |frames, model| {
            let name = text(node, "placement_frame").or(model.attribute("placement_frame"));
            let Some(name) = name.filter(|name| !name.is_empty()) else { return Ok(None) };
            let unknown = || {
                xml::fault(
                    self.source,
                    node,
                    format!("the `placement_frame` is `{name}`, but nothing in the model has that name"),
                )
            };
            Ok(Some(frames.find_within(model, name, depth)?.ok_or_else(unknown)?))
        })
    }

    /// The pose of what has this name, which may reach into models as `model::link` does.
    fn find(&self, name: &str, depth: usize) -> Result<Option<Pose>, Error> {
        if ["", "__model__", "world"].contains(&name) {
            return Ok(Some(Pose::identity()));
        } else if let Some(&node) = self.by_name.get(name) {
            return self.follow(node, depth).map(Some);
        }
        let (outer, inner) = name.split_once("::").unwrap_or((name, ""));
        let Some(node) = self.member(outer)? else { return Ok(None) };
        let pose = self.follow(node, depth)?;
        let within = self.with_model(node, |frames, model| frames.find_within(model, inner, depth + 1))?;
        Ok(within.map(|within| pose * within))
    }

    fn find_within(&self, model: Node, name: &str, depth: usize) -> Result<Option<Pose>, Error> {
        self.search(model, model.range().len())?;
        Frames::new(self.source, model, self.open.clone(), self.searched).find(name, depth)
    }

    fn member(&self, name: &str) -> Result<Option<Node<'a, 'i>>, Error> {
        if let Some(&node) = self.by_name.get(name) {
            return Ok(Some(node));
        }
        for &include in &self.unnamed {
            if self.with_model(include, |_, model| Ok(Some(name_of(model) == name)))? == Some(true) {
                return Ok(Some(include));
            }
        }
        Ok(None)
    }

    /// What `look` finds in the model that `node` is or includes. It is also given the frames round that model.
    fn with_model<T>(
        &self,
        node: Node,
        look: impl FnOnce(&Frames, Node) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let found = match node.tag_name().name() {
            "model" => return look(self, node),
            "include" => {
                self.search(node, 0).map(|()| text(node, "uri").and_then(|uri| uri::model_file(uri, &self.open)))?
            }
            _ => None,
        };
        let Some(path) = found.transpose().map_err(|problem| placed(self.source, node, problem))? else {
            return Ok(None);
        };
        let source = &Source::read(&path)?;
        self.search(node, source.text().len())?;
        let open = [&self.open[..], &[path.canonicalize().unwrap_or(path)]].concat();
        xml::read(source, |root| {
            let frames = Frames::new(source, root, open, self.searched);
            Ok(child(root, "model").map_or(Ok(None), |model| look(&frames, model)))
        })?
    }

    /// Models that are placed by each other's frames could take exponential time.
    fn search(&self, node: Node, bytes: usize) -> Result<(), Problem> {
        const LEAST: u64 = 1_000;
        self.searched.set(self.searched.get() + LEAST + bytes as u64);
        if self.searched.get() > 4 * limits::MESH_BYTES {
            return Err(xml::fault(self.source, node, "too many poses depend on frames in other models"));
        }
        Ok(())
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

    /// The position of the last thing in a world, beside which is the file `table.sdf`.
    fn last_position(body: &str) -> Result<Vec3, Error> {
        let folder = tempfile::tempdir().unwrap();
        let table = "<sdf><model name='table'><pose>0 7 0 0 0 0</pose><link name='top'><pose>1 0 2 0 0 0</pose></link></model></sdf>";
        std::fs::write(folder.path().join("table.sdf"), table).unwrap();
        let path = folder.path().join("world.sdf");
        let (source, searched) = (&Source::new(path.clone(), &format!("<world>{body}</world>")), &Cell::new(0));
        let pose = xml::read(source, |world| {
            Ok(Frames::new(source, world, vec![path], searched).pose_of(world.last_element_child().unwrap()))
        })??;
        Ok(pose.translation.vector)
    }

    #[test]
    fn poses_may_name_frames_within_models() {
        let (turned, table) = ("<pose degrees='true'>5 0 0 0 0 90</pose>", "<uri>file://table.sdf</uri>");
        let top = "<link name='top'><pose>1 0 2 0 0 0</pose></link>";
        let above = |name: &str| format!("<frame name='f'><pose relative_to='{name}'>0 0 1 0 0 0</pose></frame>");
        for (body, expected) in [
            (format!("<model name='m' placement_frame='top'>{turned}{top}</model>"), [5.0, -1.0, -2.0]),
            (format!("<include>{table}{turned}<placement_frame>top</placement_frame></include>"), [5.0, -1.0, -2.0]),
            (
                format!("<model name='m'>{turned}<model name='n'>{top}</model></model>{}", above("m::n::top")),
                [5.0, 1.0, 3.0],
            ),
            (format!("<include><name>t</name>{table}{turned}</include>{}", above("t::top")), [5.0, 1.0, 3.0]),
            (format!("<include>{table}</include>{}", above("table::top")), [1.0, 7.0, 3.0]),
        ] {
            assert!((last_position(&body).unwrap() - Vec3::from(expected)).norm() < 1e-9, "{body}");
        }
        for (body, cause) in [
            (format!("<model name='m' placement_frame='leg'>{top}</model>"), "`placement_frame` is `leg`"),
            (format!("<model name='m'>{top}</model>{}", above("m::leg")), "placed by `m::leg`"),
            (format!("<model name='m'><pose relative_to='m::top'/>{top}</model>"), "form a loop"),
        ] {
            assert!(last_position(&body).unwrap_err().cause().contains(cause), "{body}");
        }
    }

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
