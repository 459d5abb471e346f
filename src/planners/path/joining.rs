//! How a robot that is on no path gets onto one.

use super::{ClearanceMap, Leg, Path};
use crate::geometry::direction;
use crate::robots::{DriveLimits, Waypoint};

/// A path that carries on for a moment as the robot is going, since a lean cannot be undone at once.
/// It begins in the past, which the tracking controller also looks at.
pub fn coast(now: f64, robot: Waypoint, acceleration: f64, limits: &DriveLimits) -> Path {
    /// How far back it begins, in multiples of the notice that the controller needs.
    const PAST: f64 = 3.0;
    let mut path = Path::new(now, robot);
    if robot.speed > 0.0 && limits.notice > 0.0 {
        let within = |seconds: f64, room: f64| seconds.min(room / acceleration.abs());
        let (to_rest, to_top) = (robot.speed, (limits.speed - robot.speed).max(0.0));
        let (room_before, room_after) = if acceleration > 0.0 { (to_rest, to_top) } else { (f64::INFINITY, to_rest) };
        let (before, after) = (within(PAST * limits.notice, room_before), within(limits.notice, room_after));
        let position = Leg::straight(robot, acceleration, 0.0).position(-before);
        let from = Waypoint { position, speed: robot.speed - acceleration * before, ..robot };
        path = Path::new(now - before, from);
        path.splice(now - before, &[Leg::straight(from, acceleration, before + after)]);
    }
    path
}

/// For a robot at rest too near to something to turn round: slight turns, each with a shunt forward
/// or backward to where there is room, quickest first. Only the physics can tell which are legal.
pub fn ways_out(now: f64, robot: Waypoint, map: &ClearanceMap, limits: &DriveLimits) -> Vec<Path> {
    /// Of the radius, about this share is room for straying, which a turn on the spot does not need.
    const SPARE: f64 = 0.1;
    /// In degrees. Beside a wall there is no room for more.
    const TURNS: [f64; 7] = [0.0, 3.0, -3.0, 8.0, -8.0, 20.0, -20.0];
    /// Shunts are tried in steps of this share of the radius, up to so many.
    const STEP: f64 = 0.125;
    const MOST_STEPS: u32 = 40;
    if robot.speed != 0.0
        || limits.turn_rate.is_infinite()
        || map.distance(robot.position) > (1.0 - SPARE) * limits.radius
    {
        return Vec::new();
    }
    let turns = TURNS.map(f64::to_radians);
    let way_out = |turn: f64, sign: f64| {
        let pivot = Leg::pivot(robot, robot.heading + turn, limits);
        let distance_at = |run: f64| map.distance(robot.position + direction(robot.heading + turn) * run);
        let runs = (1..=MOST_STEPS).map(|i| sign * f64::from(i) * limits.radius * STEP);
        let run = runs
            .take_while(|&run| distance_at(run) > (1.0 - SPARE) * distance_at(0.0))
            .find(|&run| distance_at(run) > limits.radius)?;
        let mut path = Path::new(now, robot);
        path.splice(now, &[pivot, Leg::shunt(pivot.end(), run, limits)]);
        Some(path)
    };
    let mut ways: Vec<_> =
        turns.into_iter().flat_map(|turn| [way_out(turn, 1.0), way_out(turn, -1.0)]).flatten().collect();
    ways.sort_by(|a, b| a.end_time().total_cmp(&b.end_time()));
    ways
}
