//! Reading the triangles of an STL, OBJ or COLLADA file. Materials and textures are never opened.

mod collada;
mod obj;
mod stl;

use super::{Error, Problem, Source, limits};
use crate::geometry::polyhedra::fan;
use crate::geometry::{Triangle, Vec2, Vec3, planar};
use std::path::Path;

/// The format is known by the file's extension. There is at least one triangle, and every corner is finite.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<Vec<Triangle>, Error> {
    let refuse = |cause: String| Problem::new(cause).in_file(path);
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(refuse("this is a Git LFS pointer, and not the mesh".into()).help("run `git lfs pull`").into());
    }
    let triangles = match extension(path).as_str() {
        _ if bytes.is_empty() => Vec::new(),
        "stl" => stl::read(path, bytes)?,
        "obj" => obj::read(&Source::decode(path, bytes)?)?,
        "dae" => collada::read(&Source::decode(path, bytes)?)?,
        _ => {
            return Err(refuse("this kind of mesh cannot be read".into())
                .help("use an `.stl`, `.obj` or `.dae` file")
                .into());
        }
    };
    if triangles
        .iter()
        .flat_map(|triangle| triangle.0)
        .any(|corner| !corner.iter().all(|at| at.abs() <= limits::COORDINATE))
    {
        Err(refuse("the mesh is damaged: a corner is not a finite number of metres".into()).into())
    } else if triangles.is_empty() {
        Err(refuse("the mesh has no triangles".into()).into())
    } else {
        Ok(triangles)
    }
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn within_limit(triangles: usize, path: &Path) -> Result<(), Problem> {
    let too_many = || Problem::new(format!("the mesh has more than {} triangles", limits::TRIANGLES)).in_file(path);
    if triangles > limits::TRIANGLES { Err(too_many().help("simplify it, or use a collision mesh")) } else { Ok(()) }
}

/// The triangles of a face, which need not be convex.
fn triangulated(face: &[Vec3]) -> Vec<Triangle> {
    let triangles = fan(face);
    let areas = Vec::from_iter(triangles.iter().map(|Triangle([a, b, c])| (b - a).cross(&(c - a))));
    let normal: Vec3 = areas.iter().sum();
    let is_concave = areas.iter().any(|area| area.dot(&normal) < 0.0) && face.len() <= limits::POLYGON_VERTICES;
    let Some(plane) =
        is_concave.then(|| nalgebra::UnitQuaternion::rotation_between(&normal, &Vec3::z()).unwrap_or_default())
    else {
        return triangles;
    };
    let ring = planar::tidy_ring(&Vec::from_iter(face.iter().map(|corner| (plane * (corner - face[0])).xy())));
    if ring.len() < 3
        || !ring.iter().all(|corner| corner.norm() <= limits::COORDINATE)
        || planar::self_crossing(&ring).is_some()
    {
        return triangles;
    }
    let lifted = |part: Vec<Vec2>| fan(&Vec::from_iter(part.iter().map(|at| face[0] + plane.inverse() * at.push(0.0))));
    planar::convex_parts(&ring).into_iter().flat_map(lifted).collect()
}

/// A problem with `word`, which is a part of the text of `source`.
fn fault(source: &Source, word: &str, cause: &str) -> Problem {
    let start = word.as_ptr() as usize - source.text().as_ptr() as usize;
    Problem::new(format!("the mesh is cut off or damaged: {cause}")).at(source, start..start + word.len())
}

/// The point that follows the word `after`.
fn point<'a>(source: &Source, after: &str, words: &mut impl Iterator<Item = &'a str>) -> Result<Vec3, Problem> {
    let mut number = || {
        let word = words.next().ok_or_else(|| fault(source, after, "a corner needs three numbers"))?;
        word.parse()
            .or_else(|_| word.replace(',', ".").parse())
            .map_err(|_| fault(source, word, "this should be a number"))
    };
    Ok(Vec3::new(number()?, number()?, number()?))
}
