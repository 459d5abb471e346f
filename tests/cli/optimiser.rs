//! `ilqr` on Dynobench problems of our own making.

use crate::imports::problem;
use crate::support::Sandbox;

const ROTOR_AT_REST: &str = ", 0, 0, 0";

#[test]
fn more_attempts_never_give_a_slower_result() {
    let sandbox = Sandbox::new();
    sandbox.write("wall.yaml", problem("quad2d_v0", ROTOR_AT_REST, ROTOR_AT_REST));
    let [few, more] = [1, 4].map(|attempts| {
        let summary = sandbox.run("wall.yaml", &["--set", &format!("planner.ilqr.attempts={attempts}")]);
        assert_eq!(summary["outcome"], "reached");
        Vec::from_iter(summary["solutions"].as_array().unwrap().iter().map(|it| it["cost_s"].as_f64().unwrap()))
    });
    assert!(
        more.starts_with(&few) && more.is_sorted_by(|a, b| a > b) && more[more.len() - 1] < 2.5,
        "{few:?} {more:?}"
    );
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn a_model_file_sets_the_parameters() {
    let sandbox = Sandbox::new();
    sandbox.write("wall.yaml", problem("quad2d_v0", ROTOR_AT_REST, ROTOR_AT_REST));
    sandbox.write("slow.yaml", "dynamics: quad2d\nmax_vel: 1\nm: 0.5\nI: 0.004\nsize: [0.3, 0.1]\n");
    let summary = sandbox.run("wall.yaml", &["--model", "slow.yaml", "--set", "planner.ilqr.attempts=1"]);
    assert!(summary["outcome"] == "reached" && sandbox.column("vx").iter().all(|speed| *speed <= 1.0), "{summary}");
    sandbox.write("other.yaml", "dynamics: acrobot\n");
    sandbox.kinobox(&["run", "wall.yaml", "--model", "other.yaml"]).assert_refused(&["other.yaml:1:", "quad2d_v0"]);
}

/// The goal is two metres off, but three quarters of the way round a cross.
#[test]
fn a_long_detour_is_found() {
    let (sandbox, wall) = (Sandbox::new(), |center, size| format!("{{type: box, center: {center}, size: {size}}}"));
    let walls = [wall("[5, 5]", "[6, 0.2]"), wall("[5, 4]", "[0.2, 8]")].join(", ");
    for (model, rest) in [("unicycle2_v0", ", 0, 0"), ("car1_v0", ", 0"), ("quad2d_v0", ROTOR_AT_REST)] {
        let robot = format!("{{type: {model}, start: [3.5, 3, 0{rest}], goal: [6.5, 3, 0{rest}]}}");
        let text = format!("environment:\n  min: [0, 0]\n  max: [10, 10]\n  obstacles: [{walls}]\nrobots: [{robot}]\n");
        sandbox.write("cross.yaml", text);
        let summary = sandbox.run("cross.yaml", &["--set", "planner.ilqr.attempts=1"]);
        assert!(summary["outcome"] == "reached" && sandbox.column("y").iter().any(|y| *y > 8.0), "{summary}");
    }
}

/// Driving only forwards, the trailer ends a few millimetres askew. With a loop to straighten it, it takes 15 s.
#[test]
fn a_trailer_that_just_misses_an_exact_goal_loses_little_time() {
    let sandbox = Sandbox::new();
    let walls = "{type: box, center: [1, 0.5], size: [2, 1]}, {type: box, center: [1, 2.1], size: [2, 1]}";
    let robot = "{type: car1_v0, start: [1, 1.3, 0, 0], goal: [2.95, 2.06, 1.55, 1.55]}";
    let text = format!("environment:\n  min: [0, 0]\n  max: [4, 4]\n  obstacles: [{walls}]\nrobots: [{robot}]\n");
    sandbox.write("gate.yaml", text);
    let exact = ["executive.margin=0.03", "goal.radius=0.0003", "goal.tolerance_deg=0.01", "planner.ilqr.attempts=3"];
    for seed in ["1", "2", "3", "4"] {
        let flags = Vec::from_iter(exact.iter().flat_map(|it| ["--set", it]).chain(["--seed", seed]));
        let summary = sandbox.run("gate.yaml", &flags);
        assert!(summary["outcome"] == "reached" && summary["mission_s"].as_f64() < Some(7.0), "{summary}");
    }
}
