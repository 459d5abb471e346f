//! Movers, as they are written.

use crate::files::{Review, limits};
use crate::geometry::{Bounds, Mover};
use serde::{Deserialize, Serialize};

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

/// The sound ones of `list`.
pub fn review_all(list: &[MoverFile], bounds: &Bounds, review: &mut Review) -> Vec<Mover> {
    review.at_most("movers", list.len(), limits::MOVERS, "movers");
    list.iter()
        .take(limits::MOVERS)
        .enumerate()
        .filter_map(|(index, mover)| mover.review(index, bounds, review))
        .collect()
}

impl MoverFile {
    fn review(&self, index: usize, bounds: &Bounds, review: &mut Review) -> Option<Mover> {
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
