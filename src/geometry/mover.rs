//! Upright cylinders that walk a path to its end and back for ever.

use super::bounds::range_gap;
use super::piece::prism_distance;
use super::planar::convex_distance;
use super::{Part, Vec2};

#[derive(Clone, Debug)]
pub struct Mover {
    pub radius: f64,
    pub z: (f64, f64),
    pub speed: f64,
    pub path: Vec<Vec2>,
    /// If not, it is a *stranger*: the planner does not know its path, and it waits rather than step up to the robot.
    pub predictable: bool,
    /// Roughly the seconds for which a planner has seen it stand.
    pub standing: f64,
    /// The seconds for which it has waited so far.
    waited: f64,
    /// The seconds for which it had walked when it last waited.
    last_stop: f64,
    /// The distance walked on reaching each point of the path.
    marks: Vec<f64>,
}

impl Mover {
    /// A stranger takes no step that would end within this many metres of the robot.
    pub const PERSONAL_SPACE: f64 = 0.5;

    /// `path` has at least one point.
    pub fn new(radius: f64, z: (f64, f64), speed: f64, path: Vec<Vec2>) -> Self {
        let mut marks = vec![0.0];
        for leg in path.windows(2) {
            marks.push(marks[marks.len() - 1] + (leg[1] - leg[0]).norm());
        }
        Self { radius, z, speed, path, predictable: true, standing: 0.0, waited: 0.0, last_stop: 0.0, marks }
    }

    /// All that a planner knows of a stranger: that it was last seen at `position`, and its size and top speed.
    pub fn seen_at(&self, position: Vec2) -> Self {
        Self { predictable: false, ..Self::new(self.radius, self.z, self.speed, vec![position]) }
    }

    /// Takes in a sighting `seconds` after the last. One that shuffles a step has not wholly stopped standing.
    pub fn see_again(&mut self, position: Vec2, seconds: f64) {
        /// As a share of its top speed.
        const STILL: f64 = 0.25;
        let stands = (position - self.path[0]).norm() <= STILL * self.speed * seconds;
        let standing = if stands { self.standing + seconds } else { self.standing / 2.0 };
        *self = Self { standing, ..self.seen_at(position) };
    }

    /// Has it stand still for `seconds` from `time` on. Its positions before that time are forgotten.
    pub fn wait(&mut self, time: f64, seconds: f64) {
        self.last_stop = time - self.waited;
        self.waited += seconds;
    }

    pub fn position(&self, time: f64) -> Vec2 {
        let (length, seconds) = (self.marks[self.marks.len() - 1], (time - self.waited).max(self.last_stop));
        let walked = length - ((seconds * self.speed) % (2.0 * length) - length).abs();
        let next = self.marks.partition_point(|&mark| mark < walked);
        if next == 0 {
            return self.path[0];
        }
        let share = (walked - self.marks[next - 1]) / (self.marks[next] - self.marks[next - 1]);
        self.path[next - 1] + (self.path[next] - self.path[next - 1]) * share
    }

    pub fn distance_to(&self, part: &Part, time: f64) -> f64 {
        prism_distance(&[self.position(time)], self.radius, self.z, part)
    }

    /// The straight stretches of all the ground that it ever covers.
    pub fn lanes(&self) -> impl Iterator<Item = &[Vec2]> {
        let path = if self.speed == 0.0 { &self.path[..1] } else { &self.path[..] };
        path.windows(path.len().min(2))
    }

    /// A lower bound on how near it ever comes to `part`.
    pub fn lane_distance(&self, part: &Part) -> f64 {
        let flat = self.lanes().map(|lane| convex_distance(lane, part.core())).fold(f64::INFINITY, f64::min);
        (flat - self.radius - part.radius).max(range_gap(self.z, part.height_range()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_walks_to_the_end_and_back() {
        let path = vec![Vec2::zeros(), Vec2::new(2.0, 0.0), Vec2::new(2.0, 0.0), Vec2::new(2.0, 2.0)];
        let mover = Mover::new(0.3, (0.0, 1.8), 2.0, path);
        let expected = [(0.0, [0.0, 0.0]), (1.5, [2.0, 1.0]), (2.0, [2.0, 2.0]), (3.5, [1.0, 0.0]), (4.25, [0.5, 0.0])];
        for (time, position) in expected {
            assert_eq!(mover.position(time), Vec2::from(position));
        }
        assert_eq!(Mover::new(0.3, (0.0, 1.0), 1.0, vec![Vec2::x()]).position(3.0), Vec2::x());
    }

    #[test]
    fn it_stands_still_throughout_a_wait() {
        let mut mover = Mover::new(0.3, (0.0, 1.8), 2.0, vec![Vec2::zeros(), Vec2::new(9.0, 0.0)]);
        for (from, x) in [(1.0, 2.0), (1.5, 2.0), (3.0, 4.0)] {
            mover.wait(from, 0.5);
            assert_eq!([0.0, 0.25, 0.5, 0.75].map(|later| mover.position(from + later).x), [x, x, x, x + 0.5]);
        }
    }
}
