//! A wind that varies at random round its mean.

use crate::geometry::Vec3;
use crate::robots::Random;
use serde::{Deserialize, Serialize};

/// The `gusts` of a disturbance: on each level axis, a first-order Gauss-Markov process.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gusts {
    /// The standard deviation, in m/s.
    pub strength: f64,
    /// The correlation time, in seconds.
    pub time_scale: f64,
}

/// The gusts that one plant meets.
pub struct Weather {
    gusts: Gusts,
    gust: Vec3,
    random: Random,
}

impl Weather {
    pub fn new(gusts: Gusts, seed: u64) -> Self {
        /// Gives gusts a sequence of their own, so that a replay, which draws no sensor noise, has the same ones.
        const STREAM: u64 = u64::from_be_bytes(*b"weather ");
        let mut random = Random::new(seed ^ STREAM);
        Self { gusts, gust: gusts.draw(&mut random), random }
    }

    /// What is added to the wind in the next step.
    pub fn blow(&mut self, time_step: f64) -> Vec3 {
        let kept = (-time_step / self.gusts.time_scale).exp();
        self.gust = self.gust * kept + self.gusts.draw(&mut self.random) * (1.0 - kept * kept).sqrt();
        self.gust
    }
}

impl Gusts {
    fn draw(&self, random: &mut Random) -> Vec3 {
        Vec3::new(random.normal(), random.normal(), 0.0) * self.strength
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gusts_have_their_mean_strength_and_time_scale_at_any_time_step() {
        for (time_step, steps_a_scale) in [(0.02, 10), (0.005, 40)] {
            let mut weather = Weather::new(Gusts { strength: 0.3, time_scale: 0.2 }, 1);
            let gusts = Vec::from_iter((0..200_000).map(|_| weather.blow(time_step)));
            let covariance = |lag: usize| {
                gusts.iter().zip(&gusts[lag..]).map(|(a, b)| a.component_mul(b)).sum::<Vec3>() / gusts.len() as f64
            };
            let variance = Vec3::new(0.09, 0.09, 0.0);
            assert!((covariance(0) - variance).norm() < 0.006, "{}", covariance(0));
            assert!((covariance(steps_a_scale) - variance / std::f64::consts::E).norm() < 0.006);
        }
    }
}
