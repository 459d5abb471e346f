//! What the Gymnasium environment steps.

use crate::calls::{detached, lock};
use pyo3::prelude::*;
use std::sync::Mutex;

#[pyclass(frozen, module = "kinobox._native")]
pub struct Episode(Mutex<kinobox::Episode>);

/// Its keys are those of the environment's `info`.
#[derive(IntoPyObject)]
pub struct Info {
    time: f64,
    distance: f64,
    shielded: bool,
    safe: bool,
    steps_past_limits: u64,
}

impl Episode {
    pub fn new(episode: kinobox::Episode) -> Self {
        Self(Mutex::new(episode))
    }
}

#[pymethods]
impl Episode {
    fn duration(&self, py: Python<'_>) -> f64 {
        py.detach(|| lock(&self.0).duration())
    }

    fn act(&self, py: Python<'_>, controls: Vec<f64>) -> PyResult<Option<String>> {
        detached(py, || Ok(lock(&self.0).act(&controls)?.map(|outcome| outcome.to_string())))
    }

    fn observe(&self, py: Python<'_>) -> PyResult<(Vec<f64>, Info)> {
        detached(py, || {
            let mut episode = lock(&self.0);
            let info = Info {
                time: episode.time(),
                distance: episode.distance_to_go(),
                shielded: episode.was_shielded(),
                safe: episode.is_safe(),
                steps_past_limits: episode.steps_past_limits(),
            };
            Ok((episode.observe(), info))
        })
    }
}
