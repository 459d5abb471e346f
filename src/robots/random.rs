//! The only source of chance.

use rand::{RngExt, SeedableRng};

/// Seeded random numbers that are the same on every platform.
#[derive(Clone, Debug)]
pub struct Random(rand::rngs::Xoshiro256PlusPlus);

impl Random {
    /// The sequence that belongs to `seed`.
    pub fn new(seed: u64) -> Self {
        Self(SeedableRng::seed_from_u64(seed))
    }

    /// Uniform from `low` to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// Uniform within `limit` either side of zero.
    pub fn within(&mut self, limit: f64) -> f64 {
        self.between(-limit, limit)
    }

    /// True with the given probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    /// Uniform among the whole numbers below `count`, which must not be zero.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count as u64) as usize
    }

    /// Normal, with mean 0 and standard deviation 1.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.between(1.0, 0.0).ln()).sqrt() * self.within(std::f64::consts::PI).cos()
    }
}
