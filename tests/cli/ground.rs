//! Ramps, platforms, height images and ice.

use crate::support::Sandbox;
use kinobox::{Loader, Outcome, PlannerKind, Run, Summary, Trajectory};

fn fly(world: &str, settings: &[(&str, &str)], run: Run) -> (Summary, Trajectory) {
    let loader = settings.iter().fold(Loader::new(), |loader, (path, value)| loader.set(path, value));
    loader.load(world).unwrap().launch(&run).unwrap().finish().unwrap()
}

fn last(trajectory: &Trajectory, column: &str) -> f64 {
    *trajectory.column(column).unwrap().last().unwrap()
}

#[test]
fn any_segway_climbs_to_the_dock_by_the_ramp() {
    let start = "start: (x: 2, y: 2)";
    for (build, wheel_radius) in [
        ("body_mass: 60, max_speed: 1.2", 0.2),
        ("body_mass: 3, wheel_radius: 0.08, half_track: 0.12, mast_length: 0.5", 0.08),
    ] {
        let (summary, trajectory) = fly("ramp", &[("robot", &format!("Segway({start}, {build})"))], Run::new());
        assert_eq!((summary.outcome, summary.steps_past_limits), (Outcome::Reached, 0), "{build}");
        assert!((last(&trajectory, "z") - 0.7 - wheel_radius).abs() < 0.01, "{build}");
        assert!(trajectory.column("y").unwrap().iter().any(|y| *y > 5.7), "{build}");
    }
}

#[test]
fn an_edge_a_slope_that_is_too_steep_and_a_ramp_of_no_width_are_no_way() {
    for change in [("ground[1].from", "(9.2, 6.5)"), ("ground[1].width", "0.3"), ("ground[1].heights", "(0.1, 0.7)")] {
        let (summary, _) = fly("ramp", &[change], Run::new());
        assert_eq!((summary.outcome, summary.mission_s), (Outcome::NoRoute, 0.0), "{change:?}");
    }
}

#[test]
fn the_contingency_holds_its_place_on_a_slope_at_the_lean_that_balances_it() {
    for heading in [0.0_f64, 60.0, 90.0, 180.0] {
        let start = format!("(x: 8, y: 6.5, heading_deg: {heading})");
        let (summary, trajectory) =
            fly("ramp", &[("robot.start", &start), ("time_limit", "40")], Run::new().planner(PlannerKind::None));
        assert!(
            summary.safe_at_start && summary.settled_s < Some(5.0) && summary.outcome == Outcome::Timeout,
            "{summary:?}"
        );
        let x = trajectory.column("x").unwrap();
        assert!((x[1000] - x[4000]).abs() < 1e-3, "{heading}: from {} to {}", x[1000], x[4000]);
        // The body's moment of 13.5 kg m balances that of all 36 kg about the contact.
        let grade = (0.175 * heading.to_radians().cos()).atan();
        assert!((last(&trajectory, "tilt") - (36.0 * 0.2 * grade.sin() / 13.5).asin()).abs() < 3e-3, "{heading}");
    }
}

#[test]
fn no_stop_on_an_icy_slope_is_called_safe_and_a_run_up_gets_over_it() {
    let alone = |friction| {
        let settings =
            [("robot.start", "(x: 9, y: 1.5, heading_deg: 90)"), ("ground[1].friction", friction), ("time_limit", "3")];
        let (summary, trajectory) = fly("icy_ramp", &settings, Run::new().planner(PlannerKind::None));
        (summary.settled_s.is_some_and(|time| time < 0.5), last(&trajectory, "x") < 8.8)
    };
    assert_eq!(["0.1", "0.8"].map(alone), [(false, true), (true, false)]);

    let (summary, trajectory) = fly("icy_ramp", &[], Run::new());
    let foot = trajectory.column("x").unwrap().iter().position(|x| *x > 8.0).unwrap();
    assert!(summary.outcome == Outcome::Reached && trajectory.column("speed").unwrap()[foot] > 1.0, "{summary:?}");
}

#[test]
fn the_way_over_the_hills_keeps_off_the_mounds_and_a_blimp_keeps_above_them() {
    let (summary, trajectory) = fly("hills", &[], Run::new());
    assert_eq!(summary.outcome, Outcome::Reached);
    assert!(trajectory.column("incline").unwrap().iter().all(|incline| incline.to_degrees() < 20.0));

    let settings =
        [("robot", "Blimp(start: (x: 2, y: 6, z: 0.9))"), ("goal", "Reach(x: 11, y: 6, z: 0.9, radius: 0.5)")];
    let (summary, trajectory) = fly("hills", &settings, Run::new());
    let strays =
        |column: &str, from: f64| trajectory.column(column).unwrap().iter().any(|value| (value - from).abs() > 0.4);
    assert!(summary.outcome == Outcome::Reached && (strays("y", 6.0) || strays("z", 0.9)), "{summary:?}");
}

#[test]
fn a_height_image_has_north_on_top_its_corner_pixels_on_the_corners_and_all_of_its_bits() {
    let sandbox = Sandbox::new();
    // At x = 5 the south edge is at 1/1000 of the range, and the north edge at 201/1000.
    sandbox.write("slope.pgm", "P2 3 2 1000  201 201 201  1 1 1");
    let ground = "ground: [Heights(path: \"slope.pgm\", x: (0, 10), y: (0, 10), z: (1, 3))]";
    let robot = "robot: Segway(start: (x: 5, y: 2.5)), goal: Reach(x: 7, y: 2.5, radius: 0.3)";
    sandbox.write(
        "slope.ron",
        format!("World(format: 1, bounds: (x: (0, 10), y: (0, 10), z: (0, 5)), {robot}, {ground})"),
    );
    assert_eq!(sandbox.run("slope.ron", &[])["outcome"], "reached");
    assert!((sandbox.column("z")[0] - (1.102 + 0.2 * 0.04_f64.hypot(1.0))).abs() < 1e-4, "{}", sandbox.column("z")[0]);
    assert!((sandbox.column("roll")[0] - 0.04_f64.atan()).abs() < 1e-4);
    std::fs::remove_file(sandbox.path("slope.pgm")).unwrap();
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    sandbox.kinobox(&["check", "slope.ron"]).assert_refused(&["there is no file at", "slope.pgm"]);
    sandbox.write("slope.pgm", [&b"P5 1100 1100 255\n"[..], &[0; 1100 * 1100]].concat());
    sandbox.kinobox(&["check", "slope.ron"]).assert_refused(&["more than 2200000 triangles"]);
}

#[test]
fn learnt_steering_and_the_estimator_work_on_slopes() {
    assert_eq!(fly("ramp", &[("planner.hints", "false")], Run::new()).0.outcome, Outcome::Reached);
    let (summary, _) =
        fly("hills", &[("disturbance", "(delay: 0.03, mass_scale: 1.15, noise: (position: 0.01))")], Run::new());
    let estimates = summary.estimates.unwrap();
    assert!(
        summary.outcome == Outcome::Reached && estimates.delay_s == 0.03 && (estimates.mass_scale - 1.15).abs() < 0.05,
        "{summary:?}"
    );
}

#[test]
fn what_cannot_handle_ground_says_so() {
    let sandbox = Sandbox::new();
    sandbox.kinobox(&["run", "ramp", "--planner", "dkp"]).assert_refused(&["`dkp` cannot plan", "no `ground`"]);
    let platform = "ground=[Platform(center: (1, 1), size: (1, 1), height: 0.1)]";
    for (world, robot) in [("arm_grasp", "manipulator"), ("car_yard", "car")] {
        sandbox.kinobox(&["run", world, "--set", platform]).assert_refused(&[robot, "cannot have `ground`"]);
    }
}
