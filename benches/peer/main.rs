//! Races kinobox against OMPL's control planners over an ODE segway, in CPU seconds.
//!
//! The peer is timed to its first solution, and a run that finds none counts as its limit; kinobox is
//! timed over its whole mission. It needs g++, pkg-config, and the headers of OMPL, ODE and Eigen.
//! Arguments name the worlds to race on.

#[path = "../support.rs"]
mod support;

use kinobox::{World, internals};
use std::process::{Command, ExitCode};
use support::{Measured, measure, median, mission};

const LIMIT_S: f64 = 30.0;
const SEEDS: u32 = 5;

fn build_peer() -> String {
    let binary = format!("{}/peer", env!("CARGO_TARGET_TMPDIR"));
    let script = r#"g++ -O2 $(pkg-config --cflags ompl eigen3) -std=c++17 -w "$0" -o "$1" -lompl -lode"#;
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peer/ompl_ode.cpp");
    let built = Command::new("sh").args(["-c", script, source, &binary]).status().unwrap();
    assert!(built.success(), "the peer needs g++, pkg-config, libompl-dev, libode-dev and libeigen3-dev");
    binary
}

/// Prints a row, and returns the median CPU time and whether every run arrived.
fn report(world: &str, planner: &str, runs: Vec<Measured>) -> (f64, bool) {
    let arrived = runs.iter().filter(|run| run.printed["outcome"] == "reached");
    let times: Vec<f64> = arrived.map(|run| run.printed["mission_s"].as_f64().unwrap()).collect();
    let (cpu_s, peak_mb) = (median(runs.iter().map(|run| run.cpu_s)), median(runs.iter().map(|run| run.peak_mb)));
    println!(
        "{world:9} {planner:8} {}/{SEEDS}  cpu {cpu_s:6.3} s  path {:5.1} s  {peak_mb:4.0} MB",
        times.len(),
        median(times.clone())
    );
    (cpu_s, times.len() == runs.len())
}

fn main() -> ExitCode {
    let mut worlds: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if worlds.is_empty() {
        worlds = ["door_1", "door_3", "building", "block"].map(String::from).into();
    }
    let (peer, mut all_won) = (build_peer(), true);
    for world in &worlds {
        let boxes = internals::boxes(&World::load(world).unwrap());
        let best = ["rrt", "kpiece", "pdst"].into_iter().fold(LIMIT_S, |best, planner| {
            // A run that is slower than the best median so far cannot make its planner the best.
            let limit = best.to_string();
            let runs = (1..=SEEDS).map(|seed| measure(&[&peer, planner, &seed.to_string(), &limit], &boxes));
            best.min(report(world, planner, runs.collect()).0)
        });
        let (ours, all_arrived) = report(world, "kinobox", (1..=SEEDS).map(|seed| mission(world, seed, &[])).collect());
        println!("{world}: {:.0} times less CPU than the best peer\n", best / ours);
        all_won &= all_arrived && best >= 10.0 * ours;
    }
    if all_won { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
