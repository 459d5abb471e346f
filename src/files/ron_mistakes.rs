//! What is wrong with RON text that does not parse, in a user's words.

use super::ron_spans::{self, Span};
use super::source::offset_in;
use super::{Problem, Source, limits};
use ron::error::{Error as RonError, SpannedError};

/// Refuses a `#` comment, before its words and brackets can be taken for other mistakes.
pub fn check_comments(source: &Source) -> Result<(), Problem> {
    let (text, mut previous) = (source.text(), 0..0);
    if !text.contains('#') {
        return Ok(());
    }
    for token in ron_spans::tokens(text, 0..text.len()) {
        let is_raw_name = &text[previous.start..token.start] == "r";
        if &text[token.clone()] == "#" && !is_raw_name {
            return Err(hash_comment().at(source, token));
        }
        previous = token;
    }
    Ok(())
}

fn hash_comment() -> Problem {
    Problem::new("`#` starts no comment here").help("comments start with `//`")
}

/// Refuses brackets that do not match, or that would cost the parser too much.
pub fn check_brackets(source: &Source) -> Result<(), Problem> {
    let (text, mut open, mut pairs) = (source.text(), Vec::new(), 0);
    for token in ron_spans::tokens(text, 0..text.len()) {
        let mark = &text[token.clone()];
        if let Some(kind) = ["(", "[", "{"].iter().position(|opening| *opening == mark) {
            open.push((token.start, [")", "]", "}"][kind]));
            pairs += 1;
        } else if matches!(mark, ")" | "]" | "}")
            && let Some((start, closing)) = open.pop().filter(|&(_, closing)| closing != mark)
        {
            let (opening, line) = (&text[start..=start], text[..start].matches('\n').count() + 1);
            let problem = Problem::new(format!("this `{mark}` does not match the `{opening}` on line {line}"));
            return Err(problem
                .at(source, token)
                .help(format!("a `{closing}` is missing, or a bracket is one too many")));
        }
        if pairs > limits::BRACKETS {
            let problem =
                Problem::new(format!("the file has more than the limit of {} pairs of brackets", limits::BRACKETS));
            return Err(problem.at(source, token).help("use fewer obstacles or vertices"));
        }
        if open.len() > limits::NESTING {
            return Err(Problem::new(format!("brackets are nested deeper than the limit of {}", limits::NESTING))
                .at(source, token));
        }
    }
    Ok(())
}

/// What the parser's error means to a user, and the bytes of `text` that it is about.
pub fn explain(text: &str, error: &SpannedError) -> (Problem, Span) {
    let [start, end] = [error.span.start, error.span.end].map(|at| offset_in(text, at.line, at.col));
    let start = end.min(text.len() - text[start..].trim_start().len());
    let problem = by_habit(&error.code, text[..start].trim_end(), text[start..].trim_start());
    (problem.unwrap_or_else(|| by_kind(&error.code)), start..end)
}

/// Habits from other formats, known by the text `before` the error and `from` it on.
fn by_habit(error: &RonError, before: &str, from: &str) -> Option<Problem> {
    let is_named = from.trim_start_matches(char::is_alphabetic).starts_with(':');
    let (message, help) = match error {
        _ if from.starts_with('#') => return Some(hash_comment()),
        RonError::ExpectedNamedStructLike(_)
        | RonError::ExpectedDifferentStructName { expected: "PlannerSettings", .. }
            if before.ends_with("planner:") =>
        {
            ("`planner` holds the planners' settings", r#"to choose one, use --planner or `run: (planner: "rrt")`"#)
        }
        RonError::ExpectedIdentifier if from.starts_with(|c: char| c.is_ascii_digit() || "\"([-".contains(c)) => {
            ("expected the name of a field", r#"name each value, as in `Map(path: "map.yaml")` or `(x: 1.0, y: 2.0)`"#)
        }
        RonError::ExpectedFloat if is_named => {
            ("expected a number", "these numbers go without names, as in (8.0, 4.0)")
        }
        RonError::ExpectedStructLikeEnd if from.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
            ("there are too many numbers", "a centre, size or point is (x, y); heights go in `z: (low, high)`")
        }
        _ => return None,
    };
    Some(Problem::new(message).help(help))
}

fn by_kind(error: &RonError) -> Problem {
    match error {
        RonError::NoSuchStructField { expected, found, .. } => Problem::unknown_field(found, expected),
        RonError::NoSuchEnumVariant { expected, found, .. } => {
            Problem::new(format!("unknown kind `{found}`")).suggest(found, expected)
        }
        RonError::MissingStructField { field, .. } => Problem::new(format!("the field `{field}` is missing"))
            .help(format!("add `{field}: ...` before the closing bracket")),
        RonError::DuplicateStructField { field, .. } => Problem::repeated_field(field),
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
        RonError::ExpectedDifferentStructName { found, .. } => {
            Problem::new(format!("expected `(`, but found `{found}`"))
                .help("this takes its fields in round brackets, with no name before them")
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
