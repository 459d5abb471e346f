//! A timed path through an arm's joint space.

use super::model::JointModel;
use crate::robots::Numbers;

/// A polyline through joint space. Places on it are given in seconds from its start.
#[derive(Clone, Default)]
pub struct JointPath {
    pub corners: Vec<Numbers>,
    pub times: Vec<f64>,
}

impl JointPath {
    /// With the slowest joint of each edge at top speed.
    pub fn new(model: &JointModel, mut corners: Vec<Numbers>) -> Self {
        corners.dedup_by(|a, b| **a == **b);
        let mut times = vec![0.0; corners.len()];
        for index in 1..corners.len() {
            times[index] = times[index - 1] + model.space.duration(&corners[index - 1], &corners[index]);
        }
        Self { corners, times }
    }

    pub fn duration(&self) -> f64 {
        self.times.last().copied().unwrap_or_default()
    }

    pub fn at(&self, time: f64) -> Numbers {
        match self.times.partition_point(|&corner| corner <= time) {
            0 => self.corners[0].clone(),
            next if next == self.times.len() => self.corners[next - 1].clone(),
            next => {
                let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
                self.corners[next - 1].lerp(&self.corners[next], share)
            }
        }
    }

    /// The edge that `pose` is nearest to, the place on it, and how far off that is in metres.
    pub fn locate(&self, model: &JointModel, pose: &[f64]) -> Option<(usize, f64, f64)> {
        /// Where the motion halts, several edges are about as near. A later one wins by this many of the robot's radii
        /// for each second.
        const LATER_BONUS: f64 = 0.02;
        let (levers, bonus) = (&model.space.levers[..], LATER_BONUS * model.space.robot.profile().radius);
        let project = |edge: usize| {
            let (from, to) = (&*self.corners[edge], &*self.corners[edge + 1]);
            let (mut along, mut squared_length, mut squared_offset) = (0.0, 0.0, 0.0);
            for (index, lever) in levers.iter().enumerate() {
                let (step, offset) = (lever * (to[index] - from[index]), lever * (pose[index] - from[index]));
                along += step * offset;
                squared_length += step * step;
                squared_offset += offset * offset;
            }
            let share = (along / f64::max(squared_length, f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let off = (squared_offset - share * (2.0 * along - share * squared_length)).max(0.0).sqrt();
            (edge, self.times[edge] + share * (self.times[edge + 1] - self.times[edge]), off)
        };
        let rank = |&(_, time, off): &(usize, f64, f64)| off - bonus * time;
        (0..self.corners.len().saturating_sub(1)).map(project).min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }
}
