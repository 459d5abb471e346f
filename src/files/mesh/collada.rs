//! COLLADA: the geometry of its scene, placed by the scene's nodes and scaled to metres. As in Gazebo and RViz,
//! `up_axis` is not applied.

use super::{triangulated, within_limit};
use crate::files::xml::{self, child, children};
use crate::files::{Problem, Source, limits};
use crate::geometry::polyhedra::fan;
use crate::geometry::{Triangle, Vec3};
use nalgebra::Matrix4;
use roxmltree::Node;
use std::collections::HashMap;

struct Reader<'a, 'i> {
    source: &'a Source,
    /// By kind too, as exporters give one id to several elements.
    by_id: HashMap<(&'a str, &'a str), Node<'a, 'i>>,
    /// What has been read of each geometry and each list of positions, by where it begins.
    geometries: HashMap<usize, Vec<Triangle>>,
    positions: HashMap<usize, Vec<Vec3>>,
    nodes: usize,
    triangles: Vec<Triangle>,
}

pub fn read(source: &Source) -> Result<Vec<Triangle>, Problem> {
    xml::read(source, |root| {
        if root.tag_name().name() != "COLLADA" {
            return Err(xml::fault(source, root, "this is not a COLLADA mesh"));
        }
        let by_id = root
            .descendants()
            .filter_map(|node| Some(((node.tag_name().name(), node.attribute("id")?), node)))
            .collect();
        let mut reader = Reader {
            source,
            by_id,
            geometries: HashMap::new(),
            positions: HashMap::new(),
            nodes: 0,
            triangles: Vec::new(),
        };
        let unit = child(root, "asset").and_then(|asset| child(asset, "unit"));
        let metres = unit.and_then(|unit| Some((unit, unit.attribute("meter")?))).map_or(Ok(1.0), |(unit, text)| {
            let metres = text.trim().replace(',', ".").parse().ok().filter(|metres: &f64| *metres > 0.0);
            metres.ok_or_else(|| xml::fault(source, unit, "the unit must be a number of metres above zero"))
        })?;
        let (scale, library) = (Matrix4::new_scaling(metres), |name, entry| {
            children(root, name).flat_map(move |library| children(library, entry))
        });
        let named = child(root, "scene")
            .and_then(|scene| child(scene, "instance_visual_scene"))
            .map(|instance| reader.target(instance, "url", "visual_scene"));
        match named.transpose()?.or(library("library_visual_scenes", "visual_scene").next()) {
            Some(scene) => reader.place_node(scene, scale, 0)?,
            None => library("library_geometries", "geometry")
                .try_for_each(|geometry| reader.place_geometry(geometry, &scale))?,
        }
        Ok(reader.triangles)
    })
}

impl<'a, 'i> Reader<'a, 'i> {
    fn fault(&self, node: Node, cause: impl std::fmt::Display) -> Problem {
        xml::fault(self.source, node, format!("the mesh is damaged: {cause}"))
    }

    /// The element of this `kind` that an attribute of `node` refers to.
    fn target(&self, node: Node<'a, 'i>, attribute: &str, kind: &'a str) -> Result<Node<'a, 'i>, Problem> {
        let id = node.attribute(attribute).unwrap_or_default();
        let found = self.by_id.get(&(kind, id.trim_start_matches('#')));
        found.copied().ok_or_else(|| self.fault(node, format_args!("this file has no `{kind}` called `{id}`")))
    }

    fn place_node(&mut self, node: Node<'a, 'i>, mut placement: Matrix4<f64>, depth: usize) -> Result<(), Problem> {
        if depth > limits::XML_NESTING {
            return Err(self.fault(node, "this node holds itself"));
        }
        for part in node.children().filter(Node::is_element) {
            self.nodes += 1;
            if self.nodes > limits::ELEMENTS {
                return Err(xml::fault(
                    self.source,
                    part,
                    format!("the scene has more than {} elements", limits::ELEMENTS),
                ));
            }
            match part.tag_name().name() {
                "matrix" => placement *= Matrix4::from_row_slice(&xml::array::<16>(self.source, part)?),
                "translate" => placement *= Matrix4::new_translation(&xml::array(self.source, part)?.into()),
                "scale" => placement *= Matrix4::new_nonuniform_scaling(&xml::array(self.source, part)?.into()),
                "rotate" => {
                    let [x, y, z, degrees] = xml::array(self.source, part)?;
                    placement *= Matrix4::new_rotation(
                        Vec3::new(x, y, z).try_normalize(0.0).unwrap_or_default() * degrees.to_radians(),
                    );
                }
                "node" => self.place_node(part, placement, depth + 1)?,
                "instance_node" => self.place_node(self.target(part, "url", "node")?, placement, depth + 1)?,
                "instance_geometry" => self.place_geometry(self.target(part, "url", "geometry")?, &placement)?,
                "instance_controller" => {
                    let skin = child(self.target(part, "url", "controller")?, "skin")
                        .ok_or_else(|| self.fault(part, "this controller has no skin"))?;
                    let bind =
                        child(skin, "bind_shape_matrix").map(|bind| xml::array::<16>(self.source, bind)).transpose()?;
                    let bind = bind.map_or(Matrix4::identity(), |bind| Matrix4::from_row_slice(&bind));
                    self.place_geometry(self.target(skin, "source", "geometry")?, &(placement * bind))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn place_geometry(&mut self, geometry: Node<'a, 'i>, placement: &Matrix4<f64>) -> Result<(), Problem> {
        let key = geometry.range().start;
        if !self.geometries.contains_key(&key) {
            let mut triangles = Vec::new();
            for faces in children(geometry, "mesh").flat_map(|mesh| mesh.children()) {
                triangles.extend(self.faces(faces)?);
                within_limit(triangles.len(), self.source.path())?;
            }
            self.geometries.insert(key, triangles);
        }
        within_limit(self.triangles.len() + self.geometries[&key].len(), self.source.path())?;
        let placed = |triangle: &Triangle| Triangle(triangle.0.map(|corner| (placement * corner.push(1.0)).xyz()));
        self.triangles.extend(self.geometries[&key].iter().map(placed));
        Ok(())
    }

    /// The triangles of one child of a `mesh`; none if it is not a list of faces.
    fn faces(&mut self, faces: Node<'a, 'i>) -> Result<Vec<Triangle>, Problem> {
        let (kind, mut triangles) = (faces.tag_name().name(), Vec::new());
        if !["triangles", "polylist", "polygons", "tristrips", "trifans"].contains(&kind) {
            return Ok(triangles);
        }
        let offset = |input: Node| {
            input.attribute("offset").and_then(|offset| offset.trim().parse::<u8>().ok()).map_or(0, usize::from)
        };
        let stride = 1 + children(faces, "input").map(offset).max().unwrap_or_default();
        let input = self.input(faces, "VERTEX")?;
        let key = self.read_positions(self.target(
            self.input(self.target(input, "source", "vertices")?, "POSITION")?,
            "source",
            "source",
        )?)?;
        for list in faces.descendants().filter(|node| node.tag_name().name() == "p") {
            let indices = xml::numbers(self.source, list)?;
            let corner = |&index: &f64| self.positions[&key].get(index as usize).copied().filter(|_| index >= 0.0);
            let corners: Option<Vec<_>> = indices.iter().skip(offset(input)).step_by(stride).map(corner).collect();
            let corners = corners.ok_or_else(|| self.fault(list, "a face names a vertex that there is not"))?;
            let (mut rest, too_few) = (&corners[..], || self.fault(list, "the last face lacks corners"));
            match kind {
                "triangles" if corners.len() % 3 != 0 => return Err(too_few()),
                "triangles" => triangles.extend(corners.chunks(3).flat_map(fan)),
                "tristrips" => triangles.extend(corners.windows(3).flat_map(fan)),
                "trifans" => triangles.extend(fan(&corners)),
                "polygons" => triangles.extend(triangulated(&corners)),
                _ => {
                    for count in xml::numbers(self.source, child(faces, "vcount").ok_or_else(too_few)?)? {
                        triangles.extend(triangulated(rest.split_off(..count as usize).ok_or_else(too_few)?));
                    }
                    break;
                }
            }
        }
        Ok(triangles)
    }

    fn input(&self, node: Node<'a, 'i>, semantic: &str) -> Result<Node<'a, 'i>, Problem> {
        let input = children(node, "input").find(|input| input.attribute("semantic") == Some(semantic));
        input.ok_or_else(|| self.fault(node, format_args!("this has no `{semantic}` input")))
    }

    /// Reads a list of positions unless that has been done, and returns its key in `positions`.
    fn read_positions(&mut self, list: Node) -> Result<usize, Problem> {
        let key = list.range().start;
        if !self.positions.contains_key(&key) {
            let array = child(list, "float_array").ok_or_else(|| self.fault(list, "this has no `float_array`"))?;
            let stride =
                list.descendants().find_map(|node| node.attribute("stride")?.trim().parse().ok()).unwrap_or(3_usize);
            let numbers = xml::numbers(self.source, array)?;
            self.positions
                .insert(key, numbers.chunks_exact(stride.max(3)).map(|at| Vec3::new(at[0], at[1], at[2])).collect());
        }
        Ok(key)
    }
}
