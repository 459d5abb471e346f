//! A robot whose step function is in Python.

use crate::calls::{Error, interruptible};
use kinobox::{Dynamics, Profile, Signal, Unit};
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::collections::BTreeSet;
use std::sync::Mutex;

/// The fields of `kinobox.Robot`.
#[derive(FromPyObject)]
pub struct Description {
    name: String,
    state: Vec<SignalDescription>,
    controls: Vec<SignalDescription>,
    time_step: f64,
    radius: f64,
    speed: f64,
    height: Option<f64>,
    response_time: f64,
    settling_time: f64,
}

/// The fields of `kinobox.Signal`.
#[derive(FromPyObject)]
struct SignalDescription {
    name: String,
    unit: String,
    low: Option<f64>,
    high: Option<f64>,
    rest: f64,
    limited: bool,
}

impl SignalDescription {
    fn signal(&self, is_control: bool) -> PyResult<Signal> {
        const UNITS: [(&str, Unit); 9] = [
            ("", Unit::Ratio),
            ("m", Unit::Metres),
            ("rad", Unit::Radians),
            ("m/s", Unit::MetresPerSecond),
            ("rad/s", Unit::RadiansPerSecond),
            ("m/s2", Unit::MetresPerSecondSquared),
            ("rad/s2", Unit::RadiansPerSecondSquared),
            ("N", Unit::Newtons),
            ("N m", Unit::NewtonMetres),
        ];
        let (name, axis) = (intern(&self.name), ["x", "y", "z"].iter().position(|axis| *axis == self.name));
        let refused = |reason: &str| Error::new_err(format!("the signal `{name}` {reason}"));
        let unit = UNITS.iter().find(|(symbol, _)| *symbol == self.unit).map(|(_, unit)| *unit);
        let unit =
            unit.ok_or_else(|| refused(&format!("needs no unit, or one of {}", UNITS.map(|it| it.0)[1..].join(", "))));
        match (self.low.zip(self.high), axis) {
            (_, Some(_)) if !is_control && self.limited => Err(refused("is limited only by the world's `bounds`")),
            (_, Some(axis)) if !is_control => Ok(Signal::position(name, axis)),
            (None, _) if !is_control && name == "heading" => Ok(Signal::heading(name).subdivided()),
            (None, _) => Err(refused("needs a `low` and a `high`")),
            (Some((low, high)), _) if is_control || self.limited => Ok(Signal::limited(name, unit?, low, high)),
            (Some((low, high)), _) => Ok(Signal::new(name, unit?, low, high)),
        }
    }
}

/// The library wants names that last for ever, so each is kept once.
fn intern(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = crate::calls::lock(&NAMES);
    let kept = names.get(name).copied().unwrap_or_else(|| String::from(name).leak());
    names.insert(kept);
    kept
}

#[pyclass(frozen, module = "kinobox._native")]
pub struct Robot {
    pub loader: kinobox::Loader,
}

#[pymethods]
impl Robot {
    /// What `step` raises is added to `failures`. From then on the state counts as diverged, which no plan goes through.
    #[new]
    fn new(
        py: Python<'_>,
        robot: Description,
        start: Vec<f64>,
        step: Py<PyAny>,
        failures: Py<PyList>,
    ) -> PyResult<Self> {
        let mut profile = Profile::new(intern(&robot.name), robot.time_step, robot.radius, robot.speed);
        profile.flies = robot.state.iter().any(|signal| signal.name == "z");
        profile.heights = robot.height.map_or(profile.heights, |height| (height, height));
        (profile.response_time, profile.settling_time) = (robot.response_time, robot.settling_time);
        let signals =
            robot.state.iter().map(|it| it.signal(false)).chain(robot.controls.iter().map(|it| it.signal(true)));
        let (signals, rest) =
            (signals.collect::<PyResult<Vec<_>>>()?, Vec::from_iter(robot.state.iter().map(|it| it.rest)));
        let step = move |state: &mut [f64], control: &[f64]| {
            // Caught here, since Ctrl-C can strike before any `try` in Python has begun.
            let next = Python::try_attach(|py| {
                let failures = failures.bind(py);
                let next = failures.is_empty().then(|| step.call1(py, (&*state, control))?.extract::<Vec<f64>>(py))?;
                next.map_err(|failure| failures.append(failure.into_value(py))).ok()
            });
            match next.flatten().filter(|next| next.len() == state.len()) {
                Some(next) => state.copy_from_slice(&next),
                None => state.fill(f64::NAN),
            }
        };
        let dynamics = Dynamics::new(profile, &signals, &rest, step);
        interruptible(py, |_| Ok(Self { loader: kinobox::Loader::new().dynamics(dynamics, &start)? }))
    }
}
