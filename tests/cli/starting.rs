//! What a new user does first.

use crate::support::{Sandbox, shipped};

#[test]
fn every_starter_world_runs_with_and_without_what_its_comments_offer() {
    let sandbox = Sandbox::new();
    for robot in ["segway", "blimp", "manipulator", "car", "planar"] {
        assert_eq!(sandbox.kinobox(&["new", robot, "--robot", robot]).code, 0);
        let file = format!("{robot}.ron");
        assert_eq!(sandbox.run(&file, &[])["outcome"], "reached", "{robot}");
        sandbox.write("full.ron", sandbox.read(&file).replace("//   ", ""));
        assert_eq!(sandbox.kinobox(&["check", "full.ron"]).stderr, "", "{robot}");
    }
    sandbox.kinobox(&["new", "segway.ron"]).assert_refused(&["already exists"]);
}

#[test]
fn a_starter_round_a_map_crosses_its_largest_room() {
    let sandbox = Sandbox::new();
    // A cupboard, sealed off from a hall with a partition in it.
    let is_wall = |x: u32, y: u32| x == 20 || (x == 70 && y > 20);
    let pixels = (0..120 * 60).map(|index| if is_wall(index % 120, index / 120) { 0 } else { 254 });
    sandbox.write("my maps/hall.pgm", b"P5 120 60 255\n".iter().copied().chain(pixels).collect::<Vec<_>>());
    sandbox.write(
        "my maps/hall.yaml",
        "image: hall.pgm\nresolution: 0.1\norigin: [-2, 5, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.2\n",
    );
    assert_eq!(sandbox.kinobox(&["new", "worlds/hall", "--map", "my maps/hall.yaml"]).code, 0);
    assert!(sandbox.read("worlds/hall.ron").contains(r#"Map(path: "../my maps/hall.yaml")"#));
    let summary = sandbox.run("worlds/hall.ron", &[]);
    assert!(summary["outcome"] == "reached" && summary["path_m"].as_f64().unwrap() > 9.0, "{summary}");
    sandbox
        .kinobox(&["new", "lot", "--map", "my maps/hall.yaml", "--robot", "car"])
        .assert_refused(&["hall.yaml", "free all round"]);
}

#[test]
fn every_shipped_world_is_built_in() {
    let sandbox = Sandbox::new();
    for path in std::fs::read_dir(shipped("worlds")).unwrap().map(|entry| entry.unwrap().path()) {
        if std::fs::read_to_string(&path).is_ok_and(|text| text.contains("\nWorld(")) {
            let output = sandbox.kinobox(&["check", path.file_stem().unwrap().to_str().unwrap()]);
            assert_eq!((output.code, &*output.stderr), (0, ""));
        }
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let sandbox = Sandbox::new();
    let completions = sandbox.kinobox(&["completions", "bash"]).stdout;
    for command in ["run", "view", "check", "replay", "regress", "tune", "new", "completions"] {
        assert!(sandbox.kinobox(&[command, "--help"]).stdout.contains(&format!("\n  kinobox {command} ")), "{command}");
        assert!(completions.contains(&format!("kinobox,{command})")), "{command}");
    }
}
