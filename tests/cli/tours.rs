//! Missions with several stops, headings, zones, and goals that are blocked or unexplored.

use crate::support::Sandbox;
use kinobox::wrap_angle;
use serde_json::Value;

const SEGWAY: &str = "Segway(start: (x: 1, y: 2))";

fn hall(robot: &str, goal: &str, more: &str) -> Sandbox {
    let (sandbox, bounds) = (Sandbox::new(), "bounds: (x: (-3, 14), y: (-3, 7), z: (0, 4)), time_limit: 150");
    sandbox.write("hall.ron", format!("World(format: 1, {bounds}, robot: {robot}, goal: {goal}, {more})"));
    sandbox
}

#[track_caller]
fn reached(sandbox: &Sandbox, world: &str, flags: &[&str]) -> Value {
    let summary = sandbox.run(world, flags);
    assert!(summary["outcome"] == "reached" && summary["steps_past_limits"] == 0, "{summary}");
    summary
}

/// The row of the trajectory at which the robot was done with each stop.
fn stop_rows(sandbox: &Sandbox, summary: &Value) -> Vec<usize> {
    let times = sandbox.column("t");
    let row = |stop: &Value| times.partition_point(|time| *time < stop.as_f64().unwrap() - 1e-6);
    summary["stops_s"].as_array().unwrap().iter().chain([&summary["mission_s"]]).map(row).collect()
}

#[test]
fn a_patrol_passes_its_stops_in_order_and_halts_only_where_asked() {
    let sandbox = Sandbox::new();
    let rows = stop_rows(&sandbox, &reached(&sandbox, "patrol", &[]));
    let [x, y, heading, speed] = ["x", "y", "heading", "speed"].map(|name| sandbox.column(name));
    assert!(rows.len() == 8 && rows.is_sorted());
    for (row, stop) in rows.into_iter().zip([(14.0, 2.0), (14.0, 8.0), (8.0, 9.0), (2.0, 2.0)].into_iter().cycle()) {
        assert!((x[row] - stop.0).hypot(y[row] - stop.1) <= 0.501);
        if stop.0 == 8.0 {
            assert!(speed[row].abs() <= 0.1 && (heading[row].to_degrees() - 90.0).abs() <= 5.0);
        } else if stop.0 == 14.0 {
            assert!(speed[row].abs() > 0.3, "{} m/s at {stop:?}", speed[row]);
        }
    }
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn a_wait_is_spent_at_its_stop() {
    let goal = "Tour(stops: [Reach(x: 4, y: 2, radius: 0.4), Wait(seconds: 3), Reach(x: 8, y: 2, radius: 0.4)])";
    for robot in [SEGWAY, "Segway(start: (x: 1, y: 2), body_mass: 60, max_speed: 0.8, mast_length: 0.9)"] {
        let sandbox = hall(robot, goal, "");
        let first = stop_rows(&sandbox, &reached(&sandbox, "hall.ron", &[]))[0];
        assert!(sandbox.column("x")[first - 300..first].iter().all(|x| (x - 4.0).abs() < 0.5));
    }
    let early = hall(SEGWAY, "Tour(stops: [Wait(seconds: 1), Reach(x: 4, y: 2, radius: 0.4)])", "");
    early.kinobox(&["check", "hall.ron"]).assert_refused(&["hall.ron:1:", "must follow a stop"]);
}

#[test]
fn every_robot_with_a_heading_can_end_at_one() {
    let sandbox = hall(SEGWAY, "Reach(x: 1, y: 2, radius: 1)", "");
    for world in ["urdf_rover", "urdf_balancer", "urdf_multirotor"] {
        assert_eq!(sandbox.kinobox(&["new", "--from", world]).code, 0);
    }
    for (robot, flags) in [
        (SEGWAY, &[][..]),
        (SEGWAY, &["--set", "planner.hints=false"]),
        ("Blimp(start: (x: 1, y: 2, z: 2))", &[]),
        ("Unicycle(start: (x: 1, y: 2))", &[]),
        (r#"Urdf(path: "robots/rover.urdf", kind: Wheeled, start: (x: 1, y: 2))"#, &[]),
        (r#"Urdf(path: "robots/balancer.urdf", kind: Balancer, start: (x: 1, y: 2))"#, &[]),
        (r#"Urdf(path: "robots/multirotor.urdf", kind: Multirotor, start: (x: 1, y: 2, z: 1))"#, &[]),
    ] {
        println!("{robot} {flags:?}");
        sandbox.write("turn.ron", hall(robot, "Reach(x: 5, y: 2, radius: 0.5, heading_deg: 120)", "").read("hall.ron"));
        reached(&sandbox, "turn.ron", flags);
        let column = if robot.starts_with("Urdf") { "base_heading" } else { "heading" };
        let last = *sandbox.column(column).last().unwrap();
        assert!(wrap_angle(last - 120_f64.to_radians()).abs() <= 5_f64.to_radians() + 1e-6, "{last}");
    }
}

#[test]
fn an_arm_tours_its_poses() {
    let sandbox = Sandbox::new();
    sandbox.kinobox(&["new", "--from", "urdf_arm"]);
    let stops = r#"Joints(positions: {"turn": 0.6}), Wait(seconds: 1), Joints(positions: {"turn": 0.2})"#;
    let tour = format!("goal=Tour(laps: 2, stops: [{stops}])");
    let rows = stop_rows(&sandbox, &reached(&sandbox, "urdf_arm.ron", &["--set", &tour, "--set", "obstacles=[]"]));
    let pan = sandbox.column("turn");
    assert!(rows.len() == 4 && rows.iter().zip([0.6, 0.2, 0.6, 0.2]).all(|(row, at)| (pan[*row] - at).abs() <= 0.01));
}

#[test]
fn a_zone_limits_the_speed_only_within_it() {
    let zone = "zones: [(area: Box(center: (7, 2), size: (2, 12)), max_speed: 0.5)]";
    let sandbox = hall(SEGWAY, "Reach(x: 12, y: 2, radius: 0.4)", zone);
    reached(&sandbox, "hall.ron", &[]);
    let motion = Vec::from_iter(sandbox.column("x").into_iter().zip(sandbox.column("speed")));
    let top = |inside| {
        let speeds = motion.iter().filter(|(x, _)| ((x - 7.0).abs() < 1.0) == inside);
        speeds.map(|(_, speed)| speed.abs()).fold(0.0, f64::max)
    };
    assert!((0.25..=0.5).contains(&top(true)) && top(false) > 1.0, "{} and {}", top(true), top(false));
}

#[test]
fn a_blocked_goal_is_refused_unless_the_nearest_place_will_do() {
    let wall = "obstacles: [Box(center: (8, 2), size: (2, 4))]";
    hall(SEGWAY, "Reach(x: 7.6, y: 2, radius: 0.3)", wall).kinobox(&["check", "hall.ron"]).assert_refused(&["goal"]);
    let sandbox = hall(SEGWAY, "Reach(x: 7.6, y: 2, radius: 0.3, or_nearest: true)", wall);
    let summary = reached(&sandbox, "hall.ron", &[]);
    let x = *sandbox.column("x").last().unwrap();
    assert!((6.0..7.0).contains(&x) && !summary["nearest_place"].is_null(), "{x}: {summary}");
}

#[test]
fn a_maps_unknown_cells_are_solid_unless_they_are_to_be_explored() {
    let map = |more| format!(r#"sensor_range: 4, obstacles: [Map(path: "map.yaml"{more})]"#);
    let hidden = "unmapped: [Cylinder(center: (8, 2), radius: 0.5)]";
    for (more, outcome) in [("", "no_route"), (", unknown: Unmapped", "reached")] {
        let sandbox = hall(SEGWAY, "Reach(x: 12, y: 2, radius: 0.4)", &format!("{}, {hidden}", map(more)));
        let pixels = (0..20 * 12).map(|index| if (9..13).contains(&(index % 20)) { 205 } else { 254 });
        sandbox.write("map.pgm", Vec::from_iter(b"P5 20 12 255\n".iter().copied().chain(pixels)));
        let thresholds = "occupied_thresh: 0.65\nfree_thresh: 0.15";
        sandbox.write("map.yaml", format!("image: map.pgm\nresolution: 1\norigin: [-4, -4, 0]\n{thresholds}\n"));
        assert_eq!(sandbox.run("hall.ron", &[])["outcome"], outcome);
    }
}

#[test]
fn changes_act_at_their_times_and_replay() {
    let changes = "changes: [(at: 0.5, obstacle: Cylinder(center: (8, 2), radius: 0.6)), (at: 1, goal: (x: 12, y: 3))]";
    let sandbox = hall(SEGWAY, "Reach(x: 6, y: 2, radius: 0.4)", changes);
    reached(&sandbox, "hall.ron", &[]);
    let path = Vec::from_iter(sandbox.column("x").into_iter().zip(sandbox.column("y")));
    assert!(path.iter().all(|(x, y)| (x - 8.0).hypot(y - 2.0) > 0.8) && path[path.len() - 1].0 > 11.5);
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn an_arm_keeps_its_pose_while_it_grips_and_its_grip_while_it_moves() {
    let (sandbox, to) = (Sandbox::new(), |y: f64| format!("Link(name: \"tool\", at: (0.4, {y}, 0.4))"));
    let grip = "Joints(positions: {\"grip\": 0.03}, tolerance: 0.002)";
    let goal = format!("goal=Tour(stops: [{}, {grip}, {}])", to(0.3), to(-0.3));
    let summary = reached(&sandbox, "urdf_arm", &["--set", &goal, "--set", "obstacles=[]", "--set", "time_limit=8"]);
    let (rows, [elbow, grip]) = (stop_rows(&sandbox, &summary), ["elbow", "grip"].map(|name| sandbox.column(name)));
    assert!(elbow[rows[0]..rows[1]].iter().all(|angle| (angle - elbow[rows[0]]).abs() < 0.02));
    assert!(grip[rows[1]..].iter().all(|gap| (gap - 0.03).abs() < 0.004));
}

#[test]
fn a_crate_is_pushed_through_a_slow_zone() {
    let more = "objects: [Crate(name: \"box\", center: (3, 2), size: (0.6, 0.6, 0.4), mass: 5)],
        zones: [(area: Box(center: (5, 2), size: (2, 10)), max_speed: 0.4)]";
    let sandbox = hall(SEGWAY, "Deliver(object: \"box\", x: 7, y: 2, radius: 0.4)", more);
    reached(&sandbox, "hall.ron", &["--set", "time_limit=30"]);
}

#[test]
fn a_tour_tells_of_a_stop_that_was_blocked() {
    let goal = "Tour(stops: [Reach(x: 6, y: 2, radius: 0.3, or_nearest: true), Reach(x: 1, y: 5, radius: 0.4)])";
    let summary = reached(&hall(SEGWAY, goal, "obstacles: [Cylinder(center: (6, 2), radius: 1)]"), "hall.ron", &[]);
    let [x, y] = [0, 1].map(|axis| summary["nearest_place"][axis].as_f64().unwrap());
    assert!((1.0..2.0).contains(&(x - 6.0).hypot(y - 2.0)), "{summary}");
}
