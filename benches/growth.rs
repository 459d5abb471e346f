//! How cost grows with ten times the obstacles, the area and the mission's length.
//! `KINOBOX_MAPS` may list ROS maps, separated by colons, to measure as well.

mod support;

use kinobox::Random;
use std::path::PathBuf;
use std::process::Command;
use support::{Measured, median, mission};

/// A field of posts, `density` to the square metre, that the robot crosses from one corner to (x, y).
fn field([width, depth]: [f64; 2], density: f64, [x, y]: [f64; 2]) -> String {
    // Posts stand in clumps on a lattice, so that more of them leave the ways between as they are.
    const SPACING: f64 = 3.5;
    let (mut random, mut posts) = (Random::new(1), String::new());
    for (column, row) in
        (1..(width / SPACING) as u32).flat_map(|column| (1..=(depth / SPACING) as u32).map(move |row| (column, row)))
    {
        for _ in 0..(density * SPACING * SPACING).round() as u32 {
            let [x, y] = [column, row].map(|index| f64::from(index) * SPACING + random.within(0.5));
            posts += &format!("Box(center: ({x:.3}, {y:.3}), size: (0.3, 0.3), yaw_deg: {:.0}),", random.within(45.0));
        }
    }
    format!(
        "World(format: 1, bounds: (x: (0, {width}), y: (0, {depth})), robot: Segway(start: (x: 1.5, y: 1.5)),
            goal: Reach(x: {x}, y: {y}, radius: 0.5), obstacles: [{posts}])"
    )
}

const SEEDS: u32 = 15;

/// A world, the flags that it is run with, and its runs so far.
struct Row {
    name: String,
    world: PathBuf,
    flags: &'static [&'static str],
    runs: Vec<Measured>,
}

fn number(run: &Measured, field: &str) -> f64 {
    run.printed[field].as_f64().unwrap()
}

fn period_ms(run: &Measured) -> f64 {
    1000.0 * run.cpu_s / number(run, "periods")
}

impl Row {
    fn print(&self) {
        let of = |measure: fn(&Measured) -> f64| median(self.runs.iter().map(measure));
        let (mission_s, cpu_ms, peak_mb) = (of(|run| number(run, "mission_s")), of(period_ms), of(|run| run.peak_mb));
        let (name, reached) = (&self.name, self.runs.iter().filter(|run| run.printed["outcome"] == "reached").count());
        println!(
            "{name:28} {reached:2}/{SEEDS} reached  {mission_s:6.1} s  {cpu_ms:5.2} ms a period  {peak_mb:5.1} MB"
        );
    }

    /// The median over the seeds of how many times `base`'s a measure is.
    fn over(&self, base: &Self, measure: fn(&Measured) -> f64) -> f64 {
        median(self.runs.iter().zip(&base.runs).map(|(run, base)| measure(run) / measure(base)))
    }
}

fn main() {
    let (folder, goal) = (tempfile::tempdir().unwrap(), [26.25, 19.25]);
    let row = |name: &str, flags| Row {
        name: name.into(),
        world: folder.path().join(format!("{name}.ron")),
        flags,
        runs: Vec::new(),
    };
    let street = field([700.0, 7.0], 0.33, [698.0, 1.75]);
    let mut rows = Vec::new();
    for (name, text, flags) in [
        ("28 x 21 m, 168 posts", &field([28.0, 21.0], 0.33, goal), &[][..]),
        ("ten times the posts", &field([28.0, 21.0], 3.27, goal), &[]),
        ("ten times the area", &field([88.5, 66.5], 0.33, goal), &[]),
        ("a long street for 25 s", &street, &["--set", "time_limit=25"]),
        ("the same for 250 s", &street, &["--set", "time_limit=250"]),
    ] {
        let generated = row(name, flags);
        std::fs::write(&generated.world, text).unwrap();
        rows.push(generated);
    }
    for map in std::env::var("KINOBOX_MAPS").iter().flat_map(|maps| maps.split(':')) {
        let mapped = row(map.rsplit('/').next().unwrap(), &[]);
        let new =
            Command::new(env!("CARGO_BIN_EXE_kinobox")).arg("new").arg(&mapped.world).args(["--map", map]).output();
        assert!(new.unwrap().status.success(), "no world could be made round {map}");
        rows.push(mapped);
    }
    // The worlds take turns, so that a busy moment of the machine falls on both sides of a ratio.
    for seed in 1..=SEEDS {
        rows.iter_mut().for_each(|row| row.runs.push(mission(row.world.to_str().unwrap(), seed, row.flags)));
    }
    rows.iter().for_each(Row::print);
    let [base, crowded, wide, short, long, ..] = &rows[..] else { unreachable!("five worlds are generated") };
    println!("\nCPU a period, ten times the obstacles: {:.2} times", crowded.over(base, period_ms));
    println!("CPU a period, ten times the area:      {:.2} times", wide.over(base, period_ms));
    println!("peak memory, ten times the mission:    {:.2} times", long.over(short, |run| run.peak_mb));
}
