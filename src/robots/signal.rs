//! The named numbers that describe a robot: columns of its trajectory, and axes for the planners.

use std::f64::consts::PI;

/// The unit of a signal. It also decides which kind of sensor noise applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unit {
    Metres,
    Radians,
    MetresPerSecond,
    RadiansPerSecond,
    MetresPerSecondSquared,
    RadiansPerSecondSquared,
    Newtons,
    NewtonMetres,
    /// A pure number.
    Ratio,
}

impl Unit {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Metres => "m",
            Self::Radians => "rad",
            Self::MetresPerSecond => "m/s",
            Self::RadiansPerSecond => "rad/s",
            Self::MetresPerSecondSquared => "m/s²",
            Self::RadiansPerSecondSquared => "rad/s²",
            Self::Newtons => "N",
            Self::NewtonMetres => "N m",
            Self::Ratio => "1",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// The reference point's coordinate on this axis of the world.
    Position(usize),
    /// An angle that wraps round.
    Heading,
    Range(f64, f64),
}

/// One column of a trajectory.
#[derive(Clone, Copy, Debug)]
pub struct Signal<Name = &'static str> {
    pub(crate) name: Name,
    pub(crate) unit: Unit,
    pub(crate) span: Span,
    /// Whether the ends of its range are limits, and not just what is usual.
    pub(crate) limited: bool,
    pub(crate) weight: f64,
    pub(crate) subdivided: bool,
}

impl Signal {
    /// A value that usually stays between `low` and `high`.
    pub fn new(name: &'static str, unit: Unit, low: f64, high: f64) -> Self {
        Self { name, unit, span: Span::Range(low, high), limited: false, weight: 0.0, subdivided: false }
    }

    /// A value that must stay between `low` and `high`. Plots show these limits.
    pub fn limited(name: &'static str, unit: Unit, low: f64, high: f64) -> Self {
        Self { limited: true, ..Self::new(name, unit, low, high) }
    }

    /// The reference point's coordinate on `axis`: 0, 1 or 2 for x, y or z. PDST subdivides on it.
    pub fn position(name: &'static str, axis: usize) -> Self {
        Self { span: Span::Position(axis), weight: 1.0, ..Self::new(name, Unit::Metres, 0.0, 0.0) }.subdivided()
    }

    /// An angle that wraps round.
    pub fn heading(name: &'static str) -> Self {
        Self { span: Span::Heading, ..Self::new(name, Unit::Radians, -PI, PI) }
    }

    /// Sets the weight of its squared difference in RRT's metric: 1 for a position and 0 for the rest
    /// unless this is called.
    pub fn weighted(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Makes it an axis of the projection that PDST subdivides.
    pub fn subdivided(self) -> Self {
        Self { subdivided: true, ..self }
    }

    pub(crate) fn named(self, name: String) -> Column {
        Column { name, ..self.into() }
    }
}

/// A signal whose name is known only at run time.
pub type Column = Signal<String>;

impl From<Signal> for Column {
    fn from(Signal { name, unit, span, limited, weight, subdivided }: Signal) -> Self {
        Self { name: name.into(), unit, span, limited, weight, subdivided }
    }
}

impl Column {
    /// The range that it must stay within, if any.
    pub(crate) fn limits(&self) -> Option<(f64, f64)> {
        match self.span {
            Span::Range(low, high) if self.limited => Some((low, high)),
            _ => None,
        }
    }
}
