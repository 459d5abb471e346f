//! Checks a polygon that a file gives as a list of points.

use super::{Problem, Review, limits};
use crate::geometry::{Vec2, planar};

/// The tidy ring through `points`, if they make a simple polygon.
pub fn review_ring(points: &[[f64; 2]], path: &str, review: &mut Review) -> Option<Vec<Vec2>> {
    let before = review.count();
    review.at_most(path, points.len(), limits::POLYGON_VERTICES, "vertices");
    review.finite(path, points.as_flattened());
    if review.count() > before {
        return None;
    }
    let ring = planar::tidy_ring(&points.iter().map(|&point| point.into()).collect::<Vec<_>>());
    let problem = if ring.len() < 3 {
        Problem::new(format!("`{path}` needs at least three different points"))
    } else if let Some(sides) = planar::self_crossing(&ring) {
        let [first, second] = sides.map(|(a, b)| format!("({}, {}) to ({}, {})", a.x, a.y, b.x, b.y));
        Problem::new(format!("the polygon crosses itself: the side from {first} meets the side from {second}"))
            .help("list the points in order round the outline")
    } else if planar::signed_area(&ring) <= 0.0 {
        Problem::new("the polygon has no area").help("use a thin `Box` for a wall")
    } else {
        return Some(ring);
    };
    review.report(path, problem);
    None
}
