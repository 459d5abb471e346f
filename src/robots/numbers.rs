//! A short list of numbers whose length is known only at run time.

use std::ops::{Deref, DerefMut};

/// Most states and controls have no more than this, and so need no allocation.
const INLINE: usize = 10;

#[derive(Clone)]
pub enum Numbers {
    Few { count: u8, values: [f64; INLINE] },
    Many(Box<[f64]>),
}

impl Numbers {
    #[inline]
    pub fn zeros(count: usize) -> Self {
        match count {
            0..=INLINE => Self::Few { count: count as u8, values: [0.0; INLINE] },
            _ => Self::Many(vec![0.0; count].into()),
        }
    }

    #[inline]
    pub fn from_fn(count: usize, mut value: impl FnMut(usize) -> f64) -> Self {
        let mut numbers = Self::zeros(count);
        numbers.iter_mut().enumerate().for_each(|(index, number)| *number = value(index));
        numbers
    }

    /// The point at `share` of the way to `other`.
    pub fn lerp(&self, other: &[f64], share: f64) -> Self {
        Self::from_fn(self.len(), |index| self[index] * (1.0 - share) + other[index] * share)
    }
}

impl From<&[f64]> for Numbers {
    #[inline]
    fn from(values: &[f64]) -> Self {
        let mut numbers = Self::zeros(values.len());
        numbers.copy_from_slice(values);
        numbers
    }
}

impl Deref for Numbers {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::Few { count, values } => &values[..usize::from(*count)],
            Self::Many(values) => values,
        }
    }
}

impl DerefMut for Numbers {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Few { count, values } => &mut values[..usize::from(*count)],
            Self::Many(values) => values,
        }
    }
}

impl std::fmt::Debug for Numbers {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(formatter)
    }
}
