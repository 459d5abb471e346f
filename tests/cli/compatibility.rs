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
    assert!(opened >= 13);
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
