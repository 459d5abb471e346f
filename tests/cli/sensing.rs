//! The lidar, and movers that cannot be predicted.

use crate::support::Sandbox;
use serde_json::Value;

const LIDAR: &str = "lidar: (range: 8, fov_deg: 270, beams: 540)";

fn hall(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let robot = "robot: Segway(start: (x: 3, y: 1)), goal: Reach(x: 11, y: 1, radius: 0.4)";
    sandbox.write(
        "hall.ron",
        format!("World(format: 1, bounds: (x: (0, 12), y: (0, 8)), {robot}, time_limit: 60, {more})"),
    );
    sandbox
}

fn run(sandbox: &Sandbox, settings: &[&str]) -> Value {
    sandbox.run("hall.ron", &Vec::from_iter(settings.iter().flat_map(|setting| ["--set", setting])))
}

#[test]
fn a_lidar_sees_neither_through_walls_nor_behind_itself() {
    let post = |x: f64, y: f64| format!("unmapped=[Cylinder(center: ({x}, {y}), radius: 0.2)]");
    let sandbox = hall(&format!("{LIDAR}, obstacles: [Box(center: (6, 3), size: (12, 0.1))]"));
    let seen = |setting: &str| (run(&sandbox, &[setting])["discoveries"].clone(), sandbox.read("run/trajectory.csv"));
    let empty = seen("unmapped=[]");
    assert!(seen(&post(6.0, 4.0)) == empty && seen(&post(0.5, 1.0)) == empty);
    assert_eq!(seen(&post(7.0, 1.0)).0, 1);
    assert_eq!(run(&sandbox, &[&post(0.5, 1.0), "lidar.fov_deg=360"])["discoveries"], 1);
}

#[test]
fn the_robot_slows_for_a_bend_that_it_cannot_see_round() {
    // The scanner sees under raised walls, but the mast still has to go round them.
    let [blind, open] = [0.0, 0.8].map(|low| {
        let wall = |points: &str| format!("Polygon(points: [{points}], z: ({low}, 3))");
        let walls = [wall("(0, 1.8), (7, 1.8), (12, 6), (12, 8), (0, 8)"), wall("(7, 0), (12, 0), (12, 4)")].join(", ");
        let sandbox = hall(&format!("{LIDAR}, obstacles: [{walls}]"));
        assert_eq!(run(&sandbox, &["goal.y=4.1", "robot.start.x=1"])["outcome"], "reached");
        let is_near_the_bend = sandbox.column("x").into_iter().map(|x| (5.0..7.0).contains(&x));
        is_near_the_bend.filter(|&is_near| is_near).count() as f64
    });
    assert!(blind > 1.15 * open, "{blind} steps against {open}");
}

#[test]
fn the_robot_stops_for_what_is_round_a_blind_corner() {
    let sandbox = hall("obstacles: [Box(center: (4, 5), size: (8, 6))]");
    let (goal, lidar) = ("goal=Reach(x: 9, y: 7, radius: 0.4)", LIDAR.replacen(": ", "=", 1));
    let summary = run(&sandbox, &[goal, &lidar, "unmapped=[Box(center: (10, 2.6), size: (4, 0.02))]"]);
    assert_eq!((&summary["outcome"], &summary["safe_at_start"]), (&"no_route".into(), &true.into()));
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn what_a_lidar_cannot_do_is_said() {
    let sandbox = hall(&format!("{LIDAR}, unmapped: [Box(center: (6, 1), size: (1, 2), z: (1, 2))]"));
    assert!(sandbox.kinobox(&["check", "hall.ron"]).stderr.contains("can pass over or under `unmapped[0]`"));
    sandbox.kinobox(&["run", "hall.ron", "--offline"]).assert_refused(&["leave out --offline or `lidar`"]);
    sandbox.kinobox(&["run", "hall.ron", "--set", "sensor_range=3"]).assert_refused(&["either a `lidar` or"]);
    sandbox.kinobox(&["run", "hall.ron", "--set", "lidar.beams=1"]).assert_refused(&["lidar.beams"]);
}

fn stranger(path: &str) -> String {
    format!("movers=[(radius: 0.3, height: 1.8, speed: 1.2, predictable: false, path: {path})]")
}

#[test]
fn a_stranger_that_walks_at_the_robot_waits_and_is_passed() {
    let sandbox = hall("");
    let summary = run(&sandbox, &[&stranger("[(4.5, 1), (1, 1)]")]);
    assert_eq!((&summary["outcome"], &summary["tau_safe_periods"]), (&"reached".into(), &0.into()));
    let walked = sandbox.column("mover_0_x");
    assert!(walked.windows(2).filter(|pair| (pair[0] - pair[1]).abs() < 1e-9).count() > 100, "it waits for a second");
    assert!(
        sandbox.column("mover_0_y").iter().all(|y| *y == 1.0)
            && sandbox.column("y").iter().any(|y| (y - 1.0).abs() > 0.5)
    );
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    for flag in ["--offline", "--planner=dkp"] {
        let refusal = sandbox.kinobox(&["run", "hall.ron", "--set", &stranger("[(9, 5)]"), flag]);
        refusal.assert_refused(&["`predictable: false`"]);
    }
}

#[test]
fn a_long_way_round_is_taken_if_a_stranger_stands_in_the_short_one() {
    let sandbox = hall("obstacles: [Box(center: (7, 14.7), size: (2, 26.4))]");
    assert_eq!(run(&sandbox, &["bounds=(x: (0, 12), y: (0, 30))", &stranger("[(7, 0.75)]")])["outcome"], "reached");
}

#[test]
fn a_stranger_who_blocks_the_only_way_is_named() {
    let summary = run(&hall(""), &["bounds=(x: (0, 12), y: (0.3, 1.7))", &stranger("[(7, 1)]"), "time_limit=25"]);
    let reason = summary["stuck"]["reason"].as_str();
    assert!(summary["outcome"] == "timeout" && reason.is_some_and(|reason| reason.contains("movers[0]")), "{summary}");
}

#[test]
fn a_strangers_path_is_not_read_and_a_turn_into_the_way_is_never_hit() {
    let sandbox = hall("");
    let opening = |path: &str| {
        assert_eq!(run(&sandbox, &[&stranger(path)])["outcome"], "reached", "{path}");
        sandbox.column("x")[..250].to_vec()
    };
    // Each turns after 2 s or more, so the plans for the first 2.5 s cannot know.
    let straight_on = opening("[(4, 3), (12, 3)]");
    for turn in [6.4, 7.0, 7.6, 8.2, 9.0] {
        assert_eq!(opening(&format!("[(4, 3), ({turn}, 3), ({turn}, 0.5)]")), straight_on);
    }
}

#[test]
fn a_robot_on_wheels_turns_round_rather_than_back_into_its_blind_side() {
    let sandbox = hall(LIDAR);
    for (robot, seconds) in [("Unicycle", 25.0), ("Car", 20.0)] {
        let robot = format!("robot={robot}(start: (x: 14, y: 8))");
        let summary = run(&sandbox, &["bounds=(x: (0, 30), y: (0, 24))", &robot, "goal.x=7", "goal.y=9"]);
        assert!(summary["outcome"] == "reached" && summary["mission_s"].as_f64() < Some(seconds), "{summary}");
    }
}
