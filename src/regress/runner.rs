//! Runs a suite's missions in parallel.

use super::case::Case;
use super::run::{Finished, Mishap, MishapKind, Run};
use super::store::{Shelf, Store, hex};
use crate::executive::{Outcome, RunOptions, panic_message};
use crate::files::Error;
use crate::mission::{Frame, Observer, Summary};
use crate::world::World;
use rayon::iter::{ParallelBridge, ParallelIterator};
use sha2::{Digest, Sha256};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

/// Every `count`th run of a suite, so that each shard gets its part of the slow cases.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, count)| (number.parse::<usize>(), count.parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => Ok(Self { index: number - 1, count }),
            _ => Err("write I/N with I from 1 to N, such as 2/8"),
        }
    }
}

pub struct Runner<'a> {
    pub cases: &'a [Case],
    pub shard: Shard,
    pub store: Option<Store>,
    pub interrupt: Arc<AtomicBool>,
}

/// A case's world, loaded by the first of its runs and dropped with the last.
type Loaded = OnceLock<Result<(World, Option<Shelf>), Mishap>>;

impl Runner<'_> {
    /// Each run of the shard: the index of its case, its seed and its world.
    fn queue(&self) -> impl Iterator<Item = (usize, u64, Arc<Loaded>)> + Send {
        let runs = self.cases.iter().enumerate().flat_map(|(index, case)| {
            let loaded = Arc::new(Loaded::new());
            case.seeds.clone().map(move |seed| (index, seed, loaded.clone()))
        });
        runs.skip(self.shard.index).step_by(self.shard.count)
    }

    pub fn length(&self) -> usize {
        self.queue().count()
    }

    /// The runs of each case in the order of their seeds, on the current thread pool. Some are missing
    /// after an interrupt. It fails only if a run cannot be stored.
    pub fn run(&self, on_finish: impl Fn(&Case) + Sync) -> Result<Vec<Vec<Run>>, Error> {
        let finished: Vec<_> = self.cases.iter().map(|_| Mutex::new(Vec::new())).collect();
        let queue = self.queue().take_while(|_| !self.interrupt.load(Ordering::Relaxed));
        queue.par_bridge().try_for_each(|(index, seed, loaded)| {
            let case = &self.cases[index];
            let run = self.run_one(case, seed, &loaded)?;
            if !run.finished.as_ref().is_ok_and(|finished| finished.summary.outcome == Outcome::Interrupted) {
                finished[index].lock().expect("a push does not panic").push(run);
                on_finish(case);
            }
            Ok::<_, Error>(())
        })?;
        let in_order = |runs: Mutex<Vec<Run>>| {
            let mut runs = runs.into_inner().expect("a push does not panic");
            runs.sort_unstable_by_key(|run| run.seed);
            runs
        };
        Ok(finished.into_iter().map(in_order).collect())
    }

    fn run_one(&self, case: &Case, seed: u64, loaded: &Loaded) -> Result<Run, Error> {
        let load = || {
            let world = case.load()?;
            let shelf = self.store.as_ref().map(|store| store.shelf(case, &world));
            Ok((world, shelf))
        };
        let (world, shelf) = match loaded.get_or_init(|| contained(load)) {
            Ok(loaded) => loaded,
            Err(mishap) => return Ok(Run::new(seed, Err(mishap.clone()), false)),
        };
        if let Some(finished) = shelf.as_ref().and_then(|shelf| shelf.get(seed)) {
            return Ok(Run::new(seed, Ok(finished), true));
        }
        let options = RunOptions { interrupt: self.interrupt.clone(), ..case.options(world, seed) };
        let finished = fly(|digest| world.fly(&options, digest));
        if let (Some(shelf), Ok(finished)) = (shelf, &finished)
            && finished.summary.outcome != Outcome::Interrupted
        {
            shelf.put(finished)?;
        }
        Ok(Run::new(seed, finished, false))
    }
}

fn fly(mission: impl FnOnce(&mut dyn Observer) -> Result<Summary, Error>) -> Result<Finished, Mishap> {
    let mut digest = MotionDigest::default();
    let summary = contained(|| mission(&mut digest))?;
    // The robot may well reach its goal after a panic, on the plan that it had.
    match &summary.planner_panic {
        Some(panic) => {
            Err(Mishap { kind: MishapKind::PlannerPanic, message: format!("the planner panicked: {panic}") })
        }
        None => Ok(Finished { motion: hex(&digest.0.finalize()[..6]), summary }),
    }
}

/// Keeps an error or a panic from the other runs.
fn contained<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Mishap> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|error| Mishap { kind: MishapKind::Error, message: error.to_string() }),
        Err(panic) => {
            Err(Mishap { kind: MishapKind::Panic, message: format!("the run panicked: {}", panic_message(&*panic)) })
        }
    }
}

#[derive(Default)]
struct MotionDigest(Sha256);

impl Observer for MotionDigest {
    fn frame(&mut self, frame: &Frame) {
        frame.values.iter().for_each(|value| self.0.update(value.to_le_bytes()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planners::PlannerKind;

    #[test]
    fn a_panic_on_either_thread_is_reported_as_one_however_the_mission_ends() {
        let panic = Mishap { kind: MishapKind::Panic, message: "the run panicked: out of range".into() };
        assert_eq!(fly(|_| panic!("out of range")).unwrap_err(), panic);
        for outcome in [Outcome::Reached, Outcome::Timeout] {
            let summary = Summary::new("segway", 1, PlannerKind::Pdst, false, 10.0);
            let mission =
                |_: &mut dyn Observer| Ok(Summary { outcome, planner_panic: Some("no root".into()), ..summary });
            let panic = Mishap { kind: MishapKind::PlannerPanic, message: "the planner panicked: no root".into() };
            assert_eq!(fly(mission).unwrap_err(), panic);
        }
    }
}
