//! Collects every mistake in a parsed RON file in one pass.

use super::{Error, Problem, Source, limits, ron_spans};
use std::fmt::Display;

/// For a file that was turned into RON: the paths of values, each with the bytes that it came from.
pub type Places = Vec<(String, std::ops::Range<usize>)>;

/// Values are named by paths such as `obstacles[2].size`, from which their place is found.
pub struct Review {
    source: Source,
    /// `--set` arguments. A mistake in a value that one of them set is reported at that argument.
    overrides: Vec<String>,
    /// Empty if the source is itself RON.
    pub places: Places,
    /// The path of the part that is being checked, such as `changes[2]`; it goes before each reported path. For a stop
    /// of a tour it replaces a leading `goal`.
    pub prefix: String,
    problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    count: usize,
}

impl Review {
    const MOST_SHOWN: usize = 20;

    pub fn new(source: &Source, overrides: &[String]) -> Self {
        Self {
            source: source.clone(),
            overrides: overrides.to_vec(),
            places: Places::new(),
            prefix: String::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            count: 0,
        }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// How many mistakes have been found so far.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn report(&mut self, path: impl Display, problem: Problem) {
        self.count += 1;
        if self.problems.len() < Self::MOST_SHOWN {
            self.problems.push(self.placed(&path.to_string(), problem));
        }
    }

    /// Notes what is allowed but unlikely to be meant.
    pub fn warn(&mut self, path: impl Display, warning: Problem) {
        self.warnings.push(self.placed(&path.to_string(), warning));
    }

    /// The problem at the place of the value at `path`.
    pub fn placed(&self, path: &str, problem: Problem) -> Problem {
        let (prefix, path) = (ron_spans::steps(&self.prefix), ron_spans::steps(path));
        let steps = match (prefix.first(), path.split_first()) {
            (Some(&"goal"), Some((&"goal", rest))) => [&prefix, rest].concat(),
            (Some(&"goal"), Some((&"robot", _))) => path,
            _ => [prefix, path].concat(),
        };
        let touches = |argument: &&String| ron_spans::override_steps(argument).iter().zip(&steps).all(|(a, b)| a == b);
        match self.overrides.iter().rfind(touches) {
            Some(argument) => problem.in_argument(format!("{} with --set {argument}", self.source.path().display())),
            None if self.places.is_empty() => problem.at(&self.source, ron_spans::find(self.source.text(), &steps).0),
            None => match self.places.iter().find(|(place, _)| steps.starts_with(&ron_spans::steps(place))) {
                Some((_, span)) => problem.at(&self.source, span.clone()),
                None => problem.in_file(self.source.path()),
            },
        }
    }

    /// Takes over the mistakes in another file that this one names.
    pub fn adopt(&mut self, error: Error) {
        self.count += error.problems.len();
        self.problems.extend(error.problems.into_iter().take(Self::MOST_SHOWN.saturating_sub(self.problems.len())));
    }

    /// Reports that the value at `path` must be `what`, unless it `holds`.
    pub fn require(&mut self, holds: bool, path: impl Display, what: impl Display, found: impl Display) {
        if !holds {
            self.report(&path, Problem::new(format!("`{path}` must be {what}, but is {found}")));
        }
    }

    pub fn within(&mut self, path: impl Display, value: f64, low: f64, high: f64) {
        self.require((low..=high).contains(&value), path, format_args!("from {low} to {high}"), Short(value));
    }

    /// For a size, mass or the like.
    pub fn positive(&mut self, path: impl Display, value: f64) {
        const TINY: f64 = 1e-9;
        if value > 0.0 && value.is_finite() {
            self.require(
                (TINY..=limits::LENGTH).contains(&value),
                path,
                format_args!("from {TINY:e} to {:e}", limits::LENGTH),
                Short(value),
            );
        } else {
            self.require(false, path, "a finite number above zero", Short(value));
        }
    }

    /// For coordinates, angles and the like.
    pub fn finite(&mut self, path: impl Display, values: &[f64]) {
        if let Some(&value) = values.iter().find(|value| value.is_nan() || value.abs() > limits::COORDINATE) {
            self.require(
                false,
                path,
                format_args!("a finite number within {:e} of zero", limits::COORDINATE),
                Short(value),
            );
        }
    }

    /// For a `(low, high)` pair.
    pub fn range(&mut self, path: impl Display, (low, high): (f64, f64)) {
        let before = self.count;
        self.finite(&path, &[low, high]);
        if self.count == before && low >= high {
            let problem = Problem::new(format!("`{path}` must run from low to high, but is ({low}, {high})"));
            self.report(path, if low > high { problem.help(format!("write ({high}, {low})")) } else { problem });
        }
    }

    pub fn at_most(&mut self, path: impl Display, count: usize, limit: usize, things: &str) {
        if count > limit {
            self.report(&path, Problem::new(format!("`{path}` has {count} {things}, over the limit of {limit}")));
        }
    }

    /// Fails if anything has been reported.
    pub fn finish(&mut self) -> Result<(), Error> {
        let mut problems = std::mem::take(&mut self.problems);
        if self.count > problems.len() {
            problems
                .push(Problem::new(format!("and {} more", self.count - problems.len())).in_file(self.source.path()));
        }
        if problems.is_empty() { Ok(()) } else { Err(Error { problems }) }
    }
}

/// Prints a huge or tiny number with an exponent.
struct Short(f64);

impl Display for Short {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?}", self.0)
    }
}
