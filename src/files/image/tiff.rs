//! The first page of a TIFF file.

use super::pixels::{Fault, Image, Size, shade, to_byte, unpack};
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

pub fn read(mut bytes: Vec<u8>) -> Result<Image, Fault> {
    let has_palette = pass_palette_off_as_grey(&mut bytes).is_some();
    put_high_bits_first(&mut bytes);
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(fault)?;
    let ((width, height), color) = (decoder.dimensions()?, decoder.colortype().map_err(fault)?);
    let size = Size::new(width as usize, height as usize)?;
    let unsupported = || Fault::Unsupported(format!("it is a TIFF whose pixels are {color:?}"));
    let (bits, channels) = match color {
        ColorType::Gray(bits @ (1 | 2 | 4 | 8 | 16)) => (usize::from(bits), 1),
        ColorType::Multiband { bit_depth: bits @ (8 | 16), num_samples: 2 } => (bits.into(), 2),
        ColorType::RGB(bits @ (8 | 16)) | ColorType::YCbCr(bits @ 8) => (bits.into(), 3),
        ColorType::RGBA(bits @ (8 | 16)) => (bits.into(), 4),
        _ => return Err(unsupported()),
    };
    let mut decoded = DecodingResult::U8(Vec::new());
    let planes = decoder.read_image_to_buffer(&mut decoded).map_err(fault)?.planes;
    let fine = match &decoded {
        DecodingResult::U16(samples) if channels == 1 => samples.iter().copied().take(size.pixels()).collect(),
        _ => Vec::new(),
    };
    let samples: Vec<u8> = match decoded {
        DecodingResult::U8(packed) if bits < 8 => {
            let rows = packed.chunks((size.width * bits).div_ceil(8));
            rows.flat_map(|row| unpack(row, bits).take(size.width)).collect()
        }
        DecodingResult::U8(samples) => samples,
        DecodingResult::U16(samples) if !has_palette => samples.into_iter().map(narrow).collect(),
        _ => return Err(unsupported()),
    };
    if samples.len() < size.pixels() * channels {
        return Err(Fault::cut_off());
    }
    let levels = 1 << bits.min(8);
    let palette = if has_palette { decoder.get_tag_u16_vec(Tag::ColorMap)? } else { Vec::new() };
    let (pixel_stride, channel_stride) = if planes > 1 { (1, size.pixels()) } else { (channels, 1) };
    let image = size.image((0..size.pixels()).map(|pixel| {
        let sample = |channel: usize| samples[pixel * pixel_stride + channel.min(channels - 1) * channel_stride];
        match color {
            _ if has_palette => {
                let entry =
                    |channel: usize| palette.get(channel * levels + usize::from(sample(0))).copied().map(narrow);
                shade(&[entry(0)?, entry(1)?, entry(2)?])
            }
            ColorType::Gray(_) | ColorType::YCbCr(_) => Some(to_byte(sample(0).into(), levels as u32 - 1)),
            _ => shade(&[0, 1, 2, 3].map(sample)[..channels]),
        }
    }))?;
    const JPEG: u16 = 7;
    Ok(Image { is_lossy: decoder.find_tag_unsigned(Tag::Compression)? == Some(JPEG), fine, ..image })
}

fn narrow(sample: u16) -> u8 {
    to_byte(sample.into(), u16::MAX.into())
}

fn fault(error: TiffError) -> Fault {
    match error {
        TiffError::UnsupportedError(what) => Fault::Unsupported(what.to_string()),
        error => error.into(),
    }
}

/// The decoder refuses an image with a palette, but gives its indices if told that they are greys.
fn pass_palette_off_as_grey(bytes: &mut [u8]) -> Option<()> {
    // The directory's entry: tag 262, one short, whose value is 3 for a palette and 1 for grey.
    let offset = *bytes.get(4..)?.first_chunk()?;
    let (directory, entry, value_at) = match bytes[0] {
        b'I' => (u32::from_le_bytes(offset), [6, 1, 3, 0, 1, 0, 0, 0, 3, 0], 8),
        _ => (u32::from_be_bytes(offset), [1, 6, 0, 3, 0, 0, 0, 1, 0, 3], 9),
    };
    let mut entries = bytes.get_mut(directory as usize..)?.get_mut(2..)?.chunks_exact_mut(12);
    entries.find(|found| found[..2] == entry[..2]).filter(|found| found.starts_with(&entry))?[value_at] = 1;
    Some(())
}

/// The decoder ignores `FillOrder`, by which fax images may have the bits of each byte reversed.
fn put_high_bits_first(bytes: &mut [u8]) -> Option<()> {
    const LOW_BITS_FIRST: u32 = 2;
    let mut decoder = Decoder::new(Cursor::new(bytes.to_vec())).ok()?;
    decoder.get_tag_u32(Tag::FillOrder).ok().filter(|&order| order == LOW_BITS_FIRST)?;
    let mut list = |strips, tiles| decoder.get_tag_u32_vec(strips).or_else(|_| decoder.get_tag_u32_vec(tiles)).ok();
    let starts = list(Tag::StripOffsets, Tag::TileOffsets)?;
    // Chunks that overlap are damage, and could make this take quadratic time.
    let mut left = bytes.len();
    for (start, length) in starts.into_iter().zip(list(Tag::StripByteCounts, Tag::TileByteCounts)?) {
        left = left.checked_sub(length as usize)?;
        let chunk = bytes.get_mut(start as usize..)?.get_mut(..length as usize)?;
        chunk.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    Some(())
}
