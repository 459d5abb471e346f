//! Judges a robot's gains by its battery of trials, and searches for better ones.

mod bench;
mod cost;
mod freedom;
mod optimizer;
pub mod picture;
pub mod report;
mod search;
mod subject;

pub use bench::{Assessment, Bench};
pub use cost::{Weight, Weights};
pub use freedom::{Free, Freedom};
pub use search::Search;
pub use subject::Subject;
