//! `kinobox run`.

use super::outputs::{ensure_no_input_kind, ensure_outputs};
use super::progress::Progress;
use super::summary::describe;
use super::{Verdict, terminal};
use crate::executive::{Outcome, WallClock};
use crate::mission::Observer;
use crate::planners::PlannerKind;
use crate::record::{McapWriter, RunFolder};
use crate::world::{Choices, LoadOptions, built_in};
use std::path::PathBuf;
use std::sync::Arc;

/// Run one mission and write its folder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A world file, the name of a built-in world, a Dynobench .yaml or a TPCAP .csv
    world: PathBuf,
    #[command(flatten)]
    mission: MissionArguments,
    /// Step the robot by the wall clock, and never wait for the planner
    #[arg(long)]
    realtime: bool,
    /// A new or empty folder for the run [default: runs/WORLD-N]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier run in the --out folder
    #[arg(long, requires = "out")]
    force: bool,
    /// Leave out mission.svg and report.html
    #[arg(long)]
    no_report: bool,
    /// Also write the scene, poses and signals as MCAP, for Foxglove
    #[arg(long, value_name = "FILE")]
    mcap: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  kinobox run door_5
  kinobox run worlds/block.ron --planner rrt --seed 7 --out runs/mine
  kinobox run building --set navigation.inflation=0 --json";

/// The flags that choose a mission, which `view` shares.
#[derive(clap::Args, Default, PartialEq)]
pub struct MissionArguments {
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// pdst, rrt, dkp, channel, br-rrt, ilqr, or none for the contingency alone [default: pdst]
    #[arg(long, value_name = "NAME")]
    planner: Option<PlannerKind>,
    /// Plan the whole way before launch
    #[arg(long)]
    offline: bool,
    /// A gains file to use in place of the built-in gains
    #[arg(long, value_name = "FILE")]
    gains: Option<PathBuf>,
    /// A Dynobench model file, for the parameters of a problem's robot
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Override a field of the world with a RON value
    #[arg(long = "set", value_name = "PATH=VALUE")]
    overrides: Vec<String>,
}

impl MissionArguments {
    pub fn choices(&self) -> Choices {
        let (overrides, gains, model) = (self.overrides.clone(), self.gains.clone(), self.model.clone());
        let load = LoadOptions { overrides, gains, model, ..Default::default() };
        Choices { seed: self.seed, planner: self.planner, offline: self.offline, load }
    }
}

impl Run {
    pub fn execute(self) -> Verdict {
        let choices = self.mission.choices();
        let world = choices.world(&built_in::read(&self.world)?)?;
        terminal::warn(world.warnings.iter().chain(&built_in::namesake(&self.world)));
        let mut options = choices.options(&world);
        options.interrupt = terminal::interrupt_flag();
        options.tracing = self.mcap.is_some();
        if self.realtime {
            options.clock = Arc::new(WallClock::default());
        }
        if let Some(mcap) = &self.mcap {
            let in_folder: Vec<_> =
                self.out.iter().flat_map(|out| RunFolder::FILES.map(|name| out.join(name))).collect();
            let outputs: Vec<_> = [mcap].into_iter().chain(&in_folder).map(PathBuf::as_path).collect();
            ensure_outputs(&outputs, [&self.world].into_iter().chain(&self.mission.gains).map(PathBuf::as_path))?;
            ensure_no_input_kind(mcap)?;
        }
        let mut folder = match &self.out {
            Some(path) => RunFolder::claim(path, self.force)?,
            None => RunFolder::claim_next(&world.name())?,
        };
        folder.report = !self.no_report;
        tracing::info!(world = %self.world.display(), seed = options.seed, planner = %options.planner, "launching");
        let start = world.layout().start();
        let mut mcap = self.mcap.as_ref().map(|path| McapWriter::create(path, world.layout(), &start)).transpose()?;
        let summary = folder.record(
            &world,
            &options,
            &mut vec![&mut Progress::new(world.layout()) as &mut dyn Observer, &mut mcap],
        )?;
        mcap.map(|file| file.finish(&summary)).transpose()?;
        if self.json {
            terminal::print_json(&summary)?;
        } else {
            terminal::print(format_args!("{}\nwritten to {}", describe(&summary), folder.path.display()))?;
        }
        Ok(summary.outcome == Outcome::Reached)
    }
}
