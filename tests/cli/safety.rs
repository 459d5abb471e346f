//! The guarantee: in an undisturbed world, no robot with a safe start collides, falls or passes a limit.
//! `KINOBOX_MISSIONS` sets how many random missions are flown.

use crate::random_worlds::{Kind, flawed_world, with_a_site, world};
use crate::support::case;
use kinobox::{Loader, Outcome, PlannerKind, Random, Run, Summary, World};
use rayon::prelude::*;
use std::collections::BTreeMap;

fn wanted() -> usize {
    std::env::var("KINOBOX_MISSIONS").map_or(100, |count| count.parse().unwrap())
}

/// What `trial` gives for the indices from 0 on.
fn trials<T: Send>(trial: fn(u64) -> Option<T>) -> impl Iterator<Item = T> {
    (0..).flat_map(move |batch| (20 * batch..20 * (batch + 1)).into_par_iter().filter_map(trial).collect::<Vec<_>>())
}

fn is_harmed(summary: &Summary) -> bool {
    let run_down = summary.tau_safe_periods > 0 && summary.cause.as_ref().is_some_and(|cause| cause.contains("movers"));
    summary.planner_panic.is_some() || matches!(summary.outcome, Outcome::Collision | Outcome::Fell) && !run_down
}

fn breaks_the_guarantee(summary: &Summary) -> bool {
    // The tracking error of the others is from their timed path, and not from their plan.
    let strayed = matches!(summary.planner, PlannerKind::Pdst | PlannerKind::Rrt) && summary.tracking_error_m > 0.0;
    summary.planner_panic.is_some()
        || summary.safe_at_start && (is_harmed(summary) || strayed || summary.steps_past_limits > 0)
}

/// Mission `index` and its world, unless that is refused, as many random ones are.
fn fly(index: u64) -> Option<(Summary, String)> {
    use PlannerKind::{Channel, Dkp, Pdst, Rrt};
    let (kind, random) = (Kind::of(index), &mut Random::new(index));
    let planners = [Pdst, Pdst, Pdst, Rrt, PlannerKind::None, Dkp, Channel];
    let planner = planners[random.below(if kind == Kind::Segway { 7 } else { 5 })];
    let text = world(kind, planner == PlannerKind::None, random);
    let text = if random.chance(0.4) { with_a_site(&text, kind, random) } else { text };
    Some((World::parse("random.ron", &text).ok()?.run(&Run::new().seed(index).planner(planner)).ok()?, text))
}

#[test]
fn no_robot_comes_to_harm_whatever_its_build_gains_planner_and_budget() {
    let (mut counts, mut faults) = (BTreeMap::<String, usize>::new(), Vec::new());
    for (summary, text) in trials(fly) {
        let mut count = |what: String, holds: bool| *counts.entry(what).or_default() += usize::from(holds);
        let is_safe = summary.safe_at_start;
        count("no safe start".into(), !is_safe);
        count("safe start".into(), is_safe);
        count(format!("{} {}", summary.robot, summary.outcome), is_safe);
        count(summary.planner.to_string(), is_safe);
        count("plans and contingency".into(), is_safe && (2..summary.periods).contains(&summary.contingency_periods));
        count("discoveries".into(), is_safe && summary.discoveries > 0);
        count("movers".into(), is_safe && !text.contains("movers: []"));
        count("strangers".into(), is_safe && text.contains("predictable: false"));
        ["lidar", "Ramp", "Patch", "Solid", "Crate"]
            .into_iter()
            .for_each(|what| count(what.into(), is_safe && text.contains(what)));
        faults.extend(breaks_the_guarantee(&summary).then(|| format!("{summary:?}\n{text}")));
        if counts["safe start"] == wanted() {
            break;
        }
    }
    println!("{counts:?}");
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(counts["no safe start"] < wanted() / 3 && counts["plans and contingency"] > wanted() / 10);
    for what in [
        "segway reached",
        "blimp reached",
        "manipulator reached",
        "dkp",
        "channel",
        "discoveries",
        "movers",
        "strangers",
        "lidar",
        "Ramp",
        "Patch",
        "Solid",
        "Crate",
    ] {
        assert!(counts.get(what) > Some(&0), "{what}");
    }
}

/// Flawed mission `index` and its world, unless that is refused or the robot starts with too little room.
fn fly_flawed(index: u64) -> Option<(Summary, String)> {
    let kind = [Kind::Segway, Kind::Blimp, Kind::Segway, Kind::Manipulator][index as usize % 4];
    let text = flawed_world(kind, &mut Random::new(index));
    let mission = World::parse("flawed.ron", &text).ok()?.launch(&Run::new().seed(index)).ok()?;
    let (at_launch, room) = (mission.summary(), [0.1, 0.8, 0.05][kind as usize]);
    (at_launch.safe_at_start && at_launch.least_clearance_m >= room).then(|| (mission.finish().unwrap().0, text))
}

#[test]
fn no_robot_comes_to_harm_by_flaws_within_the_envelope() {
    let (mut counts, mut faults) = (BTreeMap::<String, usize>::new(), Vec::new());
    for (summary, text) in trials(fly_flawed).take(wanted() / 3) {
        *counts.entry(format!("{} {}", summary.robot, summary.outcome)).or_default() += 1;
        *counts.entry("past a limit".into()).or_default() += usize::from(summary.steps_past_limits > 0);
        faults.extend(is_harmed(&summary).then(|| format!("{summary:?}\n{text}")));
    }
    println!("{counts:?}");
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(counts["segway reached"] > wanted() / 12 && counts["blimp reached"] > 0);
}

#[test]
fn flaws_that_show_only_after_a_plan_is_proven_do_no_harm() {
    // Two blimps must evade, one in a wind and one in a mover's lane. The arms set off before their mass is known.
    [2869, 12381, 12763, 683, 3855].into_par_iter().for_each(|index| {
        let (summary, text) = fly_flawed(index).unwrap();
        assert!(summary.outcome != Outcome::Collision && summary.steps_past_limits == 0, "{summary:?}\n{text}");
    });
}

/// Leaves a robot that is hardly moving alone for minutes, and then again with a wall or an overhang just within
/// where it got to. Returns whether it hit that, and the second world if that was wrongly called safe.
fn creep(index: u64) -> Option<(bool, Option<String>)> {
    let (kind, random) = ([Kind::Segway, Kind::Blimp][index as usize % 2], &mut Random::new(index));
    let robot = kind.robot([0.0, 0.0], 10_f64.powf(random.between(-2.5, -1.0)), random);
    let (seconds, gap) = if kind == Kind::Segway { (60, 0.9) } else { (300, 2.0) };
    let low = [0.0, 0.0, 0.8][random.below(3)];
    let run = |gap: f64| {
        let text = format!(
            "World(format: 1, bounds: (x: (-20, 20), y: (-20, 20), z: (0, 6)), {robot}, time_limit: {seconds},
                goal: Reach(x: -15, y: 0, radius: 1), obstacles: [Box(center: ({}, 0), size: (2, 9), z: ({low}, 6))])",
            gap + 1.0
        );
        Some((World::parse("creep.ron", &text).ok()?.run(&Run::new().planner(PlannerKind::None)).unwrap(), text))
    };
    let (first, _) = run(gap).filter(|(first, _)| first.safe_at_start)?;
    let (second, text) = run(gap - first.least_clearance_m - 0.001)?;
    let is_wrong = breaks_the_guarantee(&first) || breaks_the_guarantee(&second);
    Some((second.outcome == Outcome::Collision, is_wrong.then_some(text)))
}

#[test]
fn no_robot_creeps_out_of_the_room_that_it_claimed() {
    let (hits, faults): (Vec<_>, Vec<_>) = trials(creep).take(wanted() / 4).unzip();
    let (hits, faults) = (hits.iter().filter(|&&hit| hit).count(), Vec::from_iter(faults.into_iter().flatten()));
    println!("{hits} of {} crept into the wall", wanted() / 4);
    assert!(faults.is_empty() && hits > wanted() / 4 / 8, "{}", faults.join("\n\n"));
}

#[test]
fn a_stop_that_creeps_into_an_overhang_is_not_called_safe() {
    let alone = |loader| case("creeping_stop", loader, Run::new().planner(PlannerKind::None));
    let (near, far) = (alone(Loader::new()), alone(Loader::new().set("obstacles[0].center", "(5.0, 4)")));
    assert_eq!((near.safe_at_start, near.outcome), (false, Outcome::Collision));
    assert_eq!((far.safe_at_start, far.outcome), (true, Outcome::Timeout));
}

#[test]
fn the_first_proof_knows_the_unmapped_obstacles_that_are_in_sight() {
    let alone = |speed: f64| {
        let loader = Loader::new().set("robot.start", format!("(x: 2, y: 2, speed: {speed})")).set("sensor_range", 5);
        let loader = loader.set("unmapped", "[Cylinder(center: (3, 2), radius: 0.2)]").set("time_limit", 5);
        let summary = loader.load("door_1").unwrap().run(&Run::new().planner(PlannerKind::None)).unwrap();
        (summary.safe_at_start, summary.outcome, summary.discoveries)
    };
    assert_eq!([2.0, 0.1].map(alone), [(false, Outcome::Collision, 1), (true, Outcome::Timeout, 1)]);
}

#[test]
fn wheels_may_spin_faster_than_rapiers_default_cap() {
    let summary = case("fast_wheels", Loader::new().set("time_limit", 20), Run::new().planner(PlannerKind::None));
    assert!(summary.outcome == Outcome::Timeout && summary.settled_s.is_some(), "{summary:?}");
}

#[test]
fn a_robot_that_waits_for_a_walker_is_never_run_down() {
    (1..=4).into_par_iter().for_each(|seed| {
        let summary = case("passing_bay", Loader::new().set("time_limit", 80), Run::new().seed(seed));
        assert!(summary.outcome != Outcome::Collision && summary.tau_safe_periods == 0, "{summary:?}");
    });
}

#[test]
fn a_hobby_balancer_and_a_goal_round_a_post_are_accepted_and_reached() {
    for name in ["hobby_balancer", "goal_round_a_post"] {
        assert_eq!(case(name, Loader::new(), Run::new()).outcome, Outcome::Reached, "{name}");
    }
}
