//! The file that this code was loaded from. What is cached under one build must not be used by another.

use std::path::PathBuf;
use std::sync::OnceLock;

static LIBRARY: OnceLock<PathBuf> = OnceLock::new();

/// Called when kinobox is a shared library, as the running executable is then another program, such as Python.
pub fn set_library(path: PathBuf) {
    LIBRARY.get_or_init(|| path);
}

pub fn path() -> std::io::Result<PathBuf> {
    LIBRARY.get().cloned().map_or_else(std::env::current_exe, Ok)
}
