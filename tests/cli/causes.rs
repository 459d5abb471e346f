//! Messages name the real cause, where a shallower one is at hand.

use crate::support::{Sandbox, shipped};

fn door() -> String {
    std::fs::read_to_string(shipped("worlds/door_1.ron")).unwrap()
}

#[test]
fn xml_is_named_for_what_it_is_wherever_it_is_given() {
    let sandbox = Sandbox::new();
    for (name, text, what) in [
        ("a.txt", "<?xml version=\"1.0\"?>\n<!-- <sdf> (of old -->\n<robot name=\"a\"/>", "a URDF robot description"),
        ("a.in", "<robot\nxmlns:xacro=\"x\"></robot>", "a xacro template"),
        ("a.world", "\u{feff}\n  <sdf version='1.6'><world/></sdf>", "a Gazebo SDF file"),
        ("a.ron", "<mujoco/>", "a MuJoCo MJCF model"),
        ("a.yaml", "<!DOCTYPE html>\n<html lang=en>", "an HTML page"),
        ("a.csv", "<plan>", "XML with the root element `plan`"),
        ("a.launch", "<launch>\n<param name='occupied_thresh'/></launch>", "a ROS launch file"),
        ("a.xml", "<?xml", "this is XML"),
    ] {
        sandbox.write(name, text);
        for command in [&["run"][..], &["check"], &["tune"], &["regress"], &["new", "hall", "--map"]] {
            sandbox.kinobox(&[command, &[name]].concat()).assert_refused(&[name, what]);
        }
    }
}

#[test]
fn a_hash_comment_is_named_in_any_place_of_any_file() {
    let sandbox = Sandbox::new();
    for (text, place) in [
        (format!("# a door\n{}", door()), "file.ron:1:1"),
        (format!("#!/usr/bin/env kinobox\n{}", door()), "file.ron:1:1"),
        ("World(format: 1, # 1) first\n obstacles: [])".into(), "file.ron:1:18"),
        ("World(format: 1, obstacles: [\n  # 12\" wide (or so\n])".into(), "file.ron:2:3"),
        ("World(format: 1, time_limit: 5# format: 2\n)".into(), "file.ron:1:31"),
        ("# mine\nSuite(format: 1, cases: [(world: \"door_1\")])".into(), "file.ron:1:1"),
        ("SegwayGains(format: 1)\n# k_a: 1".into(), "file.ron:2:1"),
    ] {
        sandbox.write("file.ron", text);
        sandbox.kinobox(&["check", "file.ron"]).assert_refused(&[place, "comments start with `//`"]);
    }
    let lawful =
        r##"#![enable(implicit_some)] Suite(format: 1, /* # */ cases: [(name: r#"#1"#, world: "door_1")]) // #"##;
    sandbox.write("file.ron", lawful);
    assert_eq!(sandbox.kinobox(&["check", "file.ron"]).code, 0);
}

#[test]
fn the_gains_that_cause_a_failure_are_named_where_they_were_given() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| {
        let brief = "--planner none --no-report --set time_limit=0.1";
        sandbox.kinobox(&["run"].into_iter().chain(flags.split(' ')).chain(brief.split(' ')).collect::<Vec<_>>())
    };
    // Each of the pair is sound alone, and `k_q` plays no part.
    let ([first, second], harmless) = (["--set gains.k_a=1000", "--set gains.k_av=6"], "--set gains.k_q=60");
    assert_eq!([first, second].map(|alone| run(&format!("door_1 {alone}")).code), [1, 1]);
    sandbox.write("one.ron", "SegwayGains(format: 1, k_q: 60,\nk_a: 1000)");
    sandbox.write("sound.ron", "SegwayGains(format: 1, k_q: 60)");
    sandbox.write("own.ron", door().replace("format: 1,", "format: 1, gains: (k_av: 2.0),"));
    let together = "the gains `k_a: 1000.0` and `k_av: 6.0` together cannot stop the segway";
    for (flags, expected, innocent) in [
        (format!("door_1 {first} {second} {harmless}"), &[together, first, second, "` or `k_av"][..], "k_q"),
        (format!("door_1 --gains one.ron {second}"), &[together, "one.ron", second], "k_q"),
        ("door_1 --gains sound.ron --set gains.k_av=2".into(), &["the gain `k_av: 2.0`", "--set"], "sound.ron"),
        (format!("own.ron {harmless}"), &["the gain `k_av: 2.0`", "own.ron:"], "k_q"),
        ("own.ron --gains sound.ron".into(), &["the gain `k_av: 2.0`", "own.ron:"], "sound.ron"),
        (format!("own.ron --set gains.outer_period=2 {harmless}"), &["` and `outer_period: 2.0` cannot"], "k_q"),
    ] {
        let output = run(&flags);
        output.assert_refused(expected);
        assert!(!output.stderr.contains(innocent), "{flags}: {}", output.stderr);
    }
}

#[test]
fn a_planner_that_does_not_suit_the_robot_is_blamed_and_not_the_flags() {
    for world in ["door_1", "office", "blimp_window", "arm_grasp"] {
        let output = Sandbox::new().kinobox(&["run", world, "--planner", "br-rrt"]);
        output.assert_refused(&["`br-rrt` cannot plan for this", "it needs a car", "`--planner pdst`"]);
        assert!(!output.stderr.contains("offline"), "{}", output.stderr);
    }
}

#[test]
fn a_way_is_called_too_low_or_too_narrow_as_it_is() {
    let cause = |setting| {
        let summary = Sandbox::new().run("door_1", &["--set", setting]);
        assert_eq!(summary["outcome"], "no_route");
        summary["cause"].as_str().unwrap().to_string()
    };
    let low = cause("obstacles[2].z=(1.0, 3.0)");
    assert!(low.contains("high enough: obstacles[2]") && low.contains("1.000 m") && !low.contains("wide"), "{low}");
    assert!(cause("obstacles[0].size=(0.2, 5.4)").contains("wide enough"));
}

#[test]
fn an_impossible_inertia_is_named_and_tuning_is_not_advised() {
    let (sandbox, hobby) = (Sandbox::new(), shipped("tests/cases/hobby_balancer.ron"));
    let output = sandbox.kinobox(&["run", &hobby, "--set", "robot.wheel_inertia=(0.06, 0.032)"]);
    output.assert_refused(&["`robot.wheel_inertia` is impossible", "cannot stop", "leave it out"]);
    assert!(!output.stderr.contains("tune"), "{}", output.stderr);
    // A model that works may be unphysical on purpose.
    for (world, field, value) in [("door_1", "body_inertia", "(3.5, 3, 0.2)"), ("blimp_window", "yaw_inertia", "4.2")] {
        let set = format!("robot.{field}={value}");
        let output = sandbox.kinobox(&["run", world, "--no-report", "--set", &set, "--set", "time_limit=0.1"]);
        assert!(output.code == 1 && output.stderr.contains(&format!("{field}` is impossible")), "{}", output.stderr);
    }
}
