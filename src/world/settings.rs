//! Checks on the sections of a world that hold settings.

use super::file::WorldFile;
use super::obstacles::{ObstacleFile, Unknown};
use crate::files::{Problem, Review, limits};
use crate::mission::Push;

/// In m/s along each axis.
pub const STRONGEST_WIND: f64 = 100.0;
/// In seconds.
pub const LONGEST_DELAY: f64 = 10.0;

pub fn review(file: &WorldFile, review: &mut Review) {
    let WorldFile { executive, planner, navigation, disturbance, .. } = file;
    review.within("time_limit", file.time_limit, 0.01, limits::SECONDS);
    review_sensor(file, review);

    review.within("executive.period", executive.period, 0.01, 60.0);
    review.require(executive.budget != Some(0), "executive.budget", "above zero", 0);
    review.require(executive.offline_budget > 0, "executive.offline_budget", "above zero", 0);
    review.positive("executive.memory_limit_mb", executive.memory_limit_mb);
    review.within("executive.margin", executive.margin, 0.002, 10.0);
    review.within("executive.safety_horizon", executive.safety_horizon, 0.1, 3600.0);

    planner.goal_bias.into_iter().for_each(|bias| review.within("planner.goal_bias", bias, 0.0, 1.0));
    review.within("planner.rollouts", planner.rollouts.into(), 0.0, 100_000.0);
    let (dkp, channel) = (&planner.dkp, &planner.channel);
    dkp.horizon_step.into_iter().for_each(|step| review.within("planner.dkp.horizon_step", step, 0.05, 60.0));
    review.within("planner.dkp.horizons", dkp.horizons.into(), 1.0, 40.0);
    review.within("planner.dkp.depth", dkp.depth.into(), 2.0, 10.0);
    dkp.max_expansions.into_iter().for_each(|most| review.within("planner.dkp.max_expansions", most as f64, 1.0, 2e5));
    channel.cell.into_iter().for_each(|cell| review.within("planner.channel.cell", cell, 0.001, limits::LENGTH));
    for radius in channel.radii.into_iter().flat_map(<[f64; 2]>::from) {
        review.within("planner.channel.radii", radius, 0.001, limits::LENGTH);
    }

    let br_rrt = &planner.br_rrt;
    for (name, metres) in [
        ("edge_length", br_rrt.edge_length.unwrap_or(1.0)),
        ("obstacle_strip", br_rrt.obstacle_strip),
        ("body_strip", br_rrt.body_strip),
        ("spacing", br_rrt.spacing),
    ] {
        review.within(format_args!("planner.br_rrt.{name}"), metres, 0.001, 1000.0);
    }
    review.within("planner.br_rrt.neighbours", br_rrt.neighbours.into(), 1.0, 1000.0);
    review.within("planner.br_rrt.paths", br_rrt.paths.into(), 1.0, 1000.0);
    review.within("planner.br_rrt.shortcuts", br_rrt.shortcuts.into(), 0.0, 1e6);
    review.within("planner.ilqr.attempts", planner.ilqr.attempts.into(), 1.0, 1e6);

    navigation.cell.into_iter().for_each(|cell| review.within("navigation.cell", cell, 0.001, limits::LENGTH));
    navigation.inflation.into_iter().for_each(|inflation| review.within("navigation.inflation", inflation, 0.0, 100.0));
    review.within("navigation.penalty", navigation.penalty, 0.0, 100.0);

    review.within("disturbance.mass_scale", disturbance.mass_scale, 0.1, 10.0);
    disturbance
        .wind
        .into_iter()
        .for_each(|speed| review.within("disturbance.wind", speed, -STRONGEST_WIND, STRONGEST_WIND));
    review.within("disturbance.friction_scale", disturbance.friction_scale, 0.01, 10.0);
    if let Some(gusts) = disturbance.gusts {
        review.within("disturbance.gusts.strength", gusts.strength, 0.0, 100.0);
        review.within("disturbance.gusts.time_scale", gusts.time_scale, 0.001, limits::SECONDS);
    }
    review.within("disturbance.delay", disturbance.delay, 0.0, LONGEST_DELAY);
    let noise = &disturbance.noise;
    for (name, spread) in [
        ("position", noise.position),
        ("angle_deg", noise.angle_deg),
        ("speed", noise.speed),
        ("rate_deg", noise.rate_deg),
    ] {
        review.within(format_args!("disturbance.noise.{name}"), spread, 0.0, 100.0);
    }
    for (index, push) in disturbance.pushes.iter().enumerate() {
        review.within(format_args!("disturbance.pushes[{index}].at"), push.at, 0.0, limits::SECONDS);
        for impulse in push.impulse {
            review.within(format_args!("disturbance.pushes[{index}].impulse"), impulse, -Push::HARDEST, Push::HARDEST);
        }
    }
}

fn review_sensor(file: &WorldFile, review: &mut Review) {
    let is_to_explore = |obstacle: &_| matches!(obstacle, ObstacleFile::Map { unknown: Some(Unknown::Unmapped), .. });
    match (file.sensor_range, file.lidar) {
        (Some(range), None) => review.positive("sensor_range", range),
        (None, Some(lidar)) => {
            review.within("lidar.range", lidar.range, 0.01, limits::LENGTH);
            review.within("lidar.fov_deg", lidar.fov_deg, 1.0, 360.0);
            review.within("lidar.beams", lidar.beams.into(), 2.0, 20_000.0);
        }
        (Some(_), Some(_)) => review.report(
            "lidar",
            Problem::new("a robot has either a `lidar` or a `sensor_range`")
                .help("leave out `sensor_range`, or set it to `None`"),
        ),
        (None, None) if let Some(index) = file.obstacles.iter().position(is_to_explore) => review.report(
            format_args!("obstacles[{index}].unknown"),
            Problem::new("a robot needs a sensor to explore a map's unknown cells")
                .help("add `lidar: (),` or `sensor_range: 4.0,`"),
        ),
        (None, None) if file.unmapped.is_empty() => {}
        (None, None) => review.report(
            "unmapped",
            Problem::new("unmapped obstacles need a sensor to find them")
                .help("add `sensor_range: 4.0,` or `lidar: (range: 8.0, fov_deg: 270.0, beams: 540),`"),
        ),
    }
}
