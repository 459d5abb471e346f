//! STL, binary or text.

use super::{fault, point, within_limit};
use crate::files::{Error, Problem, Source};
use crate::geometry::{Triangle, Vec3};
use std::path::Path;

const HEADER: usize = 84;
const FACET: usize = 50;

pub fn read(path: &Path, bytes: &[u8]) -> Result<Vec<Triangle>, Error> {
    let claimed =
        bytes.get(HEADER - 4..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count) as usize);
    let body = bytes.get(HEADER..).unwrap_or_default();
    // Many binary files also begin with "solid", so the size decides.
    let is_whole = claimed.is_some_and(|count| count.saturating_mul(FACET) <= body.len());
    let is_wide_text = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if is_wide_text || !is_whole && !bytes.contains(&0) {
        return Ok(text(&Source::decode(path, bytes)?)?);
    }
    let Some(count) = claimed.filter(|_| is_whole) else {
        let (claimed, found) = (claimed.unwrap_or_default(), body.len() / FACET);
        return Err(Problem::new(format!(
            "the mesh is cut off or damaged: it claims {claimed} triangles and has {found}"
        ))
        .in_file(path)
        .into());
    };
    within_limit(count, path)?;
    let triangle = |facet: &[u8]| {
        let (numbers, _) = facet.as_chunks::<4>();
        Triangle([3, 6, 9].map(|first| Vec3::from_fn(|axis, _| f32::from_le_bytes(numbers[first + axis]).into())))
    };
    Ok(body.chunks_exact(FACET).take(count).map(triangle).collect())
}

fn text(source: &Source) -> Result<Vec<Triangle>, Problem> {
    let (mut corners, mut last, mut is_closed) = (Vec::new(), source.text(), false);
    for line in source.text().lines() {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            last = word;
            if word.eq_ignore_ascii_case("vertex") {
                corners.push(point(source, word, &mut words)?);
                is_closed = false;
            }
            // The rest of such a line is a name.
            if word.eq_ignore_ascii_case("endsolid") {
                is_closed = true;
                break;
            }
        }
    }
    let (triangles, rest) = corners.as_chunks();
    if !is_closed || !rest.is_empty() {
        return Err(fault(source, last, "it does not end with whole facets and `endsolid`"));
    }
    within_limit(triangles.len(), source.path())?;
    Ok(triangles.iter().copied().map(Triangle).collect())
}
