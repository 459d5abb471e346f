//! Wavefront OBJ: its vertices and faces.

use super::{fault, point, triangulated, within_limit};
use crate::files::{Problem, Source};
use crate::geometry::Triangle;

pub fn read(source: &Source) -> Result<Vec<Triangle>, Problem> {
    let (mut vertices, mut triangles, mut lines) = (Vec::new(), Vec::new(), source.text().lines());
    while let Some(mut line) = lines.next() {
        let mut statement = Vec::new();
        // A backslash carries a statement on to the next line.
        while let Some(start) = line.trim_end().strip_suffix('\\') {
            statement.extend(start.split_whitespace());
            line = lines.next().unwrap_or_default();
        }
        let mut words = statement.into_iter().chain(line.split('#').next().unwrap_or_default().split_whitespace());
        match words.next() {
            Some(word @ "v") => vertices.push(point(source, word, &mut words)?),
            Some(keyword @ "f") => {
                let corner = |word: &str| {
                    let number: Option<isize> = word.split('/').next().and_then(|number| number.parse().ok());
                    let index = number.and_then(|number| {
                        if number < 0 {
                            vertices.len().checked_add_signed(number)
                        } else {
                            number.unsigned_abs().checked_sub(1)
                        }
                    });
                    index
                        .and_then(|index| vertices.get(index).copied())
                        .ok_or_else(|| fault(source, word, "there is no such vertex"))
                };
                let face = words.map(corner).collect::<Result<Vec<_>, _>>()?;
                if face.len() < 3 {
                    return Err(fault(source, keyword, "a face needs three corners"));
                }
                triangles.extend(triangulated(&face));
                within_limit(triangles.len(), source.path())?;
            }
            _ => {}
        }
    }
    Ok(triangles)
}
