//! The one way in which text is read, mistakes in it are reported, and files are written.

mod atomic;
pub mod json;
pub mod limits;
mod problem;
mod review;
pub mod ron_file;
pub mod ron_spans;
mod source;
pub mod yaml;

pub use atomic::{AtomicFile, ensure_writable, write_atomically};
pub use problem::{Error, Problem};
pub use review::{Places, Review};
pub use source::{Source, read_bytes, resolve_path};

/// Rows of pixels, top first, as a PNG file.
pub fn png(pixels: &[u8], width: usize, color: image::ColorType) -> Vec<u8> {
    use image::ImageEncoder;
    let (mut bytes, height) = (Vec::new(), pixels.len() / width / usize::from(color.bytes_per_pixel()));
    image::codecs::png::PngEncoder::new(&mut bytes)
        .write_image(pixels, width as u32, height as u32, color.into())
        .expect("whole rows of pixels always encode");
    bytes
}
