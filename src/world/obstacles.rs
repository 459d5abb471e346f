//! Obstacles and movers as they are written.

use super::ros_map;
use crate::files::{Problem, Review, limits, resolve_path, review_ring};
use crate::geometry::{Bounds, Footprint, Mover, Obstacle, direction, planar, radians};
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
        z: Option<(f64, f64)>,
    },
}

/// The sound obstacles of the list called `field`.
pub fn review_all(list: &[ObstacleFile], field: &str, bounds: &Bounds, review: &mut Review) -> Vec<Arc<Obstacle>> {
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
    let sound =
        |(index, obstacle): (usize, &ObstacleFile)| obstacle.review(format!("{field}[{index}]"), bounds, review);
    let obstacles: Vec<_> = list.iter().enumerate().filter_map(sound).map(Arc::new).collect();
    let mut outside = obstacles.iter().filter(|obstacle| obstacle.lies_outside(bounds));
    // The walls round an imported problem are ours, and its obstacles may well lie beyond them.
    if let Some(first) = outside.next().filter(|_| review.places.is_empty()) {
        let others = Some(outside.count()).filter(|&count| count > 0).map(|count| format!(", and so do {count} more"));
        let warning =
            Problem::warning(format!("`{}` lies wholly outside the bounds{}", first.name, others.unwrap_or_default()));
        review.warn(
            &first.name,
            warning.help("check its place and its `z`, which counts from zero and not from the floor"),
        );
    }
    obstacles
}

impl ObstacleFile {
    fn review(&self, name: String, bounds: &Bounds, review: &mut Review) -> Option<Obstacle> {
        let before = review.count();
        let (footprint, z) = match self {
            &Self::Box { center, size, yaw_deg, z } => {
                review.finite(format_args!("{name}.center"), &center);
                review.finite(format_args!("{name}.yaw_deg"), &[yaw_deg]);
                (0..2).for_each(|axis| review.positive(format_args!("{name}.size[{axis}]"), size[axis]));
                let corners =
                    planar::rectangle(center.into(), direction(radians(yaw_deg)), size[0] / 2.0, size[1] / 2.0);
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
            Self::Map { path, z } => {
                let path = resolve_path(review.source().path(), path);
                let grid = if path.is_file() {
                    ros_map::load(&path, &mut review.warnings).map_err(|error| review.adopt(error)).ok()
                } else {
                    let problem = Problem::new(format!("there is no map at {}", path.display()));
                    review.report(
                        format_args!("{name}.path"),
                        problem.help("name the map's YAML file, relative to this file"),
                    );
                    None
                };
                (grid.map(|grid| Footprint::Map(Arc::new(grid))), *z)
            }
        };
        z.into_iter().for_each(|z| review.range(format_args!("{name}.z"), z));
        let obstacle = Obstacle::new(name, footprint?, z.unwrap_or((bounds.low.z, bounds.high.z)));
        (review.count() == before).then_some(obstacle)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MoverFile {
    radius: f64,
    height: f64,
    speed: f64,
    path: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    predictable: Option<bool>,
}

impl MoverFile {
    pub fn review(&self, index: usize, bounds: &Bounds, review: &mut Review) -> Option<Mover> {
        let before = review.count();
        review.positive(format_args!("movers[{index}].radius"), self.radius);
        review.positive(format_args!("movers[{index}].height"), self.height);
        review.within(format_args!("movers[{index}].speed"), self.speed, 0.0, 100.0);
        review.finite(format_args!("movers[{index}].path"), self.path.as_flattened());
        review.require(!self.path.is_empty(), format_args!("movers[{index}].path"), "one point or more", "empty");
        review.at_most(format_args!("movers[{index}].path"), self.path.len(), limits::POLYGON_VERTICES, "points");
        let (z, path) =
            ((bounds.low.z, bounds.low.z + self.height), self.path.iter().map(|&point| point.into()).collect());
        let mut mover = (review.count() == before).then(|| Mover::new(self.radius, z, self.speed, path))?;
        mover.predictable = self.predictable.unwrap_or(true);
        Some(mover)
    }
}
