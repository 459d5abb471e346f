//! Reading and writing kinobox's RON files.

use super::ron_mistakes::{check_brackets, check_comments, explain};
use super::ron_spans::{self, Span};
use super::source::with_forward_slashes;
use super::{Error, Problem, Source, decimal_comma, refuse_xml};
use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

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
    refuse_xml(source, &describe(expected).unwrap_or_default())?;
    check_comments(source)?;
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
    let value = parse(text).map_err(|(problem, span)| match decimal_comma::around(text, span.start) {
        Some(comma) => problem.at(source, comma).help(decimal_comma::HELP),
        None => problem.at(source, span),
    })?;
    if found == 0 {
        return Err(Problem::new("the field `format` is missing")
            .at(source, span)
            .help(format!("add `format: {FORMAT},`"))
            .into());
    }
    Ok(value)
}

/// Reads a lone value, which has no opening name or `format`.
pub fn read_value<T: DeserializeOwned>(source: &Source) -> Result<T, Error> {
    check_brackets(source)?;
    parse(source.text()).map_err(|(problem, span)| problem.at(source, span).into())
}

/// Parses text whose nesting is known to be within the limit. A mistake comes with its bytes.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, (Problem, Span)> {
    options().from_str(&with_forward_slashes(text)).map_err(|error| explain(text, &error))
}

fn describe(kind: &str) -> Option<String> {
    match kind {
        "World" | "Suite" | "Baseline" => Some(format!("a {} file", kind.to_lowercase())),
        _ => {
            kind.strip_suffix("Gains").map(|robot| format!("a {} gains file", robot.to_lowercase()).replace("  ", " "))
        }
    }
}

/// `value` as the text of a file that opens with `kind`, with what is deeper than `depth` on one line.
pub fn write(value: &impl Serialize, kind: &str, depth: usize) -> String {
    let layout = ron::ser::PrettyConfig::new().depth_limit(depth).new_line("\n").escape_strings(false);
    let text = options().to_string_pretty(value, layout).expect("plain data always has a RON form");
    format!("{kind}{text}\n")
}
