//! A mission that Python steps, its changes and its pictures.

use crate::calls::{Error, Outcome, PATIENCE, buffer, detached, guarded, lock};
use kinobox::Vec3;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::sync::Mutex;
use std::time::Instant;

type Columns<'py> = Vec<(String, Bound<'py, PyByteArray>)>;

/// Empty once it has been closed.
#[pyclass(frozen, module = "kinobox._native")]
pub struct Mission(Mutex<Option<kinobox::Mission>>);

impl Mission {
    pub fn new(mission: kinobox::Mission) -> Self {
        Self(Mutex::new(Some(mission)))
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut kinobox::Mission) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        detached(py, || lock(&self.0).as_mut().map(work).transpose())?.ok_or_else(finished)
    }
}

fn finished() -> PyErr {
    Error::new_err("the mission has been finished; its result has all that is left of it")
}

#[pymethods]
impl Mission {
    /// Takes so many steps, and returns the outcome if the mission has ended. It pauses now and then for Ctrl-C.
    fn step(&self, py: Python<'_>, mut steps: u64) -> PyResult<Option<String>> {
        loop {
            let outcome = self.with(py, |mission| {
                let (began, mut outcome) = (Instant::now(), None);
                while outcome.is_none() && steps > 0 && (!steps.is_multiple_of(8) || began.elapsed() < PATIENCE) {
                    (outcome, steps) = (mission.step(), steps - 1);
                }
                Ok(outcome)
            })?;
            if outcome.is_some() || steps == 0 {
                return Ok(outcome.map(|outcome| outcome.to_string()));
            }
            py.check_signals()?;
        }
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |mission| Ok(mission.time()))
    }

    fn state(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        self.with(py, |mission| Ok(mission.state().to_vec()))
    }

    fn change(&self, py: Python<'_>, change: &Change) -> PyResult<()> {
        self.with(py, |mission| mission.change(&change.0))
    }

    /// The summary in JSON, the trajectory and the pictures, so far.
    fn result<'py>(&self, py: Python<'py>) -> PyResult<(String, Columns<'py>, Option<Report>)> {
        let (summary, trajectory, report) =
            self.with(py, |mission| Ok((mission.summary(), mission.trajectory().clone(), mission.report())))?;
        let column = |name: &str| (name.into(), buffer(py, trajectory.column(name).unwrap_or_default()));
        Ok((serde_json::json!(summary).to_string(), trajectory.names().map(column).collect(), report.map(Report)))
    }

    /// Writes the folder of a mission that has ended, and stops its planner.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || lock(&self.0).take().map(kinobox::Mission::finish).transpose().map(drop))
    }
}

#[pyclass(frozen, module = "kinobox._native")]
pub struct Change(pub kinobox::Change);

#[pymethods]
impl Change {
    #[staticmethod]
    fn goal(x: f64, y: f64, z: Option<f64>) -> Self {
        Self(kinobox::Change::goal(x, y, z))
    }

    #[staticmethod]
    fn obstacle(text: &str) -> PyResult<Self> {
        guarded(|| kinobox::Change::obstacle(text).map(Self))
    }

    #[staticmethod]
    fn gains(values: Vec<(String, f64)>) -> Self {
        Self(kinobox::Change::gains(values.iter().map(|(name, value)| (&**name, *value))))
    }

    #[staticmethod]
    fn push(impulse: [f64; 3]) -> Self {
        Self(kinobox::Change::push(Vec3::from(impulse)))
    }

    #[staticmethod]
    fn wind(velocity: [f64; 3]) -> Self {
        Self(kinobox::Change::wind(Vec3::from(velocity)))
    }

    #[staticmethod]
    fn delay(seconds: f64) -> Self {
        Self(kinobox::Change::delay(seconds))
    }
}

#[pyclass(frozen, module = "kinobox._native")]
pub struct Report(kinobox::Report);

#[pymethods]
impl Report {
    fn html(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.0.html()))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.0.svg()))
    }

    /// Rows of seven numbers: the time, and the two ends.
    fn tree<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        buffer(py, &Vec::from_iter(self.0.tree().flat_map(|(time, [a, b])| [time, a.x, a.y, a.z, b.x, b.y, b.z])))
    }
}
