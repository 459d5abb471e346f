//! Windows bitmaps.

use super::pixels::{Fault, Image, Shade, Size, shade, to_byte, unpack};

/// The length of the oldest header, whose fields are short and which has no compression.
const OLD_HEADER: usize = 12;

pub fn read(bytes: &[u8]) -> Result<Image, Fault> {
    let field = |at: usize, length: usize| bytes.get(at..at + length).map(little_endian).ok_or_else(Fault::cut_off);
    let (start, header) = (field(10, 4)? as usize, field(14, 4)? as usize);
    let (width, height, bits, compression) = match header {
        OLD_HEADER => (field(18, 2)?, field(20, 2)? as i32, field(24, 2)? as usize, 0),
        _ => (field(18, 4)?, field(22, 4)? as i32, field(28, 2)? as usize, field(30, 4)?),
    };
    let size = Size::new(width as usize, height.unsigned_abs() as usize)?;
    let (table, data) =
        bytes.get(header.saturating_add(14)..start).zip(bytes.get(start..)).ok_or_else(Fault::cut_off)?;
    let entries = table.chunks_exact(if header == OLD_HEADER { 3 } else { 4 }).take(256);
    let palette: Vec<_> = entries.map(|bgr| shade(&[bgr[2], bgr[1], bgr[0]])).collect();
    let color = |index: u8| palette.get(usize::from(index)).copied().flatten();
    let rows = || data.chunks((size.width * bits).div_ceil(32) * 4);
    let by_masks = |masks: [u32; 4]| {
        let pixels = rows().flat_map(|row| row.chunks_exact(bits / 8).take(size.width));
        size.image(pixels.map(|pixel| shade(&masks.map(|mask| channel(little_endian(pixel), mask)))))
    };
    let mut image = match (compression, bits) {
        (0, 1 | 2 | 4 | 8) => size.image(rows().flat_map(|row| unpack(row, bits).take(size.width)).map(color)),
        (0, 16) => by_masks([0x7c00, 0x3e0, 0x1f, 0]),
        (0, 24 | 32) => by_masks([0xff_0000, 0xff00, 0xff, 0]),
        (1, 8) | (2, 4) => size.image(expand_runs(data, bits, size, color).ok_or_else(Fault::cut_off)?),
        (3, 16 | 32) => {
            by_masks([field(54, 4)?, field(58, 4)?, field(62, 4)?, if header >= 56 { field(66, 4)? } else { 0 }])
        }
        _ => Err(Fault::Unsupported(format!("it is a BMP of {bits} bits a pixel with compression {compression}"))),
    }?;
    if height > 0 {
        image.shades = image.shades.chunks(size.width).rev().flatten().copied().collect();
    }
    Ok(image)
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// A channel that the pixel lacks is full, which makes it opaque.
fn channel(pixel: u32, mask: u32) -> u8 {
    if mask == 0 { u8::MAX } else { to_byte(pixel & mask, mask) }
}

/// Run-length encoded pixels, unless they are cut off. Those that the runs skip have the first colour.
fn expand_runs(mut data: &[u8], bits: usize, size: Size, color: impl Fn(u8) -> Shade) -> Option<Vec<Shade>> {
    let (mut shades, mut x, mut y) = (vec![color(0); size.pixels()], 0, 0);
    while y < size.height {
        let (count, source) = match *data.split_off(..2)? {
            [0, 0] => {
                (x, y) = (0, y + 1);
                continue;
            }
            [0, 1] => break,
            [0, 2] => {
                let jump = data.split_off(..2)?;
                (x, y) = (x + usize::from(jump[0]), y + usize::from(jump[1]));
                continue;
            }
            [0, count] => (usize::from(count), data.split_off(..(usize::from(count) * bits).div_ceil(16) * 2)?),
            ref run => (usize::from(run[0]), &run[1..]),
        };
        let row = shades[y * size.width..][..size.width].iter_mut().skip(x).take(count);
        row.zip(unpack(source, bits).cycle()).for_each(|(pixel, index)| *pixel = color(index));
        x += count;
    }
    Some(shades)
}
