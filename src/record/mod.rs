//! What a run leaves behind. Pictures are given shapes, poses and lines, and know nothing of planners.

mod folder;
mod mcap;
mod mission_svg;
mod recording;
pub mod report;
pub mod shapes;
mod solution;
pub mod svg;
mod table;
pub mod trajectory;

pub use folder::{RunFolder, read_run, read_summary};
pub use mcap::McapWriter;
pub use recording::{Recording, Row};
pub use table::table;
