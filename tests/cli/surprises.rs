//! Unmapped obstacles, movers, model error and the wall clock.

use crate::support::Sandbox;

const CORRIDOR: &str = "World(format: 1, bounds: (x: (0, 20), y: (0, 3)),
    robot: Segway(start: (x: 1, y: 1.5)), goal: Reach(x: 18, y: 1.5, radius: 0.5))";

fn corridor() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("corridor.ron", CORRIDOR);
    sandbox
}

#[test]
fn an_obstacle_that_is_never_sensed_changes_nothing() {
    let sandbox = Sandbox::new();
    let trajectory = |unmapped: &str| {
        let summary = sandbox.run("door_1", &["--set", "sensor_range=3", "--set", unmapped]);
        (summary["discoveries"].as_u64().unwrap(), sandbox.read("run/trajectory.csv"))
    };
    let without = trajectory("unmapped=[]");
    assert!(trajectory("unmapped=[Cylinder(center: (2, 7.5), radius: 0.4)]") == without);
    let blocked = trajectory("unmapped=[Cylinder(center: (5.5, 3.2), radius: 0.4)]");
    assert!(blocked.0 == 1 && blocked.1 != without.1);
}

#[test]
fn the_robot_never_outruns_its_sensor() {
    let sandbox = corridor();
    for range in ["0.2", "0.6", "1.0", "2.0", "5.0"] {
        let wall = "unmapped=[Box(center: (7, 1.5), size: (0.02, 3))]";
        let summary = sandbox
            .run("corridor.ron", &["--set", &format!("sensor_range={range}"), "--set", wall, "--set", "time_limit=25"]);
        // With the shortest sight it can prove no move, and with the next it only creeps.
        let expected = if range == "0.6" { "timeout" } else { "no_route" };
        assert_eq!(summary["outcome"], expected, "range {range}");
        assert_eq!(summary["discoveries"], u64::from(range >= "1"), "range {range}");
        assert!(sandbox.column("x").iter().all(|&x| x < 6.8));
    }
}

#[test]
fn all_three_robots_cope_with_discoveries_movers_and_model_error() {
    let sandbox = Sandbox::new();
    let blimp = [
        "sensor_range=5",
        "unmapped=[Cylinder(center: (6.5, 5.5), radius: 0.5)]",
        "movers=[(radius: 0.3, height: 6, speed: 0.3, path: [(15, 1), (15, 11)])]",
        "disturbance=(mass_scale: 0.9, wind: (0.05, 0, 0), delay: 0.1, noise: (position: 0.005, speed: 0.002))",
    ];
    let arm = [
        "sensor_range=1.2",
        "unmapped=[Cylinder(center: (0.2, 2.2), radius: 0.1)]",
        "movers=[(radius: 0.1, height: 1, speed: 0.5, path: [(-1, -1.5), (1, -1.5)])]",
        "disturbance=(mass_scale: 1.15, delay: 0.01, noise: (angle_deg: 0.005), pushes: [(at: 1, impulse: (1, 1, 0))])",
    ];
    let segway = [
        "disturbance=(mass_scale: 1.1, delay: 0.02, noise: (position: 0.005, angle_deg: 0.1, speed: 0.01, rate_deg: 0.5))",
    ];
    for (world, overrides) in [("blimp_window", &blimp[..]), ("arm_grasp", &arm), ("office", &segway)] {
        let summary = sandbox.run(world, &overrides.iter().flat_map(|set| ["--set", set]).collect::<Vec<_>>());
        assert_eq!(summary["outcome"], "reached", "{summary}");
        assert!(summary["discoveries"].as_u64().unwrap() > 0, "{world}");
        assert!((1e-6..0.25).contains(&summary["tracking_error_m"].as_f64().unwrap()), "{summary}");
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    }
}

#[test]
fn movers_are_met_in_time_and_a_rest_in_their_lane_is_reported() {
    let sandbox = corridor();
    let crossing = "movers=[(radius: 0.4, height: 2, speed: 1, path: [(6, 0), (6, 3)]), (radius: 0.4, height: 2, speed: 0.7, path: [(11, 3), (11, 0)])]";
    let summary = sandbox.run("corridor.ron", &["--set", crossing]);
    assert_eq!((&summary["outcome"], &summary["tau_safe_periods"]), (&"reached".into(), &0.into()));

    let through_the_start = "movers=[(radius: 0.4, height: 2, speed: 0.3, path: [(9, 1.5), (0, 1.5)])]";
    let summary = sandbox.run("corridor.ron", &["--set", through_the_start]);
    assert_eq!((&summary["outcome"], &summary["safety_horizon_s"]), (&"reached".into(), &10.0.into()));
    assert!(summary["tau_safe_periods"].as_u64().unwrap() > 0);

    let summary = sandbox.run("corridor.ron", &["--set", through_the_start, "--planner", "none"]);
    assert_eq!(summary["cause"], "the segway hit movers[0]");
}

#[test]
fn a_thin_wall_at_top_speed_and_a_hard_shove_are_reported_for_what_they_are() {
    let sandbox = corridor();
    let wall = ["--set", "obstacles=[Box(center: (2, 1), size: (0.02, 2))]", "--set", "robot.start.speed=2.9"];
    assert_eq!(sandbox.run("corridor.ron", &wall)["cause"], "the segway hit obstacles[0]");
    let shove = ["--set", "disturbance.pushes=[(at: 1, impulse: (0, 120, 0))]", "--set", "bounds.y=(-9, 9)"];
    assert_eq!(sandbox.run("corridor.ron", &shove)["outcome"], "fell");
}

#[test]
fn a_blimp_with_no_room_for_its_cycle_hovers_until_it_has_a_plan() {
    let sandbox = Sandbox::new();
    let summary = sandbox
        .run("blimp_window", &["--set", "robot.start.x=1.1", "--set", "executive.budget=1", "--set", "time_limit=30"]);
    assert_eq!(summary["outcome"], "timeout");
    assert_eq!(sandbox.run("blimp_window", &["--set", "robot.start.x=1.1"])["outcome"], "reached");
}

#[cfg(unix)]
#[test]
fn ctrl_c_in_real_time_leaves_a_folder_that_replays() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command(&["run", "block", "--realtime", "--out", "run", "-vv"])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("new plan")));
    crate::support::signal(&child, "-INT");
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(sandbox.read("run/summary.json").contains("\"interrupted\""));
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}
