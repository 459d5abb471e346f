//! `kinobox regress`.

use super::jobs::Jobs;
use super::outputs::{ensure_kind, ensure_no_input_kind, ensure_outputs};
use super::{Verdict, terminal};
use crate::files::{Error, Source, write_atomically};
use crate::regress::{Baseline, Results, Runner, Shard, Store, Suite, failures, output};
use crate::world::LoadOptions;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Run a suite of seeded missions, and tell whether anything got worse
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Regress {
    /// A suite file
    suite: PathBuf,
    /// Run only the case of this name, or else those with this in their names; it may be repeated
    #[arg(long = "case", value_name = "NAME")]
    cases: Vec<String>,
    #[command(flatten)]
    jobs: Jobs,
    /// Store each run here and reuse those that are; also write results.json, runs.csv and report.html
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Compare with the results in this file
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the --baseline file instead of comparing with it; with --case, its other cases stay
    #[arg(long, requires = "baseline")]
    bless: bool,
    /// Do only the I-th of N shares of the runs, counting from 1
    #[arg(long, value_name = "I/N", requires = "out", conflicts_with_all = ["baseline", "bless"])]
    shard: Option<Shard>,
    /// Override a field in every case's world with a RON value
    #[arg(long = "set", value_name = "PATH=VALUE")]
    overrides: Vec<String>,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write a log for ompl_benchmark_statistics
    #[arg(long, value_name = "FILE")]
    ompl_log: Option<PathBuf>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  kinobox regress worlds/suite.ron --out runs/suite
  kinobox regress worlds/suite.ron --baseline baseline.ron --bless
  kinobox regress worlds/suite.ron --baseline baseline.ron --junit junit.xml
  kinobox regress worlds/suite.ron --baseline baseline.ron --case door --bless";

type Format = fn(&Results) -> String;

/// The reports that go into the `--out` folder.
const REPORTS: [(&str, Format); 3] = [
    ("results.json", |results| output::json(results) + "\n"),
    ("runs.csv", output::csv),
    ("report.html", output::html),
];

impl Regress {
    pub fn execute(self) -> Verdict {
        let mut suite = Suite::read(&Source::read(&self.suite)?)?;
        suite.choose(&self.cases)?;
        suite.apply(&LoadOptions { overrides: self.overrides.clone(), ..LoadOptions::default() });
        let (to_bless, to_compare) =
            (self.baseline.as_deref().filter(|_| self.bless), self.baseline.as_deref().filter(|_| !self.bless));
        let baseline = to_compare.map(|path| Baseline::read_for(path, &suite)).transpose()?;
        to_bless.iter().try_for_each(|path| ensure_kind(path, "Baseline"))?;
        let kept = to_bless.filter(|path| !suite.skipped.is_empty() && path.exists());
        let kept = kept.map(|path| Baseline::read(&Source::read(path)?)).transpose()?;
        let (reports, interrupt) = (self.reports(), terminal::interrupt_flag());
        let outputs: Vec<_> = reports.iter().map(|(path, _)| path.as_path()).chain(to_bless).collect();
        ensure_outputs(&outputs, suite.inputs().into_iter().chain(to_compare))?;
        self.junit.iter().chain(&self.ompl_log).try_for_each(|path| ensure_no_input_kind(path))?;

        let Some(mut results) = self.run(&suite, &interrupt)? else {
            if self.json {
                terminal::print_json(&serde_json::json!({"format": 1, "passed": false, "interrupted": true}))?;
            }
            return Ok(false);
        };
        baseline.iter().for_each(|baseline| results.compare_with(baseline));
        terminal::print(if self.json { output::json(&results) } else { output::text(&results) })?;
        for (path, format) in reports {
            write_atomically(&path, format(&results))?;
            terminal::remark(format_args!("wrote {}", path.display()));
        }
        if let Some(out) = self.out.as_ref().filter(|_| self.shard.is_none()) {
            self.jobs.install(|| failures::write_reports(&results, out, &interrupt))??;
        }
        match to_bless.map(|path| (path, results.as_baseline(kept.as_ref()))) {
            Some((path, Some(text))) => {
                write_atomically(path, text)?;
                terminal::remark(format_args!("blessed {}", path.display()));
            }
            Some((path, None)) => terminal::remark(format_args!(
                "{} is not blessed: some runs ended in an error or a panic",
                path.display()
            )),
            None => {}
        }
        Ok(results.passed())
    }

    /// The files to write. Shards share their folder, so they leave its reports to the whole.
    fn reports(&self) -> Vec<(PathBuf, Format)> {
        let folder = self.out.iter().filter(|_| self.shard.is_none());
        let mut reports: Vec<_> =
            folder.flat_map(|out| REPORTS.map(|(name, format)| (out.join(name), format))).collect();
        reports.extend(self.junit.clone().map(|path| (path, output::junit as Format)));
        reports.extend(self.ompl_log.clone().map(|path| (path, output::ompl_log as Format)));
        reports
    }

    /// The results, unless the user interrupts.
    fn run<'a>(&self, suite: &'a Suite, interrupt: &Arc<AtomicBool>) -> Result<Option<Results<'a>>, Error> {
        let runner = Runner {
            cases: &suite.cases,
            shard: self.shard.unwrap_or(Shard::WHOLE),
            store: self.out.as_ref().map(|out| Store::open(out, &REPORTS.map(|(name, _)| name))).transpose()?,
            interrupt: interrupt.clone(),
        };
        let length = runner.length();
        let bar = terminal::progress_bar(length as u64, "[{bar:30}] {pos}/{len} runs, {eta} left  {wide_msg}");
        bar.tick();
        let runs = self.jobs.install(|| {
            runner.run(|case| {
                bar.set_message(case.name.clone());
                bar.inc(1);
            })
        })??;
        drop(bar);
        let results = Results::new(suite, runs);
        let (done, reused) = (results.runs().count(), results.runs().filter(|run| run.reused).count());
        match (done == length, self.out.is_some()) {
            (true, true) => terminal::remark(format_args!("ran {}, reused {reused}", done - reused)),
            (true, false) => {}
            (false, true) => terminal::remark(format_args!(
                "interrupted after {done} of {length} runs; the same command does the rest"
            )),
            (false, false) => terminal::remark(format_args!(
                "interrupted after {done} of {length} runs; --out DIR would have kept them"
            )),
        }
        Ok((done == length).then_some(results))
    }
}
