//! Trajectories through channels of square cells, from path and motion primitives (Bakolas and
//! Tsiotras).
//!
//! A graph search gives a channel of cells, taking those not yet sensed to be free. As each cell
//! becomes known, the path is extended into it by lines and an arc that depend on three cells only,
//! and is timed in closed form to stop at the last known one. Larger cells give faster arcs.

mod cells;
mod fit;
mod primitives;
mod sizing;
mod track;

use super::path::{Drawing, Job, Leg, Path, Pathfinder, Stuck};
use crate::geometry::Vec2;
use cells::MOST_EXPANSIONS;
use cpu_time::ThreadTime;
use primitives::Radii;
use serde::{Deserialize, Serialize};
use track::Track;

/// The `planner.channel` section of a world.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChannelSettings {
    /// The side of a cell, in metres; by default whichever gives the quickest channel.
    pub cell: Option<f64>,
    /// Of the arcs in bends of 45 and of 90 degrees, in metres; by default they suit the cell.
    pub radii: Option<(f64, f64)>,
}

pub struct Channel {
    settings: ChannelSettings,
    /// The track as it was found from rest, which serves again for as long as the robot stays there.
    from_rest: Option<Track>,
    /// The track being followed, and the motion along it.
    current: Option<(Track, Path)>,
    /// The number of obstacles, the radius and the target that the current track was checked for.
    checked_for: (usize, f64, Vec2),
    /// Whether pictures have yet to show the current channel.
    is_new: bool,
}

impl Channel {
    pub fn new(settings: ChannelSettings) -> Self {
        Self { settings, from_rest: None, current: None, checked_for: Default::default(), is_new: false }
    }

    /// The current track from `job.from` on, rerouted if it has to be.
    fn carry_on(&mut self, job: &mut Job) -> Option<Track> {
        let (mut track, motion) = self.current.clone().filter(|_| job.continues && job.from.speed > 0.0)?;
        if job.time < motion.start_time() {
            return None;
        }
        track.advance(motion.distance(job.time));
        let situation = (job.map.scene.obstacles.len(), job.map.radius, job.target.position);
        if std::mem::replace(&mut self.checked_for, situation) != situation && !track.is_open(job) {
            self.is_new = true;
            return track.rerouted(job);
        }
        Some(track)
    }

    fn set_out(&mut self, start: Vec2, job: &mut Job) -> Result<Track, Stuck> {
        /// In the robot's radii: a gap that the tracking controller closes unnoticed.
        const SAME_PLACE: f64 = 0.05;
        let starts_here = |track: &Track| (track.crossings[0].entry - start).norm() < SAME_PLACE * job.limits.radius;
        self.from_rest.take_if(|track| !(starts_here(track) && track.is_open(job)));
        if self.from_rest.is_none() {
            let same_grid = self
                .current
                .as_ref()
                .and_then(|(Track { grid, .. }, _)| Some((*grid, grid.search_from_rest(start, job)?)));
            let found = same_grid.or_else(|| sizing::choose(&self.settings, start, job));
            self.from_rest = found.map(|(grid, route)| Track::new(grid, route.crossings));
            self.is_new = true;
        }
        self.from_rest.clone().ok_or(Stuck::NoRoute)
    }
}

impl Pathfinder for Channel {
    fn prepare(&mut self, job: &mut Job) -> Result<bool, String> {
        let ChannelSettings { cell, radii } = self.settings;
        if !job.map.movers.is_empty() {
            return Err("`channel` plans among obstacles that stand still, and this world has movers; \
                        use `--planner dkp`"
                .into());
        }
        let radii = radii.map(|(wide, tight)| Radii { wide, tight });
        cell.zip(radii).map_or(Ok(()), |(cell, radii)| radii.check(cell, &job.limits))?;
        if let (Some(side), Some(sensed)) = (cell.or(radii.map(|radii| radii.smallest_cell(&job.limits))), job.sensed)
            && sensed.range() < side
        {
            return Err(format!(
                "a sensor range of {} m cannot see across a cell of {side:.3} m; set `sensor_range` to {} or \
                 more, or leave out `planner.channel`",
                sensed.range(),
                fit::three_digits(side, f64::ceil),
            ));
        }
        let found = self.set_out(job.from.position, job).is_ok();
        if !found && job.report.bounded_searches > 0 {
            return Err(format!(
                "`channel` gave up after searching {MOST_EXPANSIONS} nodes, as this world has too many cells; use \
                 `--planner dkp`, or a larger `planner.channel.cell`"
            ));
        }
        if !found
            && (cell.is_some() || radii.is_some())
            && let Some((grid, _)) = sizing::choose(&ChannelSettings::default(), job.from.position, job)
        {
            return Err(format!(
                "no channel of cells as large as `planner.channel` asks for leads to the goal; leave that section \
                 out, and cells of {} m will be used",
                grid.side
            ));
        }
        Ok(found)
    }

    fn plan(&mut self, job: &mut Job) -> Result<Vec<Leg>, Stuck> {
        let (mut legs, mut from) = (Vec::new(), job.from);
        let mut track = match self.carry_on(job) {
            Some(track) => track,
            None => {
                // A channel is entered from rest.
                let stop = Leg::stop(from, job.limits.along);
                if !job.map.clears_leg(&stop, job.time) {
                    return Err(Stuck::ForNow);
                }
                (legs, from) = (vec![stop], stop.end());
                self.set_out(from.position, job)
                    .map_err(|stuck| if stop.duration > 0.0 { Stuck::ForNow } else { stuck })?
            }
        };
        let began = ThreadTime::now();
        job.report.pieces += track.extend(job);
        let along = track.legs(from.speed, job).ok_or(Stuck::ForNow)?;
        job.report.longest_step_s = Some(began.elapsed().as_secs_f64().max(job.report.longest_step_s.unwrap_or(0.0)));

        legs.extend(
            along.first().filter(|_| from.speed == 0.0).map(|first| Leg::pivot(from, first.from.heading, &job.limits)),
        );
        let joins_at = job.time + legs.iter().map(|leg| leg.duration).sum::<f64>();
        let mut motion = Path::new(joins_at, from);
        motion.splice(joins_at, &along);
        self.current = Some((track, motion));
        Ok([legs, along].concat())
    }

    fn drawing(&mut self) -> Drawing {
        let Some((track, _)) = self.current.as_ref().filter(|_| std::mem::take(&mut self.is_new)) else {
            return Drawing::default();
        };
        let outlines = track.crossings.iter().map(|crossing| track.grid.outline(crossing.cell).to_vec()).collect();
        Drawing { lines: Vec::new(), outlines }
    }
}

#[cfg(test)]
mod tests;
