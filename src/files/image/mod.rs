//! Reading an image of any usual format as shades of grey.

mod bmp;
mod compressed;
mod netpbm;
mod pixels;
mod tiff;

pub use pixels::Image;

use super::{Problem, limits, read_bytes};
use pixels::Fault;
use std::path::Path;

/// Whether the file is named as an image is, even one of a format that cannot be read.
pub fn has_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    "pgm pbm ppm pnm pam png bmp jpg jpeg tif tiff gif webp avif tga".split(' ').any(|known| known == extension)
}

/// The format is known by the file's content, whatever its name.
pub fn read(path: &Path) -> Result<Image, Problem> {
    decode(path, read_bytes(path, limits::IMAGE_BYTES)?)
}

pub fn decode(path: &Path, bytes: Vec<u8>) -> Result<Image, Problem> {
    let image = match bytes[..] {
        [0x89, b'P', b'N', b'G', ..] => compressed::png(&bytes),
        [0xff, 0xd8, ..] => compressed::jpeg(&bytes),
        [b'G', b'I', b'F', ..] => compressed::gif(&bytes),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::read(bytes),
        [b'B', b'M', ..] => bmp::read(&bytes),
        [] => Err(Fault::cut_off()),
        _ => netpbm::read(&bytes),
    };
    image.map_err(|fault| {
        let what = match fault {
            Fault::Damaged(cause) => format!("is cut off or damaged: {}", cause.trim()),
            Fault::Unsupported(what) => format!("cannot be read: {what}"),
            Fault::Size(width, height) => {
                format!("has {width} x {height} pixels; the limit is from 1 to {} in all", limits::MAP_PIXELS)
            }
        };
        Problem::new(format!("the image {} {what}", path.display()))
    })
}
