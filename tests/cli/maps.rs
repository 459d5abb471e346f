//! ROS maps as people have them.

use crate::support::{Output, Sandbox, shipped};

fn description(image: &str, free_thresh: f64) -> String {
    format!("image: {image}\nresolution: 0.25\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: {free_thresh}\n")
}

fn check(sandbox: &Sandbox, image: &[u8], yaml: &str) -> Output {
    sandbox.write("image", image);
    sandbox.write("map.yaml", yaml);
    sandbox.kinobox(&["check", "map.yaml"])
}

/// One picture of 37 x 24 pixels, as GraphicsMagick saves it in many ways. It has a dark block at the top left
/// and a middling one at the bottom right. Colour is blue, pink and yellow, which only their luma tells apart so.
pub fn formats() -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(shipped("tests/cases/maps/formats")).unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())).collect();
    files.sort();
    assert!(files.len() > 20);
    files
}

/// The image that a run folder keeps of the map, which has one shade for each kind of cell.
fn cells(sandbox: &Sandbox) -> Vec<u8> {
    let world = r#"World(format: 1, bounds: (x: (-9, 9), y: (0, 6)), robot: Planar(start: (x: -5, y: 3)),
        goal: Reach(x: -5, y: 3, radius: 1), obstacles: [Map(path: "map.yaml")])"#;
    sandbox.write("world.ron", world);
    sandbox.run("world.ron", &[]);
    std::fs::read(sandbox.path("run/map_1.png")).unwrap()
}

#[test]
fn every_format_gives_the_same_cells_and_is_refused_when_cut_off() {
    let (sandbox, yaml) = (Sandbox::new(), description("image", 0.15));
    let [three_kinds, two_kinds] = [205, 0].map(|middling| {
        let shade = |x, y| if x < 8 && y < 16 { 0 } else { [254, middling][usize::from(x >= 24 && y >= 8)] };
        let pixels = (0..37 * 24).map(|index| shade(index % 37, index / 37));
        check(&sandbox, &b"P5 37 24 255\n".iter().copied().chain(pixels).collect::<Vec<_>>(), &yaml);
        cells(&sandbox)
    });
    for (name, image) in formats() {
        let output = check(&sandbox, &image, &yaml);
        assert_eq!((output.code, &*output.stderr), (0, ""), "{name}");
        let expected = if name.starts_with("bilevel") { &two_kinds } else { &three_kinds };
        assert!(cells(&sandbox) == *expected, "{name}: {}", output.stdout);
        // A TIFF ends in notes that nothing needs.
        let lost = if name.contains(".tif") { (image.len() / 2).min(300) } else { 30 };
        let cut = check(&sandbox, &image[..image.len() - lost], &yaml);
        assert!(cut.code == 2 && cut.stderr.contains("cut off"), "{name}: {}", cut.stderr);
    }
    check(&sandbox, b"RIFF....WEBP", &yaml).assert_refused(&["map.yaml:1:", "not a PGM, PNG, BMP, JPEG, TIFF or GIF"]);
}

#[test]
fn the_reported_maps_are_read_with_only_the_warnings_that_are_due() {
    for (name, counts, warning) in [
        ("jpeg", "a map of", ""),
        ("late_comment", "5 free, 2 occupied, 3 unknown", ""),
        ("nan_yaw", "5 free, 2 occupied, 3 unknown", "taken as 0"),
        ("quoted_numbers", "5 free, 2 occupied, 3 unknown", ""),
        ("unexplored_as_free", "8 free, 2 occupied, 0 unknown", "`free_thresh: 0.196`"),
        ("yellow", " 0 occupied, 0 unknown", ""),
    ] {
        let output = Sandbox::new().kinobox(&["check", &shipped(&format!("tests/cases/maps/{name}.yaml"))]);
        assert!(output.code == 0 && output.stdout.contains(counts), "{name}: {}{}", output.stdout, output.stderr);
        assert!(output.stderr.contains(warning) && output.stderr.is_empty() == warning.is_empty(), "{}", output.stderr);
    }
}

#[test]
fn comments_may_stand_anywhere_in_a_pgm_but_pixels_are_never_taken_for_one() {
    let (sandbox, yaml) = (Sandbox::new(), description("image", 0.196));
    for image in [
        &b"# first\nP2#a\n4#b\r1 # c\n255#d\n0 # 7 7\n\n#e\n0 205#f\n254 # last"[..],
        b"P2 4 1 15 0 1 9 15",
        b"P3 4 1 255 0 0 0 #\n 0 0 0 205 205 205 255 255 255",
        b"P5\n#a\n4 #b\n1\n#c\n255#d\n\x00\x00\xcd\xfe",
        b"P5 4 1 255 # d\n\x00\x00\xcd\xfe",
        b"P5 4 1 255\n# d\n\n# e\n#\n\xcd\xfe",
        b"P5\r\n4 1\r\n255\r\n# d\r\n\x00\x00\xcd\xfe\r\n",
        b"P5 4 1 255\r\n\x00\x00\xcd\xfe",
        b"P5 4 1 255\n#\n\xcd\xfe",
        b"P5 4 1 255\n #\xcd\xfe\n# trailing\n",
        b"P5 4 1 255\n#\n\xcd\xfe\n# trailing\n",
        b"P5 4 1 255\r\n\x00\xcd\xfe",
    ] {
        let output = check(&sandbox, image, &yaml);
        let shown = image.escape_ascii();
        assert!(output.stdout.contains("1 free, 2 occupied, 1 unknown"), "{shown}: {}{}", output.stdout, output.stderr);
    }
    check(&sandbox, b"P2 2 1 255 0 x", &yaml).assert_refused(&["`x` stands where a whole number should"]);
    check(&sandbox, b"P2 2 1 0 0 0", &yaml).assert_refused(&["each of up to 0"]);
}

#[test]
fn numbers_may_be_quoted_and_only_the_yaw_may_be_nan() {
    let (sandbox, image) = (Sandbox::new(), b"P2 3 1 255 0 0 254");
    let quoted = "image: 'image'\nresolution: '5e-2'\norigin:\n- \"-1\"\n- ' 2.5'\n- \"0\"\nnegate: \"1\"\n\
                  occupied_thresh: \"0.65\"\nfree_thresh: '.196'\nmode: \"scale\"\n";
    assert!(check(&sandbox, image, quoted).stdout.contains("2 free, 1 occupied"));
    assert!(check(&sandbox, image, &quoted.replace("\"1\"", "'false'")).stdout.contains("1 free, 2 occupied"));
    let plain = description("image", 0.196);
    for nan in ["nan", "-nan", ".nan", ".NaN", "-.nan", "\"-nan\"", "NAN", "-nan(ind)"] {
        let output = check(&sandbox, image, &plain.replace("0, 0]", &format!("0, {nan}]")));
        assert!(output.code == 0 && output.stderr.contains("map.yaml:3:"), "{nan}: {}", output.stderr);
        check(&sandbox, image, &plain.replace("[0,", &format!("[{nan},"))).assert_refused(&["three finite numbers"]);
    }
    for (from, to, place) in [("0, 0]", "0, .inf]", ":3:"), ("0, 0]", "0, north]", ":3:"), ("0.25", "'5 cm'", ":2:")] {
        check(&sandbox, image, &plain.replace(from, to)).assert_refused(&[place, "must be"]);
    }
}

#[test]
fn every_command_warns_of_unexplored_space_that_is_free_but_not_for_a_run_folder() {
    let sandbox = Sandbox::new();
    for image in ["deep.pgm", "grey.jpg"] {
        let image = std::fs::read(shipped(&format!("tests/cases/maps/formats/{image}"))).unwrap();
        let warning = check(&sandbox, &image, &description("image", 0.25)).stderr;
        let advice = warning.split("`free_thresh: ").nth(1).unwrap().split('`').next().unwrap().parse().unwrap();
        let mended = check(&sandbox, &image, &description("image", advice));
        assert!(mended.stderr.is_empty() && mended.stdout.contains("208 unknown"), "{}", mended.stdout);
    }
    sandbox.write("map.yaml", description("image", 0.25).replace("0, 0]", "0, -nan]"));
    for command in ["new hall --map map.yaml", "check hall.ron", "run hall.ron --out run --no-report"] {
        let output = sandbox.kinobox(&command.split(' ').collect::<Vec<_>>());
        let counts = ["counts as free in 208", "taken as 0"].map(|warning| output.stderr.matches(warning).count());
        assert_eq!((output.code, counts), (0, [1, 1]), "{command}: {}", output.stderr);
    }
    let [original, kept] = ["map.yaml", "run/map_1.yaml"].map(|map| sandbox.kinobox(&["check", map, "run/world.ron"]));
    assert_eq!((kept.stdout, &*kept.stderr), (original.stdout.replace("map.yaml", "run/map_1.yaml"), ""));
}
