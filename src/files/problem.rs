//! Mistakes in what the user gave, each with its place, its cause and the likely fix.

use super::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::fmt;
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Debug)]
pub struct Problem {
    message: String,
    place: Place,
    help: Option<String>,
    /// Whether it is only likely to be a mistake, so that the work goes on.
    is_warning: bool,
}

#[derive(Clone, Debug)]
enum Place {
    Nowhere,
    /// A whole file, or a command-line argument.
    Named(String),
    Within(Source, Range<usize>),
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: Place::Nowhere, help: None, is_warning: false }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::new(message) }
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.in_argument(path.display().to_string())
    }

    pub fn in_argument(self, argument: impl Into<String>) -> Self {
        Self { place: Place::Named(argument.into()), ..self }
    }

    /// Points at these bytes of `source`.
    pub fn at(self, source: &Source, span: Range<usize>) -> Self {
        Self { place: Place::Within(source.clone(), span), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Offers the nearest of `names` to the one `found`, or else lists them all.
    pub fn suggest(self, found: &str, names: &[&str]) -> Self {
        match nearest_name(found, names) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self.help(format!("expected one of: {}", names.join(", "))),
        }
    }

    pub fn unknown_field(found: &str, names: &[&str]) -> Self {
        Self::new(format!("unknown field `{found}`")).suggest(found, names)
    }

    pub fn repeated_field(name: &str) -> Self {
        Self::new(format!("the field `{name}` is given twice")).help("remove one")
    }

    /// A failure to read or write the file at `path`. `doing` is the verb.
    pub fn io(doing: &str, path: &Path, error: &impl fmt::Display) -> Self {
        Self::new(format!("cannot {doing} {}: {error}", path.display()))
    }
}

fn nearest_name<'a>(found: &str, names: &[&'a str]) -> Option<&'a str> {
    let found = found.to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let spelling = strsim::normalized_damerau_levenshtein(&found, &name);
        // `mass` for `body_mass`, or `heading` for `heading_deg`, ranks just below one wrong letter in five.
        match found.len() {
            3.. if name.ends_with(&format!("_{found}")) => spelling.max(0.79),
            3.. if name.starts_with(&found) => spelling.max(0.78),
            _ => spelling,
        }
    };
    let candidates = names.iter().rev().filter(|_| found.len() < 100).map(|&name| (likeness(name), name));
    candidates.filter(|&(likeness, _)| likeness >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST_MESSAGE: usize = 400;
        /// In bytes. A longer line is given by its number, and not shown.
        const LONGEST_LINE: usize = 10_000;
        let message = &self.message[..self.message.floor_char_boundary(LONGEST_MESSAGE)];
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(message));
        match &self.place {
            Place::Nowhere => {}
            Place::Named(name) => group = group.element(Origin::path(name)),
            Place::Within(source, span) => {
                let text = source.text();
                let start = text.floor_char_boundary(span.start.min(text.trim_end().len().saturating_sub(1)));
                let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
                let line = text[line_start..].lines().next().unwrap_or_default();
                let (number, column) = (text[..line_start].matches('\n').count() + 1, start - line_start);
                let name = source.path().display().to_string();
                group = if line.len() > LONGEST_LINE {
                    group.element(Origin::path(name).line(number).char_column(column + 1))
                } else {
                    let end = line.ceil_char_boundary(span.end.saturating_sub(line_start).max(column + 1));
                    let mark = AnnotationKind::Primary.span(column.min(end)..end);
                    group.element(Snippet::source(line).line_start(number).path(name).annotation(mark))
                };
            }
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        formatter.write_str(&Renderer::plain().render(&[group]))
    }
}

/// Why a file could not be used or written. It prints as one report for each mistake, with the place,
/// the cause and the likely fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .problems.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n\n"))]
pub struct Error {
    pub(crate) problems: Vec<Problem>,
}

impl Error {
    /// The message of its first problem, with no place.
    pub(crate) fn cause(&self) -> &str {
        self.problems.first().map_or("", |problem| &problem.message)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}
