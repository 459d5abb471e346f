//! Reading YAML files that other tools define.

use super::source::with_forward_slashes;
use super::{Error, Problem, Source, decimal_comma};
use serde::de::DeserializeOwned;

pub fn read<T: DeserializeOwned>(source: &Source) -> Result<T, Error> {
    let text = with_forward_slashes(source.text());
    // YAML forbids tabs as indentation, but editors put them in. One space a tab is tried first, as it keeps the
    // column numbers. A file that mixes tabs and spaces parses only at the editor's tab width, so the usual ones follow.
    let parse = |width: usize| serde_saphyr::from_str(&text.replace('\t', &" ".repeat(width)));
    let mut wider = [2, 4, 8].into_iter().filter(|_| text.contains('\t'));
    parse(1).or_else(|error| wider.find_map(|width| parse(width).ok()).ok_or(error)).map_err(|error| {
        let message = error.without_snippet().to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let Some(place) = error.location() else { return explain(message, false).in_file(source.path()).into() };
        let offset = source.offset(place.line() as usize, place.column() as usize);
        let rest_of_line = offset..offset + text[offset..].lines().next().unwrap_or_default().len();
        explain(message, decimal_comma::within(&text, rest_of_line.clone()).is_some()).at(source, rest_of_line).into()
    })
}

fn explain(message: &str, has_comma_in_number: bool) -> Problem {
    let after = |opening: &str| message.split_once(opening).map(|(_, rest)| rest);
    if let Some((found, names)) = after("unknown field `").and_then(|rest| rest.split_once('`')) {
        let names = names.trim_start_matches(", expected one of").split([',', ' ', '`']);
        let names: Vec<_> = names.filter(|name| !name.is_empty()).collect();
        Problem::unknown_field(found, &names)
    } else if let Some((key, _)) = after("duplicate mapping key: ").and_then(|rest| rest.split_once(',')) {
        Problem::repeated_field(key)
    } else if let Some((found, wanted)) =
        after("invalid length ").and_then(|rest| rest.split_once(", expected an array of length "))
    {
        Problem::new(format!("this list needs {wanted} items, but has {found}"))
    } else if message.starts_with("budget breached") || message.starts_with("recursion limit") {
        Problem::new("the YAML is over its limit of 250000 values, or is nested too deeply")
            .help("a world file can hold more obstacles")
    } else if has_comma_in_number {
        Problem::new(message).help(decimal_comma::HELP)
    } else {
        Problem::new(message)
    }
}

/// Refuses a key at the left margin that is one slip away from one of `known` that is absent. Other
/// unknown keys may be for other tools.
pub fn check_spelling(source: &Source, known: &[&str]) -> Result<(), Problem> {
    let keys = || source.text().lines().filter_map(|line| Some(line.split_once(':')?.0.trim_end()));
    for name in known.iter().filter(|&&name| keys().all(|key| key != name)) {
        let is_slip = |key: &&str| key.len() < 30 && strsim::damerau_levenshtein(&key.to_lowercase(), name) <= 1;
        if let Some(key) =
            keys().filter(|key| key.chars().all(|letter| letter.is_alphanumeric() || letter == '_')).find(is_slip)
        {
            return Err(at_key(source, key, Problem::unknown_field(key, &[name])));
        }
    }
    Ok(())
}

/// Points `problem` at the first line that gives `key`.
pub fn at_key(source: &Source, key: &str, problem: Problem) -> Problem {
    let mut offset = 0;
    for line in source.text().split_inclusive('\n') {
        let content = line.trim_start_matches([' ', '\t', '-']);
        if content.strip_prefix(key).is_some_and(|rest| rest.trim_start().starts_with(':')) {
            return problem.at(source, offset + line.len() - content.len()..offset + line.trim_end().len());
        }
        offset += line.len();
    }
    problem.in_file(source.path())
}
