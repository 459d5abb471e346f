//! Reading the JSON files that kinobox has written.

use super::{Error, Problem, Source};
use serde::de::DeserializeOwned;

/// Reads a file whose `format` may be at most `newest`.
pub fn read<T: DeserializeOwned>(source: &Source, newest: u32) -> Result<T, Error> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u32,
    }
    let explain = |error: serde_json::Error| {
        let (offset, message) = (source.offset(error.line(), error.column()), error.to_string());
        Problem::new(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause)).at(source, offset..offset)
    };
    let Header { format } = serde_json::from_str(source.text()).map_err(explain)?;
    if format > newest {
        let problem = Problem::new(format!("this version of kinobox reads format {newest}, not format {format}"));
        return Err(problem.in_file(source.path()).help("upgrade kinobox").into());
    }
    Ok(serde_json::from_str(source.text()).map_err(explain)?)
}
