//! `kinobox tune`.

use super::jobs::Jobs;
use super::outputs::{ensure_kind, ensure_outputs};
use super::{Verdict, terminal};
use crate::files::{Error, Problem, Source, write_atomically};
use crate::robots::Gains;
use crate::robots::battery::Spread;
use crate::tune::{Assessment, Bench, Free, Freedom, Search, Weight, Weights, picture, report};
use crate::world::{LoadOptions, World, built_in, gains};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

/// Measure a controller's gains, or search for better ones
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Tune {
    /// A gains file, which is never changed; or segway, blimp or manipulator for the built-in gains
    gains: PathBuf,
    /// Only measure the gains
    #[arg(long, conflicts_with_all = ["free", "generations"])]
    evaluate: bool,
    /// Where the tuned gains go; the picture goes beside them as .svg [default: runs/GAINS-tuned.ron]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The world whose robot to tune for [default: the default robot]
    #[arg(long)]
    world: Option<PathBuf>,
    /// Override a field of the world with a RON value
    #[arg(long = "set", value_name = "PATH=VALUE")]
    overrides: Vec<String>,
    /// Change only these gains, each within its usual range or the one given
    #[arg(long, value_name = "NAME[=LOW..HIGH]", value_delimiter = ',')]
    free: Vec<Free>,
    /// Weigh a cost term: settling, distance, overshoot, tilt, saturation, violations, tracking or chatter
    #[arg(long = "weight", value_name = "TERM=VALUE", value_delimiter = ',')]
    weights: Vec<Weight>,
    /// Count each trial at its worst with masses off by this share either way, such as 0.2
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = mass_error)]
    mass_error: f64,
    /// The most generations for each stage of the search
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    generations: u32,
    /// The seed of the search and of its trials
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  kinobox tune segway --evaluate
  kinobox tune controllers/segway.ron --set robot.body_mass=60 --mass-error 0.2 --out heavy.ron
  kinobox tune blimp --free k_surge,k_climb=0.5..2 --weight chatter=1 --out gentle.ron";

fn mass_error(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=0.9).contains(share))
        .ok_or("write a share from 0 to 0.9, such as 0.2 for 20%")
}

impl Tune {
    pub fn execute(self) -> Verdict {
        let (world, given) = self.load()?;
        let bench = Bench { world, weights: Weights::new(&self.weights), mass_error: self.mass_error };
        let (chosen, time_step) = (bench.battery(Spread::STANDARD).chosen, bench.world.vehicle.profile().time_step);
        let freedoms = Freedom::list(&self.free, &given, chosen, time_step)?;
        let (out, picture) = self.claim_outputs(&given)?;

        let interrupt = terminal::interrupt_flag();
        let (before, found) = self.jobs.install(|| {
            (
                bench.assess(&given),
                out.as_ref().map(|_| bench.assess(&self.search(&bench, &given, &freedoms, &interrupt))),
            )
        })?;
        let after = found.as_ref().map(|found| if found.beats(&before) { found } else { &before });
        let assessments: Vec<_> = [&before].into_iter().chain(after).collect();
        let (mut text, mut json) = (report::text(&assessments) + "\n", json_head(&bench, &before));
        if let (Some(out), Some(after)) = (&out, after) {
            let (interrupted, improved) = (interrupt.load(Ordering::Relaxed), after.beats(&before));
            write_atomically(out, gains::write(&after.gains, &self.heading(&bench, &before, after)))?;
            text += "\nThe search saw none of the trials above, only others like them.";
            text.extend(interrupted.then_some("\nIt was interrupted; these are the best gains so far."));
            text.extend((!improved).then_some("\nIt found nothing better, so the gains are as they were given."));
            text += &format!("\nwrote {}", out.display());
            json["after"] = report::json(after);
            (json["improved"], json["interrupted"]) = (improved.into(), interrupted.into());
            json["out"] = out.to_string_lossy().into();
        }
        write_atomically(&picture, picture::draw(&assessments))?;
        json["picture"] = picture.to_string_lossy().into();
        if self.json {
            terminal::print_json(&json)?;
        } else {
            terminal::print(format_args!("{text}\nwrote {}", picture.display()))?;
        }
        Ok(after.unwrap_or(&before).is_usable())
    }

    /// The world, and the gains that `run` would use in it.
    fn load(&self) -> Result<(World, Gains), Error> {
        let name = self.gains.to_str().filter(|name| built_in::for_robot(name).is_some() && !self.gains.is_file());
        let robot = match name {
            Some(robot) => robot,
            None => gains::read(&Source::read(&self.gains)?)?.table.robot,
        };
        let source = match &self.world {
            Some(path) => built_in::read(path)?,
            None => built_in::for_robot(robot).expect("every robot with gains has a built-in world"),
        };
        let gains = name.is_none().then(|| self.gains.clone());
        let options = LoadOptions { overrides: self.overrides.clone(), gains, any_gains: true };
        let world = World::from_source(&source, &options, None)?;
        match world.gains.clone().filter(|gains| gains.table.robot == robot) {
            Some(gains) => Ok((world, gains)),
            None => {
                let problem =
                    Problem::new(format!("this world is for the {}, not the {robot}", world.vehicle.profile().name));
                Err(problem
                    .in_file(source.path())
                    .help(format!("name a world with a {robot}, or leave out --world"))
                    .into())
            }
        }
    }

    /// Where the gains go, unless only evaluating, and where the picture goes.
    fn claim_outputs(&self, given: &Gains) -> Result<(Option<PathBuf>, PathBuf), Error> {
        let mut name = self.gains.file_stem().unwrap_or_default().to_owned();
        name.push(if self.evaluate { ".ron" } else { "-tuned.ron" });
        let out = self.out.clone().unwrap_or_else(|| Path::new("runs").join(name));
        let (picture, out) = (out.with_extension("svg"), (!self.evaluate).then_some(out));
        let outputs: Vec<_> = out.iter().chain([&picture]).map(PathBuf::as_path).collect();
        ensure_outputs(&outputs, self.world.iter().chain([&self.gains]).map(PathBuf::as_path))?;
        out.iter().try_for_each(|out| ensure_kind(out, given.table.file_kind))?;
        Ok((out, picture))
    }

    fn search(&self, bench: &Bench, given: &Gains, freedoms: &[Freedom], interrupt: &AtomicBool) -> Gains {
        let bar = terminal::progress_bar(1000, "[{bar:30}] {percent}%  {msg}");
        tracing::info!(free = freedoms.len(), seed = self.seed, "searching");
        let search = Search { bench, freedoms, seed: self.seed, generations: self.generations, interrupt };
        search.run(given, |stage, share, cost| {
            tracing::debug!(stage, cost, "generation");
            bar.set_position((1000.0 * share) as u64);
            bar.set_message(format!("{stage}: cost {cost:.3}"));
        })
    }

    /// The comment that opens the gains file.
    fn heading(&self, bench: &Bench, before: &Assessment, after: &Assessment) -> String {
        let robot = match &self.world {
            None if self.overrides.is_empty() => format!("the default {}", after.gains.table.robot),
            _ => format!(
                "the {} of {}",
                after.gains.table.robot,
                [&[bench.world.name()], &self.overrides[..]].concat().join(", ")
            ),
        };
        let robot = robot.replace(|c: char| c.is_control() || c == '\\', " ");
        format!(
            "Written by `kinobox tune` with seed {}, for {robot}.\nThe cost went from {:.3} to {:.3}.",
            self.seed, before.cost, after.cost
        )
    }
}

fn json_head(bench: &Bench, before: &Assessment) -> Value {
    json!({
        "format": 1,
        "robot": before.gains.table.robot,
        "weights": bench.weights.named().collect::<Value>(),
        "mass_error": bench.mass_error,
        "delay_s": bench.battery(Spread::STANDARD).delay,
        "before": report::json(before),
    })
}
