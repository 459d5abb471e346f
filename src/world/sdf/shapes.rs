//! Turns the `collision` elements of an SDF file into solids.

use super::{NOT_FETCHED, Reader, frames, placed, text, uri};
use crate::files::xml::{self, child};
use crate::files::{Error, Source, limits};
use crate::geometry::{Pose, Vec3};
use crate::world::solids::{Scale, ShapeFile, SolidFile};
use roxmltree::Node;
use std::path::Path;

/// In metres. Gazebo takes a size of zero, which a world file does not.
const THINNEST: f64 = 1e-6;

impl Reader<'_> {
    pub(super) fn collision(
        &mut self,
        source: &Source,
        collision: Node,
        mut pose: Pose,
        name: &str,
    ) -> Result<(), Error> {
        let Some(shape) = child(collision, "geometry").and_then(|geometry| geometry.first_element_child()) else {
            return Ok(());
        };
        let sizes = |field: &'static str, usual: &[f64]| match child(shape, field) {
            None => Ok(usual.to_vec()),
            Some(node) => {
                let lowest = if field == "scale" || field == "normal" { -limits::LENGTH } else { 0.0 };
                let is_sound = |size: &f64| (lowest..=limits::LENGTH).contains(size);
                let found = Some(xml::numbers(source, node)?)
                    .filter(|found| found.len() == usual.len() && found.iter().all(is_sound));
                found.ok_or_else(|| {
                    xml::fault(
                        source,
                        node,
                        format!("`{field}` must be {} numbers from 0 to {:e}", usual.len(), limits::LENGTH),
                    )
                })
            }
        };
        let [size, radius, length, scale] =
            [("size", 3), ("radius", 1), ("length", 1), ("scale", 3)].map(|(field, count)| {
                move || {
                    sizes(field, &[1.0; 3][..count]).map(|found| {
                        Vec3::from_fn(|axis, _| found[axis % count].abs().max(THINNEST).copysign(found[axis % count]))
                    })
                }
            });
        let shapes = match shape.tag_name().name() {
            "box" => vec![ShapeFile::Box { size: size()?.into() }],
            "cylinder" => vec![ShapeFile::Cylinder { radius: radius()?.x, length: length()?.x }],
            "sphere" => vec![ShapeFile::Ball { radius: radius()?.x }],
            "capsule" => vec![
                ShapeFile::Cylinder { radius: radius()?.x, length: length()?.x },
                ShapeFile::Ball { radius: radius()?.x },
                ShapeFile::Ball { radius: radius()?.x },
            ],
            "plane" => {
                let (normal, size) =
                    (Vec3::from_row_slice(&sizes("normal", &[0.0, 0.0, 1.0])?), sizes("size", &[1.0; 2])?);
                pose.rotation *= nalgebra::UnitQuaternion::rotation_between(&Vec3::z(), &normal).unwrap_or_default();
                let is_the_floor =
                    (pose.rotation * Vec3::z()).z > 1.0 - 1e-9 && pose.translation.z <= self.bounds.low.z + 1e-6;
                Vec::from_iter(
                    (!is_the_floor)
                        .then(|| ShapeFile::Box { size: [size[0].max(THINNEST), size[1].max(THINNEST), THINNEST] }),
                )
            }
            "mesh" => {
                let written =
                    text(shape, "uri").ok_or_else(|| xml::fault(source, shape, "this `mesh` has no `uri`"))?;
                let Some(path) =
                    uri::find(written, &self.open).transpose().map_err(|problem| placed(source, shape, problem))?
                else {
                    self.note(NOT_FETCHED, written.into());
                    return Ok(());
                };
                if child(shape, "submesh").is_some() {
                    self.note("the whole mesh stands for the `submesh` of", name.into());
                }
                vec![ShapeFile::Mesh { path: path.to_string_lossy().into(), scale: Scale::ByAxis(scale()?.into()) }]
            }
            "empty" => Vec::new(),
            other => {
                self.note("these kinds of shape are left out", format!("the {other} of {name}"));
                Vec::new()
            }
        };
        // Only a capsule has three shapes: its cylinder, and a ball at each end.
        let half_length = if shapes.len() == 3 { length()?.x / 2.0 } else { 0.0 };
        for (shape, shift) in shapes.into_iter().zip([0.0, half_length, -half_length]) {
            let at = pose * nalgebra::Point3::new(0.0, 0.0, shift);
            if !at.iter().all(|number| number.abs() <= limits::COORDINATE) {
                return Err(xml::fault(
                    source,
                    collision,
                    format!("this is over {:e} m from the origin", limits::COORDINATE),
                )
                .into());
            }
            let mut solid = SolidFile {
                name: Some(name.into()),
                shape,
                at: at.into(),
                rpy_deg: frames::roll_pitch_yaw(&pose.rotation).map(f64::to_degrees),
            };
            let obstacle =
                solid.build(name.into(), Path::new(""), self.assets, |problem| placed(source, collision, problem))?;
            self.solids.push((solid, obstacle));
        }
        Ok(())
    }
}
