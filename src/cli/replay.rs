//! `kinobox replay`.

use super::{Verdict, terminal};
use crate::record::{read_run, trajectory};
use serde::Serialize;
use std::path::PathBuf;

/// Simulate a run again from its logged controls, and compare
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kinobox replay runs/door_5-1")]
pub struct Replay {
    /// A run's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Comparison {
    format: u32,
    identical: bool,
    rows: u64,
    first_difference: Option<Difference>,
}

#[derive(Serialize)]
struct Difference {
    t: f64,
    column: &'static str,
    logged: f64,
    replayed: f64,
}

impl Replay {
    pub fn execute(self) -> Verdict {
        let beside = self.folder.parent().filter(|_| self.folder.is_file());
        let folder = beside.unwrap_or(&self.folder);
        let (summary, world) = read_run(folder)?;
        let (layout, mut simulation) = (world.layout(), world.vehicle.replay(&world.course));
        let states = layout.state_size;
        let (mut rows, mut first_difference, mut harmed_at) = (0, None, None);
        trajectory::read(&folder.join("trajectory.csv"), &layout, |frame| {
            if first_difference.is_none() {
                let replayed = simulation.values();
                let time = ("t", frame.time, layout.profile.time(rows));
                let columns = (0..states).map(|i| (layout.signals[i].name, frame.values[i], replayed[i]));
                let mut differing =
                    [time].into_iter().chain(columns).filter(|(_, a, b)| a != b && !(a.is_nan() && b.is_nan()));
                first_difference = differing.next().map(|(column, logged, replayed)| Difference {
                    t: frame.time,
                    column,
                    logged,
                    replayed,
                });
                harmed_at = harmed_at.or(simulation.step(&frame.values[states..]).then_some(rows + 1));
            }
            rows += 1;
        })?;
        let end = layout.profile.time(harmed_at.unwrap_or(rows).min(rows - 1));
        if first_difference.is_none() && end != summary.mission_s {
            first_difference =
                Some(Difference { t: end, column: "mission_s", logged: summary.mission_s, replayed: end });
        }
        let comparison = Comparison { format: 1, identical: first_difference.is_none(), rows, first_difference };
        match &comparison.first_difference {
            _ if self.json => terminal::print_json(&comparison)?,
            None => terminal::print(format_args!("identical: all {rows} rows were reproduced exactly"))?,
            Some(Difference { t, column, logged, replayed }) => {
                terminal::print(format_args!(
                    "differs from t = {t} s: `{column}` was logged as {logged} and replays as {replayed}"
                ))?;
            }
        }
        Ok(comparison.identical)
    }
}
