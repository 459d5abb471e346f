//! What a robot feels of disturbances.

use crate::files::{Problem, Review};
use crate::geometry::Vec3;
use crate::mission::Disturbance;
use crate::robots::{Actions, ModelError, Placed, Random, State};

/// Warns of disturbances that can have no effect. The simulator is asked, so that this holds for a user's own robot too.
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

/// The impulse in N s that changes the robot's speed by a fifth of what is usual, or zero if it cannot be pushed.
pub fn gentle_push(Placed { robot, start, .. }: &Placed) -> f64 {
    /// In N s: the trial push, from whose effect the result is scaled.
    const PROBE: f64 = 0.01;
    let speed_after = |impulse: Vec3| {
        let mut simulator = robot.simulator(start, &ModelError::default());
        simulator.push(impulse);
        simulator.step(&robot.begin_contingency(start).control(start));
        robot.speed(&simulator.state())
    };
    let effect = |axis: Vec3| (speed_after(axis * PROBE) - speed_after(Vec3::zeros())).abs() / PROBE;
    Some(0.2 * robot.profile().speed / effect(Vec3::x()).hypot(effect(Vec3::y())))
        .filter(|it| it.is_finite())
        .unwrap_or(0.0)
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
