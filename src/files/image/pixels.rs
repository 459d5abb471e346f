//! What the readers of all formats share.

use crate::files::limits;

/// A pixel's grey, unless it is not opaque.
pub type Shade = Option<u8>;

pub struct Image {
    pub width: usize,
    /// Row by row from the top.
    pub shades: Vec<Shade>,
    /// The same greys from 0 to 65,535, if the file has more than 8 bits of them; otherwise empty.
    pub fine: Vec<u16>,
    /// Whether its format shifts shades a little.
    pub is_lossy: bool,
}

pub enum Fault {
    Damaged(String),
    Unsupported(String),
    Size(usize, usize),
}

impl Fault {
    pub fn cut_off() -> Self {
        Self::Damaged("it ends too soon".into())
    }
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// The size of an image, known to be within the limit before any memory is spent on it.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub fn new(width: usize, height: usize) -> Result<Self, Fault> {
        let fits = (1..=limits::MAP_PIXELS).contains(&(width.saturating_mul(height) as u64));
        if fits { Ok(Self { width, height }) } else { Err(Fault::Size(width, height)) }
    }

    pub fn pixels(self) -> usize {
        self.width * self.height
    }

    pub fn image(self, shades: impl IntoIterator<Item = Shade>) -> Result<Image, Fault> {
        let shades: Vec<_> = shades.into_iter().take(self.pixels()).collect();
        let is_whole = shades.len() == self.pixels();
        is_whole
            .then_some(Image { width: self.width, shades, fine: Vec::new(), is_lossy: false })
            .ok_or_else(Fault::cut_off)
    }
}

/// Of grey or of red, green and blue, with or without alpha. Colours count by their luma (Rec. 601),
/// rounded down, as in Nav2.
pub fn shade(channels: &[u8]) -> Shade {
    match *channels {
        [grey] | [grey, u8::MAX] => Some(grey),
        [red, green, blue] | [red, green, blue, u8::MAX] => {
            Some(((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000) as u8)
        }
        _ => None,
    }
}

/// A value from 0 to `most`, which is not zero, as one from 0 to 255.
pub fn to_byte(value: u32, most: u32) -> u8 {
    ((u64::from(value.min(most)) * 255 + u64::from(most / 2)) / u64::from(most)) as u8
}

/// Values of 1, 2, 4 or 8 bits, the highest of each byte first.
pub fn unpack(bytes: &[u8], bits: usize) -> impl Iterator<Item = u8> + Clone {
    bytes.iter().flat_map(move |byte| (0..8).step_by(bits).map(move |used| (byte << used) >> (8 - bits)))
}
