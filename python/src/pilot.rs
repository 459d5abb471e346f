//! The pilot of a robot that Python simulates or drives.

use crate::calls::{detached, lock};
use crate::mission::Change;
use pyo3::prelude::*;
use std::sync::Mutex;

#[pyclass(frozen, module = "kinobox._native")]
pub struct Pilot(Mutex<kinobox::Pilot>);

impl Pilot {
    pub fn new(pilot: kinobox::Pilot) -> Self {
        Self(Mutex::new(pilot))
    }

    fn read<T: Send>(&self, py: Python<'_>, read: fn(&kinobox::Pilot) -> T) -> T {
        py.detach(|| read(&lock(&self.0)))
    }
}

#[pymethods]
impl Pilot {
    fn control(&self, py: Python<'_>, inputs: Vec<f64>, time: Option<f64>) -> PyResult<Vec<f64>> {
        detached(py, || lock(&self.0).control(&inputs, time).map(<[f64]>::to_vec))
    }

    fn change(&self, py: Python<'_>, change: &Change) -> PyResult<()> {
        detached(py, || lock(&self.0).change(&change.0))
    }

    fn inputs(&self, py: Python<'_>) -> Vec<String> {
        self.read(py, |pilot| pilot.inputs().to_vec())
    }

    fn time(&self, py: Python<'_>) -> f64 {
        self.read(py, kinobox::Pilot::time)
    }

    fn arrived(&self, py: Python<'_>) -> bool {
        self.read(py, kinobox::Pilot::arrived)
    }

    fn in_contingency(&self, py: Python<'_>) -> bool {
        self.read(py, kinobox::Pilot::in_contingency)
    }

    fn failure(&self, py: Python<'_>) -> Option<String> {
        self.read(py, kinobox::Pilot::failure)
    }

    fn estimates(&self, py: Python<'_>) -> String {
        self.read(py, |pilot| serde_json::json!(pilot.estimates()).to_string())
    }
}
