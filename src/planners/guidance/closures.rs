//! Remembers where a robot has failed to follow its paths, and closes a way that keeps failing.

use crate::geometry::Vec3;
use crate::planners::Problem;

#[derive(Default)]
pub struct Closures {
    /// For how long the robot had been stalled when its patience was last renewed.
    stalled_before: f64,
    /// Where it stood at each failure.
    failures: Vec<Vec3>,
    /// The centre and radius of each ball that paths must keep the reference point out of.
    balls: Vec<(Vec3, f64)>,
}

impl Closures {
    /// Whether the robot has made no progress for long enough to blame its path.
    pub fn is_stuck(&mut self, problem: &Problem, stalled_for: f64) -> bool {
        /// In lookaheads. It is shorter than the wait before PDST takes over, so another path is tried first.
        const PATIENCE: f64 = 0.7;
        // To wait for a mover to pass is no failure.
        let waiting = if problem.task.scene.movers.is_empty() { 0.0 } else { problem.safety_horizon };
        self.stalled_before = self.stalled_before.min(stalled_for);
        stalled_for > self.stalled_before + PATIENCE * problem.profile.lookahead() + waiting
    }

    pub fn renew_patience(&mut self, stalled_for: f64) {
        self.stalled_before = stalled_for;
    }

    /// Notes a failure at `place` of a robot `size` across, whose path goes on through the points `ahead`.
    /// A first failure may be bad luck. Each further one nearby closes more of the way, short of the goal.
    pub fn note_failure(&mut self, place: Vec3, size: f64, ahead: impl IntoIterator<Item = Vec3>, goal: Vec3) {
        /// In sizes: how near an earlier failure counts as the same, and the room left round a ball.
        const NEARBY: f64 = 4.0;
        const SPARE: f64 = 0.5;
        let earlier = self.failures.iter().filter(|failure| (*failure - place).norm() < NEARBY * size).count();
        let radius = size * earlier as f64;
        let spares = |center: &Vec3, point: Vec3| (center - point).norm() > radius + SPARE * size;
        let center = ahead.into_iter().find(|center| spares(center, place)).filter(|center| spares(center, goal));
        self.balls.extend(center.filter(|_| earlier > 0).map(|center| (center, radius)));
        self.failures.push(place);
    }

    pub fn has_failed(&self) -> bool {
        !self.failures.is_empty()
    }

    /// The distance from a point to the nearest closed ball. The point is worked out only if there is one.
    pub fn clearance(&self, point: impl Fn() -> Vec3) -> f64 {
        self.balls.iter().map(|(center, radius)| (point() - center).norm() - radius).fold(f64::INFINITY, f64::min)
    }

    /// Opens every way again, for when no other is left. Returns whether any was closed.
    pub fn reopen(&mut self) -> bool {
        let any = !self.balls.is_empty();
        if any {
            (self.balls, self.failures) = Default::default();
        }
        any
    }
}
