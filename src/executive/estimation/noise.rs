//! Learns how noisy each signal is, from how much its innovation changes between steps. A model's errors change slowly.

/// Standard deviations in scales: before anything is seen, and the least that is believed.
pub const FIRST_GUESS: f64 = 0.02;
pub const EXACT: f64 = 1e-5;

#[derive(Clone)]
pub struct Noise {
    variance: f64,
    last_innovation: f64,
    samples: u64,
    /// How many samples are averaged.
    memory: u64,
}

impl Noise {
    /// With exact sensors all noise is the model's. That changes with the motion, and so is forgotten sooner.
    pub fn new(has_exact_sensors: bool) -> Self {
        let memory = if has_exact_sensors { 20 } else { 200 };
        Self { variance: FIRST_GUESS * FIRST_GUESS, last_innovation: 0.0, samples: 0, memory }
    }

    /// Takes in an innovation, and returns the variance.
    pub fn learn(&mut self, innovation: f64) -> f64 {
        /// The samples that the first guess counts for.
        const GUESS: u64 = 3;
        /// No one sample counts for more than so many variances.
        const OUTLIER: f64 = 9.0;
        let change = innovation - std::mem::replace(&mut self.last_innovation, innovation);
        let sample = (change * change / 2.0).min(OUTLIER * self.variance);
        self.variance += (sample - self.variance) / (self.samples + GUESS).min(self.memory) as f64;
        (self.variance, self.samples) = (self.variance.max(EXACT * EXACT), self.samples + 1);
        self.variance
    }
}
