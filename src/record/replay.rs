//! Simulates a recorded run again from its logged controls, and compares the two.

use super::{read_run, trajectory};
use crate::executive::{Observation, Pilot};
use crate::files::Error;
use crate::geometry::wrap_angle;
use crate::mission::{Change, Disturbance, Mission, Noise, Plant, Scenario};
use crate::robots::{Control, Placed, Span};
use serde::Serialize;
use std::fmt;
use std::path::Path;

/// How a run compares with its replay. It prints as `kinobox replay` says it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replay {
    format: u32,
    /// Whether every number was reproduced exactly.
    pub identical: bool,
    /// The rows of the trajectory.
    pub rows: u64,
    /// Where the two first part.
    pub first_difference: Option<Difference>,
    /// Where they are farthest apart, in whatever unit that column has.
    pub largest_difference: Option<Difference>,
    /// The version of kinobox that made the run, if it is not this one.
    pub other_version: Option<String>,
}

/// One number that a replay did not reproduce.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The time of its row.
    pub t: f64,
    /// The name of its column.
    pub column: String,
    /// What the run has.
    pub logged: f64,
    /// What the replay gives.
    pub replayed: f64,
    /// How far apart they are.
    pub size: f64,
}

/// The control of the row at hand.
struct Logged(Control);

impl Pilot for Logged {
    fn control(&mut self, _observation: Observation) -> Control {
        self.0.clone()
    }
}

/// `robot` is the one that a program brought to the run, if one did.
pub fn replay(folder: &Path, robot: Option<Placed>) -> Result<Replay, Error> {
    /// The only version whose summaries do not name it.
    const FIRST_VERSION: &str = "0.1.0";
    let (summary, world) = read_run(folder, robot)?;
    let (layout, scenario) = (world.layout(), &world.scenario);
    // The log holds the controls as they acted, so the delay is in it already and noise plays no part.
    let disturbance = Disturbance { delay: 0.0, noise: Noise::default(), ..scenario.disturbance.clone() };
    let mut scenario = Scenario::clone(scenario);
    scenario.changes.retain(|(_, change)| !matches!(change, Change::Delay(_)));
    let plant = Plant::new(&scenario.placed, &disturbance, summary.seed).within(&scenario);
    let (mut mission, mut harmed_at) = (Mission { plant, pilot: Logged(world.robot().idle()) }, None);
    let other_version =
        Some(summary.version.unwrap_or(FIRST_VERSION.into())).filter(|made| made != env!("CARGO_PKG_VERSION"));
    let mut replay =
        Replay { format: 1, identical: true, rows: 0, first_difference: None, largest_difference: None, other_version };
    trajectory::read(&folder.join("trajectory.csv"), &layout, |frame| {
        let (state, control) = frame.values[..layout.signals.len()].split_at(layout.state_size);
        replay.compare(frame.time, ("t", false), frame.time, mission.plant.time());
        for ((signal, logged), replayed) in layout.signals.iter().zip(state).zip(mission.plant.state.values.iter()) {
            replay.compare(frame.time, (&signal.name, signal.span == Span::Heading), *logged, *replayed);
        }
        mission.pilot.0 = control.into();
        mission.step(&mut ());
        replay.rows += 1;
        harmed_at = harmed_at.or(mission.plant.harm.as_ref().map(|_| replay.rows));
    })?;
    let end = layout.profile.time(harmed_at.unwrap_or(replay.rows).min(replay.rows - 1));
    if replay.identical {
        replay.compare(end, ("mission_s", false), summary.mission_s, end);
    }
    Ok(replay)
}

impl Replay {
    fn compare(&mut self, t: f64, (column, wraps): (&str, bool), logged: f64, replayed: f64) {
        if logged == replayed || logged.is_nan() && replayed.is_nan() {
            return;
        }
        let size = if wraps { wrap_angle(logged - replayed) } else { logged - replayed }.abs();
        if self.largest_difference.as_ref().is_none_or(|largest| size > largest.size) {
            self.largest_difference = Some(Difference { t, column: column.into(), logged, replayed, size });
        }
        if std::mem::take(&mut self.identical) {
            self.first_difference.clone_from(&self.largest_difference);
        }
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, largest)) = self.first_difference.as_ref().zip(self.largest_difference.as_ref()) else {
            return write!(formatter, "identical: all {} rows were reproduced exactly", self.rows);
        };
        let Difference { t, column, logged, replayed, .. } = first;
        writeln!(formatter, "differs from t = {t} s: `{column}` was logged as {logged} and replays as {replayed}")?;
        write!(
            formatter,
            "the largest difference is {:.3e}, in `{}` at t = {} s",
            largest.size, largest.column, largest.t
        )?;
        self.other_version.iter().try_for_each(|made| {
            write!(
                formatter,
                "\nanother version made this run: kinobox {made}, and this is {}",
                env!("CARGO_PKG_VERSION")
            )
        })
    }
}
