//! Zones with a speed limit, as they are written.

use super::obstacles::ObstacleFile;
use crate::files::{Problem, Review};
use crate::geometry::{Bounds, Zone};
use crate::robots::Placed;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ZoneFile {
    area: ObstacleFile,
    max_speed: f64,
}

pub fn review_all(
    list: &[ZoneFile],
    Placed { robot, start, .. }: &Placed,
    bounds: &Bounds,
    review: &mut Review,
) -> Vec<Zone> {
    const MOST: usize = 200;
    review.at_most("zones", list.len(), MOST, "zones");
    if !list.is_empty() && (robot.capabilities().joints.is_some() || robot.profile().is_mounted) {
        let problem = Problem::new(format!("zones are for robots that travel, and the {} does not", robot.name()));
        review.report("zones", problem.help("lower the speeds of its joints instead"));
    }
    let sound = |(index, ZoneFile { area, max_speed }): (usize, &ZoneFile)| {
        review.within(format_args!("zones[{index}].max_speed"), *max_speed, 0.001, 1000.0);
        let area = area.review_simple(format!("zones[{index}].area"), bounds, review)?;
        let zone = Zone::new(area, *max_speed, robot.profile().speed);
        if zone.distance(robot.position(start)) <= 0.0 && robot.speed(start) > *max_speed {
            review.report(
                "robot.start",
                Problem::new(format!("the {} starts faster than `zones[{index}]` allows", robot.name())),
            );
        }
        Some(zone)
    };
    list.iter().take(MOST).enumerate().filter_map(sound).collect()
}
