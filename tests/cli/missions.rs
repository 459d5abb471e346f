use crate::support::{Sandbox, shipped};

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

#[test]
fn the_segway_leans_under_the_lowest_lintel() {
    let sandbox = Sandbox::new();
    for seed in ["1", "2", "3"] {
        let summary = sandbox.run(&shipped("worlds/door_5.ron"), &["--seed", seed]);
        assert_eq!(summary["outcome"], "reached");
        assert_eq!(summary["tracking_error_m"], 0.0);
        assert!((23.0..=25.0).contains(&largest(&sandbox.column("tilt")).to_degrees()));
        assert!(largest(&sandbox.column("speed")) <= 3.0);
    }
}

#[test]
fn a_run_is_repeated_by_its_seed_and_by_its_own_world_file() {
    let sandbox = Sandbox::new();
    let flags = ["--seed", "7", "--planner", "rrt", "--set", "executive.period=0.25", "--set", "gains.k_a=180"];
    sandbox.run("door_2", &flags);
    let first = sandbox.read("run/trajectory.csv");
    sandbox.write("again.ron", sandbox.read("run/world.ron"));
    sandbox.run("again.ron", &[]);
    assert!(sandbox.read("run/trajectory.csv") == first);
    sandbox.run("again.ron", &["--seed", "8"]);
    assert!(sandbox.read("run/trajectory.csv") != first);
}

#[test]
fn replay_confirms_a_run_and_notices_a_changed_control() {
    let sandbox = Sandbox::new();
    sandbox.run("block_disturbed", &["--set", "disturbance.delay=0.02", "--set", "disturbance.noise.position=0.002"]);
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    let mut rows: Vec<String> = sandbox.read("run/trajectory.csv").lines().map(String::from).collect();
    let mut cells: Vec<&str> = rows[101].split(',').collect();
    cells[9] = "33.0";
    rows[101] = cells.join(",");
    sandbox.write("run/trajectory.csv", rows.join("\n"));
    let output = sandbox.kinobox(&["replay", "run", "--json"]);
    assert_eq!((output.code, output.json()["first_difference"]["t"].as_f64()), (1, Some(1.01)));
}

#[test]
fn a_run_whose_world_or_trajectory_was_changed_afterwards_does_not_pass() {
    let sandbox = Sandbox::new();
    sandbox.run("door_1", &[]);
    let [world, rows] = ["run/world.ron", "run/trajectory.csv"].map(|name| sandbox.read(name));
    assert_eq!(sandbox.kinobox(&["replay", "run/world.ron"]).code, 0);
    sandbox.write("run/world.ron", world.replace("obstacles: [", "obstacles: [Box(center: (5, 4), size: (0.1, 8)),"));
    assert_eq!(sandbox.kinobox(&["replay", "run", "--json"]).json()["first_difference"]["column"], "mission_s");
    sandbox.write("run/trajectory.csv", rows.split_inclusive('\n').take(100).collect::<String>());
    sandbox.kinobox(&["check", "run"]).assert_refused(&["trajectory.csv", "ends at 0.98 s"]);
}

#[test]
fn the_contingency_alone_stops_the_segway_and_holds_its_heading() {
    let sandbox = Sandbox::new();
    for start in ["speed: 2.0", "speed: -2.0", "tilt_deg: 15.0", "tilt_deg: -15.0"] {
        let start = format!("robot.start=(x: 4.0, y: 4.0, heading_deg: 30.0, {start})");
        let summary = sandbox.run("door_1", &["--planner", "none", "--set", &start, "--set", "time_limit=8"]);
        assert_eq!((&summary["outcome"], &summary["steps_past_limits"]), (&"timeout".into(), &0.into()));
        for column in ["speed", "yaw_rate", "tilt_rate"] {
            assert!(largest(&sandbox.column(column)[400..]) < 1e-3, "{column} from {start}");
        }
        assert!(sandbox.column("heading").iter().all(|heading| (heading.to_degrees() - 30.0).abs() < 0.1));
    }
}

#[test]
fn both_planners_work_offline_and_without_their_guide() {
    let sandbox = Sandbox::new();
    for planner in ["pdst", "rrt"] {
        let summary = sandbox.run("door_1", &["--planner", planner, "--offline"]);
        assert_eq!((&summary["outcome"], &summary["contingency_periods"]), (&"reached".into(), &0.into()));
        for setting in ["planner.guided=false", "planner.actions=Torques"] {
            let summary = sandbox.run("door_1", &["--planner", planner, "--set", setting, "--set", "goal.x=5"]);
            assert_eq!((&summary["outcome"], &summary["work"]["preview_steps"]), (&"reached".into(), &0.into()));
        }
    }
}

#[test]
fn an_offline_search_stops_at_its_budget_or_its_memory_limit() {
    let sandbox = Sandbox::new();
    let blind = |limit| sandbox.run("door_5", &["--offline", "--set", "planner.actions=Torques", "--set", limit]);
    let summary = blind("executive.offline_budget=20000");
    assert_eq!(summary["outcome"], "timeout");
    assert!(summary["physics_steps"].as_u64().unwrap() <= 20_200);
    let summary = blind("executive.memory_limit_mb=1");
    assert_eq!(summary["outcome"], "memory_limit");
    assert!(summary["peak_tree_mb"].as_f64().unwrap() < 1.1);
}

#[test]
fn an_enclosed_goal_has_no_route_and_a_start_in_the_goal_succeeds() {
    let sandbox = Sandbox::new();
    let summary = sandbox.run("door_1", &["--set", "obstacles[2].z=(1.3, 3.0)"]);
    assert_eq!((&summary["outcome"], &summary["mission_s"]), (&"no_route".into(), &0.0.into()));
    let summary = sandbox.run("door_1", &["--set", "goal.x=2.2", "--set", "goal.y=2"]);
    assert_eq!((&summary["outcome"], &summary["mission_s"]), (&"reached".into(), &0.0.into()));
}

#[test]
fn only_learning_leads_the_robot_away_from_a_misleading_slit() {
    let sandbox = Sandbox::new();
    let misled = ["--set", "navigation.inflation=0", "--set", "time_limit=60"];
    assert_eq!(sandbox.run("building", &misled)["outcome"], "reached");
    assert_eq!(
        sandbox.run("building", &[&misled[..], &["--set", "navigation.penalty=0"]].concat())["outcome"],
        "timeout"
    );
}

#[test]
fn an_earlier_run_is_not_overwritten_unasked() {
    let sandbox = Sandbox::new();
    sandbox.run("door_1", &[]);
    let before = sandbox.read("run/summary.json");
    sandbox.kinobox(&["run", "door_2", "--out", "run"]).assert_refused(&["not empty", "--force"]);
    assert_eq!(sandbox.read("run/summary.json"), before);
    if cfg!(unix) {
        let under_way = std::fs::File::open(sandbox.path("run")).unwrap();
        under_way.lock().unwrap();
        sandbox.kinobox(&["run", "door_2", "--out", "run", "--force"]).assert_refused(&["another run is writing"]);
    }
    for folder in ["runs/door_1-1", "runs/door_1-2"] {
        assert_eq!(sandbox.kinobox(&["run", "door_1"]).code, 0);
        assert!(sandbox.read(&format!("{folder}/mission.svg")).contains("reached in"));
    }
}

#[test]
fn the_built_in_gains_serve_other_segways_and_blimps() {
    let sandbox = Sandbox::new();
    let segways = [
        "max_tilt_deg=10",
        "max_tilt_deg=40",
        "max_speed=1",
        "max_speed=5",
        "body_mass=80",
        "mass_height=0.8",
        "max_torque=20",
        "max_torque=6",
        "friction=0.6",
    ];
    let blimps = ["mass=8", "max_thrust=3", "drag=0.1", "yaw_inertia=3"];
    for (world, parameters) in [("building", &segways[..]), ("blimp_window", &blimps)] {
        for parameter in parameters {
            let summary = sandbox.run(world, &["--set", &format!("robot.{parameter}"), "--set", "time_limit=150"]);
            assert_eq!(summary["outcome"], "reached", "{parameter}");
        }
    }
}
