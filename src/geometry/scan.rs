//! One sweep of a level laser scanner: what it measures, and what can be concluded from that.

use super::planar::simplified;
use super::{Bounds, Scene, Vec2, Vec3, bearing, direction};
use std::f64::consts::{PI, TAU};

#[derive(Clone, Debug)]
pub struct Scan {
    pub origin: Vec3,
    /// The bearing of the first beam, and the angle from each to the next, counter-clockwise.
    pub first: f64,
    pub spacing: f64,
    pub range: f64,
    /// How far each beam got; `range` if it hit nothing.
    pub lengths: Vec<f64>,
}

impl Scan {
    /// Beams that have met nothing yet, from one edge of a field of view round `heading` to the other.
    pub fn new(origin: Vec3, heading: f64, field_of_view: f64, beams: usize, range: f64) -> Self {
        let (first, spacing) = (heading - field_of_view / 2.0, field_of_view / (beams - 1) as f64);
        Self { origin, first, spacing, range, lengths: vec![range; beams] }
    }

    fn beam(&self, index: usize) -> Vec2 {
        direction(self.first + index as f64 * self.spacing)
    }

    /// Stops each beam at the first wall or obstacle that reaches into `heights`, and returns which obstacles were hit.
    pub fn cast(&mut self, scene: &Scene, heights: (f64, f64)) -> Vec<usize> {
        let (from, beams) = (self.origin.xy(), Vec::from_iter((0..self.lengths.len()).map(|index| self.beam(index))));
        for (length, beam) in self.lengths.iter_mut().zip(&beams) {
            let wall = |axis: usize| if beam[axis] > 0.0 { scene.bounds.high[axis] } else { scene.bounds.low[axis] };
            *length = (0..2).map(|axis| ((wall(axis) - from[axis]) / beam[axis]).abs()).fold(*length, f64::min);
        }
        let mut hit = vec![None; beams.len()];
        let [low, high] =
            [(-self.range, heights.0), (self.range, heights.1)].map(|(by, z)| from.add_scalar(by).push(z));
        scene.visit_slices(&Bounds { low, high }, |piece| {
            let (to_center, radius) = (piece.low.lerp(&piece.high, 0.5) - from, (piece.high - piece.low).norm() / 2.0);
            let half_angle = if radius < to_center.norm() { (radius / to_center.norm()).asin() } else { PI };
            let begin = (bearing(to_center) - half_angle - self.first).rem_euclid(TAU);
            for begin in [begin, begin - TAU] {
                let [first, end] =
                    [begin, begin + 2.0 * half_angle].map(|angle| (angle / self.spacing).ceil() as usize);
                for index in first..end.min(beams.len()) {
                    if let Some((enters, _)) = piece.chord(from, beams[index])
                        && (0.0..self.lengths[index]).contains(&enters)
                    {
                        (self.lengths[index], hit[index]) = (enters, Some(piece.obstacle));
                    }
                }
            }
        });
        hit.into_iter().flatten().collect()
    }

    /// Where each beam ends, and whether it hit something there.
    pub fn ends(&self) -> impl Iterator<Item = (Vec2, bool)> {
        let end = |(index, &length)| (self.origin.xy() + self.beam(index) * length, length < self.range);
        self.lengths.iter().enumerate().map(end)
    }

    /// A ring round the ground that is free, as far as `trusted` from the scanner. It may lie up to `tolerance` too
    /// far out.
    pub fn free_area(&self, trusted: f64, tolerance: f64) -> Vec<Vec2> {
        let corner = |index: usize| {
            let beside = &self.lengths[index.saturating_sub(1)..self.lengths.len().min(index + 2)];
            // A corner can poke in between two beams, by about the gap between them.
            let length = beside.iter().copied().fold(trusted, f64::min) * (1.0 - self.spacing).max(0.5);
            self.origin.xy() + self.beam(index) * length
        };
        let mut ring = simplified(&Vec::from_iter((0..self.lengths.len()).map(corner)), tolerance);
        ring.extend((!self.sees_all_round()).then_some(self.origin.xy()));
        ring
    }

    pub fn sees_all_round(&self) -> bool {
        self.spacing * self.lengths.len() as f64 > TAU
    }

    /// The surfaces that were hit, as lines through hits that are less than `joined` apart.
    pub fn surfaces(&self, joined: f64) -> Vec<Vec<Vec2>> {
        let ends = Vec::from_iter(self.ends());
        let runs = ends.chunk_by(|a, b| a.1 && b.1 && (a.0 - b.0).norm() < joined);
        runs.filter(|run| run[0].1).map(|run| run.iter().map(|(point, _)| *point).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Bounds, Footprint, Obstacle, Sensed};

    #[test]
    fn beams_stop_at_the_first_obstacle_at_their_height_and_free_only_what_they_cross() {
        let post =
            |x: f64, y: f64, z| Obstacle::new("", Footprint::Disc { center: Vec2::new(x, y), radius: 0.5 }, z).into();
        let posts = vec![
            post(2.0, 0.0, (0.0, 3.0)),
            post(4.0, 0.0, (0.0, 3.0)),
            post(-2.0, 0.0, (0.0, 3.0)),
            post(0.0, 2.0, (1.0, 3.0)),
        ];
        let scene = Scene::new(Bounds { low: Vec3::repeat(-3.0), high: Vec3::repeat(9.0) }, posts, Vec::new(), false);
        let mut scan = Scan::new(Vec3::zeros(), 0.0, PI, 181, 6.0);
        let hit = scan.cast(&scene, (0.2, 0.2));
        assert_eq!(hit, [0; 29], "the first post spans 14.5 degrees either way, and hides the second");
        assert_eq!([0, 90, 180].map(|beam| (1e6 * scan.lengths[beam]).round() / 1e6), [3.0, 1.5, 6.0]);
        let mut sensed = Sensed::new(6.0);
        sensed.add(&scan.free_area(5.0, 0.001));
        let is_free = [(1.4, 0.0), (0.1, 4.8), (1.6, 0.0), (3.0, 0.0), (-0.5, 0.0), (0.1, 5.1)]
            .map(|(x, y)| sensed.contains(Vec2::new(x, y)));
        assert_eq!(is_free, [true, true, false, false, false, false]);
    }
}
