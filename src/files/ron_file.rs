//! Reading and writing kinobox's RON files.

use super::{Error, Problem, Source, limits, ron_spans};
use ron::error::{Error as RonError, Span};
use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::borrow::Cow;

/// The newest version of every RON format.
pub const FORMAT: u32 = 1;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

/// The name that the file opens with, such as `World`.
pub fn kind(source: &Source) -> Option<&str> {
    ron_spans::kind(source.text(), 0..source.text().len()).map(|span| &source.text()[span])
}

/// Reads a file that should open with the name `expected`.
pub fn read<T: DeserializeOwned>(source: &Source, expected: &str) -> Result<T, Error> {
    let text = source.text();
    if let Some(span) = ron_spans::kind(text, 0..text.len()).filter(|span| text[span.clone()] != *expected) {
        let found = &text[span.clone()];
        let problem = match describe(found) {
            Some(what) => {
                Problem::new(format!("this is {what}, but {} was expected", describe(expected).unwrap_or_default()))
            }
            None => Problem::new(format!("the file should open with `{expected}(`")),
        };
        let help = match found {
            "World" => "a world goes to `kinobox run`",
            "Suite" => "a suite goes to `kinobox regress`",
            _ if found.ends_with("Gains") => "gains go to `--gains` or `kinobox tune`, with a world for the same robot",
            _ => {
                return Err(problem.at(source, span).help(format!("write `{expected}(format: {FORMAT}, ...)`")).into());
            }
        };
        return Err(problem.at(source, span).help(help).into());
    }
    check_brackets(source)?;
    let (span, found) = ron_spans::find(text, &["format"]);
    let format = text[span.clone()].parse::<f64>().ok().filter(|_| found == 1);
    if let Some(format) = format.filter(|&format| format != f64::from(FORMAT)) {
        let problem = Problem::new(format!("this version of kinobox reads format {FORMAT}, not format {format}"));
        let help =
            if format > f64::from(FORMAT) { "upgrade kinobox".into() } else { format!("write `format: {FORMAT}`") };
        return Err(problem.at(source, span).help(help).into());
    }
    let value = parse(text).map_err(|(problem, span)| {
        let [start, end] = [span.start, span.end].map(|at| source.offset(at.line, at.col));
        let start = end.min(start + text[start..].len() - text[start..].trim_start().len());
        match decimal_comma(text, start) {
            Some(comma) => {
                problem.at(source, comma).help("if this comma is a decimal mark, write a point: 1.5, not 1,5")
            }
            None => problem.at(source, start..end),
        }
    })?;
    if found == 0 {
        return Err(Problem::new("the field `format` is missing")
            .at(source, span)
            .help(format!("add `format: {FORMAT},`"))
            .into());
    }
    Ok(value)
}

/// Parses text whose nesting is known to be within the limit.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, (Problem, Span)> {
    options().from_str(&with_forward_slashes(text)).map_err(|error| (explain(&error.code), error.span))
}

/// Windows users write `"maps\room.yaml"`, where RON would see an escape. Every string in these files
/// is a name or a path, so a backslash that escapes no quote or backslash is taken for a slash.
fn with_forward_slashes(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut fixed = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('\\') {
        let kept = usize::from(after.starts_with(['"', '\\']));
        fixed.extend([before, if kept == 1 { "\\" } else { "/" }, &after[..kept]]);
        rest = &after[kept..];
    }
    (fixed + rest).into()
}

fn describe(kind: &str) -> Option<String> {
    match kind {
        "World" | "Suite" | "Baseline" => Some(format!("a {} file", kind.to_lowercase())),
        _ => {
            kind.strip_suffix("Gains").map(|robot| format!("a {} gains file", robot.to_lowercase()).replace("  ", " "))
        }
    }
}

fn check_brackets(source: &Source) -> Result<(), Problem> {
    let (text, mut depth, mut pairs) = (source.text(), 0_usize, 0);
    for token in ron_spans::tokens(text, 0..text.len()) {
        match &text[token.clone()] {
            "(" | "[" | "{" => (depth, pairs) = (depth + 1, pairs + 1),
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if pairs > limits::BRACKETS {
            let problem =
                Problem::new(format!("the file has more than the limit of {} pairs of brackets", limits::BRACKETS));
            return Err(problem.at(source, token).help("use fewer obstacles or vertices"));
        }
        if depth > limits::NESTING {
            return Err(Problem::new(format!("brackets are nested deeper than the limit of {}", limits::NESTING))
                .at(source, token));
        }
    }
    Ok(())
}

/// A comma with digits on both sides, just before or at `offset`.
fn decimal_comma(text: &str, offset: usize) -> Option<ron_spans::Span> {
    let bytes = text.as_bytes();
    let in_numbers = |byte: &&u8| byte.is_ascii_digit() || b",. -".contains(byte);
    let first = offset - bytes[..offset].iter().rev().take_while(in_numbers).count();
    let last = offset + bytes[offset..].iter().take_while(in_numbers).count();
    let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    bytes[first..last].windows(3).position(is_comma).map(|at| first + at..first + at + 3)
}

fn explain(error: &RonError) -> Problem {
    match error {
        RonError::NoSuchStructField { expected, found, .. } => {
            Problem::new(format!("unknown field `{found}`")).suggest(found, expected)
        }
        RonError::NoSuchEnumVariant { expected, found, .. } => {
            Problem::new(format!("unknown kind `{found}`")).suggest(found, expected)
        }
        RonError::MissingStructField { field, .. } => Problem::new(format!("the field `{field}` is missing"))
            .help(format!("add `{field}: ...` before the closing bracket")),
        RonError::DuplicateStructField { field, .. } => {
            Problem::new(format!("the field `{field}` is given twice")).help("remove one")
        }
        RonError::SuggestRawIdentifier(found) | RonError::InvalidIdentifier(found) => {
            Problem::new(format!("expected a name, but found `{found}`"))
        }
        RonError::ExpectedFloat => {
            Problem::new("expected a number").help("write it without quotes or a unit, such as 1.5")
        }
        RonError::ExpectedInteger | RonError::IntegerOutOfBounds => {
            Problem::new("expected a whole number that is not negative or huge")
        }
        RonError::ExpectedComma => Problem::new("expected a comma")
            .help("separate fields and items with commas, and write numbers without units"),
        RonError::ExpectedStructLike | RonError::ExpectedNamedStructLike(_) => {
            Problem::new("expected `(`").help("pairs and sections go in round brackets")
        }
        RonError::ExpectedArray => Problem::new("expected `[`").help("lists go in square brackets"),
        RonError::ExpectedString => Problem::new("expected text").help("put it in straight double quotes"),
        RonError::Eof => Problem::new("the file ends too soon").help("a closing bracket is missing"),
        other => {
            let message = other.to_string();
            let (first, rest) = message.split_at(message.ceil_char_boundary(1));
            Problem::new(first.to_lowercase() + rest)
        }
    }
}

/// `value` as the text of a file that opens with `kind`, with what is deeper than `depth` on one line.
pub fn write(value: &impl Serialize, kind: &str, depth: usize) -> String {
    let layout = ron::ser::PrettyConfig::new().depth_limit(depth).new_line("\n").escape_strings(false);
    let text = options().to_string_pretty(value, layout).expect("plain data always has a RON form");
    format!("{kind}{text}\n")
}
