//! What a run leaves behind. Pictures are given shapes, poses and lines, and know nothing of planners.

mod folder;
mod mission_svg;
mod recording;
pub mod svg;
mod table;
pub mod trajectory;

pub use folder::{RunFolder, read_summary};
pub use recording::Recording;
pub use table::table;
