//! Which gains a search may change, and within what ranges.

use crate::files::Error;
use crate::robots::Gains;
use std::str::FromStr;

/// One `--free NAME` or `--free NAME=LOW..HIGH`.
#[derive(Clone)]
pub struct Free {
    name: String,
    range: Option<(f64, f64)>,
}

impl FromStr for Free {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Some((name, range)) = text.split_once('=') else {
            return Ok(Self { name: text.trim().into(), range: None });
        };
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| (1e-9..=1e7).contains(value));
        let range = range.split_once("..").and_then(|(low, high)| number(low).zip(number(high)));
        match range {
            Some((low, high)) if low < high => Ok(Self { name: name.trim().into(), range }),
            _ => Err("write NAME=LOW..HIGH, rising within 1e-9 to 1e7, such as k_v=0.5..20"),
        }
    }
}

/// A gain that is free. The search sees its logarithm, scaled so that the range runs from 0 to 1.
#[derive(Clone, Copy)]
pub struct TunedParameter {
    /// In the gain table.
    pub index: usize,
    pub range: (f64, f64),
    /// The time step, if the gain is a time and so counts only in whole steps.
    grain: Option<f64>,
}

impl TunedParameter {
    /// Those that are `asked` for. If none is, all but the `chosen` ones that are within their ranges.
    pub fn list(asked: &[Free], gains: &Gains, chosen: &[&str], time_step: f64) -> Result<Vec<Self>, Error> {
        let table = gains.table;
        if let Some(Free { name, .. }) = asked.iter().find(|free| table.index_of(&free.name).is_none()) {
            return Err(crate::world::gains::unknown(table, name).in_argument("--free").into());
        }
        let parameters = gains.iter().enumerate().filter_map(|(index, (gain, value))| {
            let range = match asked {
                [] if chosen.contains(&gain.name) && (gain.range.0..=gain.range.1).contains(&value) => return None,
                [] => gain.range,
                _ => asked.iter().rfind(|free| free.name == gain.name)?.range.unwrap_or(gain.range),
            };
            Some(Self { index, range, grain: (gain.unit == "s").then_some(time_step) })
        });
        Ok(parameters.collect())
    }

    /// The nearest coordinate within the range.
    pub fn coordinate(&self, value: f64) -> f64 {
        ((value / self.range.0).ln() / (self.range.1 / self.range.0).ln()).clamp(0.0, 1.0)
    }

    /// Whether a search that ends at `value` may have been held back by the range.
    pub fn is_at_an_end(&self, value: f64) -> bool {
        /// The outer tenths.
        const INNER: std::ops::RangeInclusive<f64> = 0.1..=0.9;
        !INNER.contains(&self.coordinate(value))
    }

    /// A coordinate outside the range is mirrored into it. The value is rounded to three digits here, so
    /// that what is written is exactly what was tried.
    pub fn value(&self, coordinate: f64) -> f64 {
        let (low, high) = self.range;
        let value = low * (high / low).powf(1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs());
        let value = self.grain.map_or(value, |grain| (value / grain).round().max(1.0) * grain);
        format!("{value:.2e}").parse().unwrap_or(value).clamp(low, high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_coordinate_gives_a_short_value_within_the_range() {
        let parameter = TunedParameter { index: 0, range: (0.5, 50.0), grain: None };
        assert_eq!([0.0, 0.5, 0.75, 1.0, 1.25, -0.5].map(|at| parameter.value(at)), [0.5, 5.0, 15.8, 50.0, 15.8, 5.0]);
        assert_eq!([0.1, 5.0, 99.0].map(|value| parameter.value(parameter.coordinate(value))), [0.5, 5.0, 50.0]);
        assert_eq!(TunedParameter { range: (0.01, 1.0), grain: Some(0.01), ..parameter }.value(0.25), 0.03);
        assert_eq!(TunedParameter { range: (0.001, 1.0), grain: Some(0.01), ..parameter }.value(0.0), 0.01);
    }
}
