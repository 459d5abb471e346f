//! Cars in world files, under every planner that takes them.

use crate::support::{Sandbox, shipped};
use std::f64::consts::{FRAC_PI_2, TAU};

const OPEN: &str = "World(
    format: 1,
    bounds: (x: (0.0, 40.0), y: (0.0, 24.0)),
    robot: Car(start: (x: 5.0, y: 12.0)),
    goal: Pose(x: 33.0, y: 12.0, heading_deg: 90.0),
    obstacles: [Cylinder(center: (18.0, 12.0), radius: 2.0)],
    time_limit: 90.0,
)";

fn open_ground() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("open.ron", OPEN);
    sandbox
}

/// Runs a mission with these overrides, and returns its summary if it was legal and reached the goal.
#[track_caller]
fn reach(sandbox: &Sandbox, world: &str, flags: &[&str], overrides: &[&str]) -> serde_json::Value {
    let flags: Vec<_> = flags.iter().copied().chain(overrides.iter().flat_map(|&field| ["--set", field])).collect();
    let summary = sandbox.run(world, &flags);
    assert!(summary["outcome"] == "reached" && summary["steps_past_limits"] == 0, "{world} {flags:?}: {summary}");
    summary
}

#[track_caller]
fn assert_ends_at(sandbox: &Sandbox, [x, y, heading]: [f64; 3]) {
    let [end_x, end_y, end_heading] = ["x", "y", "heading"].map(|name| *sandbox.column(name).last().unwrap());
    let turned = (end_heading - heading).rem_euclid(TAU);
    assert!((end_x - x).hypot(end_y - y) <= 0.2 && turned.min(TAU - turned) <= 5_f64.to_radians());
}

#[test]
fn tree_planners_park_both_cars_offline_and_replanning() {
    let sandbox = Sandbox::new();
    for (world, goal) in [("car_street", [27.7, 1.3, 0.0]), ("car_yard", [44.0, 30.0, -FRAC_PI_2])] {
        for planner in ["pdst", "rrt"] {
            for mode in [&[][..], &["--offline"]] {
                reach(&sandbox, world, &[&["--planner", planner], mode].concat(), &[]);
                assert_ends_at(&sandbox, goal);
            }
        }
    }
    assert!(sandbox.column("speed").last().unwrap().abs() <= 0.1);
    assert!(sandbox.column("accel").iter().all(|accel| accel.abs() <= 1.5));
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn the_lectures_rrt_needs_no_guide() {
    let plain = ["planner.guided=false", "planner.actions=Torques", "goal=Reach(x: 33.0, y: 12.0, radius: 1.5)"];
    for order in ["robot.second_order=None", "robot.second_order=()"] {
        let summary =
            reach(&open_ground(), "open.ron", &["--planner", "rrt", "--offline"], &[&plain[..], &[order]].concat());
        assert_eq!(summary["work"]["preview_steps"], 0);
    }
}

#[test]
fn in_a_large_world_a_car_sets_off_at_once_though_it_has_to_drive_away_from_its_goal() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "lane.ron",
        "World(format: 1, bounds: (x: (0, 210), y: (-100, 100)), time_limit: 10,
            robot: Car(start: (x: 135, y: 0), speed: (0, 3)), goal: Reach(x: 10, y: 0, radius: 1),
            obstacles: [Box(center: (155, 2.5), size: (50, 1)), Box(center: (155, -2.5), size: (50, 1)),
                Box(center: (25, 0), size: (1, 16))])",
    );
    assert!(sandbox.run("lane.ron", &[])["path_m"].as_f64() > Some(20.0));
}

#[test]
fn the_contingency_brakes() {
    let sandbox = open_ground();
    let moving = "robot=Car(start: (x: 5.0, y: 12.0, speed: 3.0), second_order: (accel: 1.0))";
    let summary = sandbox.run("open.ron", &["--planner", "none", "--set", moving, "--set", "time_limit=5"]);
    assert_eq!(summary["settled_s"], 3.0);
    assert!((sandbox.column("x").last().unwrap() - 9.5).abs() < 1e-6);
}

#[test]
fn a_replanning_car_copes_with_surprises() {
    let sandbox = open_ground();
    for surprise in [
        &["unmapped=[Box(center: (24.0, 12.0), size: (0.02, 12.0))]", "sensor_range=10"][..],
        &["movers=[(radius: 0.4, height: 1.8, speed: 1.2, path: [(24.0, 1.0), (24.0, 23.0)])]"],
        &["disturbance=(mass_scale: 1.2, pushes: [(at: 1.5, impulse: (-600.0, 0.0, 0.0))])"],
    ] {
        reach(&sandbox, "open.ron", &[], &[surprise, &["robot.second_order=()"]].concat());
        assert_ends_at(&sandbox, [33.0, 12.0, FRAC_PI_2]);
    }
}

#[test]
fn br_rrt_and_ilqr_plan_for_both_cars_and_both_kinds_of_goal() {
    let sandbox = open_ground();
    let rolling = "robot=Car(start: (x: 5.0, y: 12.0, speed: 2.0), second_order: ())";
    for planner in ["br-rrt", "ilqr"] {
        for change in ["robot.height=1.4", rolling] {
            let summary = reach(&sandbox, "open.ron", &["--planner", planner], &[change, "planner.ilqr.attempts=2"]);
            assert_ends_at(&sandbox, [33.0, 12.0, FRAC_PI_2]);
            assert!(summary["offline"] == true && summary["path_m"].as_f64() < Some(40.0), "{summary}");
        }
        let anyhow = ["goal=Reach(x: 33.0, y: 12.0, radius: 0.5)", "planner.ilqr.attempts=2"];
        assert!(reach(&sandbox, "open.ron", &["--planner", planner], &anyhow)["path_m"].as_f64() < Some(30.0));
    }
}

#[test]
fn shortcuts_shorten_the_path() {
    let length = |shortcuts: &str| -> f64 {
        let run = |seed| reach(&Sandbox::new(), "car_park", &["--seed", seed], &["planner.br_rrt.paths=1", shortcuts]);
        ["1", "2", "3", "4", "5", "6"].map(|seed| run(seed)["path_m"].as_f64().unwrap()).iter().sum()
    };
    assert!(length("planner.br_rrt.shortcuts=400") < 0.9 * length("planner.br_rrt.shortcuts=0"));
}

#[test]
fn a_car_backs_its_trailer_into_the_dock() {
    let sandbox = Sandbox::new();
    reach(&sandbox, "car_trailer", &[], &["planner.ilqr.attempts=1"]);
    let (headings, trailer) = (sandbox.column("heading"), sandbox.column("trailer_heading"));
    assert!(headings.iter().zip(&trailer).all(|(car, trailer)| (car - trailer).cos() >= 0.5));
    assert!((trailer.last().unwrap() - FRAC_PI_2).abs() <= 4_f64.to_radians());
}

#[test]
fn the_seed_picks_the_bays_and_the_run_folder_repeats_them() {
    let sandbox = Sandbox::new();
    let [first, second] = ["1", "2"].map(|seed| {
        reach(&sandbox, "car_park", &["--seed", seed], &[]);
        sandbox.read("run/trajectory.csv")
    });
    assert_ne!(first.lines().nth(1), second.lines().nth(1));
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    let resolved = sandbox.read("run/world.ron");
    assert_eq!(resolved.matches("Polygon").count(), 84);
    sandbox.write("again.ron", resolved);
    sandbox.run("again.ron", &[]);
    assert_eq!(sandbox.read("run/trajectory.csv"), second);
    assert_eq!(sandbox.kinobox(&["check", &shipped("worlds/car_park_suite.ron")]).code, 0);
}

#[test]
fn a_random_pick_among_neighbours_frees_the_papers_form() {
    let sandbox = Sandbox::new();
    let successes = |neighbours: &str| {
        let paper = format!("planner.br_rrt=(form: Paper, paths: 1, shortcuts: 0, neighbours: {neighbours})");
        let solved = |seed: &u32| {
            let seed = seed.to_string();
            let flags =
                ["--planner", "br-rrt", "--seed", &seed, "--set", &paper, "--set", "executive.offline_budget=6000"];
            sandbox.run("car_street", &flags)["outcome"] == "reached"
        };
        (1..=10).filter(solved).count()
    };
    assert!(successes("20") > successes("1"));
}

#[test]
fn mistakes_in_a_car_are_refused() {
    let sandbox = open_ground();
    for (setting, message) in [
        ("robot.wheelbase=0", "`robot.wheelbase` must be"),
        ("robot.speed=(3.0, -2.0)", "`robot.speed[1]` must be"),
        ("robot.body=[(-1,-1),(3,1),(3,-1),(-1,1)]", "crosses itself"),
        ("robot.body=[(1,-1),(3,-1),(3,1),(1,1)]", "all round (0, 0)"),
        ("robot.start.speed=1", "means nothing without `robot.second_order`"),
        ("goal.hitch_deg=10", "means nothing without `robot.trailer`"),
        ("robot.region=(x: (0, 20), y: (0, 20))", "outside the region"),
        ("goal.y=22", "does not fit at its goal: it would be in the outer wall"),
        ("goal=RandomBay(rows: [(first: (5, 5), step: (3, 0), count: 3, heading_deg: 90)])", "no `start`"),
        ("planner.br_rrt.neighbours=0", "`planner.br_rrt.neighbours` must be"),
    ] {
        sandbox.kinobox(&["run", "open.ron", "--set", setting]).assert_refused(&[message]);
    }
    sandbox.kinobox(&["run", "car_trailer", "--planner", "br-rrt"]).assert_refused(&["`--planner ilqr`"]);
    sandbox.kinobox(&["run", "door_1", "--planner", "ilqr"]).assert_refused(&["equations", "`--planner pdst`"]);
}
