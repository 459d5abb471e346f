//! Poses on the floor, and the paths of arcs and straight lines that a car drives between them.

use super::{Vec2, direction, left_of, wrap_angle};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlanarPose {
    pub position: Vec2,
    pub heading: f64,
}

/// An arc, or a straight line if its curvature is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Segment {
    /// Positive with the wheels turned left.
    pub curvature: f64,
    /// Negative in reverse.
    pub length: f64,
}

impl PlanarPose {
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { position: Vec2::new(x, y), heading }
    }

    pub fn after(self, Segment { curvature, length }: Segment) -> Self {
        let half_turn = curvature * length / 2.0;
        let chord = if half_turn == 0.0 { length } else { length * half_turn.sin() / half_turn };
        Self {
            position: self.position + direction(self.heading + half_turn) * chord,
            heading: wrap_angle(self.heading + 2.0 * half_turn),
        }
    }

    pub fn after_all(self, path: &[Segment]) -> Self {
        path.iter().copied().fold(self, Self::after)
    }

    /// `other` in this pose's frame, where x is ahead and y to the left.
    pub fn sees(self, other: Self) -> Self {
        let (ahead, offset) = (direction(self.heading), other.position - self.position);
        Self::new(ahead.dot(&offset), ahead.perp(&offset), wrap_angle(other.heading - self.heading))
    }

    /// The change of curvature that closes the gap to a path over about `distance` metres in the given `gear`,
    /// for a car that sees the path at this pose. The loop is critically damped.
    pub fn correction(self, gear: f64, distance: f64) -> f64 {
        /// Twice the steepest angle at which it heads back, in radians.
        const STEEPEST: f64 = 1.5;
        ((self.position.y / distance).clamp(-STEEPEST, STEEPEST) + 2.0 * gear * self.heading) / distance
    }

    /// Takes points from this pose's frame to the world.
    pub fn placing(self) -> impl Fn(Vec2) -> Vec2 {
        let ahead = direction(self.heading);
        move |point| self.position + (ahead * point.x + left_of(ahead) * point.y)
    }
}

impl Segment {
    /// A turn on the spot is an arc of this radius, in metres, so that paths need no second kind of piece.
    const PIVOT_RADIUS: f64 = 1e-6;

    /// A turn on the spot, to the left if `angle` is positive.
    pub fn pivot(angle: f64) -> Self {
        Self { curvature: angle.signum() / Self::PIVOT_RADIUS, length: angle.abs() * Self::PIVOT_RADIUS }
    }

    pub fn is_pivot(self) -> bool {
        self.curvature.abs() >= 1.0 / Self::PIVOT_RADIUS
    }

    /// 1 forward, -1 in reverse, and 0 on the spot.
    pub fn gear(self) -> f64 {
        if self.is_pivot() { 0.0 } else { self.length.signum() }
    }

    /// The change of heading along it.
    pub fn turn(self) -> f64 {
        self.curvature * self.length
    }

    /// The first `distance` metres of it.
    pub fn cut(self, distance: f64) -> Self {
        Self { length: self.length.clamp(-distance, distance), ..self }
    }

    pub fn reversed(self) -> Self {
        Self { length: -self.length, ..self }
    }

    /// Every way to drive `distance` at full lock or straight, forward ones first.
    pub fn fan(radius: f64, distance: f64) -> [Self; 6] {
        std::array::from_fn(|i| Self {
            curvature: [0.0, 1.0, -1.0][i % 3] / radius,
            length: [distance, -distance][i / 3],
        })
    }
}

pub fn length(path: &[Segment]) -> f64 {
    path.iter().map(|segment| segment.length.abs()).sum()
}

/// How often the path changes gear.
pub fn cusps(path: &[Segment]) -> usize {
    path.windows(2).filter(|pair| pair[0].length * pair[1].length < 0.0).count()
}

/// The same way, driven from its end to its start.
pub fn reversed(path: &[Segment]) -> impl Iterator<Item = Segment> + '_ {
    path.iter().rev().map(|segment| segment.reversed())
}

/// The part of the path between two distances along it.
pub fn stretch(path: &[Segment], from: f64, to: f64) -> Vec<Segment> {
    let mut end = 0.0;
    let overlap = |segment: &Segment| {
        let begin = end;
        end += segment.length.abs();
        let shared = to.min(end) - from.max(begin);
        (shared > 0.0).then(|| segment.cut(shared))
    };
    path.iter().filter_map(overlap).collect()
}

/// The same path with neighbouring segments of one curvature joined, so that it never retraces itself.
pub fn joined(path: impl IntoIterator<Item = Segment>) -> Vec<Segment> {
    const NOTHING: f64 = 1e-9;
    let mut joined: Vec<Segment> = Vec::new();
    for mut segment in path {
        segment.length += joined.pop_if(|last| last.curvature == segment.curvature).map_or(0.0, |last| last.length);
        if segment.length.abs() > NOTHING {
            joined.push(segment);
        }
    }
    joined
}

/// Checks paths for collisions at samples that are spaced by arc length. No sample is farther from the
/// last than the room there allows, so nothing can slip between two.
pub struct Sweep<F> {
    /// How far the body at a pose can move in any direction.
    pub room: F,
    /// A pose with less room than this is blocked.
    pub least_room: f64,
    /// How far the body extends from its reference point, along the heading and across it.
    pub extent: Vec2,
}

impl<F: Fn(PlanarPose) -> f64> Sweep<F> {
    /// As much of `segment` as can be driven from `from`.
    pub fn free_part(&self, from: PlanarPose, segment: Segment) -> Segment {
        let swing = self.extent * segment.curvature.abs();
        let fastest_corner = Vec2::new(swing.x, 1.0 + swing.y).norm();
        let (mut free, mut next) = (segment.cut(0.0), segment.cut(0.0));
        loop {
            let room = (self.room)(from.after(next));
            if room < self.least_room || room.is_nan() {
                return free;
            }
            if next == segment {
                return segment;
            }
            (free, next) = (next, segment.cut(next.length.abs() + room / fastest_corner));
        }
    }

    pub fn is_free(&self, from: PlanarPose, path: &[Segment]) -> bool {
        let legs =
            || path.iter().scan(from, |pose, &segment| Some((std::mem::replace(pose, pose.after(segment)), segment)));
        // Most paths are blocked, and a few far-flung samples show that soonest.
        let open = |pose: PlanarPose, segment: Segment| (self.room)(pose.after(segment)) >= self.least_room;
        legs().all(|(pose, segment)| open(pose, segment) && open(pose, segment.cut(segment.length.abs() / 2.0)))
            && legs().all(|(pose, segment)| self.free_part(pose, segment) == segment)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::RefCell;
    use std::f64::consts::PI;

    #[test]
    fn samples_are_spaced_by_arc_length_whatever_the_curvature() {
        for curvature in [0.0, 0.1, -0.5] {
            let samples = RefCell::new(Vec::new());
            let room = |pose: PlanarPose| {
                samples.borrow_mut().push(pose.position);
                0.125
            };
            let sweep = Sweep { room, least_room: 0.01, extent: Vec2::zeros() };
            sweep.free_part(PlanarPose::default(), Segment { curvature, length: -5.0 });
            assert_eq!(samples.borrow().len(), 41);
            assert!(samples.borrow().windows(2).all(|pair| ((pair[1] - pair[0]).norm() - 0.125).abs() < 1e-4));
        }
    }

    #[test]
    fn a_sweep_stops_short_of_a_wall_with_no_thickness() {
        let room = |pose: PlanarPose| (pose.position.x - 3.01).abs().min(0.5);
        let sweep = Sweep { room, least_room: 0.001, extent: Vec2::zeros() };
        let line = Segment { curvature: 0.0, length: 10.0 };
        assert!((2.5..3.01).contains(&sweep.free_part(PlanarPose::default(), line).length));
        assert!(!sweep.is_free(PlanarPose::default(), &[line]));
        assert!(sweep.is_free(PlanarPose::default(), &[line.reversed()]));
    }

    #[test]
    fn paths_are_cut_joined_and_reversed() {
        let (arc, back) = (Segment { curvature: 0.5, length: PI }, Segment { curvature: 0.0, length: -2.0 });
        let end = PlanarPose::default().after_all(&[arc, back]);
        assert!((end.position - Vec2::new(2.0, 0.0)).norm() < 1e-12);
        assert_eq!(stretch(&[arc, back], PI - 1.0, PI + 0.5), [arc.cut(1.0), back.cut(0.5)]);
        assert_eq!(joined([arc, back].into_iter().chain(reversed(&[arc, back]))), []);
        assert_eq!(cusps(&[arc, back, back, arc]), 2);
    }
}
