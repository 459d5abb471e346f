//! The shortest paths of a car that drives both ways (Reeds and Shepp 1990).
//!
//! Every family opens with an arc on one of the start's two turning circles and closes with an arc on
//! one of the goal's. The distance between those circles' centres fixes the segments in the middle,
//! the bearing from one to the other fixes the first arc, and the goal's heading the last. So a family
//! is just a formula for its middle. No sign is ruled out: each solution is a true path, so rounding
//! at the border between two families cannot lose the shortest.

use super::arcs::{self, PlanarPose, Segment};
use super::{Vec2, bearing, direction, left_of, wrap_angle};
use std::f64::consts::{FRAC_PI_2, TAU};

const LEFT: f64 = 1.0;
const STRAIGHT: f64 = 0.0;
const RIGHT: f64 = -1.0;

/// The shortest path whose arcs have the given radius.
pub fn shortest(from: PlanarPose, to: PlanarPose, radius: f64) -> Vec<Segment> {
    search(from, to, radius, Some)
}

/// The shortest of the same families that never reverses: an arc backward becomes the rest of its circle.
pub fn shortest_forward(from: PlanarPose, to: PlanarPose, radius: f64) -> Vec<Segment> {
    search(from, to, radius, |segment| match segment {
        Segment { length: -1e-9.., .. } => Some(segment),
        Segment { curvature: STRAIGHT, .. } => None,
        _ => Some(Segment { length: segment.length + TAU, ..segment }),
    })
}

/// `drive` gives the way in which a segment at radius 1 is driven, if it can be.
fn search(from: PlanarPose, to: PlanarPose, radius: f64, drive: fn(Segment) -> Option<Segment>) -> Vec<Segment> {
    let seen = from.sees(to);
    let (mut best, mut least, mut word) = (Vec::new(), f64::INFINITY, Vec::with_capacity(5));
    // The mirror image of a path that opens to the left opens to the right.
    for (mirror, last) in [(1.0, LEFT), (1.0, RIGHT), (-1.0, LEFT), (-1.0, RIGHT)] {
        let goal = PlanarPose::new(seen.position.x / radius, mirror * seen.position.y / radius, mirror * seen.heading);
        let between = between_centers(goal, last);
        let towards = bearing(between);
        for_each_middle(last, between.norm(), |middle| {
            if middle.iter().map(|(_, length)| length.abs()).sum::<f64>() >= least {
                return;
            }
            let middle = || middle.iter().map(|&(curvature, length)| Segment { curvature, length });
            let end = middle().fold(PlanarPose::default(), PlanarPose::after);
            let reached = between_centers(end, last);
            // Driving the middle in the other gear mirrors it from front to back.
            for gear in [1.0, -1.0] {
                let first = wrap_angle(towards - bearing(Vec2::new(gear * reached.x, reached.y)));
                let rest = wrap_angle(goal.heading - first - gear * end.heading);
                word.clear();
                word.push(Segment { curvature: LEFT, length: first });
                word.extend(middle().map(|segment| Segment { length: gear * segment.length, ..segment }));
                word.push(Segment { curvature: last, length: last * rest });
                let drivable = word.iter_mut().all(|segment| drive(*segment).map(|way| *segment = way).is_some());
                if drivable && arcs::length(&word) < least {
                    least = arcs::length(&word);
                    best.clear();
                    best.extend(word.iter().map(|&Segment { curvature, length }| Segment {
                        curvature: mirror * curvature / radius,
                        length: length * radius,
                    }));
                }
            }
        });
    }
    arcs::joined(best)
}

/// From the centre of the origin's left turning circle to that of `pose` on the given side.
fn between_centers(pose: PlanarPose, side: f64) -> Vec2 {
    pose.position + left_of(direction(pose.heading)) * side - Vec2::y()
}

/// Visits the turns and lengths of every middle that leads from a left circle to a `last` one whose
/// centre is `apart` radii away. In the families' names C is an arc, S a line and | a change of gear.
fn for_each_middle(last: f64, apart: f64, mut visit: impl FnMut(&[(f64, f64)])) {
    const QUARTER: f64 = FRAC_PI_2;
    let tangent = (apart >= 2.0 - 1e-12).then(|| (apart * apart - 4.0).max(0.0).sqrt());
    if last == LEFT {
        visit(&[(STRAIGHT, apart)]); // CSC
        if apart <= 4.0 {
            visit(&[(RIGHT, 2.0 * (apart / 4.0).asin())]); // C|C|C, C|CC and CC|C
        }
        if let Some(tangent) = tangent {
            visit(&[(RIGHT, QUARTER), (STRAIGHT, tangent - 2.0)]); // C|CSC
            visit(&[(STRAIGHT, tangent - 2.0), (RIGHT, QUARTER)]); // CSC|C
        }
        return;
    }
    if let Some(tangent) = tangent {
        visit(&[(STRAIGHT, tangent)]); // CSC
        visit(&[(RIGHT, QUARTER), (STRAIGHT, apart - 2.0)]); // C|CSC
        visit(&[(STRAIGHT, apart - 2.0), (LEFT, QUARTER)]); // CSC|C
        visit(&[(RIGHT, QUARTER), (STRAIGHT, tangent - 4.0), (LEFT, QUARTER)]); // C|CSC|C
    }
    if apart <= 2.0 {
        let arc = ((2.0 + apart) / 4.0).acos();
        visit(&[(RIGHT, arc), (LEFT, -arc)]); // CC|CC
    } else if apart <= 6.0 {
        let arc = ((20.0 - apart * apart) / 16.0).acos();
        visit(&[(RIGHT, arc), (LEFT, arc)]); // C|CC|C
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;
    use std::f64::consts::PI;

    fn distance(from: PlanarPose, to: PlanarPose) -> f64 {
        arcs::length(&shortest(from, to, 1.0))
    }

    /// Anywhere nearby, and often on or just off the borders between families.
    fn pose(random: &mut Random) -> PlanarPose {
        let mut number = |unit: f64| match random.below(3) {
            0 => random.within(6.0),
            1 => random.within(1.0),
            _ => (random.below(9) as f64 - 4.0) * unit + (random.below(3) as f64 - 1.0) * 1e-6,
        };
        PlanarPose::new(number(1.0), number(1.0), number(FRAC_PI_2))
    }

    #[test]
    fn the_path_ends_at_the_goal() {
        let random = &mut Random::new(1);
        for _ in 0..5000 {
            let (from, to, radius) = (pose(random), pose(random), random.between(0.2, 8.0));
            let (both_ways, forward) = (shortest(from, to, radius), shortest_forward(from, to, radius));
            for path in [&both_ways, &forward] {
                let miss = from.after_all(path).sees(to);
                assert!(miss.position.norm() < 1e-7 && miss.heading.abs() < 1e-7, "{from:?} {to:?} {radius}");
            }
            assert!(both_ways.len() <= 5, "{from:?} {to:?} {radius}");
            assert!(forward.iter().all(|segment| segment.length > -1e-8), "{from:?} {to:?} {radius}");
        }
    }

    #[test]
    fn length_is_symmetric_and_obeys_the_triangle_inequality() {
        let random = &mut Random::new(2);
        for _ in 0..5000 {
            let [a, b, c] = [(); 3].map(|()| pose(random));
            assert!((distance(a, b) - distance(b, a)).abs() < 1e-6, "{a:?} {b:?}");
            assert!(distance(a, c) <= distance(a, b) + distance(b, c) + 1e-6, "{a:?} {b:?} {c:?}");
        }
    }

    #[test]
    fn lengths_match_ompl() {
        let table = include_str!("../../tests/data/reeds_shepp.csv");
        let rows: Vec<_> = table.lines().skip_while(|line| line.starts_with(['#', 'x'])).collect();
        assert_eq!(rows.len(), 1000);
        for row in rows {
            let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
            let found = distance(PlanarPose::default(), PlanarPose::new(cells[0], cells[1], cells[2]));
            assert!((found - cells[3]).abs() < 1e-6, "{row}: {found}");
        }
    }

    #[test]
    fn equal_poses_tiny_offsets_and_half_turns() {
        let pose = PlanarPose::new(3.0, -2.0, PI);
        assert_eq!(shortest(pose, pose, 5.0), []);
        assert_eq!(shortest(pose, PlanarPose { heading: -PI, ..pose }, 5.0), []);
        assert!((distance(PlanarPose::default(), PlanarPose::new(-1e-6, 0.0, 0.0)) - 1e-6).abs() < 1e-12);
        for heading in [PI, -PI] {
            assert!((distance(PlanarPose::default(), PlanarPose::new(0.0, 0.0, heading)) - PI).abs() < 1e-9);
        }
    }
}
