//! Mistakes get exit 2 and a message with the place, the cause and the likely fix.

use crate::support::{Sandbox, shipped};
use kinobox::{Random, World};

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
    let shell = |script: &str| {
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", script, env!("CARGO_BIN_EXE_kinobox")]).current_dir(sandbox.path("")).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, message) = shell(r#"trap '' XFSZ; ulimit -f 20; "$0" run door_1 --out small"#);
    assert!(code == Some(2) && message.contains("cannot write small/trajectory.csv"), "{message}");
    assert_eq!(std::fs::read_dir(sandbox.path("small")).map_or(0, Iterator::count), 0);
    let (code, message) = shell(r#""$0" run door_1 --json > /dev/full"#);
    assert!(code == Some(2) && message.contains("cannot write the result"), "{message}");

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

/// A few random cuts, repeats and insertions of what readers find hardest.
fn mutate(original: &[u8], random: &mut Random) -> Vec<u8> {
    const HARD: [&str; 22] = [
        "NaN",
        "inf",
        "-",
        "1e308",
        "1e-320",
        "0",
        "99999999999",
        "(",
        ")",
        "[",
        "]",
        ",",
        ":",
        "\"",
        "\\",
        "/*",
        "r#\"",
        "é",
        "\n",
        "\t",
        "&a ",
        "*a",
    ];
    let mut bytes = original.to_vec();
    for _ in 0..1 + random.below(3) {
        let start = random.below(bytes.len() + 1);
        let is_number = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
        let number = start + bytes[start..].iter().take_while(|byte| !is_number(byte)).count();
        let (hard, end) = (HARD[random.below(HARD.len())], (start + random.below(12)).min(bytes.len()));
        let (range, replacement) = match random.below(8) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (start..end, Vec::new()),
            2 => (start..start, bytes[start..end].to_vec()),
            3 => (start..(start + 1).min(bytes.len()), vec![random.below(256) as u8]),
            4 => (start..start, hard.into()),
            _ => (number..number + bytes[number..].iter().take_while(is_number).count(), HARD[random.below(7)].into()),
        };
        bytes.splice(range, replacement);
    }
    bytes
}

#[test]
fn mutated_worlds_are_read_or_refused_without_a_panic() {
    let (mut random, mut refused) = (Random::new(1), 0);
    let mut paths: Vec<_> = std::fs::read_dir(shipped("worlds"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    for original in paths.iter().map(|path| std::fs::read(path).unwrap()) {
        for _ in 0..60 {
            let text = String::from_utf8_lossy(&mutate(&original, &mut random)).into_owned();
            if let Err(error) = World::parse("mutant.ron", &text) {
                assert!(error.to_string().contains("mutant.ron"), "{error}");
                refused += 1;
            }
        }
    }
    assert!((paths.len() * 20..paths.len() * 60).contains(&refused));
}

#[test]
fn mutated_files_of_every_other_kind_are_read_or_refused_without_a_panic() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(2));
    let map = |image: &str| {
        format!(
            "image: {image}\nresolution: 0.1\norigin: [0.0, 1.0, 0.5]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n"
        )
    };
    let picture = image::GrayImage::from_fn(9, 7, |x, y| [(x * y * 5) as u8].into());
    let mut samples = vec![
        ("map.yaml".to_string(), map("image.png").into_bytes()),
        ("case.csv".into(), b"0,0,0,9,1,0.5,2,4,3,2,4,6,4,6,6,2,6,3,-5,5,-5,4,-3\n".to_vec()),
        ("problem.yaml".into(), b"environment:\n  min: [0, 0]\n  max: [3, 2]\n  obstacles:\n    - type: box\n      center: [1.5, 0.3]\n      size: [0.5, 0.25]\nrobots:\n  - type: unicycle1_v0\n    start: [0.5, 1, 0]\n    goal: [2.5, 1, 0]\n".to_vec()),
    ];
    for name in ["image.png", "image.pgm", "image.bmp"] {
        picture.save(sandbox.path(name)).unwrap();
        samples.push((name.into(), std::fs::read(sandbox.path(name)).unwrap()));
    }
    for path in
        ["controllers/segway.ron", "controllers/blimp.ron", "tests/compat/suite.ron", "tests/compat/baseline.ron"]
    {
        samples.push((path.replace('/', "_"), std::fs::read(shipped(path)).unwrap()));
    }
    for (name, original) in samples {
        let mut arguments = vec!["check".to_string()];
        for index in 0..150 {
            let mutant = format!("{index}_{name}");
            sandbox.write(&mutant, mutate(&original, &mut random));
            if name.starts_with("image") {
                sandbox.write(&format!("{mutant}.yaml"), map(&mutant));
            }
            arguments.push(if name.starts_with("image") { mutant + ".yaml" } else { mutant });
        }
        sandbox.kinobox(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).assert_refused(&[&name]);
    }
}
