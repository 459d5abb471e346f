//! Finds the delay that best explains what is observed.
//!
//! Each delay would have its own filter. They differ only in which command they apply, so each is kept as its
//! offset from the one in use, and shares that one's slopes and gains.

use nalgebra::{DMatrix, DVector};

pub struct Delays {
    /// In steps.
    pub chosen: usize,
    /// A column for each delay.
    offsets: DMatrix<f64>,
    /// The negative logarithm of each one's likelihood.
    misfits: Vec<f64>,
}

impl Delays {
    pub fn new(size: usize, count: usize) -> Self {
        Self { chosen: 0, offsets: DMatrix::zeros(size, count), misfits: vec![0.0; count] }
    }

    pub fn count(&self) -> usize {
        self.misfits.len()
    }

    /// `effects` has what each delay's command does in this step, beyond the chosen one's.
    pub fn predict(&mut self, slopes: &DMatrix<f64>, effects: DMatrix<f64>) {
        self.offsets = slopes * &self.offsets + effects;
    }

    /// Takes in the innovation of one signal, its expected variance, and the gain by which it corrects the point.
    pub fn correct(&mut self, signal: usize, innovation: f64, variance: f64, gain: &DVector<f64>) {
        /// Of Student's distribution, under whose heavy tails one push cannot decide the delay.
        const FREEDOM: f64 = 4.0;
        for (mut offset, misfit) in self.offsets.column_iter_mut().zip(&mut self.misfits) {
            let own = offset[signal];
            *misfit += (FREEDOM + 1.0) / 2.0 * ((innovation - own).powi(2) / (FREEDOM * variance)).ln_1p();
            offset.axpy(-own, gain, 1.0);
        }
    }

    /// Changes to a clearly better delay, if there is one, and returns the offset to its filter.
    pub fn choose(&mut self) -> Option<DVector<f64>> {
        const CLEARLY: f64 = 3.0;
        let (best, least) = self.misfits.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
        (least + CLEARLY < self.misfits[self.chosen]).then(|| {
            let offset = self.offsets.column(best).into_owned();
            self.offsets.column_iter_mut().for_each(|mut other| other -= &offset);
            self.chosen = best;
            offset
        })
    }
}
