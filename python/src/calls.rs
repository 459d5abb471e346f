//! How Python calls the library: without the GIL, open to Ctrl-C, and with every failure as an exception.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

pyo3::create_exception!(kinobox, Error, PyException, "Bad input, with its place, its cause and the likely fix.");

/// How long Ctrl-C may wait to be noticed.
pub const PATIENCE: Duration = Duration::from_millis(50);

pub type Outcome<T> = Result<T, kinobox::Error>;

/// Turns an error or a panic into `kinobox.Error`.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|error| Error::new_err(error.to_string())),
        Err(panic) => {
            let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
            Err(Error::new_err(format!("kinobox has a fault of its own: {}", text.unwrap_or("no message"))))
        }
    }
}

/// For work that is soon done.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    py.detach(|| guarded(work))
}

/// For work that may take long. It gets a thread of its own and a flag that tells it to stop, since Python handles
/// signals only while its main thread is free.
pub fn interruptible<T: Send>(py: Python<'_>, work: impl FnOnce(Arc<AtomicBool>) -> Outcome<T> + Send) -> PyResult<T> {
    /// As much as the program has on its main thread.
    const STACK: usize = 8 << 20;
    let flag = Arc::new(AtomicBool::new(false));
    py.detach(|| {
        std::thread::scope(|scope| {
            let ((sender, receiver), its_flag) = (mpsc::channel(), flag.clone());
            let thread = std::thread::Builder::new().stack_size(STACK);
            thread.spawn_scoped(scope, move || sender.send(guarded(|| work(its_flag))).is_ok())?;
            loop {
                if let Ok(result) = receiver.recv_timeout(PATIENCE) {
                    return result;
                }
                let signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                signals.inspect_err(|_| flag.store(true, Ordering::Relaxed))?;
            }
        })
    })
}

/// Call this without the GIL, since whoever holds the lock may be waiting for that.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What NumPy takes as an array without a copy.
pub fn buffer<'py>(py: Python<'py>, numbers: &[f64]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, &Vec::from_iter(numbers.iter().flat_map(|number| number.to_ne_bytes())))
}
