//! `kinobox completions`.

use super::{Arguments, Verdict, terminal};
use clap::CommandFactory;

/// Print a script that completes kinobox's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kinobox completions bash > ~/.local/share/bash-completion/completions/kinobox")]
pub struct Completions {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute(self) -> Verdict {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "kinobox", &mut script);
        terminal::print(String::from_utf8_lossy(&script).trim_end())?;
        Ok(true)
    }
}
