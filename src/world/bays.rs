//! `RandomBay(...)`: a full car park, in which the seed picks the car to move and the bay to move it to.

use super::file::WorldFile;
use super::goal::GoalFile;
use super::obstacles::ObstacleFile;
use super::pose_goal::{PoseGoal, default_radius, default_tolerance};
use crate::files::{Error, Problem, Review};
use crate::geometry::arcs::PlanarPose;
use crate::geometry::radians;
use crate::robots::car::CarStart;
use crate::robots::{Description, Random, RobotFile};
use serde::{Deserialize, Serialize};

const MOST_BAYS: usize = 5_000;

/// The bays of a car park, one of which the seed makes the goal.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bays {
    rows: Vec<Row>,
    #[serde(default = "default_radius")]
    radius: f64,
    #[serde(default = "default_tolerance")]
    tolerance_deg: f64,
}

/// Evenly spaced bays, each given by where a parked car's reference point is.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    first: [f64; 2],
    step: [f64; 2],
    count: u32,
    heading_deg: f64,
}

/// Turns a car park into an ordinary world for the file's seed. Any other world is left as it is.
pub fn draw(file: &mut WorldFile, review: &mut Review) -> Result<(), Error> {
    let GoalFile::RandomBay(Bays { rows, radius, tolerance_deg }) = &file.goal else { return Ok(()) };
    let count = rows.iter().map(|row| row.count as usize).fold(0, usize::saturating_add);
    review.at_most("goal.rows", count, MOST_BAYS, "bays");
    review.require(count >= 2, "goal.rows", "two bays or more", count);
    for (index, Row { first, step, heading_deg, .. }) in rows.iter().enumerate() {
        review.finite(format_args!("goal.rows[{index}]"), &[first[0], first[1], step[0], step[1], *heading_deg]);
    }
    let car = match &mut file.robot {
        Some(RobotFile::Car(car)) if car.start.is_none() => car,
        _ => {
            let problem = Problem::new("`RandomBay` needs a car with no `start`, as the seed picks that");
            review.report("robot", problem.help("write `robot: Car()`"));
            return review.finish();
        }
    };
    review.finish()?;
    let bays_of = |&Row { first, step, count, heading_deg }: &Row| {
        (0..count).map(f64::from).map(move |i| [first[0] + i * step[0], first[1] + i * step[1], heading_deg])
    };
    let (mut bays, mut random): (Vec<_>, _) = (rows.iter().flat_map(bays_of).collect(), Random::new(file.run.seed));
    let [[x, y, heading_deg], goal] = [(); 2].map(|()| bays.remove(random.below(bays.len())));
    car.start = Some(CarStart { x, y, heading_deg, ..CarStart::default() });
    file.goal = GoalFile::Pose(PoseGoal::new(goal, *radius, *tolerance_deg));
    // The parked cars are copies of this one, so a mistake in it must be reported only once.
    let goal = file.goal.review(review, file.bounds.z.0, &[]);
    car.review(&goal, review);
    review.finish()?;
    let z = Some((file.bounds.z.0, file.bounds.z.0 + car.height));
    file.obstacles.extend(bays.into_iter().map(|[x, y, heading_deg]| {
        let place = PlanarPose::new(x, y, radians(heading_deg)).placing();
        ObstacleFile::Polygon { points: car.body.iter().map(|&corner| place(corner.into()).into()).collect(), z }
    }));
    Ok(())
}
