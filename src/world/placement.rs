//! Checks that the start and the goal are in free space.

use crate::executive::Layout;
use crate::files::{Problem, Review};
use crate::geometry::{Blocker, Part, Scene, direction};
use crate::robots::Span;

pub fn review_start(layout: &Layout, start: &[f64], scene: &Scene, review: &mut Review) {
    let nearest_at = |values: &[f64]| scene.nearest_at(&layout.figure.outline(values), 0.0, 0.1);
    let (nearest, robot) = (nearest_at(start), layout.profile.name);
    if nearest.distance > 0.0 {
        return;
    }
    let what = scene.name_of(nearest.blocker);
    let problem = Problem::new(match nearest.blocker {
        Blocker::Wall | Blocker::Floor | Blocker::Ceiling => {
            format!("the {robot} starts out of bounds: it is in or beyond {what}")
        }
        _ => format!("the {robot} starts in collision with {what}"),
    });
    let axis = |axis: usize| layout.signals.iter().position(|signal| signal.span == Span::Position(axis));
    let nearby_free = || {
        let (x, y) = (axis(0)?, axis(1)?);
        let rings = (1..=60).map(|ring| f64::from(ring) * layout.profile.radius / 6.0);
        let offsets = rings
            .flat_map(|radius| (0..16).map(move |i| direction(f64::from(i) * std::f64::consts::FRAC_PI_8) * radius));
        offsets.map(|offset| [start[x] + offset.x, start[y] + offset.y]).find(|&[free_x, free_y]| {
            let mut moved = start.to_vec();
            (moved[x], moved[y]) = (free_x, free_y);
            nearest_at(&moved).distance > 0.02
        })
    };
    let problem = match nearby_free() {
        Some([x, y]) => problem.help(format!("the nearest free position is x: {x:.2}, y: {y:.2}")),
        None => problem,
    };
    review.report("robot.start", problem);
}

/// An unmapped obstacle or a mover may cover the goal: that is for the robot to find out.
pub fn review_goal(layout: &Layout, review: &mut Review) {
    let (goal, scene) = (layout.course.goal, &layout.course.mapped);
    let (low, high) = (scene.bounds.low, scene.bounds.high);
    if !scene.bounds.contains(goal.position) {
        let help = format!(
            "the bounds are x: ({}, {}), y: ({}, {}), z: ({}, {})",
            low.x, high.x, low.y, high.y, low.z, high.z
        );
        review.report("goal", Problem::new("the goal is out of bounds").help(help));
    } else if goal.has_height || !layout.profile.flies {
        let center = Part::capsule(goal.position, goal.position, 0.0);
        let mut covering = scene
            .pieces()
            .filter(|piece| piece.distance_to(&center) <= 0.0)
            .map(|piece| &scene.obstacles[piece.obstacle]);
        if let Some(obstacle) = covering.find(|obstacle| !obstacle.is_target()) {
            let problem = Problem::new(format!("the goal is inside {}", obstacle.name));
            review.report("goal", problem.help("move the goal's centre into free space"));
        }
    }
}

/// Reports a goal that a rigid robot's reference point cannot enter, however the robot is turned.
pub fn review_reach(layout: &Layout, start: &[f64], review: &mut Review) {
    let (goal, scene, robot) = (layout.course.goal, &layout.course.mapped, layout.profile.name);
    let (reference, body) = (layout.figure.position(start), layout.figure.outline(start)[0]);
    if !layout.profile.flies && (goal.position.z - reference.z).abs() >= goal.radius {
        let problem =
            format!("the goal is out of reach: the {robot}'s reference point stays at z = {:.2}", reference.z);
        return review.report("goal.z", Problem::new(problem).help("leave `z` out"));
    }
    // Wherever in the goal the robot is, it covers this much round the goal's centre.
    let always = body.inner_radius(reference.xy()) - goal.radius;
    let covered = match layout.profile.flies {
        true => Part::capsule(goal.position, goal.position, always),
        false => Part::cylinder(goal.position.xy(), always, body.z),
    };
    let nearest = scene.nearest(&[covered], 0.1);
    if always > 0.0 && nearest.distance <= 0.0 && (goal.has_height || !layout.profile.flies) {
        let what = scene.name_of(nearest.blocker);
        let problem = Problem::new(format!("the {robot} does not fit at its goal: it would be in {what}"));
        review.report("goal", problem.help("move the goal away from that, or give it a larger `radius`"));
    }
}
