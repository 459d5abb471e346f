//! Places where steering down the navigation function is not enough.

use crate::support::{Sandbox, case, shipped};
use kinobox::{Loader, Outcome, Run};
use rayon::prelude::*;

#[test]
fn a_slow_segway_ducks_without_dithering_and_another_waits_in_a_bay_for_a_walker() {
    for (name, seconds) in [("slow_lintel", 14.0), ("passing_bay", 30.0)] {
        (1..=10).into_par_iter().for_each(|seed| {
            let summary = case(name, Loader::new(), Run::new().seed(seed));
            assert_eq!(
                (summary.outcome, summary.steps_past_limits, summary.tau_safe_periods),
                (Outcome::Reached, 0, 0)
            );
            assert!(summary.mission_s <= seconds, "{name}: {summary:?}");
        });
    }
}

#[test]
fn a_robot_that_cannot_move_soon_says_where_and_why() {
    let sandbox = Sandbox::new();
    let world = shipped("tests/cases/nose_to_wall.ron");
    let output = sandbox.kinobox(&["run", &world, "--set", "robot.start.y=0.204", "--out", "run", "--json"]);
    let summary = output.json();
    assert_eq!((output.code, &summary["outcome"]), (1, &"no_route".into()), "{summary}");
    assert!(summary["mission_s"].as_f64().unwrap() < 15.0, "{summary}");
    assert!(summary["cause"].as_str().unwrap().contains("stuck at x: 4.00, y: 0.20"), "{summary}");
    assert!(summary["stuck"]["reason"].as_str().unwrap().contains("too close to the outer wall"), "{summary}");
    assert!(sandbox.read("run/mission.svg").contains(">stuck<"));
}

#[test]
fn a_robot_with_a_little_more_room_backs_away() {
    for seed in 1..=4 {
        let summary = case("nose_to_wall", Loader::new().set("robot.start.y", 0.22), Run::new().seed(seed));
        assert_eq!((summary.outcome, summary.stuck), (Outcome::Reached, None));
    }
}
