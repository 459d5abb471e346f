//! The only source of chance.

use super::Numbers;
use rand::{RngExt, SeedableRng};

/// Seeded random numbers that are the same on every platform.
#[derive(Clone, Debug)]
pub struct Random(Source);

#[derive(Clone, Debug)]
enum Source {
    Seeded(rand::rngs::Xoshiro256PlusPlus),
    /// Given shares, and how many have been drawn.
    Scripted(Numbers, usize),
}

impl Random {
    /// The sequence that belongs to `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Source::Seeded(SeedableRng::seed_from_u64(seed)))
    }

    /// Draws that fall at these shares of their ranges, and then in the middle. That turns any sampler
    /// into a function on the unit cube.
    pub(crate) fn scripted(shares: Numbers) -> Self {
        Self(Source::Scripted(shares, 0))
    }

    /// How many scripted draws have been made.
    pub(crate) fn draws(&self) -> usize {
        if let Source::Scripted(_, drawn) = self.0 { drawn } else { 0 }
    }

    /// From 0 up to, but not including, 1.
    fn share(&mut self) -> f64 {
        match &mut self.0 {
            Source::Seeded(generator) => generator.random(),
            Source::Scripted(shares, drawn) => {
                *drawn += 1;
                shares.get(*drawn - 1).map_or(0.5, |share| share.clamp(0.0, 1.0 - f64::EPSILON))
            }
        }
    }

    /// Uniform from `low` to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.share()
    }

    /// Uniform within `limit` either side of zero.
    pub fn within(&mut self, limit: f64) -> f64 {
        self.between(-limit, limit)
    }

    /// True with the given probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.share() < probability
    }

    /// Uniform among the whole numbers below `count`, which must not be zero.
    pub fn below(&mut self, count: usize) -> usize {
        match &mut self.0 {
            Source::Seeded(generator) => generator.random_range(0..count as u64) as usize,
            Source::Scripted(..) => (self.share() * count as f64) as usize,
        }
    }

    /// Normal, with mean 0 and standard deviation 1.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.between(1.0, 0.0).ln()).sqrt() * self.within(std::f64::consts::PI).cos()
    }
}
