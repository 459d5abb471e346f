//! `kinobox view`.

use super::run::MissionArguments;
use super::{Verdict, terminal};
use crate::files::{Error, Problem};
use crate::view::{self, Server, Session};
use crate::world::built_in;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Watch a recorded run, or a live mission, in the browser
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct View {
    /// A run's folder, a world file, or the name of a built-in world
    #[arg(value_name = "DIR|WORLD")]
    target: PathBuf,
    #[command(flatten)]
    mission: MissionArguments,
    /// Open a live mission paused at its launch
    #[arg(long)]
    paused: bool,
    /// The loopback port to serve on [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address; do not open a browser
    #[arg(long)]
    no_open: bool,
}

const EXAMPLES: &str = "\
Examples:
  kinobox view door_5
  kinobox view worlds/office.ron --seed 7 --paused
  kinobox view runs/door_5-1";

impl View {
    pub fn execute(self) -> Verdict {
        if !self.target.is_dir() {
            let session = Session::open(&self.target, self.mission.choices(), self.paused)?;
            terminal::warn(session.warnings().iter().chain(&built_in::namesake(&self.target)));
            self.listen()?.serve_live(session)?;
        } else if self.mission == MissionArguments::default() && !self.paused {
            let page = view::recorded_page(&self.target)?;
            self.listen()?.serve_page(page)?;
        } else {
            let problem = Problem::new("a recorded run cannot be changed by flags").in_file(&self.target);
            let help = format!("to run it again with them, view {}", self.target.join("world.ron").display());
            return Err(problem.help(help).into());
        }
        Ok(true)
    }

    fn listen(&self) -> Result<Server, Error> {
        let server = Server::bind(self.port.unwrap_or(0))?;
        let address = format!("http://{}/", server.address);
        terminal::print(&address)?;
        terminal::remark("Open this address in a browser. Ctrl-C stops the server.");
        if !self.no_open && std::io::stdout().is_terminal() {
            open_browser(address);
        }
        Ok(server)
    }
}

/// Tries the desktop's opener. If that fails, the user still has the address.
fn open_browser(address: String) {
    let has_desktop = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some());
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ if has_desktop => "xdg-open",
        _ => return,
    };
    std::thread::spawn(move || {
        let opened =
            Command::new(opener).arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
        if let Err(error) = opened {
            tracing::info!(%error, opener, "no browser was opened");
        }
    });
}
