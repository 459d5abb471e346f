//! Proposition 3: whether cells are large enough for the radii of their arcs.
//!
//! The shortest line joins the midpoints of two adjacent edges. The arcs at its ends must not overlap
//! (condition 20), and must leave enough of it to change from one critical speed to the other (23).
//! Condition 22 only says whether the top speed is reached between them; the profile allows for both.

use super::primitives::{Radii, critical_speed};
use crate::robots::DriveLimits;
use std::f64::consts::{FRAC_PI_8, SQRT_2};

impl Radii {
    /// The side of the smallest cell that these radii fit.
    pub fn smallest_cell(self, limits: &DriveLimits) -> f64 {
        let (wide_cut, tight_cut) = (self.wide * FRAC_PI_8.tan(), self.tight);
        let [fast, slow] = [self.wide, self.tight].map(|radius| critical_speed(radius, limits));
        let speed_change = (fast * fast - slow * slow).abs() / (2.0 * limits.along);
        SQRT_2 * (2.0 * wide_cut.max(tight_cut)).max(wide_cut + tight_cut + speed_change)
    }

    /// The largest radii in the same proportion, and no larger, that fit a cell.
    pub fn shrunk_to(self, cell: f64, limits: &DriveLimits) -> Self {
        let scaled = |scale: f64| Self { wide: self.wide * scale, tight: self.tight * scale };
        let (mut fits, mut too_large) = (0.0, 1.0);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = (fits + too_large) / 2.0;
            if scaled(middle).smallest_cell(limits) <= cell {
                fits = middle;
            } else {
                too_large = middle;
            }
        }
        scaled(fits)
    }

    /// Radii that take most of the room in a cell.
    pub fn suiting(cell: f64, limits: &DriveLimits) -> Self {
        /// Of the shortest line, the share that its two arcs take. The rest is for changing speed.
        const ARCS: f64 = 0.85;
        let cut = ARCS * SQRT_2 / 4.0 * cell;
        Self { wide: cut / FRAC_PI_8.tan(), tight: cut }.shrunk_to(cell, limits)
    }

    /// Fails with the cell size, and the radii, that would do.
    pub fn check(self, cell: f64, limits: &DriveLimits) -> Result<(), String> {
        let (needed, smaller) = (self.smallest_cell(limits), self.shrunk_to(cell, limits));
        if needed <= cell {
            return Ok(());
        }
        /// The radii that it suggests are this much smaller, so that they still fit once they are rounded.
        const SPARE: f64 = 0.98;
        let [wide, tight] = [smaller.wide, smaller.tight].map(|radius| three_digits(SPARE * radius, f64::floor));
        Err(format!(
            "cells of {cell} m are too small for arcs of radii ({}, {}): successive arcs would overlap, or leave no \
             room to change speed between them; set `planner.channel.cell` to {} or more, or \
             `planner.channel.radii` to ({wide:?}, {tight:?})",
            self.wide,
            self.tight,
            three_digits(needed, f64::ceil),
        ))
    }
}

/// `value` rounded to three significant digits, or to a whole number if it has more.
pub fn three_digits(value: f64, round: fn(f64) -> f64) -> f64 {
    let scale = 10_f64.powi((2 - value.log10().floor() as i32).max(0));
    round(value * scale) / scale
}
