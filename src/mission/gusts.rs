//! A wind that varies at random round its mean.

use crate::geometry::Vec3;
use crate::robots::{DynRobot, DynSimulator, ModelError, Random};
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

/// The air that one plant moves in.
pub struct Weather {
    gusts: Gusts,
    /// With the mean wind.
    error: ModelError,
    gust: Vec3,
    random: Random,
}

impl Weather {
    pub fn new(gusts: Gusts, error: ModelError, seed: u64) -> Self {
        /// Gives gusts a sequence of their own, so that a replay, which draws no sensor noise, has the same ones.
        const STREAM: u64 = u64::from_be_bytes(*b"weather ");
        let mut random = Random::new(seed ^ STREAM);
        Self { gusts, error, gust: gusts.draw(&mut random), random }
    }

    /// The wind of the next step.
    fn blow(&mut self, time_step: f64) -> Vec3 {
        let kept = (-time_step / self.gusts.time_scale).exp();
        self.gust = self.gust * kept + self.gusts.draw(&mut self.random) * (1.0 - kept * kept).sqrt();
        self.error.wind + self.gust
    }

    /// Puts `simulator` in the wind of the next step. A snapshot holds nothing of the model, so that works for any robot.
    pub fn act_on(&mut self, robot: &dyn DynRobot, simulator: &mut Box<dyn DynSimulator>) {
        let (wind, snapshot) = (self.blow(robot.profile().time_step), simulator.save());
        *simulator = robot.simulator(&simulator.state(), &ModelError { wind, ..self.error });
        simulator.restore(&snapshot);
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
        let error = ModelError { wind: Vec3::new(1.0, 0.0, 0.5), ..ModelError::default() };
        for (time_step, steps_a_scale) in [(0.02, 10), (0.005, 40)] {
            let mut weather = Weather::new(Gusts { strength: 0.3, time_scale: 0.2 }, error, 1);
            let gusts = Vec::from_iter((0..200_000).map(|_| weather.blow(time_step) - error.wind));
            let covariance = |lag: usize| {
                gusts.iter().zip(&gusts[lag..]).map(|(a, b)| a.component_mul(b)).sum::<Vec3>() / gusts.len() as f64
            };
            let variance = Vec3::new(0.09, 0.09, 0.0);
            assert!((covariance(0) - variance).norm() < 0.006, "{}", covariance(0));
            assert!((covariance(steps_a_scale) - variance / std::f64::consts::E).norm() < 0.006);
        }
    }
}
