//! The command line: one file a command, and a few for their output and shared flags.

mod check;
mod completions;
mod jobs;
mod new;
mod outputs;
mod progress;
mod regress;
mod replay;
mod run;
mod summary;
mod terminal;
mod tune;
mod view;

use crate::files::Error;
use clap::{Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

/// A physics-simulated sandbox for planning the motion of dynamic robots.
#[derive(Parser)]
#[command(name = "kinobox", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Log more to standard error; twice for every period
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

const EXAMPLES: &str = "\
Examples:
  kinobox run door_5
  kinobox new hall --robot blimp
  kinobox view office
  kinobox check worlds/office.ron controllers/segway.ron
  kinobox tune segway --evaluate
  kinobox regress worlds/suite.ron --out runs/suite

Exit status: 0 for success, 1 for a negative result, 2 for bad input.";

#[derive(Subcommand)]
enum Command {
    New(new::New),
    Run(run::Run),
    View(view::View),
    Check(check::Check),
    Replay(replay::Replay),
    Tune(tune::Tune),
    Regress(regress::Regress),
    Completions(completions::Completions),
}

/// Whether a command's result was positive.
type Verdict = Result<bool, Error>;

/// Runs the `kinobox` program.
pub fn main() -> ExitCode {
    execute(std::env::args_os()).into()
}

/// Prepares a shared library that has this code in it, so that it caches what it learns as the program does.
pub fn embed(library: PathBuf) {
    crate::files::program::set_library(library);
    crate::planners::learning::keep_on_disk();
}

/// Runs the program with these arguments, the first being its name, and returns its exit status.
pub fn execute(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Arguments::parse_from(arguments);
    terminal::start_logging(arguments.verbose);
    crate::planners::learning::keep_on_disk();
    let verdict = match arguments.command {
        Command::New(command) => command.execute(),
        Command::Completions(command) => command.execute(),
        Command::Run(command) => command.execute(),
        Command::View(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Replay(command) => command.execute(),
        Command::Tune(command) => command.execute(),
        Command::Regress(command) => command.execute(),
    };
    match verdict {
        Ok(true) => 0,
        Ok(false) => 1,
        Err(error) => {
            terminal::remark(error);
            2
        }
    }
}
