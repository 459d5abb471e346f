//! Suites of seeded missions: run in parallel, stored, and judged by expectations and by a baseline.

pub mod baseline;
mod case;
mod comparison;
pub mod output;
mod results;
mod runner;
mod statistics;
mod store;
mod suite;
mod sweep;

pub use baseline::Baseline;
pub use results::Results;
pub use runner::{Runner, Shard};
pub use store::Store;
pub use suite::Suite;
