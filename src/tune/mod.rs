//! Judges a robot's gains by trials of its controllers and by missions, and searches for better ones.

mod cost;
mod evaluator;
mod margins;
mod mission_search;
mod missions;
mod parameter;
pub mod picture;
pub mod report;
mod search;
mod subject;
mod trial;
mod tuner;

pub use cost::{Weight, Weights};
pub use evaluator::{Assessment, Evaluator};
pub use margins::{Margin, Margins};
pub use missions::MissionCheck;
pub use parameter::{Free, TunedParameter};
pub use search::Search;
pub use subject::Subject;
pub use tuner::{Comparison, Tuner, Verdict};
