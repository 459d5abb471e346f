//! Reading YAML files that other tools define.

use super::{Error, Problem, Source};
use serde::de::DeserializeOwned;

pub fn read<T: DeserializeOwned>(source: &Source) -> Result<T, Error> {
    // YAML forbids tabs as indentation, but editors put them in. One space keeps every column's number,
    // and lists line up only at the width that the editor had.
    let parse = |width: usize| serde_saphyr::from_str(&source.text().replace('\t', &" ".repeat(width)));
    let mut wider = [2, 4, 8].into_iter().filter(|_| source.text().contains('\t'));
    parse(1).or_else(|error| wider.find_map(|width| parse(width).ok()).ok_or(error)).map_err(|error| {
        let message = error.without_snippet().to_string();
        let problem = Problem::new(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause));
        let problem = match message.split_once("unknown field `").and_then(|(_, rest)| rest.split_once('`')) {
            Some((found, rest)) => {
                let names = rest.split(" at line ").next().unwrap_or_default().trim_start_matches(", expected one of");
                let names: Vec<_> = names.split([',', ' ', '`']).filter(|name| !name.is_empty()).collect();
                Problem::new(format!("unknown field `{found}`")).suggest(found, &names)
            }
            None if message.starts_with("budget breached") || message.starts_with("recursion limit") => {
                Problem::new("the YAML is over its limit of 250000 values, or is nested too deeply")
                    .help("a world file can hold more obstacles")
            }
            None => problem,
        };
        let Some(place) = error.location() else { return problem.in_file(source.path()).into() };
        let offset = source.offset(place.line() as usize, place.column() as usize);
        let rest_of_line = source.text()[offset..].lines().next().unwrap_or_default();
        let has_decimal_comma =
            rest_of_line.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
        let problem = problem.at(source, offset..offset + rest_of_line.len());
        if has_decimal_comma {
            problem.help("if a comma is a decimal mark, write a point: 1.5, not 1,5")
        } else {
            problem
        }
        .into()
    })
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
