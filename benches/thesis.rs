//! Runs `worlds/thesis.ron`, prints its tables as Markdown and draws `docs/images/thesis.svg`.

#[expect(dead_code, reason = "this benchmark times nothing itself")]
mod support;

use kinobox::internals::{Chart, PALETTE, Series, Svg};
use serde::Deserialize;
use std::process::Command;
use support::median;

#[derive(Deserialize)]
struct Run {
    case: String,
    outcome: String,
    mission_s: f64,
    cpu_s: f64,
    peak_tree_mb: f64,
}

/// One case: the runs of a series at one value of its sweep.
struct Point<'a> {
    experiment: &'a str,
    series: &'a str,
    reached: usize,
    runs: usize,
    /// The median over the runs that arrived. An offline plan's CPU time is added to its mission's.
    total_s: f64,
    tree_mb: f64,
}

fn point(runs: &[Run]) -> Point<'_> {
    let (experiment, series) = runs[0].case.split(':').next().unwrap().split_once('/').unwrap();
    let arrived = || runs.iter().filter(|run| run.outcome == "reached");
    let total_s =
        median(arrived().map(|run| run.mission_s + if series.ends_with("offline") { run.cpu_s } else { 0.0 }));
    Point {
        experiment,
        series,
        reached: arrived().count(),
        runs: runs.len(),
        total_s,
        tree_mb: median(runs.iter().map(|run| run.peak_tree_mb)),
    }
}

fn print_tables(points: &[Point]) {
    for experiment in points.chunk_by(|a, b| a.experiment == b.experiment) {
        println!("\n{}", experiment[0].experiment);
        for series in experiment.chunk_by(|a, b| a.series == b.series) {
            let cell = |Point { reached, runs, total_s, tree_mb, .. }: &Point| {
                let time = if *reached > 0 { format!(", {total_s:.0} s") } else { String::new() };
                format!(" {reached}/{runs}{time}, {tree_mb:.*} MB |", if *tree_mb < 10.0 { 2 } else { 0 })
            };
            println!("| {} |{}", series[0].series, series.iter().map(cell).collect::<String>());
        }
    }
}

fn draw(points: &[Point]) -> String {
    type Measure = fn(&Point) -> f64;
    let (time, memory, success): (Measure, Measure, Measure) = (
        |point| point.total_s,
        |point| point.tree_mb.log10(),
        |point| 100.0 * point.reached as f64 / point.runs as f64,
    );
    let panels = [
        ("doors", "Doors 1 to 5: success (%)", success),
        ("doors", "Doors 1 to 5: total time (s)", time),
        ("doors", "Doors 1 to 5: tree (log10 MB)", memory),
        ("goals", "Goals 1 to 5: total time (s)", time),
        ("goals", "Goals 1 to 5: tree (log10 MB)", memory),
        ("periods", "Period 0.1, 0.25, 0.5, 1, 2, 4 s: time (s)", time),
    ];
    let mut names: Vec<&str> =
        points.iter().filter(|point| point.experiment == "doors").map(|point| point.series).collect();
    names.dedup();
    let mut svg = Svg::default();
    svg.legend([48.0, 24.0], names.iter().copied().zip(PALETTE));
    for (index, (experiment, title, measure)) in panels.into_iter().enumerate() {
        let line = |(name, color): (&&str, &'static str)| {
            let own = points.iter().filter(|point| (point.experiment, point.series) == (experiment, *name));
            Series { points: (1..).zip(own).map(|(x, point)| [f64::from(x), measure(point)]).collect(), color }
        };
        let chart =
            Chart { title: title.into(), series: names.iter().zip(PALETTE).map(line).collect(), ..Chart::default() };
        chart.draw(&mut svg, [8.0 + 340.0 * (index % 3) as f64, 44.0 + 230.0 * (index / 3) as f64], [340.0, 220.0]);
    }
    svg.finish([1040.0, 510.0])
}

fn main() {
    let (root, out) = (env!("CARGO_MANIFEST_DIR"), concat!(env!("CARGO_TARGET_TMPDIR"), "/thesis"));
    let suite = format!("{root}/worlds/thesis.ron");
    let finished =
        Command::new(env!("CARGO_BIN_EXE_kinobox")).args(["regress", &suite, "--out", out]).output().unwrap();
    assert!(
        finished.status.success(),
        "{}{}",
        String::from_utf8_lossy(&finished.stdout),
        String::from_utf8_lossy(&finished.stderr)
    );
    let runs: Vec<Run> =
        csv::Reader::from_path(format!("{out}/runs.csv")).unwrap().deserialize().map(Result::unwrap).collect();
    let points: Vec<_> = runs.chunk_by(|a, b| a.case == b.case).map(point).collect();
    print_tables(&points);
    std::fs::write(format!("{root}/docs/images/thesis.svg"), draw(&points)).unwrap();
}
