//! Tables of numbers as short text. `viewer/src/packed.ts` reads them.
//!
//! Each number is rounded to a whole count of `step`, and written as its difference from the one
//! above it: zigzag coded, five bits a character from the lowest, with a sixth bit for "more follows".
//! Smooth motion then takes one or two bytes a number, at far less cost than a general compressor.

use crate::geometry::Vec3;
use serde::Serialize;

#[derive(Serialize)]
pub struct Table {
    step: f64,
    width: usize,
    text: String,
}

impl Table {
    /// The largest count, which leaves differences exact in JavaScript. NaN is written as zero.
    const LARGEST: f64 = (1_u64 << 50) as f64;

    /// `numbers` come row by row, `width` to a row.
    pub fn new(step: f64, width: usize, numbers: impl IntoIterator<Item = f64>) -> Self {
        let (mut above, mut text) = (vec![0_i64; width], String::new());
        for (column, number) in (0..width).cycle().zip(numbers) {
            let count = (number / step + 0.5_f64.copysign(number)).clamp(-Self::LARGEST, Self::LARGEST) as i64;
            let difference = count - std::mem::replace(&mut above[column], count);
            let mut rest = ((difference << 1) ^ (difference >> 63)) as u64;
            while rest >= 32 {
                text.push(char::from(b'?' + 32 + (rest & 31) as u8));
                rest >>= 5;
            }
            text.push(char::from(b'?' + rest as u8));
        }
        Self { step, width, text }
    }
}

/// Polylines to the millimetre, relative to an origin.
#[derive(Serialize)]
pub struct Lines {
    lengths: Table,
    points: Table,
}

impl Lines {
    pub fn new(lines: &[Vec<Vec3>], origin: Vec3) -> Self {
        let coordinates = lines.iter().flatten().flat_map(|point| <[f64; 3]>::from(point - origin));
        Self {
            lengths: Table::new(1.0, 1, lines.iter().map(|line| line.len() as f64)),
            points: Table::new(1e-3, 3, coordinates),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `viewer/test/units.test.ts` reads the same text back.
    #[test]
    fn columns_are_written_as_differences() {
        let numbers = [0.0, 1.0, 0.5, 1.0, -8.0, 1e10, f64::NAN, 1e10];
        assert_eq!(Table::new(0.5, 2, numbers).text, "?CA?`@{~b~agd@_@?");
        assert_eq!(Table::new(1.0, 1, [f64::INFINITY, f64::NEG_INFINITY]).text.len(), 22);
    }
}
