//! What format 1 stored has to open for good. Add files to `tests/compat/`, but never change one.

use crate::support::{Sandbox, shipped};

#[test]
fn every_stored_file_still_opens() {
    let sandbox = Sandbox::new();
    let mut opened = 0;
    for path in std::fs::read_dir(shipped("tests/compat")).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() || path.extension().is_some_and(|extension| extension == "ron") {
            let output = sandbox.kinobox(&["check", path.to_str().unwrap()]);
            assert_eq!((output.code, &*output.stderr), (0, ""));
            opened += 1;
        }
    }
    assert!(opened >= 30);
}

#[test]
fn a_stored_run_still_replays() {
    assert_eq!(Sandbox::new().kinobox(&["replay", &shipped("tests/compat/run")]).code, 0);
}

#[test]
fn stored_gains_keep_their_values() {
    let sandbox = Sandbox::new();
    let gains = shipped("tests/compat/segway_gains.ron");
    sandbox.run("door_1", &["--gains", &gains, "--set", "time_limit=0.1"]);
    let resolved = sandbox.read("run/world.ron");
    for line in std::fs::read_to_string(gains).unwrap().lines().filter(|line| line.starts_with("    ")) {
        assert!(resolved.contains(line.split("//").next().unwrap().trim()), "{line}");
    }
}

#[test]
fn a_run_of_another_version_that_differs_says_so_and_by_how_much() {
    let sandbox = Sandbox::new();
    for entry in std::fs::read_dir(shipped("tests/compat/run")).unwrap().map(Result::unwrap) {
        sandbox.write(&format!("old/{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
    }
    let mut rows: Vec<String> = sandbox.read("old/trajectory.csv").lines().map(String::from).collect();
    for (row, shift) in [(20, 1e-6), (60, 0.25)] {
        let mut cells: Vec<String> = rows[row].split(',').map(String::from).collect();
        cells[1] = (cells[1].parse::<f64>().unwrap() + shift).to_string();
        rows[row] = cells.join(",");
    }
    sandbox.write("old/trajectory.csv", rows.join("\n") + "\n");
    let output = sandbox.kinobox(&["replay", "old"]);
    assert_eq!(output.code, 1, "{}", output.stderr);
    for part in
        ["differs from t = 0.19 s", "difference is 2.500e-1, in `x`", "another version made this run: kinobox 0.1.0"]
    {
        assert!(output.stdout.contains(part), "{}", output.stdout);
    }
    sandbox.run("door_1", &["--set", "time_limit=0.1"]);
    assert_eq!(sandbox.kinobox(&["replay", "run", "--json"]).json()["other_version"], serde_json::Value::Null);
}
