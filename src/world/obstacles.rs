//! Obstacles, as they are written.

use super::assets::Assets;
use super::solids::SolidFile;
use super::{ros_map, sdf};
use crate::files::{Problem, Review, limits, resolve_path, review_ring};
use crate::geometry::{Bounds, Footprint, Obstacle, Occupancy, Vec2, direction, planar, radians};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ObstacleFile {
    Box {
        center: [f64; 2],
        size: [f64; 2],
        #[serde(default)]
        yaw_deg: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<(f64, f64)>,
    },
    Cylinder {
        center: [f64; 2],
        radius: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<(f64, f64)>,
    },
    Polygon {
        points: Vec<[f64; 2]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<(f64, f64)>,
    },
    Map {
        path: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        unknown: Option<Unknown>,
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<(f64, f64)>,
    },
    Solid(SolidFile),
    Sdf {
        path: String,
    },
}

/// What a map's unknown cells are taken for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Unknown {
    Solid,
    /// Space like any other that the sensor has yet to see.
    Unmapped,
}

/// The sound obstacles of the list called `field`. The list is left with one entry for each, as a run's folder has it.
pub fn review_all(
    list: &mut Vec<ObstacleFile>,
    field: &str,
    bounds: &Bounds,
    assets: &mut Assets,
    review: &mut Review,
) -> Vec<Arc<Obstacle>> {
    let before = review.count();
    let vertices =
        |obstacle: &ObstacleFile| if let ObstacleFile::Polygon { points, .. } = obstacle { points.len() } else { 0 };
    let maps = list.iter().filter(|obstacle| matches!(obstacle, ObstacleFile::Map { .. })).count();
    review.at_most(field, list.len(), limits::OBSTACLES, "obstacles");
    review.at_most(field, list.iter().map(vertices).sum(), limits::WORLD_VERTICES, "polygon vertices");
    review.at_most(field, maps, limits::MAPS, "maps");
    if review.count() > before {
        return Vec::new();
    }
    let (mut obstacles, mut outside, source) = (Vec::new(), Vec::new(), review.source().clone());
    for (index, mut file) in std::mem::take(list).into_iter().enumerate() {
        let (name, before) = (format!("{field}[{index}]"), review.count());
        let obstacle = match &mut file {
            ObstacleFile::Sdf { path } => {
                let path = resolve_path(source.path(), path);
                let missing = || {
                    review.placed(
                        &format!("{name}.path"),
                        Problem::new(format!("there is no SDF file at {}", path.display())),
                    )
                };
                let read = if path.is_file() {
                    sdf::read(&path, bounds, assets, &mut review.warnings)
                } else {
                    Err(missing().into())
                };
                for (solid, obstacle) in read.map_err(|error| review.adopt(error)).unwrap_or_default() {
                    list.push(ObstacleFile::Solid(solid));
                    obstacles.push(Arc::new(obstacle));
                }
                continue;
            }
            ObstacleFile::Solid(solid) => {
                solid.review(&name, review);
                let placed = |problem| review.placed(&format!("{name}.shape"), problem);
                let built =
                    (review.count() == before).then(|| solid.build(name.clone(), source.path(), assets, placed));
                built.and_then(|built| built.map_err(|error| review.adopt(error)).ok())
            }
            prism => prism.review(name.clone(), bounds, review),
        };
        outside.extend(obstacle.as_ref().is_some_and(|obstacle| obstacle.lies_outside(bounds)).then_some(name));
        list.push(file);
        obstacles.extend(obstacle.map(Arc::new));
        if assets.is_over_limit() {
            break;
        }
    }
    let mut outside = outside.into_iter();
    // The walls round an imported problem are ours, and its obstacles may well lie beyond them.
    if let Some(first) = outside.next().filter(|_| review.places.is_empty()) {
        let others = Some(outside.count()).filter(|&count| count > 0).map(|count| format!(", and so do {count} more"));
        let warning =
            Problem::warning(format!("`{}` lies wholly outside the bounds{}", first, others.unwrap_or_default()));
        review.warn(&first, warning.help("check its place and its `z`, which counts from zero and not from the floor"));
    }
    obstacles
}

impl ObstacleFile {
    /// For a place where only a prism that names no file will do.
    pub fn review_simple(&self, name: String, bounds: &Bounds, review: &mut Review) -> Option<Obstacle> {
        if let Self::Box { .. } | Self::Cylinder { .. } | Self::Polygon { .. } = self {
            return self.review(name, bounds, review);
        }
        review.report(&name, Problem::new(format!("`{name}` can be only a `Box`, a `Cylinder` or a `Polygon`")));
        None
    }

    /// For a prism.
    fn review(&self, name: String, bounds: &Bounds, review: &mut Review) -> Option<Obstacle> {
        let before = review.count();
        let (footprint, z) = match self {
            &Self::Box { center, size, yaw_deg, z } => {
                let corners = review_rectangle(&name, center, size, yaw_deg, review);
                (Some(Footprint::Polygon(corners.to_vec())), z)
            }
            &Self::Cylinder { center, radius, z } => {
                review.finite(format_args!("{name}.center"), &center);
                review.positive(format_args!("{name}.radius"), radius);
                (Some(Footprint::Disc { center: center.into(), radius }), z)
            }
            Self::Polygon { points, z } => {
                (review_ring(points, &format!("{name}.points"), review).map(Footprint::Polygon), *z)
            }
            Self::Map { path, unknown, z } => {
                let path = resolve_path(review.source().path(), path);
                let mut grid = if path.is_file() {
                    ros_map::load(&path, &mut review.warnings).map_err(|error| review.adopt(error)).ok()
                } else {
                    let problem = Problem::new(format!("there is no map at {}", path.display()));
                    review.report(
                        format_args!("{name}.path"),
                        problem.help("name the map's YAML file, relative to this file"),
                    );
                    None
                };
                let cells =
                    grid.iter_mut().filter(|_| *unknown == Some(Unknown::Unmapped)).flat_map(|grid| &mut grid.cells);
                cells.filter(|cell| **cell == Occupancy::Unknown).for_each(|cell| *cell = Occupancy::Free);
                (grid.map(|grid| Footprint::Map(Arc::new(grid))), *z)
            }
            Self::Solid(_) | Self::Sdf { .. } => return None,
        };
        z.into_iter().for_each(|z| review.range(format_args!("{name}.z"), z));
        let obstacle = Obstacle::new(name, footprint?, z.unwrap_or((bounds.low.z, bounds.high.z)));
        (review.count() == before).then_some(obstacle)
    }
}

/// Checks the fields of the rectangle called `name`, and returns its corners.
pub fn review_rectangle(name: &str, center: [f64; 2], size: [f64; 2], yaw_deg: f64, review: &mut Review) -> [Vec2; 4] {
    review.finite(format_args!("{name}.center"), &center);
    review.finite(format_args!("{name}.yaw_deg"), &[yaw_deg]);
    (0..2).for_each(|axis| review.positive(format_args!("{name}.size[{axis}]"), size[axis]));
    planar::rectangle(center.into(), direction(radians(yaw_deg)), size[0] / 2.0, size[1] / 2.0)
}
