//! PGM and its kin, PBM, PPM and PAM, with comments wherever people put them.

use super::pixels::{Fault, Image, Size, shade, to_byte, unpack};

struct Header {
    size: Size,
    channels: usize,
    white: u32,
}

pub fn read(bytes: &[u8]) -> Result<Image, Fault> {
    let mut text = Text(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
    let &[b'P', kind @ b'1'..=b'7'] = text.word() else {
        return Err(Fault::Unsupported("it is not a PGM, PNG, BMP, JPEG, TIFF or GIF file".into()));
    };
    let Header { size, channels, white } = if kind == b'7' { text.named_header()? } else { text.header(kind)? };
    if !(1..=4).contains(&channels) || !(1..=65_535).contains(&white) {
        return Err(Fault::Damaged(format!("it claims {channels} values a pixel, each of up to {white}")));
    }
    let (count, ink) = (size.pixels() * channels, |bit: u8| if bit == 0 { u8::MAX } else { 0 });
    let mut fine = Vec::new();
    let mut narrow = |value: u32| {
        fine.extend(
            (white > 255 && channels == 1).then(|| (u64::from(value.min(white)) * 65_535 / u64::from(white)) as u16),
        );
        to_byte(value, white)
    };
    let samples: Vec<u8> = match kind {
        b'1' => (0..count).map(|_| text.bit().map(ink)).collect::<Result<_, _>>()?,
        b'2' | b'3' => (0..count).map(|_| Ok(narrow(text.number()?))).collect::<Result<_, Fault>>()?,
        b'4' => {
            let stride = size.width.div_ceil(8);
            let rows = text.raster(stride * size.height)?.chunks(stride);
            rows.flat_map(|row| unpack(row, 1).take(size.width)).map(ink).collect()
        }
        _ if white == 255 => text.raster(count)?.to_vec(),
        _ => {
            let length = if white > 255 { 2 } else { 1 };
            let value = |bytes: &[u8]| bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte));
            text.raster(count * length)?.chunks(length).map(|bytes| narrow(value(bytes))).collect()
        }
    };
    Ok(Image { fine, ..size.image(samples.chunks(channels).map(shade))? })
}

/// What is left of the file.
struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    fn header(&mut self, kind: u8) -> Result<Header, Fault> {
        let size = Size::new(self.number()? as usize, self.number()? as usize)?;
        let white = if matches!(kind, b'1' | b'4') { 1 } else { self.number()? };
        Ok(Header { size, channels: if matches!(kind, b'3' | b'6') { 3 } else { 1 }, white })
    }

    fn named_header(&mut self) -> Result<Header, Fault> {
        let (names, mut values) = (["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"].map(str::as_bytes), [0; 4]);
        while let word @ [_, ..] = self.word()
            && word != b"ENDHDR"
        {
            if let Some(index) = names.iter().position(|&name| name == word) {
                values[index] = self.number()?;
            }
        }
        let [width, height, channels, white] = values;
        Ok(Header { size: Size::new(width as usize, height as usize)?, channels: channels as usize, white })
    }

    fn take_until(&mut self, ends: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().position(ends).unwrap_or(self.0.len()));
        taken
    }

    fn skip_comment(&mut self) {
        if self.0.starts_with(b"#") {
            self.take_until(|byte| b"\r\n".contains(byte));
        }
    }

    fn skip_blanks(&mut self) {
        while let [b'#' | b' ' | b'\t'..=b'\r', ..] = self.0 {
            self.take_until(|byte| !matches!(byte, b' ' | b'\t'..=b'\r'));
            self.skip_comment();
        }
    }

    /// Empty at the end of the file.
    fn word(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_until(|byte| matches!(byte, b'#' | b' ' | b'\t'..=b'\r'))
    }

    fn number(&mut self) -> Result<u32, Fault> {
        let word = Some(self.word()).filter(|word| !word.is_empty()).ok_or_else(Fault::cut_off)?;
        let word = String::from_utf8_lossy(&word[..word.len().min(20)]);
        word.parse()
            .map_err(|_| Fault::Damaged(format!("`{}` stands where a whole number should", word.escape_debug())))
    }

    /// Bits need no space between them.
    fn bit(&mut self) -> Result<u8, Fault> {
        self.skip_blanks();
        match self.0.split_off_first() {
            Some(digit @ (b'0' | b'1')) => Ok(digit - b'0'),
            Some(_) => Err(Fault::Damaged("a pixel is neither 0 nor 1".into())),
            None => Err(Fault::cut_off()),
        }
    }

    /// The binary pixels, which follow the header and one blank. A pixel can look like `#` or a line end, so
    /// further comments and line ends are skipped only while there are bytes to spare. Where that leaves a
    /// choice, the pixels are those after which only comments follow.
    fn raster(&self, length: usize) -> Result<&'a [u8], Fault> {
        let past_line_end = |mut text: Self| {
            text.skip_comment();
            let is_crlf = text.0.starts_with(b"\r\n") && text.0.len() >= length + 2;
            text.0.get(1 + usize::from(is_crlf)..).filter(|rest| rest.len() >= length)
        };
        let past_comment = |rest: &&'a [u8]| match rest.trim_ascii_start() {
            comment @ [b'#', ..] => past_line_end(Self(comment)),
            _ => None,
        };
        let starts: Vec<_> = std::iter::successors(past_line_end(Self(self.0)), past_comment).collect();
        // Looking at the last few keeps a file of nothing but comments from taking quadratic time.
        let ends_well = starts.iter().rev().take(16).find(|rest| Self(&rest[length..]).word().is_empty());
        Ok(&ends_well.or(starts.last()).ok_or_else(Fault::cut_off)?[..length])
    }
}
