//! Points, segments and polygons in the plane.

use super::{Vec2, direction, left_of};
use rstar::primitives::{GeomWithData, Line};
use rstar::{RTree, RTreeObject};
use std::f64::consts::TAU;

/// The corners, counter-clockwise, of a rectangle whose first side runs along the unit vector `along`.
pub fn rectangle(center: Vec2, along: Vec2, half_length: f64, half_width: f64) -> [Vec2; 4] {
    let (ahead, left) = (along * half_length, left_of(along) * half_width);
    [center - ahead - left, center + ahead - left, center + ahead + left, center - ahead + left]
}

/// The lowest and highest corner of the box round `points`.
pub fn extent(points: &[Vec2]) -> (Vec2, Vec2) {
    points.iter().fold((points[0], points[0]), |(low, high), point| (low.inf(point), high.sup(point)))
}

/// Each side of a closed ring.
pub fn edges(ring: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> + '_ {
    let last = ring[ring.len() - 1];
    ring.iter().scan(last, |previous, &point| Some((std::mem::replace(previous, point), point)))
}

pub fn closest_on_segment(point: Vec2, a: Vec2, b: Vec2) -> Vec2 {
    let along = b - a;
    let (reach, length_squared) = ((point - a).dot(&along), along.norm_squared());
    if reach <= 0.0 {
        a
    } else if reach >= length_squared {
        b
    } else {
        a + along * (reach / length_squared)
    }
}

fn squared_gap_to_ring(points: &[Vec2], ring: &[Vec2]) -> f64 {
    let mut least = f64::INFINITY;
    for (a, b) in edges(ring) {
        for &point in points {
            least = least.min((closest_on_segment(point, a, b) - point).norm_squared());
        }
    }
    least
}

/// Whether a side of the counter-clockwise `ring` has all of `points` strictly beyond it.
fn separates(ring: &[Vec2], points: &[Vec2]) -> bool {
    edges(ring).any(|(a, b)| points.iter().all(|point| (b - a).perp(&(point - a)) < 0.0))
}

/// The distance between two convex counter-clockwise polygons, zero if they overlap. Either may be a
/// point or a segment.
pub fn convex_distance(first: &[Vec2], second: &[Vec2]) -> f64 {
    // Collinear points and segments have no separating side, yet need not touch.
    let on_one_line = || first.len() < 3 && second.len() < 3 && !crosses(first, second);
    if separates(first, second) || separates(second, first) || on_one_line() {
        squared_gap_to_ring(first, second).min(squared_gap_to_ring(second, first)).sqrt()
    } else {
        0.0
    }
}

/// Whether two segments pass through each other; merely touching does not count.
fn crosses(first: &[Vec2], second: &[Vec2]) -> bool {
    let straddles = |line: &[Vec2], ends: &[Vec2]| {
        let side = |point: Vec2| (line[line.len() - 1] - line[0]).perp(&(point - line[0]));
        side(ends[0]) * side(ends[ends.len() - 1]) < 0.0
    };
    straddles(first, second) && straddles(second, first)
}

/// A ring whose corners lie on a circle. It has 99% of the radius everywhere.
pub fn inscribed(center: Vec2, radius: f64) -> Vec<Vec2> {
    const SIDES: u32 = 24;
    (0..SIDES).map(|side| center + direction(TAU * f64::from(side) / f64::from(SIDES)) * radius).collect()
}

/// The corners of a line that are needed to keep within `tolerance` of it (Douglas and Peucker).
pub fn simplified(line: &[Vec2], tolerance: f64) -> Vec<Vec2> {
    let (mut kept, mut from, mut ends) = (vec![line[0]], 0, vec![line.len() - 1]);
    while let Some(&to) = ends.last() {
        let gap = |index: usize| (closest_on_segment(line[index], line[from], line[to]) - line[index]).norm();
        match (from + 1..to).map(|index| (gap(index), index)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gap, farthest)) if gap > tolerance => ends.push(farthest),
            _ => {
                kept.push(line[to]);
                from = to;
                ends.pop();
            }
        }
    }
    kept
}

/// Positive for a counter-clockwise ring.
pub fn signed_area(ring: &[Vec2]) -> f64 {
    edges(ring).map(|(a, b)| (a - ring[0]).perp(&(b - ring[0]))).sum::<f64>() / 2.0
}

/// The same polygon without repeated points, counter-clockwise from its lowest point, so that every
/// way of writing it gives the same results.
pub fn tidy_ring(points: &[Vec2]) -> Vec<Vec2> {
    let mut ring = points.to_vec();
    ring.dedup();
    while ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    if ring.len() > 2 && signed_area(&ring) < 0.0 {
        ring.reverse();
    }
    let order = |a: &Vec2, b: &Vec2| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y));
    let lowest = (0..ring.len()).min_by(|&a, &b| order(&ring[a], &ring[b])).unwrap_or(0);
    ring.rotate_left(lowest);
    ring
}

/// Two sides of `ring` that pass through each other, if any do.
pub fn self_crossing(ring: &[Vec2]) -> Option<[(Vec2, Vec2); 2]> {
    let sides = edges(ring).map(|(a, b)| GeomWithData::new(Line::<[f64; 2]>::new(a.into(), b.into()), (a, b)));
    let tree = RTree::bulk_load(sides.collect());
    tree.iter().find_map(|side| {
        tree.locate_in_envelope_intersecting(side.envelope())
            .find(|other| crosses(&[side.data.0, side.data.1], &[other.data.0, other.data.1]))
            .map(|other| [side.data, other.data])
    })
}

/// Convex counter-clockwise polygons that together cover a tidy ring.
pub fn convex_parts(ring: &[Vec2]) -> Vec<Vec<Vec2>> {
    const MOST_SIDES: usize = 12;
    let count = ring.len();
    let turns_left = |i: usize| (ring[(i + 1) % count] - ring[i]).perp(&(ring[(i + 2) % count] - ring[i])) >= 0.0;
    if count <= MOST_SIDES && (0..count).all(turns_left) {
        return vec![ring.to_vec()];
    }
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(ring.iter().map(|point| (point - ring[0]).into()), &[], &mut corners);
    let triangles = corners.chunks(3).map(|triangle| tidy_ring(&[0, 1, 2].map(|i| ring[triangle[i]])));
    triangles.filter(|triangle| signed_area(triangle) > 0.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(points: &[[f64; 2]]) -> Vec<Vec2> {
        points.iter().map(|&point| point.into()).collect()
    }

    #[test]
    fn distances_between_points_segments_and_polygons() {
        let square = rectangle(Vec2::zeros(), Vec2::x(), 1.0, 1.0);
        assert_eq!(convex_distance(&square, &ring(&[[4.0, 5.0]])), 5.0);
        assert_eq!(convex_distance(&square, &ring(&[[0.2, 0.1]])), 0.0);
        assert_eq!(convex_distance(&square, &ring(&[[-3.0, 0.0], [3.0, 0.0]])), 0.0);
        assert_eq!(convex_distance(&square, &ring(&[[-3.0, 1.5], [3.0, 1.5]])), 0.5);
        let along_x = ring(&[[0.0, 0.0], [1.0, 0.0]]);
        assert_eq!(convex_distance(&along_x, &ring(&[[3.0, 0.0], [4.0, 0.0]])), 2.0);
        assert_eq!(convex_distance(&along_x, &ring(&[[0.5, -1.0], [0.5, 1.0]])), 0.0);
        assert_eq!(convex_distance(&ring(&[[0.0, 0.0]]), &ring(&[[0.0, 2.0]])), 2.0);
    }

    #[test]
    fn a_non_convex_polygon_is_covered_exactly() {
        let ell = tidy_ring(&ring(&[[0., 0.], [0., 2.], [1., 2.], [1., 2.], [1., 1.], [2., 1.], [2., 0.], [0., 0.]]));
        assert_eq!(ell.len(), 6);
        assert_eq!(convex_parts(&ell).iter().map(|part| signed_area(part)).sum::<f64>(), 3.0);
        assert!(self_crossing(&ell).is_none());
        assert!(self_crossing(&ring(&[[0., 0.], [1., 1.], [1., 0.], [0., 1.]])).is_some());
    }
}
