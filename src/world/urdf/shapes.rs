//! The collision and visual shapes of a URDF file's links.

use super::links::origin;
use crate::files::element::Element;
use crate::files::{Error, Problem, limits, package};
use crate::geometry::convex::Convex;
use crate::geometry::{Triangle, Vec3};
use crate::robots::urdf::model::Link;
use crate::robots::{Shape, Solid};
use crate::world::assets::Assets;
use std::collections::BTreeMap;

const ORANGE: u32 = 0xf2711c;

pub struct Shapes<'a> {
    assets: &'a mut Assets,
    colors: BTreeMap<String, u32>,
    /// The visuals that could not be read.
    unseen: Vec<(Element, Error)>,
}

impl<'a> Shapes<'a> {
    pub fn new(root: &Element, assets: &'a mut Assets) -> Self {
        let visuals = root.all("link").flat_map(|link| link.all("visual"));
        let materials = root.all("material").chain(visuals.flat_map(|visual| visual.all("material")));
        let colors = materials.filter_map(|material| Some((material.get("name")?.into(), color(material)?))).collect();
        Self { assets, colors, unseen: Vec::new() }
    }

    /// Gives `link` the shapes in its `element`, whose meshes are renamed as their copies.
    pub fn read(&mut self, element: &mut Element, link: &mut Link) -> Result<(), Error> {
        let (unseen_before, mut collision_looks, mut tint) = (self.unseen.len(), Vec::new(), ORANGE);
        for child in &mut element.children {
            if child.name == "collision" {
                let solid = self.solid(child)?;
                link.shapes.push((convex(&solid.shape), solid.body_from_shape));
                collision_looks.push(solid);
            } else if child.name == "visual" {
                let named = |material: &Element| self.colors.get(material.get("name")?).copied();
                tint = child
                    .child("material")
                    .and_then(|material| color(material).or_else(|| named(material)))
                    .unwrap_or(tint);
                match self.solid(child) {
                    Ok(solid) => link.looks.push(Solid { color: tint, ..solid }),
                    Err(error) => self.unseen.push((child.clone(), error)),
                }
            }
        }
        if link.looks.is_empty() || self.unseen.len() > unseen_before {
            link.looks = collision_looks.into_iter().map(|solid| Solid { color: tint, ..solid }).collect();
        }
        Ok(())
    }

    /// A single warning for all the visuals that could not be read.
    pub fn warning(self) -> Option<Problem> {
        let others = Some(self.unseen.len().checked_sub(1)?)
            .filter(|&count| count > 0)
            .map(|count| format!(", nor can {count} more"));
        let (visual, error) = &self.unseen[0];
        let warning =
            Problem::warning(format!("this visual cannot be drawn{}: {}", others.unwrap_or_default(), error.cause()));
        Some(visual.mark.on(warning).help("pictures show the link's collision shapes instead"))
    }

    /// Of a `visual` or a `collision`.
    fn solid(&mut self, element: &mut Element) -> Result<Solid, Error> {
        let (body_from_shape, mark) = (origin(element)?, element.mark.clone());
        let geometry = element
            .children
            .iter_mut()
            .find(|child| child.name == "geometry")
            .and_then(|geometry| geometry.children.first_mut());
        let form = geometry.ok_or_else(|| mark.fault("this has no `geometry` with a shape in it"))?;
        let shape = match &*form.name {
            "box" => Shape::Box { size: sizes(form, "size")? },
            "sphere" => Shape::Capsule { radius: sizes::<1>(form, "radius")?[0], length: 0.0 },
            "cylinder" => {
                Shape::Cylinder { radius: sizes::<1>(form, "radius")?[0], length: sizes::<1>(form, "length")?[0] }
            }
            "capsule" => {
                Shape::Capsule { radius: sizes::<1>(form, "radius")?[0], length: sizes::<1>(form, "length")?[0] }
            }
            "mesh" => self.mesh(form)?,
            other => {
                let problem = form.mark.fault(format!("there is no shape `{other}`"));
                return Err(problem.suggest(other, &["box", "cylinder", "sphere", "capsule", "mesh"]).into());
            }
        };
        Ok(Solid { body_from_shape, ..Solid::new(0, shape, ORANGE) })
    }

    fn mesh(&mut self, form: &mut Element) -> Result<Shape, Error> {
        let placed = |problem| form.mark.on(problem);
        let (copy, triangles) = self
            .assets
            .mesh(&package::find(form.required("filename")?, form.mark.source.path()).map_err(placed)?, placed)?;
        self.assets.spend(triangles.len()).map_err(placed)?;
        let even = || form.number("scale").map(|scale| scale.map(|scale| [scale; 3]));
        let scale = Vec3::from(even().or_else(|_| form.numbers("scale"))?.unwrap_or([1.0; 3]));
        let triangles: std::sync::Arc<[_]> =
            triangles.iter().map(|triangle| triangle.0.map(|corner| corner.component_mul(&scale))).collect();
        let extent = triangles.as_flattened().iter().map(Vec3::amax).fold(0.0, f64::max);
        if extent > limits::ROBOT_LENGTH {
            let problem = form.mark.fault(format!(
                "this mesh reaches {extent:.0} m from its origin, and the limit is {} m",
                limits::ROBOT_LENGTH
            ));
            return Err(problem.help("if it is in millimetres, give it `scale=\"0.001 0.001 0.001\"`").into());
        }
        form.set("filename", copy);
        Ok(Shape::Mesh { triangles })
    }
}

fn sizes<const N: usize>(form: &Element, attribute: &str) -> Result<[f64; N], Problem> {
    let is_sound = |sizes: &[f64; N]| sizes.iter().all(|size| (0.0..=limits::ROBOT_LENGTH).contains(size));
    let unsound =
        || form.mark.fault(format!("this `{}` needs a `{attribute}` from 0 to {} m", form.name, limits::ROBOT_LENGTH));
    form.numbers(attribute)?.filter(is_sound).ok_or_else(unsound)
}

fn color(material: &Element) -> Option<u32> {
    let [red, green, blue, _] = material.child("color")?.numbers("rgba").ok()??.map(|share| (255.0 * share) as u8);
    Some(u32::from_be_bytes([0, red, green, blue]))
}

/// A mesh collides as its convex hull, as it does in most simulators.
fn convex(shape: &Shape) -> Convex {
    match *shape {
        Shape::Box { size } => Convex::Box { half: Vec3::from(size) / 2.0 },
        Shape::Capsule { radius, length: 0.0 } => Convex::Ball { radius },
        Shape::Capsule { radius, length } => Convex::Cylinder { radius, half_length: length / 2.0 + radius },
        Shape::Cylinder { radius, length } => Convex::Cylinder { radius, half_length: length / 2.0 },
        Shape::Mesh { ref triangles } => Convex::round(&Vec::from_iter(triangles.iter().copied().map(Triangle))),
        Shape::Prism { .. } => unreachable!("URDF has no prisms"),
    }
}
