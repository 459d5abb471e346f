//! Files as people really save them give the same result as clean ones.

use crate::support::{Sandbox, shipped};

const WORLD: &str = "// Büro – 20 m²
World(
    format: 1,
    bounds: (x: (0.0, 8.0), y: (0.0, 4.0)),
    robot: Segway(start: (x: 1.0, y: 2.0, heading_deg: -90.0)),
    goal: Reach(x: 7.0, y: 2.0, radius: 0.5),
    obstacles: [Polygon(points: [(3.0, 0.0), (3.5, 0.0), (3.5, 2.5), (2.0, 2.0), (3.0, 1.5)]), Map(path: \"maps/room.yaml\")],
    navigation: (penalty: 0.001),
)
";
const MAP: &str = "# Büro\nimage: room.pgm\nresolution: 0.5\norigin: [5.0, 2.0, 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
const IMAGE: &str = "P2\n# a comment\n2 2\n255\n0 205\n254 254\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("maps/room.yaml", MAP);
    sandbox.write("maps/room.pgm", IMAGE);
    sandbox
}

fn as_people_save_it(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        text.replace("    ", "\t").replace(": ", ":\t").into(),
        text.replace(".0,", ",").replace(".0)", ")").replace(" 0.5", " .5").replace("0.001", "1e-3").into(),
    ]
}

fn trajectory(sandbox: &Sandbox, world: &str, flags: &[&str]) -> String {
    assert_eq!(sandbox.run(world, flags)["outcome"], "reached");
    sandbox.read("run/trajectory.csv")
}

#[test]
fn encodings_line_ends_and_number_forms_change_nothing() {
    let sandbox = sandbox();
    let gains = std::fs::read_to_string(shipped("controllers/segway.ron")).unwrap();
    sandbox.write("world.ron", WORLD);
    let clean = trajectory(&sandbox, "world.ron", &[]);
    let saved = as_people_save_it(WORLD).into_iter().zip(as_people_save_it(MAP)).zip(as_people_save_it(&gains));
    for (index, ((world, map), gains)) in saved.enumerate() {
        sandbox.write("world.ron", world);
        sandbox.write("maps/room.yaml", map);
        sandbox.write("gains.ron", gains);
        assert!(trajectory(&sandbox, "world.ron", &["--gains", "gains.ron"]) == clean, "variant {index}");
    }
    for suite in
        as_people_save_it("// Büro\nSuite(\n    format: 1,\n    cases: [(world: \"world.ron\", seeds: 2)],\n)\n")
    {
        sandbox.write("suite.ron", suite);
        assert_eq!(sandbox.kinobox(&["check", "suite.ron"]).code, 0);
    }
}

#[test]
fn paths_angles_and_polygons_may_be_written_in_any_way() {
    let sandbox = sandbox();
    sandbox.write("world.ron", WORLD);
    let clean = trajectory(&sandbox, "world.ron", &[]);
    let polygon = "[(3.0, 0.0), (3.5, 0.0), (3.5, 2.5), (2.0, 2.0), (3.0, 1.5)]";
    for (written, rewritten) in [
        ("maps/room", r"maps\room"),
        ("maps/room", r".\\maps\\room"),
        ("-90.0", "270"),
        ("-90.0", "-450"),
        (polygon, "[(2, 2), (3.5, 2.5), (3.5, 0), (3, 0), (3, 1.5)]"),
        (polygon, "[(3, 0), (3.5, 0), (3.5, 0), (3.5, 2.5), (2, 2), (3, 1.5), (3, 0)]"),
    ] {
        sandbox.write("Mon étage 2.RON", WORLD.replace(written, rewritten));
        assert!(trajectory(&sandbox, "Mon étage 2.RON", &[]) == clean, "{rewritten}");
    }
}

#[test]
fn maps_are_read_as_nav2_reads_them() {
    let sandbox = sandbox();
    for (name, source) in [("alpha.png", "alpha.png"), ("colour.BMP", "colour.bmp")] {
        sandbox.write(
            &format!("maps/{name}"),
            std::fs::read(shipped(&format!("tests/cases/maps/formats/{source}"))).unwrap(),
        );
    }
    sandbox.write("maps/café.pgm", IMAGE);
    sandbox.write("maps/raw.pgm", b"P5 2 2 255\n\x00\x64\x32\xff");
    for (written, rewritten, counts) in [
        ("", "", "2 free, 1 occupied, 1 unknown"),
        ("room.pgm", r#""..\maps\room.pgm""#, "2 free, 1 occupied, 1 unknown"),
        ("room.pgm", r#""caf\xE9.pgm""#, "2 free, 1 occupied, 1 unknown"),
        ("negate: 0", r#"model: "the \"big\" one""#, "2 free, 1 occupied, 1 unknown"),
        (MAP, "{image: room.pgm, resolution: 1, origin: [0, 0, 0], occupied_thresh: 0.65, free_thresh: 0.1}", "2 free"),
        ("0.196", "0.25", "3 free, 1 occupied, 0 unknown"),
        ("negate: 0", "negate: true", "1 free, 3 occupied, 0 unknown"),
        ("room.pgm", "alpha.png", "552 free, 128 occupied, 208 unknown"),
        ("room.pgm", "\"colour.BMP\"", "552 free, 128 occupied, 208 unknown"),
        ("room.pgm", "raw.pgm\nmode: RAW", "1 free, 1 occupied, 2 unknown"),
    ] {
        sandbox.write("maps/room.yaml", MAP.replacen(written, rewritten, 1));
        let output = sandbox.kinobox(&["check", "maps/room.yaml"]);
        assert!(output.stdout.contains(counts), "{rewritten}: {}{}", output.stdout, output.stderr);
    }
}

#[test]
fn a_maps_first_row_is_its_top_and_its_yaw_counts() {
    let sandbox = sandbox();
    sandbox.write("world.ron", WORLD);
    let goal_at = |x: &str, y: &str| sandbox.kinobox(&["run", "world.ron", "--no-report", "--set", x, "--set", y]);
    // A goal that is only partly covered would be accepted.
    let point_at = |x, y| sandbox.kinobox(&["run", "world.ron", "--set", x, "--set", y, "--set", "goal.radius=0.1"]);
    point_at("goal.x=5.25", "goal.y=2.75").assert_refused(&["the goal is inside obstacles[1]"]);
    assert_eq!(goal_at("goal.x=5.25", "goal.y=2.1").code, 0);
    sandbox.write("maps/room.yaml", MAP.replace("2.0, 0.0]", "2.0, 1.5708]"));
    point_at("goal.x=4.25", "goal.y=2.25").assert_refused(&["the goal is inside obstacles[1]"]);
}

#[test]
fn a_run_folder_carries_its_map_with_it() {
    let sandbox = sandbox();
    sandbox.write("world.ron", WORLD);
    let first = trajectory(&sandbox, "world.ron", &[]);
    std::fs::remove_dir_all(sandbox.path("maps")).unwrap();
    std::fs::rename(sandbox.path("run"), sandbox.path("moved")).unwrap();
    assert_eq!(sandbox.kinobox(&["replay", "moved"]).code, 0);
    assert!(trajectory(&sandbox, "moved/world.ron", &[]) == first);
}

#[test]
fn a_world_in_utm_coordinates_runs_as_well_as_one_at_the_origin() {
    let sandbox = Sandbox::new();
    let time_at = |x: f64, y: f64| {
        let wall = |along: f64, width: f64, z: &str| {
            format!("Box(center: ({}, {}), size: (0.2, {width}){z})", x + 8.0, y + along)
        };
        let obstacles = [wall(1.7, 3.4, ""), wall(6.3, 3.4, ""), wall(4.0, 1.2, ", z: (1.4367, 3)")].join(", ");
        let world = format!(
            "World(format: 1, bounds: (x: ({x}, {}), y: ({y}, {})), robot: Segway(start: (x: {}, y: {})),
                goal: Reach(x: {}, y: {}, radius: 0.5), obstacles: [{obstacles}])",
            x + 16.0,
            y + 8.0,
            x + 2.0,
            y + 2.0,
            x + 14.0,
            y + 6.0
        );
        sandbox.write("door.ron", world);
        let summary = sandbox.run("door.ron", &[]);
        assert_eq!((&summary["outcome"], sandbox.column("x")[0]), (&"reached".into(), x + 2.0));
        summary["mission_s"].as_f64().unwrap()
    };
    assert!(time_at(691_000.0, 5_334_000.0) < 1.3 * time_at(0.0, 0.0));
}

#[test]
fn a_huge_empty_world_gets_a_coarse_grid() {
    let huge = ["--set", "bounds.x=(-500000, 500000)", "--set", "bounds.y=(-500000, 500000)", "--set", "obstacles=[]"];
    let summary = Sandbox::new().run("door_1", &huge);
    assert_eq!(summary["outcome"], "reached");
    assert!(summary["mission_s"].as_f64().unwrap() < 10.0);
}
