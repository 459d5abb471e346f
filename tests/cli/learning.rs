//! Steering that is learnt from the simulator, as `planner.hints=false` has it.

use crate::support::Sandbox;
use kinobox::{Loader, Outcome, Run};

const NO_HINTS: [&str; 2] = ["--set", "planner.hints=false"];

#[test]
fn learnt_steering_meets_the_target_times_with_a_tenth_of_the_plain_planners_physics() {
    for (name, seconds, plain_steps) in
        [("door_5", 16.0, 517_000), ("block", 20.0, 274_000), ("blimp_window", 50.0, 286_000)]
    {
        let world = Loader::new().set("planner.hints", false).load(name).unwrap();
        for seed in 1..=3 {
            let summary = world.run(&Run::new().seed(seed)).unwrap();
            assert_eq!(
                (summary.outcome, summary.steps_past_limits, summary.tracking_error_m),
                (Outcome::Reached, 0, 0.0)
            );
            assert!(summary.mission_s <= seconds && summary.physics_steps < plain_steps / 10, "{name}: {summary:?}");
            assert!(summary.motion_s.steered > 0.8 * summary.mission_s, "{name}: {summary:?}");
        }
    }
}

#[test]
fn a_cache_changes_nothing_whether_it_is_whole_damaged_or_out_of_reach() {
    let sandbox = Sandbox::new();
    let fly = || {
        let flags = [&["run", "door_1", "--out", "run", "--force", "--no-report"][..], &NO_HINTS].concat();
        let output = sandbox.command(&flags).env("RUST_LOG", "info").output().unwrap();
        assert!(output.status.success());
        (String::from_utf8_lossy(&output.stderr).contains("learning to steer"), sandbox.read("run/trajectory.csv"))
    };
    let (has_learnt, afresh) = fly();
    assert!(has_learnt && fly() == (false, afresh.clone()));

    let file = std::fs::read_dir(sandbox.path(".cache")).unwrap().next().unwrap().unwrap().path();
    let damaged = std::fs::read_to_string(&file).unwrap().replace("\"parameters\":[", "\"parameters\":[1.0,");
    std::fs::write(&file, damaged).unwrap();
    assert!(fly() == (true, afresh.clone()));

    std::fs::remove_dir_all(sandbox.path(".cache")).unwrap();
    sandbox.write(".cache", "not a folder");
    assert!(fly() == (true, afresh));
}

#[test]
fn a_suite_learns_each_robot_once() {
    let sandbox = Sandbox::new();
    let case = |world: &str| format!(r#"(world: "{world}", seeds: 3, set: ["planner.hints=false"])"#);
    sandbox.write("suite.ron", format!("Suite(format: 1, cases: [{}, {}])", case("door_1"), case("door_3")));
    let mut command = sandbox.command(&["regress", "suite.ron", "--jobs", "2"]);
    let output = command.env("RUST_LOG", "info").env("KINOBOX_CACHE", "").output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && log.matches("learning to steer").count() == 1, "{log}");
}

#[test]
fn a_segway_that_a_full_lean_would_rush_past_its_top_speed_is_learnt_too() {
    let sandbox = Sandbox::new();
    let robot = "robot: Segway(start: (x: 1, y: 3), max_speed: 0.3), goal: Reach(x: 5, y: 3, radius: 0.4)";
    sandbox.write("slow.ron", format!("World(format: 1, bounds: (x: (0, 12), y: (0, 6)), {robot}, time_limit: 25)"));
    let summary = sandbox.run("slow.ron", &["--set", "planner.hints=false"]);
    assert_eq!(summary["outcome"], "reached", "{summary}");
}
