use crate::support::{Sandbox, shipped};
use serde_json::Value;

const ROBOTS: [&str; 3] = ["segway", "blimp", "manipulator"];
const ONES: &str =
    "SegwayGains(format: 1, k_q: 1.0, k_qv: 1.0, k_a: 1.0, k_av: 1.0, k_r: 1.0, k_v: 1.0, outer_period: 1.0,
    track_along: 1.0, track_speed: 1.0, track_across: 1.0, track_heading: 1.0)";
/// The outer loop alone is slower than it should be.
const SLOW: &str = "SegwayGains(format: 1, k_r: 1.0, k_v: 4.0)";

fn with_gains(gains: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("gains.ron", gains);
    sandbox
}

/// Runs `kinobox tune` on the trials alone.
fn tune(sandbox: &Sandbox, flags: &str) -> crate::support::Output {
    tune_and_fly(sandbox, &format!("{flags} --seeds 0"))
}

/// Runs `kinobox tune` with flags that are separated by spaces.
fn tune_and_fly(sandbox: &Sandbox, flags: &str) -> crate::support::Output {
    sandbox.kinobox(&["tune"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>())
}

fn evaluate(sandbox: &Sandbox, flags: &str) -> Value {
    tune(sandbox, &format!("{flags} --evaluate --json")).json()["before"].take()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn measures<'a>(assessment: &'a Value, trial: &str) -> &'a Value {
    &assessment["trials"].as_array().unwrap().iter().find(|known| known["name"] == trial).unwrap()["measures"]
}

/// The time and distance of a stop from 2 m/s to below 1e-3, from a mission's own trajectory.
fn stop_in_a_mission(sandbox: &Sandbox, flags: &[&str]) -> (f64, f64) {
    let coasting = ["--planner", "none", "--set", "robot.start.speed=2", "--set", "time_limit=12"];
    sandbox.run("door_1", &[&coasting, flags].concat());
    let last_moving = |name| sandbox.column(name).iter().rposition(|value| value.abs() >= 1e-3).unwrap();
    let settled = ["speed", "tilt", "tilt_rate"].map(last_moving).into_iter().max().unwrap() + 1;
    let xs = sandbox.column("x");
    (sandbox.column("t")[settled], xs.iter().fold(0.0, |most, x| f64::max(most, x - xs[0])))
}

#[test]
fn the_shipped_segway_stops_within_3_s_and_2_2_m_and_the_report_agrees_with_a_mission() {
    let sandbox = Sandbox::new();
    let (seconds, metres) = stop_in_a_mission(&sandbox, &[]);
    assert!(seconds <= 3.0 && metres <= 2.2, "{seconds} s, {metres} m");
    let assessment = evaluate(&sandbox, "segway");
    let reported = measures(&assessment, "stop from 2.0 m/s");
    assert!((number(&reported["settling_s"]) - seconds).abs() < 0.02);
    assert!((number(&reported["distance_m"]) - metres).abs() < 0.001);
    let peak = sandbox.column("tilt").iter().fold(0.0, |most, tilt| f64::max(most, tilt.abs()));
    assert!((number(&reported["peak_tilt_deg"]) - peak.to_degrees()).abs() < 0.01);
    assert!(sandbox.read("runs/segway.svg").contains("stop from 2.0 m/s"));
}

#[test]
fn the_shipped_gains_are_tuned_explained_and_finish_every_trial() {
    let sandbox = Sandbox::new();
    for robot in ROBOTS {
        let text = std::fs::read_to_string(shipped(&format!("controllers/{robot}.ron"))).unwrap();
        let assessment = evaluate(&sandbox, robot);
        assert!(text.starts_with("// Written by `kinobox tune`"), "{robot}");
        assert_eq!(text.matches(", in ").count(), assessment["gains"].as_object().unwrap().len());
        for trial in assessment["trials"].as_array().unwrap() {
            assert!(trial["measures"]["failure"].is_null(), "{trial}");
            assert_eq!(number(&trial["measures"]["limit_violations"]), 0.0, "{trial}");
        }
    }
}

#[test]
fn the_slowest_pole_is_the_rate_at_which_rapier_comes_to_rest() {
    let sandbox = with_gains(SLOW);
    for limit in ["robot.max_tilt_deg=25", "robot.max_tilt_deg=18"] {
        let pole = number(&evaluate(&sandbox, &format!("gains.ron --set {limit}"))["poles"][0]["re"]);
        stop_in_a_mission(&sandbox, &["--gains", "gains.ron", "--set", limit]);
        let speeds = sandbox.column("speed");
        let rate = (speeds[600] / speeds[400]).ln() / 2.0;
        assert!((rate / pole - 1.0).abs() < 0.03, "{limit}: {rate} against {pole}");
    }
}

#[test]
fn unstable_gains_are_called_so_and_refused_before_a_mission() {
    for gains in ["k_v: 1000.0", "k_av: 2.0", "k_av: 250.0", "outer_period: 2.0", "k_a: 1e7, outer_period: 1e7"] {
        let sandbox = with_gains(&format!("SegwayGains(format: 1, {gains})"));
        let output = tune(&sandbox, "gains.ron --evaluate");
        assert!(output.code == 1 && output.stdout.contains("UNSTABLE: the balance loop"), "{gains}: {}", output.stdout);
        sandbox.kinobox(&["run", "door_1", "--gains", "gains.ron"]).assert_refused(&["cannot stop the segway: from"]);
    }
}

#[test]
fn tuning_recovers_from_ones() {
    let sandbox = with_gains(ONES);
    let result = tune(&sandbox, "gains.ron --out tuned.ron --generations 4 --json").json();
    assert_eq!((&result["before"]["usable"], &result["after"]["usable"]), (&false.into(), &true.into()));
    assert!(stop_in_a_mission(&sandbox, &["--gains", "tuned.ron"]).0 <= 4.0);
    assert_eq!(evaluate(&sandbox, "tuned.ron"), result["after"]);
    assert_eq!(sandbox.read("gains.ron"), ONES);
    assert!(sandbox.read("tuned.svg").contains("after: cost"));
}

#[test]
fn a_seed_gives_one_result_and_only_free_gains_move_within_their_ranges() {
    for (gains, free, range) in [
        ("BlimpGains(format: 1, k_across: 0.1)", "k_across", 0.5..=0.9),
        ("ManipulatorGains(format: 1, k_finger: 8.0)", "k_finger", 20.0..=25.0),
    ] {
        let sandbox = with_gains(gains);
        let flags =
            format!("gains.ron --free {free}={}..{} --generations 2 --seed 5 --json", range.start(), range.end());
        let [mut one, three] = ["1", "3"].map(|jobs| tune(&sandbox, &format!("{flags} --jobs {jobs}")).json());
        assert_eq!(one, three);
        assert!(number(&one["after"]["cost"]) < number(&one["before"]["cost"]));
        assert!(range.contains(&number(&one["after"]["gains"][free].take())));
        one["before"]["gains"][free].take();
        assert_eq!(one["after"]["gains"], one["before"]["gains"]);
    }
}

#[test]
fn gains_are_never_made_worse() {
    let sandbox = Sandbox::new();
    let result = tune(&sandbox, "manipulator --free k_arm=5..6 --generations 1 --out same.ron --json").json();
    assert_eq!((&result["improved"], &result["after"]), (&false.into(), &result["before"]));
    assert_eq!(evaluate(&sandbox, "same.ron"), result["before"]);
}

/// A short way round a corner, so that missions are quick.
const CORNER: &str = "World(format: 1, bounds: (x: (0, 5), y: (0, 4)), time_limit: 15,
    robot: Segway(start: (x: 1, y: 1)), goal: Reach(x: 4, y: 3, radius: 0.4),
    obstacles: [Box(center: (1.2, 3), size: (2.4, 2))], disturbance: (pushes: [(at: 1, impulse: (2, 0, 0))]))";

#[test]
fn the_missions_and_the_flaws_at_which_they_fail_are_those_of_run() {
    let sandbox = Sandbox::new();
    sandbox.write("corner.ron", CORNER);
    let check = tune_and_fly(&sandbox, "corner.ron --evaluate --seeds 2 --json").json()["before"]["missions"].take();
    let limit = format!("time_limit={}", check["margins"]["time_limit_s"]);
    let run = |seed: &Value, set: &str| {
        sandbox.run("corner.ron", &["--seed", &seed.to_string(), "--set", &limit, "--set", set])
    };
    assert_eq!(check["reached"], 2);
    assert_eq!(check["flights"][1]["mission_s"], run(&2.into(), "time_limit=15")["mission_s"]);
    for (name, field) in [("delay_s", "delay"), ("lighter", "mass_scale"), ("heavier", "mass_scale")] {
        let margin = &check["margins"][name];
        let outcome =
            |seed: &Value, at: &str| run(seed, &format!("disturbance.{field}={}", margin[at]))["outcome"].take();
        assert!([1, 2].iter().all(|&seed| outcome(&seed.into(), "holds") == "reached"), "{margin}");
        if name == "delay_s" || !margin["fails"].is_null() {
            assert_eq!(outcome(&margin["failure"]["seed"], "fails"), margin["failure"]["outcome"], "{margin}");
        }
    }
}

#[test]
fn the_report_leads_with_the_verdict_and_names_changes_and_limits() {
    let sandbox = with_gains(SLOW);
    let text = tune(&sandbox, "gains.ron --free k_v=3..5 --generations 8").stdout;
    assert!(
        text.starts_with("USABLE: these gains stop the robot; no missions were flown. The gains are new.\n"),
        "{text}"
    );
    assert!(
        text.contains("\nk_v ") && text.contains("near an end of its range, 3..5") && !text.contains("\nk_r "),
        "{text}"
    );

    let text = tune(&sandbox, "segway --evaluate --set gains.k_av=9").stdout;
    assert!(
        text.lines().any(|line| line.starts_with("lean to 24°") && line.contains("leans past its tilt limit for")),
        "{text}"
    );

    sandbox.write("corner.ron", CORNER.replace("(2, 0, 0)", "(0, -300, 0)"));
    let text = tune_and_fly(&sandbox, "corner.ron --evaluate --seeds 1").stdout;
    assert!(text.starts_with("UNRELIABLE: 0 of 1 missions in corner reach the goal.\n"), "{text}");
    assert!(text.contains("fail even at 0 ms") && text.contains("it lifts a wheel for"), "{text}");
}

#[test]
fn a_search_on_missions_shortens_them_for_any_number_of_jobs() {
    let sandbox = with_gains("SegwayGains(format: 1, k_a: 25.0)");
    sandbox.write("corner.ron", CORNER);
    let flags = "gains.ron --world corner.ron --missions --free k_a --generations 2 --json --jobs";
    let [one, three] = ["1", "3"].map(|jobs| tune(&sandbox, &format!("{flags} {jobs} --out tuned.ron")).json());
    assert_eq!(one, three);
    let seconds = |gains| number(&sandbox.run("corner.ron", &["--gains", gains])["mission_s"]);
    assert!(seconds("tuned.ron") < seconds("gains.ron") - 0.1, "{one}");
}

#[test]
fn the_robot_the_weights_and_mass_error_all_count() {
    let sandbox = Sandbox::new();
    let plain = evaluate(&sandbox, "segway");
    let world = std::fs::read_to_string(shipped("worlds/door_1.ron")).unwrap();
    sandbox.write("heavy.ron", world.replace("Segway(", "Segway(body_mass: 120.0, "));
    let saturation = |assessment| number(&measures(assessment, "lean to 24°")["saturation"]);
    assert!(saturation(&evaluate(&sandbox, "segway --world heavy.ron")) > saturation(&plain));

    let weighted = evaluate(&sandbox, "segway --weight distance=3");
    assert!(number(&weighted["cost"]) > number(&plain["cost"]) + 0.5);

    let robust = evaluate(&sandbox, "segway --mass-error 0.3");
    let pairs = || robust["trials"].as_array().unwrap().iter().zip(plain["trials"].as_array().unwrap());
    assert!(pairs().all(|(worst, modelled)| number(&worst["cost"]) >= number(&modelled["cost"])));
    assert!([0.7, 1.3].iter().all(|scale| pairs().any(|(worst, _)| worst["mass_scale"] == *scale)));
}

#[test]
fn a_world_alone_gives_the_robot_and_the_gains() {
    let sandbox = Sandbox::new();
    let world = std::fs::read_to_string(shipped("worlds/arm_grasp.ron")).unwrap();
    sandbox.write("arm.ron", world.replace("format: 1,", "format: 1, gains: (k_finger: 8.0),"));
    let named = evaluate(&sandbox, "manipulator --world arm.ron");
    assert_eq!(named["gains"]["k_finger"], 8.0);
    assert!(["arm.ron", "--world arm.ron"].iter().all(|flags| evaluate(&sandbox, flags) == named));
    assert_eq!(evaluate(&sandbox, "blimp_window"), evaluate(&sandbox, "blimp"));
    assert_eq!(tune(&sandbox, "arm.ron --free k_finger --generations 1").code, 0);
    assert!(sandbox.read("runs/arm-tuned.ron").contains("for the manipulator of arm."));
    tune(&sandbox, "arm.ron --out arm.ron").assert_refused(&["would replace an input"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_keeps_the_best_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    let sandbox = with_gains(ONES);
    let mut command = sandbox.command(&["tune", "gains.ron", "--out", "tuned.ron", "--json", "--seeds", "0", "-vv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("generation")));
    crate::support::signal(&child, "-INT");
    let result: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((&result["interrupted"], &result["improved"]), (&true.into(), &true.into()));
    assert_eq!(evaluate(&sandbox, "tuned.ron"), result["after"]);
}

#[test]
fn gains_change_the_motion_and_the_proofs() {
    for (world, column, gains) in [
        ("door_1", "tilt", "SegwayGains(format: 1, k_a: 100.0)"),
        ("blimp_window", "vx", "BlimpGains(format: 1, k_yaw_rate: 1.5)"),
        ("arm_grasp", "arm_1", "ManipulatorGains(format: 1, k_arm: 20.0)"),
    ] {
        let sandbox = with_gains(gains);
        sandbox.run(world, &[]);
        let usual = sandbox.column(column);
        let summary = sandbox.run(world, &["--gains", "gains.ron"]);
        // A plan that was simulated with other gains than the robot's could not be followed exactly.
        assert_eq!((&summary["outcome"], &summary["tracking_error_m"]), (&"reached".into(), &0.0.into()));
        assert_ne!(sandbox.column(column), usual);
    }
    let sandbox = with_gains(SLOW);
    let steps_a_proof = |flags| {
        let summary = sandbox.run("door_1", flags);
        number(&summary["work"]["proof_steps"]) / number(&summary["work"]["proofs"])
    };
    assert!(steps_a_proof(&["--gains", "gains.ron"]) > 1.5 * steps_a_proof(&[]));
}

#[test]
fn mistakes_are_refused_before_the_search() {
    let sandbox = with_gains(ONES);
    sandbox.write("world.ron", "World(format: 1)");
    for (flags, message) in [
        ("gains.ron --out ./gains.ron", "would replace an input"),
        ("gains.ron --out world.ron", "not a `SegwayGains` file"),
        ("gains.ron --out tuned.svg", "another output"),
        ("gains.ron --out gains.ron/tuned.ron", "cannot write"),
        ("gains.ron --free k_vv", "did you mean `k_"),
        ("gains.ron --free k_v=9..1", "LOW..HIGH"),
        ("gains.ron --weight speed=1", "the terms are settling"),
        ("gains.ron --weight distance=-1", "from 0 to 1000"),
        ("gains.ron --mass-error 20", "0.2 for 20%"),
        ("gains.ron --world blimp_window", "a blimp gains file was expected"),
        ("segway --world blimp_window", "for the blimp, not the segway"),
        ("world.ron", "the field `bounds` is missing"),
        ("world.ron --world door_1", "`kinobox tune GAINS --world WORLD`"),
        ("car_yard", "has no gains to tune"),
        ("--world car_yard", "has no gains to tune"),
        ("--evaluate", "GAINS|WORLD"),
        ("segway --evaluate --missions", "cannot be used with"),
        ("segway --missions --set run.planner=\"br-rrt\"", "br-rrt"),
        ("missing.ron", "cannot read missing.ron"),
    ] {
        tune(&sandbox, flags).assert_refused(&[message]);
    }
    assert_eq!(sandbox.read("gains.ron"), ONES);
}
