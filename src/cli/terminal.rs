//! Results to standard output; logs and progress to standard error.

use crate::files::{Error, Problem};
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tracing::Level;

/// `RUST_LOG` may name a level, which then takes the place of `--verbose`.
pub fn start_logging(verbosity: u8) {
    let by_flag = [Level::WARN, Level::INFO, Level::DEBUG][usize::from(verbosity).min(2)];
    let by_variable = std::env::var("RUST_LOG").ok().and_then(|value| value.rsplit('=').next()?.parse().ok());
    let logger = tracing_subscriber::fmt().with_max_level(by_variable.unwrap_or(by_flag)).with_writer(std::io::stderr);
    logger.with_target(false).without_time().log_internal_errors(false).init();
}

/// Prints a result. A reader that has stopped listening is no error.
pub fn print(result: impl Display) -> Result<(), Error> {
    match writeln!(std::io::stdout(), "{result}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write the result: {error}")).into())
        }
        _ => Ok(()),
    }
}

pub fn print_json(result: &impl serde::Serialize) -> Result<(), Error> {
    print(format_args!("{:#}", serde_json::json!(result)))
}

pub fn remark(text: impl Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a Problem>) {
    warnings.into_iter().for_each(|warning| remark(format_args!("{warning}\n")));
}

/// A bar that shows only on a terminal, and is cleared when dropped.
pub fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are sound").progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// A flag that Ctrl-C sets. A second Ctrl-C ends the program at once.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let shared = flag.clone();
    let on_signal = move || {
        if shared.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    if let Err(error) = ctrlc::set_handler(on_signal) {
        tracing::warn!(%error, "Ctrl-C will end the program at once");
    }
    flag
}
