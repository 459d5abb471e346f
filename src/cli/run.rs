//! `kinobox run`.

use super::outputs::{ensure_no_input_kind, ensure_outputs};
use super::{Verdict, terminal};
use crate::executive::{Flaws, MotionSeconds, Order, Outcome, WallClock};
use crate::mission::{Change, Frame, Layout, Observer, Summary};
use crate::planners::PlannerKind;
use crate::record::{McapWriter, RunFolder};
use crate::robots::Goal;
use crate::world::{Choices, LoadOptions, built_in};
use indicatif::ProgressBar;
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

fn describe(summary: &Summary) -> String {
    let Summary {
        outcome, mission_s, path_m, cpu_s, physics_steps, periods, contingency_periods, late_periods, ..
    } = summary;
    let mut lines = vec![
        match &summary.cause {
            Some(cause) => format!("{outcome} at {mission_s:.2} s: {cause}"),
            None => format!("reached the goal in {mission_s:.2} s"),
        },
        format!("  path      {path_m:.1} m, least clearance {:.3} m", summary.least_clearance_m),
        format!("  periods   {periods}, {contingency_periods} with the contingency, {late_periods} late"),
        format!("  cost      {cpu_s:.2} s of CPU, {physics_steps} physics steps"),
    ];
    let MotionSeconds { steered, sampled, contingency } = summary.motion_s;
    lines.push(format!(
        "  motion    {steered:.1} s steered, {sampled:.1} s sampled, {contingency:.1} s of the contingency"
    ));
    if let Some(Flaws { delay_s, mass_scale, wind: [x, y, z] }) = summary.estimates {
        let wind = if [x, y, z] == [0.0; 3] { String::new() } else { format!(", wind ({x:.2}, {y:.2}, {z:.2}) m/s") };
        lines.push(format!("  estimates {:.0} ms of delay, {mass_scale:.2} times the mass{wind}", 1e3 * delay_s));
    }
    if let Some(path) = &summary.planned_path {
        let cut_short = if path.bounded_searches > 0 { "; the bound on the work cut the search short" } else { "" };
        lines.push(format!(
            "  planned   {:.1} m and {:.1} s, in {:.1} ms of CPU and {} expansions{cut_short}",
            path.length_m,
            path.duration_s,
            1e3 * path.cpu_s,
            path.expansions
        ));
    }
    if let (Some(first), Some(last)) = (summary.solutions.first(), summary.solutions.last()) {
        lines.push(format!(
            "  solutions {}, from {:.2} s after {:.2} s of CPU to {:.2} s after {:.2} s",
            summary.solutions.len(),
            first.cost_s,
            first.cpu_s,
            last.cost_s,
            last.cpu_s
        ));
    }
    lines.extend(
        summary
            .stops_s
            .last()
            .map(|last| format!("  stops     {} passed, the last at {last:.2} s", summary.stops_s.len())),
    );
    lines.extend(
        summary
            .nearest_place
            .map(|[x, y, _]| format!("  goal      blocked; the nearest place is x: {x:.2}, y: {y:.2}")),
    );
    if summary.tracking_error_m > 0.0 {
        lines.push(format!("  tracking  within {:.3} m of the plan", summary.tracking_error_m));
    }
    if summary.tau_safe_periods > 0 {
        lines.push(format!(
            "  safety    {} periods were safe from movers only for {} s",
            summary.tau_safe_periods, summary.safety_horizon_s
        ));
    }
    if !summary.safe_at_start {
        lines.push("  safety    the start left no proven room for the contingency".into());
    }
    if summary.steps_past_limits > 0 {
        lines.push(format!("  limits    exceeded for {} steps", summary.steps_past_limits));
    }
    lines.extend(summary.settled_s.map(|time| format!("  settled   at {time:.2} s")));
    lines.join("\n")
}

/// Shows how much of the straight way to the goal has been covered.
struct Progress {
    bar: ProgressBar,
    layout: Layout,
    goal: Goal,
    farthest: f64,
    frames: u64,
}

impl Progress {
    fn new(layout: Layout) -> Self {
        let bar = terminal::progress_bar(1000, "{spinner} [{bar:30}] {msg}").with_message("planning");
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(100));
        }
        Self { bar, goal: layout.scenario.goal, layout, farthest: 1e-9, frames: 0 }
    }
}

impl Observer for Progress {
    fn change(&mut self, _: f64, change: &Change) {
        if let Change::Order(Order::Goal(goal)) = change {
            (self.goal, self.farthest) = (*goal, 1e-9);
        }
    }

    fn frame(&mut self, frame: &Frame) {
        if self.frames.is_multiple_of(10) && !self.bar.is_hidden() {
            let distance = self.goal.distance(self.layout.figure.position(frame.values));
            self.farthest = self.farthest.max(distance);
            self.bar.set_position((1000.0 * (1.0 - distance / self.farthest)) as u64);
            let doing = if frame.in_contingency { ", in its contingency" } else { "" };
            self.bar.set_message(format!("{:.1} s, {distance:.1} m from the goal{doing}", frame.time));
        }
        self.frames += 1;
    }
}
