//! The forms in which results are given.

mod csv;
mod html;
mod json;
mod junit;
mod ompl;
mod plot;
mod text;

pub use self::csv::csv;
pub use html::html;
pub use json::json;
pub use junit::junit;
pub use ompl::ompl_log;
pub use text::text;
