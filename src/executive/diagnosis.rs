//! Says why a mission cannot go on.

use super::{Ending, Outcome};
use crate::geometry::{Part, Vec3};
use crate::navigation::{Navigation, Passage};
use crate::planners::Problem;

/// The ending of a mission whose robot at `position` has no way to the goal.
pub fn no_route(problem: &Problem, position: Vec3) -> Ending {
    let name = problem.robot.name();
    let cause = match too_low(problem, position) {
        Some(obstacle) => {
            let (obstacle, floor) = (&problem.task.scene.obstacles[obstacle], problem.task.scene.bounds.low.z);
            format!(
                "no way to the goal is high enough: {} leaves {:.3} m, and the {name} needs {:.3} m",
                obstacle.name,
                obstacle.z.0 - floor,
                problem.profile.heights.0
            )
        }
        None if problem.profile.flies => format!("no way to the goal is wide and high enough for the {name}"),
        None => format!("no way to the goal is wide enough for the {name}"),
    };
    (Outcome::NoRoute, cause)
}

/// The first obstacle that hangs too low over the way which a flat robot would take, if that has one.
fn too_low(problem: &Problem, mut position: Vec3) -> Option<usize> {
    /// In metres.
    const FLAT: f64 = 1e-6;
    let (task, profile) = (&problem.task, &problem.profile);
    if profile.flies || profile.is_planar() || task.navigation.value(position).is_finite() {
        return None;
    }
    let (passage, cell) = (Passage { heights: (FLAT, FLAT), ..task.navigation.passage() }, task.navigation.cell());
    let mut flat = Navigation::new(&task.scene, passage, cell, task.goal.position, task.goal.radius);
    flat.complete();
    let (floor, length) = (task.scene.bounds.low.z, Some(flat.value(position)).filter(|length| length.is_finite())?);
    (0..(length / cell) as usize).find_map(|_| {
        position += flat.downhill(position) * cell;
        let body = Part::cylinder(position.xy(), passage.inflation, (floor, floor + profile.heights.0));
        let mut touched = task.scene.touched_by(&body).into_iter();
        touched.find(|&obstacle| task.scene.obstacles[obstacle].z.0 > floor + FLAT)
    })
}
