//! How cost grows with ten times the obstacles, the area and the mission's length.
//! `KINOBOX_MAPS` may list ROS maps, separated by colons, to measure as well.

mod support;

use kinobox::Random;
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

/// The median CPU milliseconds a period, peak megabytes and mission seconds over five seeds.
fn row(name: &str, world: &std::path::Path, flags: &[&str]) -> [f64; 3] {
    let runs: Vec<Measured> = (1..=5).map(|seed| mission(world.to_str().unwrap(), seed, flags)).collect();
    let number = |run: &Measured, field: &str| run.printed[field].as_f64().unwrap();
    let cpu_ms = median(runs.iter().map(|run| 1000.0 * run.cpu_s / number(run, "periods")));
    let (peak_mb, mission_s) =
        (median(runs.iter().map(|run| run.peak_mb)), median(runs.iter().map(|run| number(run, "mission_s"))));
    let reached = runs.iter().filter(|run| run.printed["outcome"] == "reached").count();
    println!("{name:28} {reached}/5 reached  {mission_s:6.1} s  {cpu_ms:5.2} ms a period  {peak_mb:5.1} MB");
    [cpu_ms, peak_mb, mission_s]
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("world.ron");
    let generated = |name: &str, text: String, flags: &[&str]| {
        std::fs::write(&path, text).unwrap();
        row(name, &path, flags)
    };
    let goal = [26.25, 19.25];
    let base = generated("28 x 21 m, 168 posts", field([28.0, 21.0], 0.33, goal), &[]);
    let crowded = generated("ten times the posts", field([28.0, 21.0], 3.27, goal), &[]);
    let wide = generated("ten times the area", field([88.5, 66.5], 0.33, goal), &[]);
    let street = || field([700.0, 7.0], 0.33, [698.0, 1.75]);
    let short = generated("a long street for 25 s", street(), &["--set", "time_limit=25"]);
    let long = generated("the same for 250 s", street(), &["--set", "time_limit=250"]);
    for map in std::env::var("KINOBOX_MAPS").iter().flat_map(|maps| maps.split(':')) {
        std::fs::remove_file(&path).unwrap();
        let new = std::process::Command::new(env!("CARGO_BIN_EXE_kinobox"))
            .arg("new")
            .arg(&path)
            .args(["--map", map])
            .output();
        assert!(new.unwrap().status.success(), "no world could be made round {map}");
        row(map.rsplit('/').next().unwrap(), &path, &[]);
    }
    println!("\nCPU a period, ten times the obstacles: {:.2} times", crowded[0] / base[0]);
    println!("CPU a period, ten times the area:      {:.2} times", wide[0] / base[0]);
    println!("peak memory, {:.0} times the mission:     {:.2} times", long[2] / short[2], long[1] / short[1]);
}
