//! Suites of seeded missions: run in parallel, stored, and judged by expectations and by a baseline.
//!
//! Imports run one way: `output`, `failures`, `results`, `comparison`, `evidence`, `sensitivity`, `baseline`, `runner`,
//! `store`, `suite`, and then the files that hold plain data and arithmetic.

mod baseline;
mod case;
mod comparison;
mod evidence;
pub mod failures;
mod figures;
mod noise;
pub mod output;
mod results;
mod run;
mod runner;
mod sensitivity;
mod statistics;
mod store;
mod suite;
mod sweep;
mod wording;

pub use baseline::Baseline;
pub use results::Results;
pub use runner::{Runner, Shard};
pub use store::Store;
pub use suite::Suite;
