//! Text files, in whatever encoding and with whatever line ends they were saved.

use super::{Error, Problem, limits};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's text, with `\n` for every line end.
#[derive(Clone, Debug)]
pub struct Source(Arc<(PathBuf, String)>);

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Self(Arc::new((path.into(), text)))
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::decode(path, &read_bytes(path, limits::TEXT_BYTES)?)
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let encoding: &Encoding = match bytes {
            [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
            [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        // A byte-order mark overrides the guess.
        let (text, _, _) = encoding.decode(bytes);
        let text = text.trim_end_matches(['\u{1a}', '\0']);
        if text.trim().is_empty() {
            return Err(Problem::new("the file is empty")
                .in_file(path)
                .help("`kinobox new` writes a world to start from")
                .into());
        }
        if text.contains('\0') {
            return Err(Problem::new("this is not a text file").in_file(path).into());
        }
        Ok(Self::new(path, text))
    }

    pub fn path(&self) -> &Path {
        &self.0.0
    }

    pub fn text(&self) -> &str {
        &self.0.1
    }

    /// The byte offset of a line and a column, both counted from 1.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        offset_in(self.text(), line, column)
    }
}

pub fn offset_in(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

/// The content of a file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Problem> {
    let too_large = || Problem::new(format!("the file is larger than the limit of {} MiB", limit >> 20)).in_file(path);
    let failed = |error: std::io::Error| Problem::io("read", path, &error);
    let file = std::fs::File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Windows users write `"maps\room.yaml"`, where RON and YAML would see an escape. Every string in these
/// files is a name or a path, so a backslash is taken for a slash unless it escapes a quote, a backslash
/// or the number of an accented letter. No offset changes.
pub fn with_forward_slashes(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let (mut fixed, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let is_code = |digits: usize| {
            after.get(1..=digits).and_then(|hex| u32::from_str_radix(hex, 16).ok()).is_some_and(|code| code >= 0xa0)
        };
        let is_escape = match after.as_bytes() {
            [b'"' | b'\\', ..] | [b'u', b'{', ..] => true,
            [b'x', ..] => is_code(2),
            [b'u', ..] => is_code(4),
            _ => false,
        };
        let kept = usize::from(is_escape);
        fixed.extend([before, if is_escape { "\\" } else { "/" }, &after[..kept]]);
        rest = &after[kept..];
    }
    (fixed + rest).into()
}

/// Where a path that is written in the file `within` leads. Either kind of slash separates folders.
pub fn resolve_path(within: &Path, written: &str) -> PathBuf {
    within.parent().unwrap_or(Path::new("")).join(written.replace('\\', "/"))
}
