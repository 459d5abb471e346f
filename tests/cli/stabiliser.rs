//! The contingency that a robot gets by naming a resting state.

use crate::rotor::{HOVERING, Rotor, WORLD};
use kinobox::{Loader, Outcome, PlannerKind, Random, Run, Summary, Trajectory, World};

fn left_alone(loader: Loader, start: [f64; 6]) -> (Summary, Trajectory) {
    let loader = loader.set("time_limit", 60).set("bounds.x", "(-100, 100)").set("bounds.z", "(0, 100)");
    let world = loader.robot(Rotor(1.0), start).unwrap().parse("rotor", WORLD).unwrap();
    world.launch(&Run::new().planner(PlannerKind::None)).unwrap().finish().unwrap()
}

fn last(trajectory: &Trajectory, name: &str) -> f64 {
    *trajectory.column(name).unwrap().last().unwrap()
}

#[test]
fn the_rotor_flies_over_its_wall_and_is_written_in_under_80_lines() {
    assert!(include_str!("../../examples/rotor.rs").lines().count() < 80);
    let world = World::with_robot("rotor", WORLD, Rotor(1.0), HOVERING).unwrap();
    for seed in 1..=5 {
        let summary = world.run(&Run::new().seed(seed)).unwrap();
        println!("{:.1} s, {} steps", summary.mission_s, summary.physics_steps);
        assert!(summary.outcome == Outcome::Reached && summary.safe_at_start, "{summary:?}");
        assert_eq!(summary.tracking_error_m, 0.0);
    }
}

#[test]
fn it_stops_near_wherever_it_is_and_is_never_called_safe_if_it_will_touch() {
    let random = &mut Random::new(1);
    for _ in 0..8 {
        let [x, z, tilt, vx, vz, tilt_rate] = [30.0, 30.0, 0.5, 3.0, 2.0, 2.0].map(|most| random.within(most));
        let start = [x - 50.0, z + 50.0, tilt, vx, vz, tilt_rate];
        let (summary, trajectory) = left_alone(Loader::new(), start);
        assert!(summary.safe_at_start && summary.settled_s.unwrap() < 4.0, "{start:?}: {summary:?}");
        assert!(summary.path_m < 4.0 && last(&trajectory, "vx").abs() < 1e-9, "{start:?}: {summary:?}");

        // So slow that it counts as settled at once, and only the claimed room can tell.
        let start = [start[0], start[1], 0.02 * tilt, 0.015 * vx.abs(), 0.0, 0.0];
        let farthest = left_alone(Loader::new(), start).1.column("x").unwrap().iter().fold(f64::MIN, |a, &b| a.max(b));
        let is_safe = |gap: f64| {
            let wall = format!("[Box(center: ({}, 0), size: (2, 2))]", farthest + 0.25 + gap + 1.0);
            left_alone(Loader::new().set("obstacles", wall), start).0.safe_at_start
        };
        assert_eq!([1e-6, 0.05].map(is_safe), [false, true], "{start:?}");
    }
}

#[test]
fn it_holds_its_place_when_it_is_heavier_than_its_model_or_is_pushed() {
    let disturbance = "(mass_scale: 1.1, pushes: [(at: 20, impulse: (1, 0, 0))])";
    let (summary, trajectory) =
        left_alone(Loader::new().set("disturbance", disturbance), [-20.0, 20.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(summary.outcome, Outcome::Timeout);
    assert!((last(&trajectory, "x") + 20.0).abs() < 1e-3 && last(&trajectory, "z") > 19.0, "{summary:?}");
}

#[test]
fn a_robot_that_cannot_rest_is_refused_with_the_signal_that_shows_it() {
    let error = Loader::new().robot(Rotor(2.0), HOVERING).unwrap_err().to_string();
    assert!(
        error.contains("`rotor` cannot be stabilised: no controls") && error.contains("`vz` changes by -1.810"),
        "{error}"
    );
}
