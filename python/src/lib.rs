//! The compiled half of the Python package: handles on the library's public types. `kinobox/` has the half that users
//! see, and `kinobox/_native.pyi` the types of this one.

mod calls;
mod episode;
mod mission;
mod pilot;
mod robot;
mod world;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

#[pyfunction]
fn embed(library: PathBuf) {
    kinobox::cli_embed(library);
}

#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
    calls::detached(py, || Ok(kinobox::cli_execute(arguments)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::calls::Error;
    #[pymodule_export]
    use super::episode::Episode;
    #[pymodule_export]
    use super::mission::{Change, Mission, Report};
    #[pymodule_export]
    use super::pilot::Pilot;
    #[pymodule_export]
    use super::robot::Robot;
    #[pymodule_export]
    use super::world::{Loader, Tuned, World};
    #[pymodule_export]
    use super::{embed, main};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
