//! Estimating a robot's delay, mass and wind, and bearing them.

use crate::support::{case, shipped};
use kinobox::{Loader, Outcome, PlannerKind, Run, Summary, Vec3};

const NOISE: &str = "(position: 0.01, angle_deg: 0.3, speed: 0.03, rate_deg: 1.0)";

fn fly(world: &str, loader: Loader) -> Summary {
    loader.load(world).unwrap().run(&Run::new()).unwrap()
}

#[test]
fn delay_and_mass_are_estimated_through_noise_and_borne_by_every_robot() {
    let heavy_and_slow = "Segway(start: (x: 2, y: 2), body_mass: 60, mast_length: 0.9, max_speed: 1.5)";
    for (world, robot, delay, mass, noise) in [
        ("block", None, 0.08, 1.25, NOISE),
        ("door_3", None, 0.05, 0.8, "()"),
        ("door_1", Some(heavy_and_slow), 0.04, 1.2, NOISE),
        ("blimp_window", None, 0.2, 1.25, NOISE),
        ("arm_grasp", None, 0.05, 0.8, "()"),
    ] {
        let loader = Loader::new().set("disturbance", format!("(delay: {delay}, mass_scale: {mass}, noise: {noise})"));
        let summary = fly(world, robot.into_iter().fold(loader, |loader, robot| loader.set("robot", robot)));
        let estimates = summary.estimates.unwrap();
        assert_eq!((summary.outcome, estimates.delay_s), (Outcome::Reached, delay), "{world}");
        assert_eq!(summary.steps_past_limits, 0, "{world}: {summary:?}");
        assert!((estimates.mass_scale / mass - 1.0).abs() < 0.05, "{world}: {estimates:?}");
    }
}

#[test]
fn a_flawed_segway_ducks_under_a_low_lintel_in_little_more_time() {
    let flaws = format!("(delay: 0.05, mass_scale: 1.2, noise: {NOISE})");
    for door in ["door_4", "door_5"] {
        let (flawless, flawed) = (fly(door, Loader::new()), fly(door, Loader::new().set("disturbance", &flaws)));
        assert_eq!((flawed.outcome, flawed.steps_past_limits), (Outcome::Reached, 0), "{door}");
        assert!(flawed.mission_s < 1.25 * flawless.mission_s, "{door}: {flawed:?}");
    }
}

#[test]
fn an_undisturbed_mission_has_no_estimates() {
    let summary = fly("door_1", Loader::new());
    assert_eq!((summary.estimates, summary.tracking_error_m), (None, 0.0));
}

#[test]
fn the_blimp_finds_the_wind_and_holds_its_place_with_no_planner() {
    // This blimp is 10 m long, and is carried off while it turns into the wind.
    for (wind, farthest) in [([0.0, 2.0, 0.0], 5.0), ([-6.0, 6.0, 1.0], 10.0), ([0.03, 0.04, 0.0], 1.0)] {
        let loader = Loader::new().set("disturbance.wind", format!("({}, {}, {})", wind[0], wind[1], wind[2]));
        let world = loader.set("time_limit", 120).load(shipped("tests/cases/outdoor_blimp.ron")).unwrap();
        let (summary, trajectory) = world.launch(&Run::new().planner(PlannerKind::None)).unwrap().finish().unwrap();
        let [x, y, z] = ["x", "y", "z"].map(|name| trajectory.column(name).unwrap());
        let off = Vec::from_iter((0..x.len()).map(|row| Vec3::new(x[row] - 30.0, y[row] - 30.0, z[row] - 10.0).norm()));
        let (last, late) = (off[off.len() - 1], &off[3 * off.len() / 4..]);
        assert!(off.iter().all(|off| *off < farthest) && last < 0.5, "{wind:?}: {last}");
        assert!(late.iter().all(|off| (off - last).abs() < 0.02), "{wind:?}: from {} to {last}", late[0]);
        assert!((Vec3::from(summary.estimates.unwrap().wind) - Vec3::from(wind)).norm() < 0.01, "{summary:?}");
        assert!(summary.settled_s.is_some() && !summary.cause.unwrap().contains("cannot hold"));
    }
}

#[test]
fn the_blimp_crosses_a_strong_wind_and_says_when_one_is_too_strong() {
    let in_wind = |wind: &str, run| case("outdoor_blimp", Loader::new().set("disturbance.wind", wind), run);
    assert_eq!(in_wind("(-4, 3, 0)", Run::new()).outcome, Outcome::Reached);
    let cause = in_wind("(0, 12, 0)", Run::new().planner(PlannerKind::None)).cause.unwrap();
    assert!(
        cause.ends_with("cannot hold its place: the wind is 12.00 m/s, and its thrust can beat only 10.00 m/s"),
        "{cause}"
    );
}

#[test]
fn a_first_command_that_acts_late_does_not_mislead_the_estimate_of_the_mass() {
    let summary = crate::support::case("late_first_command", Loader::new(), Run::new().seed(6326));
    let estimates = summary.estimates.unwrap();
    assert!(summary.outcome == Outcome::Reached && (estimates.mass_scale - 1.25).abs() < 0.05, "{summary:?}");
}

#[test]
fn the_blimp_commits_to_no_close_pass_before_it_has_found_the_wind() {
    let text =
        "World(format: 1, bounds: (x: (0, 20), y: (0, 14), z: (0, 4)), robot: Blimp(start: (x: 3, y: 3, z: 1.5)),
        goal: Reach(x: 13, y: 3, radius: 0.4), lidar: (range: 8), unmapped: [Box(center: (5.5, 4), size: (0.5, 2))],
        disturbance: (wind: (0.2, 0.1, 0)), time_limit: 8)";
    let world = Loader::new().parse("corner.ron", text).unwrap();
    for seed in [4, 10] {
        let summary = world.run(&Run::new().seed(seed)).unwrap();
        assert!(summary.outcome == Outcome::Timeout && summary.path_m > 2.0, "{summary:?}");
    }
}
