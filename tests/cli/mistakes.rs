//! Mistakes get exit 2 and a message with the place, the cause and the likely fix.

use crate::support::{Sandbox, shipped};

const WORLD: &str = "World(
    format: 1,
    bounds: (x: (0.0, 8.0), y: (0.0, 4.0)),
    robot: Segway(start: (x: 1.0, y: 2.0, heading_deg: 0.0)),
    goal: Reach(x: 7.0, y: 2.0, radius: 0.5),
    obstacles: [
        Box(center: (4.0, 1.0), size: (1.0, 2.0)),
    ],
)";

#[test]
fn each_mistake_in_a_world_is_placed_and_explained() {
    let sandbox = Sandbox::new();
    let the_box = "Box(center: (4.0, 1.0), size: (1.0, 2.0))";
    let nested = "[".repeat(100);
    for (written, mistaken, expected) in [
        ("radius", "raduis", &["hall.ron:5:33", "unknown field `raduis`", "did you mean `radius`?"][..]),
        ("heading_deg", "heading", &["hall.ron:4:", "did you mean `heading_deg`?"]),
        ("Segway", "Segwey", &["hall.ron:4:12", "did you mean `Segway`?"]),
        ("Box", "box", &["hall.ron:7:9", "did you mean `Box`?"]),
        ("radius: 0.5", "radius: 0,5", &["hall.ron:5:", "decimal"]),
        ("(1.0, 2.0)", "(1,5, 2,0)", &["hall.ron:7:", "decimal"]),
        (", radius: 0.5", "", &["hall.ron:5:", "`radius` is missing"]),
        ("radius: 0.5", "radius: NaN", &["hall.ron:5:41", "`goal.radius`", "above zero"]),
        ("(1.0, 2.0)", "(1.0, -2.0)", &["hall.ron:7:45", "`obstacles[0].size[1]`"]),
        ("x: 7.0", "x: inf", &["hall.ron:5:", "finite"]),
        ("Segway(", "Segway(body_mass: 0, ", &["hall.ron:4:", "`robot.body_mass`"]),
        ("format: 1,", "format: 1, executive: (period: 0),", &["hall.ron:2:", "`executive.period`"]),
        ("(0.0, 8.0)", "(8.0, 0.0)", &["hall.ron:3:17", "low to high", "write (0, 8)"]),
        (the_box, "Polygon(points: [(3, 0), (4, 1), (4, 0), (3, 1)])", &["hall.ron:7:", "crosses itself"]),
        (the_box, "Map(path: \"nowhere.yaml\")", &["hall.ron:7:19", "no map at"]),
        ("format: 1", "format: 2, novelty: 3", &["hall.ron:2:13", "format 2", "upgrade"]),
        ("format: 1,", "", &["`format` is missing"]),
        ("x: 1.0", "x: 3.5", &["hall.ron:4:26", "in collision with obstacles[0]", "nearest free position"]),
        ("x: 1.0", "x: -4.0", &["hall.ron:4:26", "out of bounds"]),
        ("x: 7.0, y: 2.0", "x: 4.0, y: 1.0", &["hall.ron:5:11", "inside obstacles[0]"]),
        ("x: 7.0", "x: 9.0", &["hall.ron:5:11", "out of bounds"]),
        ("Reach", "Grasp", &["hall.ron:5:11", "cannot have such a goal"]),
        ("obstacles:", "unmapped:", &["hall.ron:6:", "sensor_range"]),
        ("],\n)", "],", &["hall.ron:8:"]),
        ("    ],\n", "", &["hall.ron:8:1", "does not match the `[` on line 6"]),
        ("goal:", "# the door\n    goal:", &["hall.ron:5:5", "comments start with `//`"]),
        (the_box, "Map(\"map.yaml\")", &["hall.ron:7:13", "name each value"]),
        ("(4.0, 1.0)", "(x: 4.0, y: 1.0)", &["hall.ron:7:22", "without names"]),
        ("(4.0, 1.0)", "(4.0, 1.0, 0.5)", &["hall.ron:7:32", "`z: (low, high)`"]),
        ("format: 1,", "format: 1, planner: \"rrt\",", &["hall.ron:2:", "--planner"]),
        ("format: 1,", "format: 1, movers: [Cylinder(radius: 1)],", &["hall.ron:2:", "no name before them"]),
        ("Segway(", "Segway(mass: 40, ", &["did you mean `body_mass`?"]),
        ("radius: 0.5", "z: 1.0, radius: 0.5", &["hall.ron:5:36", "out of reach", "z = 0.20"]),
        ("x: 7.0, y: 2.0, radius: 0.5", "x: 7.95, y: 2.0, radius: 0.1", &["hall.ron:5:11", "be in the outer wall"]),
        (the_box, &nested, &["hall.ron:7:", "limit of 32"]),
        (WORLD, " \n", &["hall.ron", "empty"]),
    ] {
        sandbox.write("hall.ron", WORLD.replacen(written, mistaken, 1));
        sandbox.kinobox(&["run", "hall.ron"]).assert_refused(expected);
    }
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn check_reports_every_mistake_of_every_file_in_one_pass() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", WORLD.replace("0.5", "-0.5").replace("(1.0, 2.0)", "(0, 2)").replace("x: 1.0", "x: 0.0"));
    sandbox.write("b.ron", "SegwayGains(format: 1, k_aa: 3, k_v: -1)");
    let output = sandbox.kinobox(&["check", "a.ron", "door_1", "b.ron"]);
    output.assert_refused(&["goal.radius", "size[0]", "out of bounds", "no gain `k_aa`", "`k_v` must be"]);
    assert!(output.stdout.contains("door_1: ok"));
}

#[test]
fn check_refuses_what_run_would() {
    let sandbox = Sandbox::new();
    sandbox.write("hall.ron", WORLD.replace("format: 1,", r#"format: 1, run: (planner: "br-rrt"),"#));
    sandbox.kinobox(&["check", "hall.ron"]).assert_refused(&["`br-rrt` cannot plan for this segway: it needs a car"]);
}

#[test]
fn what_is_allowed_but_unlikely_to_be_meant_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("raised.ron", WORLD.replace("4.0)),", "4.0), z: (10, 13)),").replace("2.0)),", "2.0), z: (0, 1)),"));
    sandbox.write("door_1.ron", WORLD);
    sandbox.write("weak.ron", "(format: 1, k_a: 1)");
    for (arguments, expected) in [
        (["check", "raised.ron"], "`obstacles[0]` lies wholly outside the bounds"),
        (["run", "raised.ron"], "raised.ron:7:9"),
        (["run", "door_1"], "write `door_1.ron`"),
        (["check", "weak.ron"], "cannot stop the default segway"),
    ] {
        let output = sandbox.kinobox(&arguments);
        assert!(
            output.code == 0 && output.stderr.starts_with("warning: ") && output.stderr.contains(expected),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn mistakes_in_a_maps_yaml_are_placed_and_explained() {
    let sandbox = Sandbox::new();
    let map = "image: map.pgm\nresolution: 0.1\norigin: [0,0,0]\noccupied_thresh: 0.65\nfree_thresh: 0.2\nmode: raw\n";
    sandbox.write("map.pgm", "P2 1 1 255 0\n");
    for (written, mistaken, expected) in [
        ("resolution", "resolutoin", &["map.yaml:2:1", "did you mean `resolution`?"][..]),
        ("mode", "mod", &["map.yaml:6:1", "did you mean `mode`?"]),
        ("mode: raw", "image: map.pgm", &["map.yaml:6:1", "`image` is given twice"]),
        ("0,0,0", "0,0", &["map.yaml:3:", "needs 3 items, but has 2"]),
        ("0.1", "0,1", &["map.yaml:2:", "decimal mark"]),
        ("0.2", "0.8", &["map.yaml:5:1", "at most `occupied_thresh`"]),
    ] {
        sandbox.write("map.yaml", map.replace(written, mistaken));
        sandbox.kinobox(&["check", "map.yaml"]).assert_refused(expected);
    }
    sandbox.kinobox(&["check", "map.pgm"]).assert_refused(&["a map's image", "map.yaml"]);
}

#[test]
fn mistakes_on_the_command_line_name_the_argument() {
    let sandbox = Sandbox::new();
    let [segway_gains, blimp_gains] = ["segway", "blimp"].map(|robot| shipped(&format!("controllers/{robot}.ron")));
    sandbox.write("weak.ron", "SegwayGains(format: 1, k_a: 1, k_av: 1, k_r: 1, k_v: 1)");
    sandbox.write("file", "");
    for (arguments, expected) in [
        (&["door_1", "--set", "executive.peroid=1"][..], &["--set executive.peroid=1", "did you mean `period`?"][..]),
        (&["door_1", "--set", "gaol.x=1"], &["did you mean `goal`?"]),
        (&["door_1", "--set", "goal.x=5,4"], &["--set goal.x=5,4", "decimal"]),
        (&["door_1", "--set", "goal.radius=-1"], &["--set goal.radius=-1", "above zero"]),
        (&["door_1", "--set", "obstacles[9].z=(0, 1)"], &["no `obstacles.9.z`"]),
        (&["door_1", "--set", "period"], &["PATH=VALUE"]),
        (&["door_1", "--planner", "pdts"], &["pdst, rrt"]),
        (&["door_1", "--set", "planner=rrt"], &["--planner"]),
        (
            &["blimp_window", "--set", "goal.z=0", "--set", "goal.radius=0.3"],
            &["does not fit at its goal", "the floor"],
        ),
        (&["door_1", "--out", ".", "--force"], &["not empty", "holds none"]),
        (&["weak"], &["did you mean `weak.ron`?"]),
        (&["door_1", "--mcap", "weak.ron"], &["a file of another kind"]),
        (&["dor_1"], &["did you mean `door_1`?"]),
        (&[&segway_gains], &["this is a segway gains file", "--gains"]),
        (&["door_1", "--gains", &blimp_gains], &["this is a blimp gains file", "a segway gains file was expected"]),
        (&["door_1", "--gains", "weak.ron"], &["weak.ron", "cannot stop the segway"]),
        (&["door_1", "--out", "file/run"], &["cannot create the folder file/run"]),
        (&["office", "--offline"], &["sensor_range"]),
    ] {
        sandbox.kinobox(&[&["run"], arguments].concat()).assert_refused(expected);
    }
    sandbox.kinobox(&["replay", "."]).assert_refused(&["summary.json"]);
}

#[test]
fn a_missing_cut_off_or_enormous_image_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "map.yaml",
        "resolution: 0.1\nimage: map.pgm\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.2\n",
    );
    sandbox.kinobox(&["check", "map.yaml"]).assert_refused(&["map.yaml:2:", "cannot read map.pgm"]);
    sandbox.write("map.pgm", "P5 40 40 255\nshort");
    sandbox.kinobox(&["check", "map.yaml"]).assert_refused(&["map.yaml:2:", "cut off"]);
    sandbox.write("map.pgm", "P5 100000 100000 255\nshort");
    sandbox.kinobox(&["check", "map.yaml"]).assert_refused(&["100000 x 100000", "limit"]);
}

#[test]
fn files_past_a_limit_are_refused() {
    let sandbox = Sandbox::new();
    let with = |obstacles: String| WORLD.replace("Box(", &format!("{obstacles}, Box("));
    for (text, expected) in [
        (with(vec!["Cylinder(center:(6,3),radius:0.1)"; 100_000].join(",")), "limit of 100000"),
        (with(format!("Polygon(points: [{}])", "(6,3),".repeat(10_001))), "limit of 10000"),
        (with("(),".repeat(1_200_000)), "limit of 1200000"),
        (format!("Suite(format: 1, cases: [{}])", "(seeds: -1),".repeat(10_001)), "10001 cases, over the limit"),
        (" ".repeat(17 << 20) + WORLD, "limit of 16 MiB"),
    ] {
        sandbox.write("large.ron", text);
        sandbox.kinobox(&["check", "large.ron"]).assert_refused(&["large.ron", expected]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_or_a_closed_pipe_leaves_no_panic_and_no_half_file() {
    let sandbox = Sandbox::new();
    sandbox
        .shell(r#"trap '' XFSZ; ulimit -f 20; "$0" run door_1 --out small"#)
        .assert_refused(&["cannot write small/trajectory.csv"]);
    assert_eq!(std::fs::read_dir(sandbox.path("small")).map_or(0, Iterator::count), 0);
    sandbox.shell(r#""$0" run door_1 --json > /dev/full"#).assert_refused(&["cannot write the result"]);
    // Without the trap the program is killed in mid-write.
    assert_eq!(sandbox.shell(r#"(ulimit -f 20; "$0" run door_1 --out small); "$0" run door_1 --out small"#).code, 0);

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command(&["run", "door_1", "-v"]);
    assert_eq!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().code(), Some(0));
}

#[test]
fn a_name_with_markup_stays_text_in_the_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("<b>&'.ron", WORLD);
    assert_eq!(sandbox.kinobox(&["run", "<b>&'.ron", "--out", "run"]).code, 0);
    assert!(sandbox.read("run/mission.svg").contains(">&#60;b&#62;&#38;&#39;</text>"));
}
