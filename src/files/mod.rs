//! The one way in which text is read, mistakes in it are reported, and files are written.

mod atomic;
pub mod decimal_comma;
pub mod element;
pub mod image;
pub mod json;
pub mod limits;
pub mod mesh;
pub mod package;
mod png;
mod polygon;
mod problem;
pub mod program;
mod review;
pub mod ron_file;
mod ron_mistakes;
pub mod ron_spans;
mod source;
pub mod xacro;
pub mod xml;
mod xml_kinds;
pub mod yaml;

pub use self::png::png;
pub use atomic::{AtomicFile, ensure_writable, is_unfinished, write_atomically};
pub use polygon::review_ring;
pub use problem::{Error, Problem};
pub use review::{Places, Review};
pub use source::{Source, read_bytes, resolve_path};
pub use xml_kinds::refuse_xml;
