//! `kinobox tune`.

use super::jobs::Jobs;
use super::outputs::{ensure_kind, ensure_outputs};
use super::{Verdict, terminal};
use crate::files::{Error, write_atomically};
use crate::robots::Gains;
use crate::tune::{self, Assessment, Comparison, Evaluator, Free, Search, Subject, Tuner};
use crate::tune::{Weight, Weights, picture, report};
use crate::world::gains;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

/// Measure a controller's gains, or search for better ones
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Tune {
    /// A gains file, which is never changed; the name of one in controllers/, such as segway, for the built-in gains; or a world
    #[arg(value_name = "GAINS|WORLD", required_unless_present = "world")]
    subject: Option<PathBuf>,
    /// Only measure the gains
    #[arg(long, conflicts_with_all = ["free", "generations", "missions"])]
    evaluate: bool,
    /// Where the tuned gains go; the picture goes beside them as .svg [default: runs/GAINS-tuned.ron]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The world whose robot and missions to tune for, and whose gains to start from if none are named [default: a built-in
    /// world with that robot]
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
    /// Search on the world's missions, which is slower than on the trials
    #[arg(long)]
    missions: bool,
    /// Check the gains on the world's missions with the seeds from 1 to N; 0 flies none
    #[arg(long, value_name = "N", default_value_t = Tuner::SEEDS, value_parser = clap::value_parser!(u64).range(0..=Tuner::MOST_SEEDS))]
    seeds: u64,
    /// The most generations for each stage of the search
    #[arg(long, value_name = "N", default_value_t = Tuner::GENERATIONS, value_parser = clap::value_parser!(u32).range(1..=10_000))]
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
  kinobox tune hall.ron --out hall_gains.ron
  kinobox tune block --set disturbance.delay=0.06 --missions --out late.ron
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
        let subject = Subject::new(self.subject.as_deref(), self.world.as_deref())?;
        let (world, given) = subject.load(&self.overrides)?;
        terminal::warn(&world.warnings);
        let evaluator = Evaluator {
            world,
            weights: Weights::new(&self.weights),
            mass_error: self.mass_error,
            abandon: Default::default(),
        };
        let parameters = evaluator.parameters(&self.free, &given)?;
        let (out, picture) = self.claim_outputs(&given)?;

        let interrupt = terminal::interrupt_flag();
        let Self { seed, generations, seeds, missions: on_missions, .. } = self;
        let search =
            Search { evaluator: &evaluator, parameters: &parameters, seed, generations, interrupt: &interrupt };
        let comparison = self.jobs.install(|| self.compare(&Tuner { search, seeds, on_missions }, &given))??;
        let (world, result) = (evaluator.world.name(), comparison.result());
        let (mut text, mut json) =
            (report::text(&comparison, &world, &parameters) + "\n", report::comparison_json(&evaluator, &comparison));
        if let Some(out) = &out {
            let interrupted = interrupt.load(Ordering::Relaxed);
            write_atomically(
                out,
                gains::write(&result.gains, &self.heading(&subject, &evaluator, &comparison.before, result)),
            )?;
            text += "\nThe search saw none of the trials or missions above, only others like them.";
            text.extend(interrupted.then_some("\nIt was interrupted; these are the best gains so far."));
            if comparison.verdict == tune::Verdict::WorseOnMissions && !self.missions {
                text += "\nIts gains did better only in the trials; --missions searches on missions.";
            }
            text += &format!("\nwrote {}", out.display());
            json["interrupted"] = interrupted.into();
            json["out"] = out.to_string_lossy().into();
        }
        write_atomically(&picture, picture::draw(&comparison.shown()))?;
        json["picture"] = picture.to_string_lossy().into();
        if self.json {
            terminal::print_json(&json)?;
        } else {
            terminal::print(format_args!("{text}\nwrote {}", picture.display()))?;
        }
        Ok(result.is_usable())
    }

    /// Where the gains go, unless only evaluating, and where the picture goes.
    fn claim_outputs(&self, given: &Gains) -> Result<(Option<PathBuf>, PathBuf), Error> {
        let mut name =
            self.subject.iter().chain(&self.world).find_map(|path| path.file_stem()).unwrap_or_default().to_owned();
        name.push(if self.evaluate { ".ron" } else { "-tuned.ron" });
        let out = self.out.clone().unwrap_or_else(|| Path::new("runs").join(name));
        let (picture, out) = (out.with_extension("svg"), (!self.evaluate).then_some(out));
        let outputs: Vec<_> = out.iter().chain([&picture]).map(PathBuf::as_path).collect();
        ensure_outputs(&outputs, self.world.iter().chain(&self.subject).map(PathBuf::as_path))?;
        out.iter().try_for_each(|out| ensure_kind(out, given.table.file_kind))?;
        Ok((out, picture))
    }

    fn compare(&self, tuner: &Tuner, given: &Gains) -> Result<Comparison, Error> {
        let bar = terminal::progress_bar(1000, "[{bar:30}] {percent}%  {msg}");
        let progress = |stage: &str, share: f64, cost: Option<f64>| {
            cost.inspect(|cost| tracing::debug!(stage, cost, "generation"));
            bar.set_position((1000.0 * share) as u64);
            bar.set_message(cost.map_or(stage.into(), |cost| format!("{stage}: cost {cost:.3}")));
        };
        if self.evaluate {
            return tuner.evaluate(given, &progress);
        }
        tracing::info!(free = tuner.search.parameters.len(), seed = self.seed, "searching");
        tuner.tune(given, &progress)
    }

    /// The comment that opens the gains file.
    fn heading(&self, subject: &Subject, evaluator: &Evaluator, before: &Assessment, after: &Assessment) -> String {
        let robot = match subject.world {
            None if self.overrides.is_empty() => format!("the default {}", after.gains.table.robot),
            _ => format!(
                "the {} of {}",
                after.gains.table.robot,
                [&[evaluator.world.name()], &self.overrides[..]].concat().join(", ")
            ),
        };
        let robot = robot.replace(|c: char| c.is_control() || c == '\\', " ");
        format!(
            "Written by `kinobox tune` with seed {}, for {robot}.\nThe cost went from {:.3} to {:.3}.",
            self.seed, before.cost, after.cost
        )
    }
}
