//! The mistake that every reader of numbers meets: `1,5` for one and a half.

use std::ops::Range;

pub const HELP: &str = "if a comma is a decimal mark, write a point: 1.5, not 1,5";

/// The first comma within `span` that has digits on both sides, with those digits.
pub fn within(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    text.as_bytes()[span.clone()].windows(3).position(is_comma).map(|at| span.start + at..span.start + at + 3)
}

/// The same among the numbers round `offset`.
pub fn around(text: &str, offset: usize) -> Option<Range<usize>> {
    let (before, after) = text.as_bytes().split_at(offset);
    let in_numbers = |byte: &&u8| byte.is_ascii_digit() || b",. -".contains(byte);
    let first = offset - before.iter().rev().take_while(in_numbers).count();
    within(text, first..offset + after.iter().take_while(in_numbers).count())
}
