//! The segway's speed-torque curve and lag; gusts and a friction error.

use crate::hovercraft::{HOVERCRAFT, START, WORLD};
use crate::support::{Sandbox, shipped};
use kinobox::{Loader, Run};

fn with(fields: &'static str) -> Vec<&'static str> {
    fields.split(' ').flat_map(|field| ["--set", field]).collect()
}

fn peak(values: Vec<f64>) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

#[test]
fn plans_know_the_motors_of_a_usual_a_heavy_and_a_small_robot() {
    let (sandbox, small) = (Sandbox::new(), shipped("tests/cases/hobby_balancer.ron"));
    for (world, fields, top_speed) in [
        ("door_1", "robot.no_load_speed=24 robot.motor_lag=0.05", 2.4),
        ("door_1", "robot.no_load_speed=16 robot.stall_torque=80 robot.motor_lag=0.02 robot.body_mass=60", 2.4),
        (&small, "robot.no_load_speed=30 robot.motor_lag=0.03", 0.6),
    ] {
        let summary = sandbox.run(world, &with(fields));
        assert_eq!((&summary["outcome"], &summary["tracking_error_m"]), (&"reached".into(), &0.0.into()), "{fields}");
        assert!((0.8..=1.0).contains(&(peak(sandbox.column("speed")) / top_speed)), "{fields}");
        assert!(peak(sandbox.column("delivered_left")) < peak(sandbox.column("torque_left")));
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    }
    sandbox.run("door_1", &with("robot.no_load_speed=24 time_limit=0.1"));
    assert!(!sandbox.read("run/trajectory.csv").contains("delivered"));
}

#[test]
fn impossible_motors_gusts_and_floors_are_refused() {
    for (fields, message) in [
        ("robot.stall_torque=60", "add `no_load_speed`"),
        ("robot.no_load_speed=30 robot.stall_torque=20", "never give their `max_torque` of 40"),
        ("robot.no_load_speed=10 robot.max_speed=2.5", "is 2.000 m/s on these wheels, which leaves no torque"),
        ("robot.no_load_speed=15.1 robot.max_speed=3", "the motors have 0.26 N m left"),
        ("robot.motor_lag=0.8", "the body topples in 0.18 s"),
        ("robot.motor_lag=-1", "`robot.motor_lag` must be from 0 to 1 s"),
        ("disturbance.gusts=(strength:1,time_scale:0)", "`disturbance.gusts.time_scale` must be"),
        ("disturbance.friction_scale=0", "`disturbance.friction_scale` must be"),
    ] {
        Sandbox::new().kinobox(&[&["run", "door_1"], &with(fields)[..]].concat()).assert_refused(&[message, "door_1"]);
    }
}

#[test]
fn gusts_follow_the_seed_and_replay_exactly() {
    let sandbox = Sandbox::new();
    let drift = |seed| {
        let gusts = "disturbance=(gusts:(strength:0.2,time_scale:2),noise:(position:0.002)) time_limit=4";
        sandbox.run("blimp_window", &[&["--planner", "none", "--seed", seed], &with(gusts)[..]].concat());
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
        sandbox.column("vy")
    };
    let (first, again, other) = (drift("3"), drift("3"), drift("4"));
    assert!(first == again && first != other && peak(first) > 0.005);
}

#[test]
fn gusts_reach_a_robot_of_ones_own() {
    let ys = |strength: f64| {
        let loader = Loader::new().robot(HOVERCRAFT, START).unwrap().set("time_limit", 0.4);
        let world =
            loader.set("disturbance.gusts", format!("(strength: {strength}, time_scale: 1)")).parse("pond.ron", WORLD);
        let (_, trajectory) = world.unwrap().launch(&Run::new()).unwrap().finish().unwrap();
        trajectory.column("y").unwrap().iter().map(|y| y - trajectory.column("y").unwrap()[0]).collect()
    };
    assert!(peak(ys(0.0)) == 0.0 && peak(ys(1.0)) > 1e-4);
}

#[test]
fn on_ice_it_brakes_only_as_hard_as_the_real_friction_allows() {
    let sandbox = Sandbox::new();
    let distance = |fields| {
        assert_eq!(sandbox.run("door_1", &[&["--planner", "none"], &with(fields)[..]].concat())["safe_at_start"], true);
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
        peak(sandbox.column("x")) - 2.0
    };
    assert!((1.7..1.8).contains(&distance("robot.start.speed=2 time_limit=2 disturbance.friction_scale=0.8")));
    // 2 s from 2 m/s at 0.05 g.
    let on_ice = distance("robot.start.speed=2 time_limit=2 disturbance.friction_scale=0.05");
    assert!((3.0..4.0).contains(&on_ice), "{on_ice}");
}

#[test]
fn a_disturbance_that_the_robot_cannot_feel_gets_a_warning() {
    let all = "disturbance=(wind:(0.1,0,0),gusts:(strength:0.1,time_scale:1),friction_scale:0.9,mass_scale:1.1) time_limit=0.1";
    for (world, unfelt) in
        [("door_1", "wind gusts"), ("blimp_window", "friction_scale"), ("arm_grasp", "wind gusts friction_scale")]
    {
        let warnings = Sandbox::new().kinobox(&[&["run", world, "--no-report"], &with(all)[..]].concat()).stderr;
        let is_named = |field: &&str| warnings.contains(&format!("`disturbance.{field}` has no effect"));
        let named = Vec::from_iter(["wind", "gusts", "friction_scale", "mass_scale"].into_iter().filter(is_named));
        assert_eq!(named.join(" "), unfelt, "{warnings}");
    }
}
