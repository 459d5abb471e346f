//! Checks that the start and the goal are in free space.

use super::pose_goal;
use crate::files::{Problem, Review};
use crate::geometry::{Blocker, Part, Scene, Vec3, direction};
use crate::mission::{Layout, Scenario, Sensor};
use crate::robots::{DynRobot, Goal, GoalKind, Identity, Placed, Random, Span, State};
use std::f64::consts::FRAC_PI_8;
use std::sync::Arc;

pub fn review_start(layout: &Layout, start: &[f64], scene: &Scene, review: &mut Review) {
    let nearest_at = |values: &[f64]| {
        let mut nearest = scene.nearest_at(&layout.figure.outline(values), 0.0, 0.1);
        let above_the_floor = layout.figure.position(values).sup(&Vec3::new(
            f64::MIN,
            f64::MIN,
            scene.bounds.low.z + layout.profile.radius,
        ));
        scene.enclosing(above_the_floor).into_iter().for_each(|index| nearest.offer(0.0, Blocker::Obstacle(index)));
        nearest
    };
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
        let (x, y) = (axis(0).filter(|_| !layout.profile.is_mounted)?, axis(1)?);
        let rings = (1..=60).map(|ring| f64::from(ring) * layout.profile.radius / 6.0);
        let offsets = rings.flat_map(|radius| (0..16).map(move |i| direction(f64::from(i) * FRAC_PI_8) * radius));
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

/// Warns of an unmapped obstacle that a lidar's level beams can miss.
pub fn review_visibility(scenario: &Scenario, review: &mut Review) {
    let (robot, bounds) = (&scenario.placed.robot, &scenario.mapped.bounds);
    let (profile, heights) = (robot.profile(), robot.sensors(&scenario.placed.start).into_iter().map(|at| at.z));
    let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
    let (low, high) = if profile.flies { (bounds.low.z, bounds.high.z) } else { (low, high) };
    let in_the_way = |z: (f64, f64)| profile.flies || z.0 < bounds.low.z + profile.heights.1 && z.1 > bounds.low.z;
    let missed = scenario.unmapped.iter().find(|at| (at.z.0 > low || at.z.1 < high) && in_the_way(at.z));
    if profile.is_mounted && matches!(scenario.sensor, Some(Sensor::Lidar(_))) {
        let problem = Problem::new("a level `lidar` cannot show an arm that the space round all its links is free");
        review.report("lidar", problem.help("use `sensor_range`"));
    } else if let (Some(missed), Some(Sensor::Lidar(_)), false) = (missed, scenario.sensor, profile.is_planar()) {
        let (name, robot) = (&missed.name, profile.name);
        let warning =
            Problem::warning(format!("the lidar's beams can pass over or under `{name}`, and the {robot} may hit it"));
        review.warn(name, warning.help("list it in `obstacles`, or use `sensor_range`"));
    }
}

/// A goal with no height of its own, at that of a robot which stands on the ground there.
pub fn grounded(mut goal: Goal, scene: &Scene, robot: &dyn DynRobot) -> Goal {
    if let Some(ground) = scene.ground.as_ref().filter(|_| !goal.has_height) {
        let ceiling = scene.bounds.high.z - robot.profile().heights.1;
        goal.position.z = ground.resting_height(goal.position.xy(), ceiling) + ground.rolling.wheel_radius;
    }
    goal
}

/// Reports a goal that the robot cannot be in.
pub fn review_place(scenario: Arc<Scenario>, review: &mut Review) {
    let (layout, before) = (Layout::new(scenario.clone()), review.count());
    let (goal, Placed { robot, start, .. }) = (scenario.goal, &scenario.placed);
    if goal.kind == GoalKind::Reach
        && goal.heading.is_some()
        && (layout.profile.is_mounted || robot.heading(start).is_none())
    {
        let problem = Problem::new(format!("the {} has no heading", robot.name()));
        return review.report("goal.heading_deg", problem.help("leave `heading_deg` out"));
    } else if goal.or_nearest && robot.capabilities().joints.is_some() {
        return review
            .report("goal.or_nearest", Problem::new("only a robot that travels can make for the nearest place"));
    } else if goal.kind == GoalKind::State {
        return review_goal_state(&scenario, review);
    } else if layout.profile.is_mounted {
        return review_goal_poses(&scenario, review);
    }
    review_goal(&layout, review);
    // Nothing is known of how a program's own robot can fold itself up.
    let is_rigid = matches!(scenario.placed.identity, Identity::Described(_));
    match scenario.goal.kind {
        _ if review.count() > before || goal.or_nearest => {}
        GoalKind::Pose => pose_goal::review_fit(&layout, review),
        GoalKind::Reach if is_rigid => review_reach(&layout, &layout.start(), review),
        _ => {}
    }
}

/// An unmapped obstacle or a mover may cover the goal: that is for the robot to find out.
fn review_goal(layout: &Layout, review: &mut Review) {
    let (goal, scene) = (layout.scenario.goal, &layout.scenario.mapped);
    let (low, high) = (scene.bounds.low, scene.bounds.high);
    if !scene.bounds.contains(goal.position) {
        let help = format!(
            "the bounds are x: ({}, {}), y: ({}, {}), z: ({}, {})",
            low.x, high.x, low.y, high.y, low.z, high.z
        );
        review.report("goal", Problem::new("the goal is out of bounds").help(help));
    } else if (goal.has_height || !layout.profile.flies) && !goal.or_nearest {
        // The reference point of a car is on the floor, and so within any slab there.
        let lift = if layout.profile.flies { 0.0 } else { (low.z + layout.profile.radius - goal.position.z).max(0.0) };
        let covering = |point: Vec3| {
            let touched = scene
                .touched_by(&Part::capsule(point, point, 0.0))
                .into_iter()
                .chain(scene.enclosing(point + Vec3::z() * lift));
            touched.map(|obstacle| &scene.obstacles[obstacle]).find(|obstacle| !obstacle.is_target)
        };
        let is_covered = |point: Vec3| !scene.bounds.contains(point) || covering(point).is_some();
        // Only the reference point of a `Reach` can be anywhere in the goal.
        let is_partly_free = goal.kind == GoalKind::Reach && !points_within(&goal).all(is_covered);
        if let Some(obstacle) = covering(goal.position).filter(|_| !is_partly_free) {
            let problem = Problem::new(format!("the goal is inside {}", obstacle.name));
            review.report(
                "goal",
                problem.help("move the goal into free space, give it a larger `radius`, or add `or_nearest: true`"),
            );
        }
    }
}

fn review_goal_state(
    Scenario { placed: Placed { robot, .. }, mapped: scene, goal, executive, .. }: &Scenario,
    review: &mut Review,
) {
    let state = State::new(&goal.arrival.state.as_slice()[..goal.arrival.size]);
    let what = match (robot.violation(&state), scene.nearest(&robot.parts(&state), executive.margin).blocker) {
        (None, Blocker::Nothing) => return,
        (Some(violation), _) => violation.text().into(),
        (None, blocker) => format!("is within `executive.margin` of {}", scene.name_of(blocker)),
    };
    review.report("goal", Problem::new(format!("at its goal the {} {what}", robot.name())));
}

/// Reports a goal that an arm has no free pose in.
fn review_goal_poses(scenario: &Scenario, review: &mut Review) {
    const TRIES: usize = 300;
    let Scenario { placed: Placed { robot, start, .. }, mapped: scene, goal, executive, .. } = scenario;
    let Some(joints) = &robot.capabilities().joints else { return };
    let (random, mut hindrance) = (&mut Random::new(1), None);
    for pose in joints.goal_poses.iter().cycle().take(TRIES).flat_map(|sample| sample(goal, random)) {
        let mut state = State::new(&start.values);
        joints.joints.iter().zip(pose).for_each(|(joint, position)| state.values[joint.position] = position);
        let nearest = || scene.nearest(&robot.parts(&state), executive.margin).blocker;
        match robot.in_goal(&state, goal).then(|| (robot.violation(&state), nearest())) {
            None => {}
            Some((None, Blocker::Nothing)) => return,
            Some((Some(violation), _)) => hindrance = hindrance.or(Some(violation.text().into())),
            Some((None, blocker)) => {
                hindrance = Some(format!("is within `executive.margin` of {}", scene.name_of(blocker)))
            }
        }
    }
    let problem = match hindrance {
        Some(what) => Problem::new(format!("at its goal the {} {what}", robot.name())),
        None => Problem::new(format!("the goal is out of the {}'s reach", robot.name())),
    };
    review.report("goal", problem.help("move the goal, or widen its tolerance"));
}

/// Points spread over the goal, on rings round its centre and, if it is a ball, above and below.
fn points_within(goal: &Goal) -> impl Iterator<Item = Vec3> {
    let (center, radius, layers) = (goal.position, goal.radius, if goal.has_height { -4..=4 } else { 0..=0 });
    layers.flat_map(move |layer| {
        let rise = direction(f64::from(layer) * FRAC_PI_8);
        let point =
            move |i: u32| (direction(f64::from(i) * FRAC_PI_8 / 2.0) * rise.x).push(rise.y) * f64::from(1 + i / 32);
        (0..4 * 32).map(move |i| center + point(i) * (radius / 4.0))
    })
}

/// Reports a goal that a rigid robot's reference point cannot enter, however the robot is turned.
fn review_reach(layout: &Layout, start: &[f64], review: &mut Review) {
    let (goal, scene, robot) = (layout.scenario.goal, &layout.scenario.mapped, layout.profile.name);
    let (reference, body) = (layout.figure.position(start), layout.figure.outline(start)[0]);
    if scene.ground.is_some() {
        return;
    }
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
