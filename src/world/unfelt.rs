//! Warns of disturbances that can have no effect on the robot.

use crate::files::{Problem, Review};
use crate::geometry::Vec3;
use crate::mission::Disturbance;
use crate::robots::{Actions, ModelError, Placed, Random, State};

/// The simulator is asked, so that this holds for a user's own robot too.
pub fn review(placed: &Placed, disturbance: &Disturbance, review: &mut Review) {
    /// So little grip that any wheel slips.
    const ICE: f64 = 1e-3;
    let (exact, given) = (ModelError::default(), disturbance.model_error());
    let gust = Vec3::new(1.0, 1.0, 0.0);
    for (field, is_given, error) in [
        ("wind", given.wind != exact.wind, ModelError { wind: given.wind, ..exact }),
        ("gusts", disturbance.gusts.is_some(), ModelError { wind: gust, ..exact }),
        ("mass_scale", given.mass_scale != 1.0, ModelError { mass_scale: given.mass_scale, ..exact }),
        ("friction_scale", given.friction_scale != 1.0, ModelError { friction_scale: ICE, ..exact }),
    ] {
        if is_given && motion(placed, &error) == motion(placed, &exact) {
            let (path, name) = (format!("disturbance.{field}"), placed.robot.name());
            let warning = Problem::warning(format!("`{path}` has no effect: the {name}'s simulator does not feel it"));
            review.warn(path, warning.help("leave it out"));
        }
    }
}

/// Where a few random actions lead.
fn motion(Placed { robot, start, .. }: &Placed, error: &ModelError) -> State {
    const ACTIONS: u32 = 4;
    let (mut simulator, random) = (robot.simulator(start, error), &mut Random::new(1));
    for _ in 0..ACTIONS {
        let action = robot.sample_action(&simulator.state(), Actions::SetPoints, random);
        (0..robot.profile().stride()).for_each(|_| simulator.step(&robot.control(&simulator.state(), &action)));
    }
    simulator.state()
}
