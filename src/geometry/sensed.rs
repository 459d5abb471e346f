//! The ground that a robot's sensors have covered lately.

use super::{Part, Vec2};
use std::collections::VecDeque;

/// Discs of the sensor's range round recent sensor positions. Forgetting old ones only errs on the
/// safe side.
#[derive(Clone, Debug)]
pub struct Sensed {
    range: f64,
    centers: VecDeque<Vec2>,
}

impl Sensed {
    const MOST_DISCS: usize = 32;

    pub fn new(range: f64) -> Self {
        Self { range, centers: VecDeque::new() }
    }

    pub fn range(&self) -> f64 {
        self.range
    }

    pub fn add(&mut self, center: Vec2) {
        if !self.centers.contains(&center) {
            self.centers.truncate(Self::MOST_DISCS - 1);
            self.centers.push_front(center);
        }
    }

    /// How far `part` can move and still lie within one disc.
    pub fn room_for(&self, part: &Part) -> f64 {
        let farthest = |center: &Vec2| part.core().iter().map(|at| (at - center).norm_squared()).fold(0.0, f64::max);
        self.range - part.radius - self.centers.iter().map(farthest).fold(f64::INFINITY, f64::min).sqrt()
    }
}
