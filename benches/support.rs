//! Measures whole runs of a program, start-up and files included.

use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};

pub struct Measured {
    pub printed: Value,
    pub cpu_s: f64,
    pub peak_mb: f64,
}

/// Runs a command that prints JSON, with `input` on its standard input. Needs GNU time and bash.
pub fn measure(command: &[&str], input: &str) -> Measured {
    // GNU time gives the peak memory, but CPU time only to 10 ms.
    let script = r#"TIMEFORMAT='%3U %3S'; time command time -q -f %M "$@""#;
    let mut shell = Command::new("bash");
    shell.args(["-c", script, "bash"]).args(command).env("LC_ALL", "C");
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let report = String::from_utf8_lossy(&output.stderr);
    let printed = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{command:?} failed: {report}"));
    let [system, user, peak_kb] =
        [0, 1, 2].map(|i| report.split_whitespace().nth_back(i).unwrap().parse::<f64>().unwrap());
    Measured { printed, cpu_s: user + system, peak_mb: peak_kb / 1024.0 }
}

/// One mission, without pictures.
pub fn mission(world: &str, seed: u32, flags: &[&str]) -> Measured {
    let (folder, seed) = (tempfile::tempdir().unwrap(), seed.to_string());
    let run = [env!("CARGO_BIN_EXE_kinobox"), "run", world, "--seed", &seed, "--no-report", "--json", "--out"];
    measure(&[&run[..], &[folder.path().to_str().unwrap()], flags].concat(), "")
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    statrs::statistics::Median::median(&statrs::statistics::Data::new(Vec::from_iter(values)))
}
