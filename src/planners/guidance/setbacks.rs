//! Remembers where a robot has failed to follow its paths, and closes a way that keeps failing.

use crate::geometry::Vec3;

#[derive(Default)]
pub struct Setbacks {
    /// For how long the robot had been stalled when a path was last sought.
    stalled_when_planned: f64,
    /// Where it stood at each failure.
    failures: Vec<Vec3>,
    /// The centre and radius of each ball that paths must keep the reference point out of.
    pub closed: Vec<(Vec3, f64)>,
}

impl Setbacks {
    /// Whether the robot has made no progress for `patience` seconds since the last time that this held.
    pub fn is_stuck(&mut self, stalled_for: f64, patience: f64) -> bool {
        let stuck = stalled_for > self.stalled_when_planned + patience;
        self.stalled_when_planned = if stuck { stalled_for } else { self.stalled_when_planned.min(stalled_for) };
        stuck
    }

    /// Notes a failure at `place` of a robot `size` across, whose path goes on through the points `ahead`.
    /// A first failure may be bad luck. Each further one nearby closes more of the way, short of the goal.
    pub fn note(&mut self, place: Vec3, size: f64, ahead: impl IntoIterator<Item = Vec3>, goal: Vec3) {
        /// In sizes: how near an earlier failure counts as the same, and the room left round a ball.
        const NEARBY: f64 = 4.0;
        const SPARE: f64 = 0.5;
        let earlier = self.failures.iter().filter(|failure| (*failure - place).norm() < NEARBY * size).count();
        let radius = size * earlier as f64;
        let spares = |center: &Vec3, point: Vec3| (center - point).norm() > radius + SPARE * size;
        let center = ahead.into_iter().find(|center| spares(center, place)).filter(|center| spares(center, goal));
        self.closed.extend(center.filter(|_| earlier > 0).map(|center| (center, radius)));
        self.failures.push(place);
    }

    pub fn has_failed(&self) -> bool {
        !self.failures.is_empty()
    }

    /// The distance from `point` to the nearest closed ball.
    pub fn clearance(&self, point: Vec3) -> f64 {
        self.closed.iter().map(|(center, radius)| (point - center).norm() - radius).fold(f64::INFINITY, f64::min)
    }

    /// Opens every way again, for when no other is left. Returns whether any was closed.
    pub fn reopen(&mut self) -> bool {
        self.failures.truncate(if self.closed.is_empty() { usize::MAX } else { 0 });
        !std::mem::take(&mut self.closed).is_empty()
    }
}
