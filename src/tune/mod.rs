//! Judges a robot's gains by trials of its controllers, and searches for better ones.

mod cost;
mod evaluator;
mod parameter;
pub mod picture;
pub mod report;
mod search;
mod subject;
mod trial;

pub use cost::{Weight, Weights};
pub use evaluator::{Assessment, Evaluator};
pub use parameter::{Free, TunedParameter};
pub use search::Search;
pub use subject::Subject;
