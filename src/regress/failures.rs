//! The 3D reports of failed runs. A run repeats exactly, so one of each kind of failure is flown again for its report.

use super::results::{CaseResult, Results};
use super::store::hex;
use crate::executive::RunOptions;
use crate::files::{Error, write_atomically};
use crate::record::{Recording, report};
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The file for the first run in a `group` of the case's failures. Only a case's first few groups get one, and a run
/// that came to no outcome has nothing to show.
pub fn report_name(result: &CaseResult, group: usize) -> Option<String> {
    const MOST_GROUPS: usize = 3;
    let first = &result.failures.get(group).filter(|_| group < MOST_GROUPS)?[0];
    let run = result.runs.iter().find(|run| run.seed == first.seed)?;
    let digest = Sha256::digest(format!("{} {}", first.command, run.finished.as_ref().ok()?.motion));
    Some(format!("failures/{}.html", hex(&digest[..8])))
}

/// Writes the reports that `folder` does not have yet.
pub fn write_reports(results: &Results, folder: &Path, interrupt: &Arc<AtomicBool>) -> Result<(), Error> {
    results.cases.par_iter().try_for_each(|result| {
        for (group, seed) in result.failures.iter().map(|alike| alike[0].seed).enumerate() {
            let Some(path) = report_name(result, group).map(|name| folder.join(name)).filter(|path| !path.exists())
            else {
                continue;
            };
            let world = result.case.load()?;
            let options =
                RunOptions { tracing: true, interrupt: interrupt.clone(), ..result.case.options(&world, seed) };
            let world = world.drawn_for(seed)?.unwrap_or(world);
            let mut recording = Recording::new(world.name(), world.layout());
            let summary = world.fly(&options, &mut recording)?;
            if !interrupt.load(Ordering::Relaxed) {
                write_atomically(&path, report::recorded_page(&recording, &summary))?;
            }
        }
        Ok(())
    })
}
