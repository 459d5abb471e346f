//! Reading JSON.

use super::{Error, Problem, Source};
use serde::de::DeserializeOwned;

/// Reads a file whose `format` may be at most `newest`.
pub fn read<T: DeserializeOwned>(source: &Source, newest: u32) -> Result<T, Error> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u32,
    }
    let Header { format } = parse(source)?;
    if format > newest {
        let problem = Problem::new(format!("this version of kinobox reads format {newest}, not format {format}"));
        return Err(problem.in_file(source.path()).help("upgrade kinobox").into());
    }
    parse(source)
}

pub fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, Error> {
    serde_json::from_str(source.text()).map_err(|error| {
        let offset = source.offset(error.line(), error.column());
        explain(&error).at(source, offset..offset).into()
    })
}

/// The cause of an error, without its place.
pub fn explain(error: &serde_json::Error) -> Problem {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    match Vec::from_iter(cause.split('`').skip(1).step_by(2)).split_first() {
        Some((found, names)) if cause.starts_with("unknown field") => Problem::unknown_field(found, names),
        _ => Problem::new(cause),
    }
}
