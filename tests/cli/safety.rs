//! The guarantee: in a known, static, undisturbed world no robot collides, falls or passes a limit.
//! `KINOBOX_MISSIONS` sets how many random missions are flown.

use kinobox::{Outcome, PlannerKind, Random, Run, Summary, World};
use rayon::prelude::*;
use std::collections::BTreeMap;

fn obstacle(random: &mut Random, size: f64) -> String {
    let (x, y, scale) = (random.within(size), random.within(size), size / 4.0);
    let low = random.between(0.0, 2.0);
    let z =
        if random.chance(0.3) { format!(", z: ({low}, {})", low + random.between(0.02, 2.0)) } else { String::new() };
    let mut length = || random.between(0.02, scale);
    let (a, b) = (length(), length());
    match random.below(4) {
        0 => format!("Cylinder(center: ({x}, {y}), radius: {}{z})", a / 2.0),
        1 => format!(
            "Polygon(points: [({x}, {y}), ({}, {y}), ({}, {}), ({x}, {})]{z})",
            x + a,
            x + a / 4.0,
            y + b / 4.0,
            y + b
        ),
        2 => format!("Box(center: ({x}, {y}), size: (0.02, {}), yaw_deg: {}{z})", 2.0 * a, random.within(180.0)),
        _ => format!("Box(center: ({x}, {y}), size: ({a}, {b}), yaw_deg: {}{z})", random.within(180.0)),
    }
}

fn world(index: u64, random: &mut Random) -> String {
    let size = [5.0, 6.0, 2.8][index as usize % 3];
    let [x, y, goal_x, goal_y] = [(); 4].map(|()| random.within(size));
    let (heading, moving) = (random.within(180.0), f64::from(u8::from(random.chance(0.4))));
    let [a, b, c] = [(); 3].map(|()| random.within(1.0));
    let (robot, goal, time_limit) = match index % 3 {
        0 => (
            format!(
                "Segway(start: (x: {x}, y: {y}, heading_deg: {heading}, speed: {}, tilt_deg: {}))",
                2.0 * a * moving,
                12.0 * b * moving
            ),
            format!("Reach(x: {goal_x}, y: {goal_y}, radius: 0.4)"),
            10,
        ),
        1 => (
            format!(
                "Blimp(start: (x: {x}, y: {y}, z: {}, heading_deg: {heading}, velocity: ({}, {}, 0)))",
                2.0 + c,
                0.5 * a * moving,
                0.5 * b * moving
            ),
            format!("Reach(x: {goal_x}, y: {goal_y}, z: {}, radius: 0.5)", 2.0 - c),
            40,
        ),
        _ => (
            format!(
                "Manipulator(base: (0, 0), start: (arm_deg: ({heading}, {}, {}), extension: (0, {}, 0.5)))",
                150.0 * a,
                150.0 * b,
                c.abs() / 2.0
            ),
            format!("Grasp(x: {}, y: {}, radius: 0.07)", 0.8 * goal_x, 0.8 * goal_y),
            8,
        ),
    };
    let obstacles: Vec<_> = (0..random.below(16)).map(|_| obstacle(random, size)).collect();
    // From too little for any plan, through about one proof, to a few times that.
    let budget = (10_f64.powf(random.between(-0.5, 0.7)) * [350.0, 500.0, 400.0][index as usize % 3]) as u64;
    let period = [0.1, 0.25, 0.5, 1.3][random.below(4)] * if index % 3 == 1 { 3.0 } else { 1.0 };
    let time_limit = f64::from(time_limit).min(20.0 * period + 2.0);
    let (guided, actions) = (random.chance(0.6), ["SetPoints", "SetPoints", "Torques"][random.below(3)]);
    format!(
        "World(format: 1, bounds: (x: (-{size}, {size}), y: (-{size}, {size}), z: (0, 4)), robot: {robot}, goal: {goal},
            obstacles: [{}], time_limit: {time_limit}, executive: (budget: {budget}, period: {period}),
            planner: (guided: {guided}, actions: {actions}))",
        obstacles.join(", ")
    )
}

/// Mission `index`, unless its start or goal is inside an obstacle, as many random ones are.
fn fly(index: u64) -> Option<Summary> {
    let mut random = Random::new(index);
    let text = world(index, &mut random);
    let planner = if random.chance(0.7) { PlannerKind::Pdst } else { PlannerKind::Rrt };
    let summary = World::parse("random.ron", &text).ok()?.run(&Run::new().seed(index).planner(planner)).unwrap();
    let unharmed = !matches!(summary.outcome, Outcome::Collision | Outcome::Fell) && summary.steps_past_limits == 0;
    assert!(!summary.safe_at_start || unharmed && summary.tracking_error_m == 0.0, "{summary:?}\n{text}");
    Some(summary)
}

#[test]
fn no_robot_comes_to_harm_however_small_its_budget() {
    let wanted: usize = std::env::var("KINOBOX_MISSIONS").map_or(150, |count| count.parse().unwrap());
    let batches =
        (0..).flat_map(|batch| (60 * batch..60 * (batch + 1)).into_par_iter().filter_map(fly).collect::<Vec<_>>());
    let (mut outcomes, mut unproven, mut resumed) = (BTreeMap::<(String, Outcome), usize>::new(), 0, 0);
    for summary in batches
        .inspect(|summary| unproven += usize::from(!summary.safe_at_start))
        .filter(|summary| summary.safe_at_start)
        .take(wanted)
    {
        resumed += usize::from((2..summary.periods).contains(&summary.contingency_periods));
        *outcomes.entry((summary.robot, summary.outcome)).or_default() += 1;
    }
    println!("{outcomes:?}; {resumed} ran both plans and the contingency; {unproven} more had no safe start");
    assert!(unproven < wanted / 3 && resumed > wanted / 10);
    for robot in ["segway", "blimp", "manipulator"] {
        assert!(outcomes.contains_key(&(robot.into(), Outcome::Reached)), "no {robot} ever arrived");
    }
}
