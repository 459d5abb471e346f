//! The `ground` of a world, as it is written.

use super::assets::Assets;
use super::obstacles::review_rectangle;
use crate::files::{Problem, Review, limits, resolve_path};
use crate::geometry::{Mesh, Patch, Triangle, Vec2, Vec3, planar, polyhedra};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum GroundFile {
    Ramp {
        from: [f64; 2],
        to: [f64; 2],
        width: f64,
        heights: [f64; 2],
    },
    Platform {
        center: [f64; 2],
        size: [f64; 2],
        #[serde(default)]
        yaw_deg: f64,
        height: f64,
    },
    Heights {
        path: String,
        x: (f64, f64),
        y: (f64, f64),
        z: (f64, f64),
    },
    Patch {
        center: [f64; 2],
        size: [f64; 2],
        #[serde(default)]
        yaw_deg: f64,
        friction: f64,
    },
}

/// The sound pieces of a world's ground, each with its name, and its patches.
#[derive(Default)]
pub struct Landscape {
    pub pieces: Vec<(String, Arc<Mesh>)>,
    pub patches: Vec<Patch>,
}

pub fn review_all(list: &mut [GroundFile], floor: f64, assets: &mut Assets, review: &mut Review) -> Landscape {
    let mut landscape = Landscape::default();
    review.at_most("ground", list.len(), limits::GROUND_PIECES, "pieces");
    for (index, piece) in list.iter_mut().take(limits::GROUND_PIECES).enumerate() {
        let (name, before) = (format!("ground[{index}]"), review.count());
        let solid = |corners: [Vec2; 4], tops: [f64; 4]| {
            // It goes a little into the floor, so that a ramp's foot has sides.
            let bottom = tops.into_iter().fold(floor, f64::min) - 1e-3;
            polyhedra::loft(&[
                corners.map(|at| at.push(bottom)).into(),
                (0..4).map(|i| corners[i].push(tops[i])).collect(),
            ])
        };
        let triangles = match piece {
            &mut GroundFile::Ramp { from, to, width, heights: [first, last] } => {
                [("from", from), ("to", to), ("heights", [first, last])]
                    .iter()
                    .for_each(|(field, pair)| review.finite(format_args!("{name}.{field}"), pair));
                review.positive(format_args!("{name}.width"), width);
                let (from, run) = (Vec2::from(from), Vec2::from(to) - Vec2::from(from));
                review.require(run.norm() != 0.0, format_args!("{name}.to"), "another point than `from`", "the same");
                solid(
                    planar::rectangle(from + run / 2.0, run.normalize(), run.norm() / 2.0, width / 2.0),
                    [first, last, last, first],
                )
            }
            &mut GroundFile::Platform { center, size, yaw_deg, height } => {
                review.finite(format_args!("{name}.height"), &[height]);
                if height <= floor {
                    let warning = Problem::warning(format!("`{name}` is not above the floor, and so has no effect"));
                    review.warn(
                        format_args!("{name}.height"),
                        warning.help("`height` counts from zero; for a pit, lower `bounds.z`"),
                    );
                }
                solid(review_rectangle(&name, center, size, yaw_deg, review), [height; 4])
            }
            &mut GroundFile::Patch { center, size, yaw_deg, friction } => {
                review.within(format_args!("{name}.friction"), friction, 0.0, 10.0);
                landscape
                    .patches
                    .push(Patch { corners: review_rectangle(&name, center, size, yaw_deg, review), friction });
                continue;
            }
            GroundFile::Heights { path, x, y, z } => {
                [("x", *x), ("y", *y), ("z", *z)]
                    .iter()
                    .for_each(|(field, range)| review.range(format_args!("{name}.{field}"), *range));
                let (low, high) = (Vec3::new(x.0, y.0, z.0), Vec3::new(x.1, y.1, z.1));
                let read = heights(path, (low, high), floor, assets, review);
                read.map_err(|problem| review.report(format_args!("{name}.path"), problem)).unwrap_or_default()
            }
        };
        landscape
            .pieces
            .extend((review.count() == before).then(|| Mesh::new(triangles)).flatten().map(|mesh| (name, mesh)));
    }
    landscape
}

/// The surface of the height image at `path`, which becomes that of its copy.
fn heights(
    path: &mut String,
    (low, high): (Vec3, Vec3),
    floor: f64,
    assets: &mut Assets,
    review: &Review,
) -> Result<Vec<Triangle>, Problem> {
    let (world, file) = (review.source().path(), resolve_path(review.source().path(), path));
    let (copy, image) = assets.heights(world, &file)?;
    let (width, height) = (image.width, image.shades.len() / image.width);
    if width.min(height) < 2 {
        return Err(Problem::new(format!(
            "the image {} has {width} x {height} pixels, and needs 2 x 2",
            file.display()
        )));
    }
    let point = |index: usize| {
        let (column, row) = (index % width, index / width);
        let pixel = (height - 1 - row) * width + column;
        // A transparent pixel is as low as a black one.
        let share = image.shades[pixel].map_or(0.0, |grey| {
            image.fine.get(pixel).map_or(f64::from(grey) / 255.0, |&fine| f64::from(fine) / 65_535.0)
        });
        low + (high - low).component_mul(&Vec3::new(
            column as f64 / (width - 1) as f64,
            row as f64 / (height - 1) as f64,
            share,
        ))
    };
    *path = copy;
    Ok(polyhedra::terrain(&Vec::from_iter((0..width * height).map(point)), width, floor))
}
