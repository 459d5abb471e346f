//! Chooses the size of the cells. Large ones allow fast arcs, small ones fit through gaps.

use super::ChannelSettings;
use super::cells::{Grid, Route};
use super::fit::three_digits;
use super::primitives::Radii;
use crate::geometry::Vec2;
use crate::planners::path::Job;

/// The grid with the quickest channel from rest at `start`, among those that the settings allow.
pub fn choose(settings: &ChannelSettings, start: Vec2, job: &mut Job) -> Option<(Grid, Route)> {
    /// Each size tried is this share of the last.
    const SHRINK: f64 = 0.85;
    /// How many sizes are tried once one has a channel.
    const RIVALS: u32 = 4;
    /// Cells smaller than the robot's radius over this open no further gap.
    const FINEST: f64 = 3.0;
    let (limits, bounds) = (job.limits, job.map.scene.bounds);
    let given = settings.radii.map(|(wide, tight)| Radii { wide, tight });
    let attempt = |origin: Vec2, side: f64, job: &mut Job| {
        let grid = Grid { origin, side, radii: given.unwrap_or_else(|| Radii::suiting(side, &limits)) };
        grid.search_from_rest(start, job).map(|route| (grid, route))
    };
    if let Some(side) = settings.cell {
        return attempt(bounds.low.xy(), side, job);
    }
    let smallest = given.map_or(limits.radius / FINEST, |radii| radii.smallest_cell(&limits));
    let (mut side, mut rivals) = (largest_useful(start, job).max(smallest), 0);
    let mut best: Option<(Grid, Route)> = None;
    // Where a search has had to give up, one among smaller cells would too.
    let given_up = job.report.bounded_searches;
    while side >= smallest && rivals <= RIVALS && job.report.bounded_searches == given_up {
        for origin in [bounds.low.xy(), start.add_scalar(-side / 2.0)] {
            let found = attempt(origin, side, job);
            best = best.into_iter().chain(found).min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
        }
        rivals += u32::from(best.is_some());
        side = three_digits(SHRINK * side, f64::floor);
    }
    best
}

/// Larger cells would make no arc faster, or not let the sensor cover three.
fn largest_useful(start: Vec2, job: &Job) -> f64 {
    /// However slow the robot, a cell may be this many of its radii across.
    const RADII: f64 = 4.0;
    /// Or so large that this many span the distance to the goal.
    const CELLS: f64 = 30.0;
    let (limits, room) = (&job.limits, job.map.scene.bounds.size().xy().min());
    let radius_at_top_speed = (limits.speed.powi(2) / limits.across).max(limits.speed / limits.turn_rate);
    let useful =
        (2.0 * radius_at_top_speed).max(RADII * limits.radius).max((job.target.position - start).norm() / CELLS);
    let in_sight = job.sensed.map_or(f64::INFINITY, |sensed| sensed.range() / 3.0);
    three_digits(useful.min(room / 2.0).min(in_sight), f64::floor)
}
