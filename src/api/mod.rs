//! What a Rust program uses to load, run, step, tune, replay and regress.

mod loader;
mod mission;
mod run;
mod tuning;

pub use loader::{Loader, Regression};
pub use mission::{Mission, Trajectory};
pub use run::Run;
pub use tuning::{Tuned, Tuning};
