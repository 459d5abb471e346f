//! Fits sparse cubic polynomials by orthogonal least squares: terms are added one at a time, each the one
//! that explains most of what is left.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

/// A power of two, so that an index needs no check.
pub const MOST_INPUTS: usize = 32;

/// The first input is always 1, which makes the terms of lower degree.
pub type Inputs = [f64; MOST_INPUTS];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Polynomial(Vec<(Monomial, f64)>);

type Monomial = [u8; 3];

#[inline]
fn product([a, b, c]: Monomial, inputs: &Inputs) -> f64 {
    inputs[a as usize % MOST_INPUTS] * inputs[b as usize % MOST_INPUTS] * inputs[c as usize % MOST_INPUTS]
}

impl Polynomial {
    #[inline]
    pub fn at(&self, inputs: &Inputs) -> f64 {
        let mut sum = 0.0;
        for &(monomial, weight) in &self.0 {
            sum += weight * product(monomial, inputs);
        }
        sum
    }
}

/// A polynomial in the first `width` inputs for each output. The rows that fit worst are left out, as they
/// show what the inputs do not, such as a wheel that slips.
pub fn fit(mut rows: Vec<(Inputs, Vec<f64>)>, width: usize) -> Vec<Polynomial> {
    const TRIMMINGS: usize = 3;
    const TRIMMED: f64 = 0.03;
    let monomials = monomials(width as u8);
    let mut moments = Moments::new(monomials.len(), rows[0].1.len());
    rows.iter().for_each(|row| moments.add(&monomials, row, 1.0));
    for _ in 0..TRIMMINGS {
        let (polynomials, spreads): (Vec<_>, Vec<_>) = moments.solve(&monomials).unzip();
        let misfit = |(inputs, outputs): &(Inputs, Vec<f64>)| -> f64 {
            let each = polynomials.iter().zip(outputs).zip(&spreads);
            each.map(|((polynomial, output), spread)| (polynomial.at(inputs) - output).powi(2) / spread).sum()
        };
        rows.sort_by_cached_key(|row| misfit(row).to_bits());
        let kept = ((1.0 - TRIMMED) * rows.len() as f64) as usize;
        rows.drain(kept..).for_each(|row| moments.add(&monomials, &row, -1.0));
    }
    moments.solve(&monomials).map(|(polynomial, _)| polynomial).collect()
}

/// Those of the lowest degrees, as many degrees as keep the fit quick.
fn monomials(width: u8) -> Vec<Monomial> {
    const MOST: usize = 600;
    let cubic = (0..width).flat_map(|a| (a..width).flat_map(move |b| (b..width).map(move |c| [a, b, c])));
    if cubic.clone().count() <= MOST { cubic.collect() } else { cubic.filter(|[a, ..]| *a == 0).collect() }
}

/// Sums over the rows of the products of monomials and outputs.
struct Moments {
    /// Only its lower triangle.
    gram: DMatrix<f64>,
    cross: DMatrix<f64>,
    energy: Vec<f64>,
}

impl Moments {
    fn new(monomials: usize, outputs: usize) -> Self {
        Self {
            gram: DMatrix::zeros(monomials, monomials),
            cross: DMatrix::zeros(monomials, outputs),
            energy: vec![0.0; outputs],
        }
    }

    fn add(&mut self, monomials: &[Monomial], (inputs, outputs): &(Inputs, Vec<f64>), weight: f64) {
        let values: Vec<f64> = monomials.iter().map(|&monomial| product(monomial, inputs)).collect();
        let add = |sums: &mut [f64], values: &[f64], factor: f64| {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
        };
        for (index, column) in self.gram.as_mut_slice().chunks_mut(values.len()).enumerate() {
            add(&mut column[index..], &values[index..], weight * values[index]);
        }
        for (index, column) in self.cross.as_mut_slice().chunks_mut(values.len()).enumerate() {
            add(column, &values, weight * outputs[index]);
            self.energy[index] += weight * outputs[index].powi(2);
        }
    }

    /// Each output's polynomial, and the sum of its squared errors.
    fn solve(&self, monomials: &[Monomial]) -> impl Iterator<Item = (Polynomial, f64)> {
        (0..self.energy.len()).map(|output| {
            let (chosen, left) = self.select(output);
            let gram = DMatrix::from_fn(chosen.len(), chosen.len(), |a, b| self.entry(chosen[a], chosen[b]));
            let cross = DVector::from_fn(chosen.len(), |index, _| self.cross[(chosen[index], output)]);
            let weights = gram.cholesky().map_or(cross.scale(0.0), |factors| factors.solve(&cross));
            (Polynomial(chosen.iter().map(|&index| monomials[index]).zip(weights.iter().copied()).collect()), left)
        })
    }

    fn entry(&self, a: usize, b: usize) -> f64 {
        self.gram[(a.max(b), a.min(b))]
    }

    /// The monomials that are worth a term, and the energy that they leave unexplained.
    fn select(&self, output: usize) -> (Vec<usize>, f64) {
        const MOST_TERMS: usize = 14;
        /// A term has to explain this share of what is left.
        const WORTH_A_TERM: f64 = 0.03;
        /// As a share of the energy: an error of 0.03% is as good as none.
        const EXACT: f64 = 1e-7;
        let (count, floor) = (self.gram.nrows(), EXACT * self.energy[output] + f64::MIN_POSITIVE);
        let (mut chosen, mut left, mut factors) = (Vec::new(), self.energy[output], Vec::<Vec<f64>>::new());
        // Each monomial's energy and its product with the output, once the chosen ones are projected out.
        let (mut own, mut shared) = (self.gram.diagonal(), self.cross.column(output).into_owned());
        while chosen.len() < MOST_TERMS && left > floor {
            let independent = (0..count).filter(|&index| own[index] > EXACT * self.entry(index, index));
            let gains = independent.map(|index| (shared[index].powi(2) / own[index], index));
            let best = gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(gain, _)| *gain > WORTH_A_TERM * left);
            let Some((gain, best)) = best else { break };
            let (length, explained) = (own[best].sqrt(), shared[best] / own[best].sqrt());
            let along = |index: usize| {
                self.entry(index, best) - factors.iter().map(|factor| factor[index] * factor[best]).sum::<f64>()
            };
            let factor: Vec<_> = (0..count).map(|index| along(index) / length).collect();
            for index in 0..count {
                own[index] -= factor[index].powi(2);
                shared[index] -= factor[index] * explained;
            }
            chosen.push(best);
            factors.push(factor);
            left -= gain;
        }
        (chosen, left.max(floor))
    }
}
