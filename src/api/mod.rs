//! What a Rust program uses to load, run, step, pilot, tune, replay and regress.

mod change;
mod episode;
mod loader;
mod mission;
mod pilot;
mod report;
mod run;
mod tuning;

pub use change::Change;
pub use episode::Episode;
pub use loader::{Loader, Regression};
pub use mission::{Mission, Trajectory};
pub use pilot::Pilot;
pub use report::Report;
pub use run::Run;
pub use tuning::{Tuned, Tuning};
