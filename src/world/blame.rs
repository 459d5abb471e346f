//! Which gains are the cause when a robot cannot stop, and where the user wrote them.

use crate::executive::failure_to_stop;
use crate::files::{Problem, Review, Source, ron_spans};
use crate::robots::{DynRobot, Gains};
use std::path::Path;

pub struct Blame {
    failure: String,
    cause: Cause,
    given: Gains,
    built_in: Gains,
    /// Indices into the gains.
    culprits: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    /// To put any one culprit back to its built-in value mends it.
    Together,
    /// It takes putting all of them back.
    Each,
    /// The built-in gains fail too. The culprits are merely those that differ from them.
    Build,
}

impl Blame {
    /// The cause of `robot`'s failure to stop.
    pub fn find(robot: &dyn DynRobot, failure: String, built_in: Gains) -> Self {
        let tunable = robot.capabilities().tunable.as_ref().expect("only a robot with gains is tested for stopping");
        let given = tunable.gains();
        let changed = (0..given.values.len()).filter(|&index| given.values[index] != built_in.values[index]).collect();
        let (cause, culprits) = culprits(changed, |reverted| {
            let mut gains = given.clone();
            reverted.iter().for_each(|&index| gains.values[index] = built_in.values[index]);
            failure_to_stop(&*tunable.with_gains(&gains)).is_none()
        });
        Self { failure, cause, given: given.clone(), built_in, culprits }
    }

    /// Reports the robot's `weakness` as the cause, unless the gains are. Returns whether it did.
    pub fn report_weakness(&self, weakness: Option<(&str, String)>, review: &mut Review) -> bool {
        let Some((path, reason)) = weakness.filter(|_| self.cause == Cause::Build) else { return false };
        let message = format!("with this `{path}` the {} cannot stop: {}", self.given.table.robot, self.failure);
        review.report(path, Problem::new(message).help(reason));
        true
    }

    pub fn message(&self, robot: &str) -> String {
        let (culprits, failure) = (self.listed(&self.given, "and"), &self.failure);
        match (self.cause, self.culprits.len()) {
            (Cause::Build, 0) => format!("the built-in gains cannot stop the {robot}: {failure}"),
            (Cause::Build, _) => format!("these gains cannot stop the {robot}: {failure}; the built-in ones fail too"),
            (_, 1) => format!("the gain {culprits} cannot stop the {robot}: {failure}"),
            (Cause::Together, _) => format!("the gains {culprits} together cannot stop the {robot}: {failure}"),
            (Cause::Each, _) => format!("the gains {culprits} cannot stop the {robot}: {failure}"),
        }
    }

    /// Reports it at the `--set` arguments, the `--gains` file or the world that gave the culprits.
    pub fn report(&self, overrides: &[String], gains_file: Option<&Path>, review: &mut Review) {
        const TUNE: &str = "`kinobox tune WORLD --out FILE` finds gains for this robot";
        let problem = Problem::new(self.message(self.given.table.robot)).help(match self.cause {
            Cause::Build => TUNE.into(),
            Cause::Together => format!("it stops with the built-in {}; {TUNE}", self.listed(&self.built_in, "or")),
            Cause::Each => format!("it stops with the built-in {}; {TUNE}", self.listed(&self.built_in, "and")),
        });
        let (world, file) = (review.source().clone(), gains_file.and_then(|path| Source::read(path).ok()));
        let names = self.culprits.iter().map(|&index| self.given.table.gains[index].name);
        let origins: Vec<_> = names.map(|name| origin(name, overrides, file.as_ref(), &world)).collect();
        let mut places: Vec<_> = origins.iter().map(Origin::place).collect();
        places.sort();
        places.dedup();
        match (&origins[..], places.len()) {
            ([], _) => review.report("robot", problem),
            ([Origin::File(source, span), ..], 1) => review.adopt(problem.at(source, span.clone()).into()),
            _ => review.adopt(problem.in_argument(places.join(" and ")).into()),
        }
    }

    /// The culprits, with their values among `gains`.
    fn listed(&self, gains: &Gains, conjunction: &str) -> String {
        let item = |&index: &usize| format!("`{}: {:?}`", gains.table.gains[index].name, gains.values[index]);
        match &self.culprits.iter().map(item).collect::<Vec<_>>()[..] {
            [others @ .., last] if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
            few => few.concat(),
        }
    }
}

/// Those of the `changed` gains that cause the failure, given whether putting some of them back `mends` it.
fn culprits(mut changed: Vec<usize>, mends: impl Fn(&[usize]) -> bool) -> (Cause, Vec<usize>) {
    let each_mends: Vec<_> = changed.iter().copied().filter(|&index| mends(&[index])).collect();
    if !each_mends.is_empty() {
        return (Cause::Together, each_mends);
    }
    if changed.is_empty() || !mends(&changed) {
        return (Cause::Build, changed);
    }
    while let Some(spared) = (0..changed.len()).find(|&at| mends(&[&changed[..at], &changed[at + 1..]].concat())) {
        changed.remove(spared);
    }
    (Cause::Each, changed)
}

enum Origin<'a> {
    Set(&'a str),
    File(&'a Source, ron_spans::Span),
}

impl Origin<'_> {
    fn place(&self) -> String {
        match self {
            Self::Set(argument) => format!("--set {argument}"),
            Self::File(source, _) => source.path().display().to_string(),
        }
    }
}

/// Where the value that counts was given.
fn origin<'a>(name: &str, overrides: &'a [String], file: Option<&'a Source>, world: &'a Source) -> Origin<'a> {
    let set = |path: &[&str]| {
        let sets_it = |argument: &&String| ron_spans::override_steps(argument) == path;
        overrides.iter().rfind(sets_it).map(|argument| Origin::Set(argument))
    };
    let in_file = file.and_then(|file| match ron_spans::find(file.text(), &[name]) {
        (span, 1) => Some(Origin::File(file, span)),
        _ => None,
    });
    let in_world = || Origin::File(world, ron_spans::find(world.text(), &["gains", name]).0);
    set(&["gains", name]).or(in_file).or_else(|| set(&["gains"])).unwrap_or_else(in_world)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_gains_that_bear_on_the_failure_are_named() {
        let blamed = |mends: fn([bool; 4]) -> bool| {
            culprits(vec![0, 1, 2, 3], |reverted| mends([0, 1, 2, 3].map(|index| reverted.contains(&index))))
        };
        assert!(blamed(|back| back[2]) == (Cause::Together, vec![2]));
        assert!(blamed(|back| back[0] || back[3]) == (Cause::Together, vec![0, 3]));
        assert!(blamed(|back| back[1] && back[3]) == (Cause::Each, vec![1, 3]));
        // The first two are sound only as a pair.
        assert!(blamed(|back| back[0] == back[1] && back[2]) == (Cause::Together, vec![2]));
        assert!(blamed(|_| false) == (Cause::Build, vec![0, 1, 2, 3]));
    }
}
