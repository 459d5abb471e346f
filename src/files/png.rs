//! Writing PNG images.

/// Rows of 8-bit pixels, top first, as a PNG file.
pub fn png(pixels: &[u8], width: usize, color: png::ColorType) -> Vec<u8> {
    let (mut bytes, height) = (Vec::new(), pixels.len() / width / color.samples());
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(color);
    encoder.set_compression(png::Compression::Fast);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("whole rows of pixels always encode");
    bytes
}
