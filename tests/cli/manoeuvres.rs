//! What arms and vehicles do where the navigation function says too little, with hints and without.

use crate::support::shipped;
use kinobox::{Loader, Outcome, PlannerKind, Run, Summary, Trajectory};
use rayon::prelude::*;

/// Flies seeds 1 to `seeds` of a case or a built-in world with these overrides. Each has to arrive legally
/// within `seconds`, with no period over its budget.
fn arrive(name: &str, overrides: &[&str], seeds: u64, seconds: f64) -> Vec<(Summary, Trajectory)> {
    const DEFAULT_BUDGET: u64 = 10_000;
    let fields = || overrides.iter().map(|field| field.split_once('=').unwrap());
    let budget = fields()
        .find(|(path, _)| *path == "executive.budget")
        .map_or(DEFAULT_BUDGET, |(_, work)| work.parse().unwrap());
    let case = shipped(&format!("tests/cases/{name}.ron"));
    let world = if std::fs::exists(&case).unwrap() { &case } else { name };
    let fly = |seed| {
        let world = fields().fold(Loader::new(), |loader, (path, value)| loader.set(path, value)).load(world).unwrap();
        let (summary, trajectory) =
            world.launch(&Run::new().seed(seed).planner(PlannerKind::Pdst)).unwrap().finish().unwrap();
        let is_legal = summary.steps_past_limits == 0 && summary.work.most_in_a_period <= budget;
        assert!(
            summary.outcome == Outcome::Reached && summary.mission_s <= seconds && is_legal,
            "{name} {overrides:?}: {summary:?}"
        );
        (summary, trajectory)
    };
    (1..=seeds).into_par_iter().map(fly).collect()
}

const NO_HINTS: &str = "planner.hints=false";

fn reversals(trajectory: &Trajectory) -> usize {
    let moving = Vec::from_iter(trajectory.column("speed").unwrap().iter().filter(|speed| speed.abs() > 1e-3));
    moving.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count()
}

#[test]
fn an_arm_takes_no_detour() {
    arrive("arm_detour", &[], 10, 6.0);
    arrive("arm_detour", &["robot.segment_mass=15"], 2, 6.0);
    arrive("arm_detour", &["robot.max_arm_speed=(0.5, 0.5, 0.5)"], 2, 3.0 * 6.0);
}

#[test]
fn the_arm_has_no_hints_to_lose() {
    let [with, without] = [&[][..], &[NO_HINTS]].map(|overrides| arrive("arm_grasp", overrides, 4, 8.0));
    assert!(with.iter().zip(&without).all(|(with, without)| with.0.work == without.0.work));
}

#[test]
fn a_unicycle_turns_on_the_spot() {
    arrive("turn_on_the_spot", &[], 10, 8.0);
    arrive("turn_on_the_spot", &[NO_HINTS], 3, 8.0);
    arrive("turn_on_the_spot", &["robot.second_order=()", "bounds.y=(0.1, 0.7)"], 2, 20.0);
}

#[test]
fn a_car_uses_the_goals_tolerances_and_drives_no_loop() {
    arrive("needless_loop", &[], 10, 3.0);
    arrive("needless_loop", &[NO_HINTS], 3, 3.0);
    for slower in ["robot.second_order=(accel: 0.4)", "robot.speed=(0, 0.5)", "disturbance.mass_scale=1.2"] {
        arrive("needless_loop", &[slower], 3, 4.5);
    }
}

#[test]
fn a_car_threads_a_gap_a_ninth_wider_than_itself_and_keeps_to_its_budget() {
    arrive("over_budget", &[], 10, 15.0);
    arrive("over_budget", &["executive.budget=3000"], 2, 20.0);
}

#[test]
fn shunting_in_a_narrow_aisle_takes_few_reversals() {
    for (overrides, most) in
        [(&[][..], 11), (&["robot.second_order=()"], 11), (&[NO_HINTS], 11), (&["bounds.y=(-0.5, 6)"], 6)]
    {
        for (_, trajectory) in arrive("narrow_aisle", overrides, 3, 40.0) {
            assert!(reversals(&trajectory) <= most, "{overrides:?}: {}", reversals(&trajectory));
        }
    }
}

#[test]
fn a_door_that_cannot_be_passed_is_given_up_for_an_open_one() {
    arrive("guarded_door", &[], 2, 90.0);
    arrive("wide_trailer", &[], 2, 90.0);
}

#[test]
fn cars_park_and_the_planar_robot_arrives_without_hints() {
    for (world, seconds) in [("car_street", 20.0), ("car_yard", 42.0), ("corridor", 35.0)] {
        arrive(world, &[NO_HINTS], 2, seconds);
    }
}
