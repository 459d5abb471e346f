//! DKP and channel primitives, driven by the ideal planar robot and by the segway.

use crate::support::Sandbox;
use serde_json::Value;

const PLANNERS: [&str; 2] = ["dkp", "channel"];

fn number(summary: &Value, pointer: &str) -> f64 {
    summary.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer} in {summary}"))
}

#[track_caller]
fn assert_tracked(summary: &Value, within: f64) {
    assert_eq!(summary["outcome"], "reached", "{summary}");
    assert_eq!(summary["steps_past_limits"], 0, "{summary}");
    let least = if summary["robot"] == "segway" { 0.001 } else { 0.0 };
    assert!((least..within).contains(&number(summary, "/tracking_error_m")), "{summary}");
}

/// A room of 10 by 6 m with a segway, and `rest` for its other fields.
fn room(start: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let bounds = "bounds: (x: (0.0, 10.0), y: (0.0, 6.0)), time_limit: 60.0";
    sandbox.write("room.ron", format!("World(format: 1, {bounds}, robot: Segway(start: ({start})), {rest})"));
    sandbox
}

const GOAL: &str = "goal: Reach(x: 9.0, y: 3.0, radius: 0.4),";

#[test]
fn the_planar_robot_runs_the_papers_worlds_within_its_ellipse() {
    let sandbox = Sandbox::new();
    for (world, top_speed, across) in [("corridor", 1.0, 1.0), ("clutter", 1.0, 1.0), ("cells", 3.0, 1.5)] {
        for planner in PLANNERS {
            assert_tracked(&sandbox.run(world, &["--planner", planner]), 0.003);
            let [vx, vy, ax, ay] = ["vx", "vy", "ax", "ay"].map(|name| sandbox.column(name));
            for i in (0..vx.len()).filter(|&i| vx[i].hypot(vy[i]) > 0.01) {
                let speed = vx[i].hypot(vy[i]);
                let load = (ax[i] * vx[i] + ay[i] * vy[i]).hypot((ax[i] * vy[i] - ay[i] * vx[i]) / across) / speed;
                assert!(speed <= top_speed + 1e-6 && load <= 1.001, "{planner} in {world}, row {i}");
            }
        }
    }
    let online = sandbox.run("cells", &[]);
    assert!(online["discoveries"] == 4 && online["contingency_periods"] == 1, "{online}");
}

#[test]
fn the_segway_keeps_within_ten_centimetres_of_the_path_replanning_or_offline() {
    let sandbox = Sandbox::new();
    for (planner, world) in PLANNERS.into_iter().flat_map(|planner| [(planner, "block"), (planner, "building")]) {
        let summary = sandbox.run(world, &["--planner", planner]);
        assert_tracked(&summary, 0.1);
        assert_eq!(summary["contingency_periods"], 1);
        assert!((number(&summary, "/planned_path/length_m") - number(&summary, "/path_m")).abs() < 1.5, "{summary}");
        assert_tracked(&sandbox.run(world, &["--planner", planner, "--offline"]), 0.1);
    }
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn the_seed_makes_no_difference() {
    let sandbox = Sandbox::new();
    for planner in PLANNERS {
        let [first, second] = ["1", "2"].map(|seed| {
            sandbox.run("corridor", &["--planner", planner, "--seed", seed]);
            sandbox.read("run/trajectory.csv")
        });
        assert!(first == second, "{planner}");
    }
}

#[test]
fn limits_come_from_the_robot() {
    let sandbox = room("x: 1.0, y: 1.0", &format!("{GOAL} obstacles: [Box(center: (5.0, 2.0), size: (0.02, 4.0))]"));
    for change in ["robot.max_speed=1.0", "robot.friction=0.3", "robot.max_torque=8.0"] {
        for planner in PLANNERS {
            assert_tracked(&sandbox.run("room.ron", &["--planner", planner, "--set", change]), 0.1);
        }
    }
}

#[test]
fn the_segway_copes_with_pushes_discoveries_and_movers() {
    let sandbox = Sandbox::new();
    for flags in [["block_disturbed", "dkp"], ["block_disturbed", "channel"], ["office", "dkp"]] {
        assert_tracked(&sandbox.run(flags[0], &["--planner", flags[1]]), 0.2);
    }
    assert_tracked(&sandbox.run("office", &["--planner", "channel", "--set", "movers=[]"]), 0.1);
}

#[test]
fn awkward_starts_and_goals() {
    let by_the_wall = "goal: Reach(x: 9.8, y: 3.0, radius: 0.5),";
    let small_and_slow = "goal: Reach(x: 9.0, y: 5.0, radius: 0.05, max_speed: 0.05),";
    for (start, goal) in [
        ("x: 0.26, y: 3.0, heading_deg: 180.0", GOAL),
        ("x: 1.0, y: 0.34, heading_deg: 180.0", GOAL),
        ("x: 4.0, y: 3.0, heading_deg: 170.0, speed: 2.0", GOAL),
        ("x: 4.0, y: 3.0, speed: -1.0", GOAL),
        ("x: 1.0, y: 1.0", by_the_wall),
        ("x: 1.0, y: 1.0", small_and_slow),
    ] {
        for planner in PLANNERS {
            assert_tracked(&room(start, goal).run("room.ron", &["--planner", planner]), 0.15);
        }
    }
}

#[test]
fn a_gap_with_centimetres_to_spare_is_taken_and_a_narrower_one_refused() {
    let gap = |width: f64| {
        let wall = |y: f64| format!("Box(center: (5.0, {:?}), size: (1.0, 6.0))", 3.0 + y * (3.0 + width / 2.0));
        room("x: 1.0, y: 1.0", &format!("{GOAL} obstacles: [{}, {}]", wall(-1.0), wall(1.0)))
    };
    for planner in PLANNERS {
        assert_tracked(&gap(0.92).run("room.ron", &["--planner", planner]), 0.1);
        gap(0.8).kinobox(&["run", "room.ron", "--planner", planner]).assert_refused(&["0.84 m wide", "--planner pdst"]);
    }
}

#[test]
fn a_discovery_that_leaves_only_a_lintel_ends_the_mission() {
    let lintel = "sensor_range: 4.0, unmapped: [Box(center: (7.0, 3.0), size: (0.2, 6.0), z: (1.5, 3.0))],";
    for planner in PLANNERS {
        let summary = room("x: 1.0, y: 3.0", &format!("{GOAL} {lintel}")).run("room.ron", &["--planner", planner]);
        assert!(summary["outcome"] == "no_route" && summary["settled_s"].is_f64(), "{summary}");
    }
}

#[test]
fn what_they_cannot_handle_is_refused_with_the_planner_to_use() {
    let sandbox = Sandbox::new();
    let run = |flags: &[&str]| sandbox.kinobox(&[&["run"], flags].concat());
    for planner in PLANNERS {
        run(&["door_1", "--planner", planner]).assert_refused(&["duck", "--planner pdst"]);
        run(&["blimp_window", "--planner", planner]).assert_refused(&["blimp", "--planner pdst"]);
        run(&["car_park", "--planner", planner]).assert_refused(&["--planner br-rrt"]);
    }
    run(&["office", "--planner", "channel"]).assert_refused(&["movers", "--planner dkp"]);
    run(&["corridor", "--planner", "channel", "--set", "planner.channel.cell=2.0"]).assert_refused(&["no channel"]);
    run(&["cells", "--set", "sensor_range=3.0"]).assert_refused(&["`sensor_range` to 4"]);
    run(&["corridor", "--set", "planner.dkp.depth=30"]).assert_refused(&["planner.dkp.depth", "from 2 to 10"]);
    run(&["corridor", "--set", "robot.start.velocity=(2.0, 0.0)"]).assert_refused(&["at most 1 m/s"]);
}

#[test]
fn the_radii_that_proposition_3_suggests_work() {
    let sandbox = Sandbox::new();
    let refusal = sandbox.kinobox(&["run", "cells", "--set", "planner.channel.radii=(4.0, 2.0)"]);
    refusal.assert_refused(&["too small", "`planner.channel.cell` to"]);
    let suggested = refusal.stderr.lines().find_map(|line| line.split("radii` to ").nth(1)).unwrap();
    assert_tracked(&sandbox.run("cells", &["--set", &format!("planner.channel.radii={suggested}")]), 0.003);
}

#[test]
fn pictures_show_the_pieces_and_the_cells() {
    let sandbox = Sandbox::new();
    let count = |planner: &str, mark: char, style: &str| {
        assert_eq!(sandbox.kinobox(&["run", "corridor", "--planner", planner, "--out", planner]).code, 0);
        let picture = sandbox.read(&format!("{planner}/mission.svg"));
        picture
            .split('<')
            .filter(|element| element.contains(style))
            .map(|path| path.matches(mark).count())
            .sum::<usize>()
    };
    assert!(count("dkp", 'M', r#"stroke-width="0.5" opacity"#) > 50);
    assert!(count("channel", 'M', r#"stroke-width="0.8" opacity"#) > 8);
}
