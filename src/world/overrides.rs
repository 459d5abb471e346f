//! Applies `--set` and `--gains` to a world.

use super::file::WorldFile;
use super::gains::{self, GainValues};
use super::{LoadOptions, json};
use crate::files::{Error, Problem, Review, Source, ron_file, ron_spans};
use crate::robots::Gains;

/// Parses the text after each override, so that a mistake is reported at the override that made it.
pub fn parse(source: &Source, overrides: &[String]) -> Result<WorldFile, Error> {
    let (mut file, mut text) = (ron_file::read(source, "World")?, source.text().to_string());
    for argument in overrides {
        let blame = |problem: Problem| problem.in_argument(format!("--set {argument}"));
        let example = "write PATH=VALUE, such as `executive.period=0.25`, with a point as the decimal mark";
        let (path, value) = argument.split_once('=').unwrap_or_default();
        let path = ron_spans::steps(path);
        if path.is_empty() || path == ["format"] {
            return Err(blame(Problem::new("this is not a field and a value").help(example)).into());
        }
        if let Some(value) = json::compound(value) {
            file = json::set(&file, &path, value).map_err(blame)?;
            text = file.to_ron();
            continue;
        }
        text = ron_spans::set(&text, &path, value).map_err(|reason| blame(Problem::new(reason).help(example)))?;
        file = ron_file::parse(&text).map_err(|(problem, _)| blame(problem))?;
    }
    Ok(file)
}

/// Each of these overrides the one before: the robot's defaults, the world's own gains, `--gains`, and `--set`.
pub fn resolve_gains(
    defaults: Option<Gains>,
    own: &GainValues,
    options: &LoadOptions,
    review: &mut Review,
) -> Option<Gains> {
    let Some(mut gains) = defaults else {
        if options.gains.is_some() || !own.is_empty() {
            review.report(
                "robot",
                Problem::new("this robot has no controller gains").help("leave out `--gains` and `gains`"),
            );
        }
        return None;
    };
    own.apply(&mut gains, "gains.", review);
    if let Some(path) = &options.gains {
        let before = gains.clone();
        if let Err(error) = Source::read(path).and_then(|source| gains::overlay(&mut gains, &source)) {
            review.adopt(error);
        }
        for argument in &options.overrides {
            if let ["gains", name] = ron_spans::override_steps(argument)[..]
                && let Some(index) = gains.table.index_of(name)
            {
                gains.values[index] = before.values[index];
            }
        }
    }
    Some(gains)
}
