//! What a run leaves behind. Pictures are given shapes, poses and lines, and know nothing of planners.

mod facets;
mod folder;
mod mcap;
pub mod mission_svg;
mod recording;
mod replay;
pub mod report;
pub mod shapes;
mod solution;
pub mod svg;
mod table;
mod thinning;
pub mod trajectory;

pub use folder::{Recorder, RunFolder, read_run, read_summary};
pub use mcap::McapWriter;
pub use recording::{Recording, Row};
pub use replay::{Difference, Replay, replay};
pub use table::table;
