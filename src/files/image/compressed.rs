//! PNG, JPEG and GIF, which libraries decode whole.

use super::pixels::{Fault, Image, Size, shade};
use crate::files::limits;
use std::io::Cursor;
use zune_jpeg::zune_core::options::DecoderOptions;

pub fn png(bytes: &[u8]) -> Result<Image, Fault> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, height) = decoder.read_header_info()?.size();
    let (size, mut reader) = (Size::new(width as usize, height as usize)?, decoder.read_info()?);
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples)?;
    let (channels, mut fine) = (frame.color_type.samples(), Vec::new());
    if frame.bit_depth == png::BitDepth::Sixteen {
        fine.extend(
            samples
                .chunks_exact(2 * channels)
                .filter(|_| channels < 3)
                .map(|pixel| u16::from_be_bytes([pixel[0], pixel[1]])),
        );
        samples = samples.into_iter().step_by(2).collect();
    }
    Ok(Image { fine, ..size.image(samples.chunks_exact(channels).map(shade))? })
}

pub fn jpeg(bytes: &[u8]) -> Result<Image, Fault> {
    // A lenient decoder makes up the part of an image that is missing.
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers()?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let (size, samples) = (Size::new(width, height)?, decoder.decode()?);
    let image = size.image(samples.chunks_exact((samples.len() / size.pixels()).max(1)).map(shade))?;
    Ok(Image { is_lossy: true, ..image })
}

/// Its first frame. What that leaves uncovered is transparent.
pub fn gif(bytes: &[u8]) -> Result<Image, Fault> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.set_memory_limit(gif::MemoryLimit::Bytes((4 * limits::MAP_PIXELS).try_into()?));
    options.check_frame_consistency(true);
    let mut decoder = options.read_info(bytes)?;
    let size = Size::new(decoder.width().into(), decoder.height().into())?;
    let frame = decoder.read_next_frame()?.filter(|frame| frame.width > 0).ok_or_else(Fault::cut_off)?;
    let mut shades = vec![None; size.pixels()];
    let rows = shades.chunks_mut(size.width).skip(frame.top.into());
    for (row, drawn) in rows.zip(frame.buffer.chunks(4 * usize::from(frame.width))) {
        row.iter_mut().skip(frame.left.into()).zip(drawn.chunks(4)).for_each(|(pixel, rgba)| *pixel = shade(rgba));
    }
    size.image(shades)
}
