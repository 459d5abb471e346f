//! Writing PNG images.

use image::ImageEncoder;

/// Rows of pixels, top first, as a PNG file.
pub fn png(pixels: &[u8], width: usize, color: image::ColorType) -> Vec<u8> {
    let (mut bytes, height) = (Vec::new(), pixels.len() / width / usize::from(color.bytes_per_pixel()));
    image::codecs::png::PngEncoder::new(&mut bytes)
        .write_image(pixels, width as u32, height as u32, color.into())
        .expect("whole rows of pixels always encode");
    bytes
}
