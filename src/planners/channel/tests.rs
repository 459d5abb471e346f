use super::primitives::{Primitive, critical_speed, speed_profile};
use super::*;
use crate::geometry::{Sensed, direction};
use crate::planners::path::testing::{LIMITS, Problem, obstacle, wall};
use crate::robots::{DriveLimits, Random};
use std::f64::consts::SQRT_2;

fn assert_within_channel(path: &Path, channel: &Channel) {
    let (Track { grid, crossings, .. }, _) = channel.current.as_ref().unwrap();
    for position in (0..=2000).map(|i| path.at(path.end_time() * f64::from(i) / 2000.0).position) {
        let holds =
            |[low, _, high, _]: [Vec2; 4]| position >= low.add_scalar(-1e-9) && position <= high.add_scalar(1e-9);
        assert!(crossings.iter().any(|crossing| holds(grid.outline(crossing.cell))), "{position} is outside");
    }
}

#[test]
fn paths_stay_in_their_channel_and_their_ellipse_and_have_no_kinks() {
    for seed in 0..16 {
        let mut problem = Problem::random(seed);
        let cell = (seed >= 4).then_some(0.3 + 0.02 * seed as f64);
        let mut channel = Channel::new(ChannelSettings { cell, radii: None });
        let legs = problem.with_job(0.0, |job| channel.plan(job)).unwrap();
        let path = problem.path(&legs);
        problem.assert_solved_by(&path);
        assert_within_channel(&path, &channel);
        assert!(
            legs.windows(2)
                .all(|pair| (direction(pair[0].end().heading) - direction(pair[1].from.heading)).norm() < 1e-6)
        );
    }
}

#[test]
fn the_time_along_lines_and_arcs_matches_numerical_integration() {
    const STEP: f64 = 2e-4;
    let limits = DriveLimits { speed: 3.0, along: 1.0, across: 1.5, ..LIMITS };
    let corners = [[0.0, 0.0], [12.0, 0.0], [14.0, 2.0], [12.0, 4.0], [12.0, 9.0]].map(Vec2::from);
    let ends = [corners[0], corners[1].lerp(&corners[2], 0.5), corners[2].lerp(&corners[3], 0.5), corners[4]];
    let radii = Radii { wide: 2.0, tight: 0.5 };
    let primitives: Vec<_> =
        (0..3).flat_map(|i| Primitive::bend(ends[i], corners[i + 1], ends[i + 1], radii)).collect();

    // The highest speed at each point: within the limit there, and reachable from both ends.
    let slices: Vec<(f64, f64, f64)> = primitives
        .iter()
        .flat_map(|primitive| {
            let count = (primitive.length / STEP).ceil();
            let limit = (limits.across / primitive.curvature.abs()).sqrt().min(limits.speed);
            let grip = if primitive.curvature == 0.0 { limits.along } else { 0.0 };
            std::iter::repeat_n((primitive.length / count, limit, grip), count as usize)
        })
        .collect();
    let sweep = |speed: &mut f64, &(length, limit, grip): &(f64, f64, f64)| {
        let before = *speed;
        *speed = (*speed * *speed + 2.0 * grip * length).sqrt().min(limit);
        Some((before + *speed) / 2.0)
    };
    let braking: Vec<f64> = slices.iter().rev().scan(0.0, sweep).collect();
    let speeds = slices.iter().scan(0.0, sweep).zip(braking.iter().rev()).map(|(a, b)| a.min(*b));
    let integral: f64 = speeds.zip(&slices).map(|(speed, slice)| slice.0 / speed).sum();

    let legs = speed_profile(primitives.clone(), 0.0, &limits).unwrap();
    let closed_form: f64 = legs.iter().map(|leg| leg.duration).sum();
    assert!((closed_form - integral).abs() < 2e-3, "{closed_form} against {integral}");
    assert!(speed_profile(primitives[1..].to_vec(), 2.0, &limits).is_none(), "too fast for the first arc");
}

#[test]
fn the_path_grows_as_cells_are_sensed_and_turns_away_from_a_discovery() {
    let mut problem = Problem::new(Vec::new(), Vec::new(), [6.5, 0.5]);
    (problem.from.position, problem.sensed) = (Vec2::new(-6.5, 0.5), Some(Sensed::new(3.0)));
    let mut channel = Channel::new(ChannelSettings { cell: Some(1.0), radii: None });
    let (mut path, mut unseen) = (Path::new(0.0, problem.from), Some(wall([0.5, 0.5], [1.0, 3.0])));
    for time in (0..32).map(|period| 0.5 * f64::from(period)) {
        problem.from = path.at(time);
        let at = problem.from.position;
        problem.sensed.as_mut().unwrap().add(&crate::geometry::planar::inscribed(at, 3.0));
        unseen.take_if(|_| at.x > -3.0).into_iter().for_each(|wall| problem.scene.add(obstacle(wall)));
        path.splice(time, &problem.with_job(time, |job| channel.plan(job)).unwrap());
        assert!((path.at(f64::INFINITY).position - at).norm() < 3.6, "it goes beyond what is known");
        assert!(!(1.0..12.0).contains(&time) || problem.from.speed > 0.5, "it hesitates at {time} s");
    }
    problem.assert_solved_by(&path);
    assert_within_channel(&path, &channel);
}

#[test]
fn with_one_radius_proposition_3_is_condition_20() {
    let radii = Radii { wide: 1.0, tight: 1.0 };
    assert!((radii.smallest_cell(&LIMITS) - 4.0 / SQRT_2).abs() < 1e-12);
    assert!(radii.check(2.83, &LIMITS).is_ok());
    let advice = radii.check(2.0, &LIMITS).unwrap_err();
    assert!(advice.contains("to 2.83 or more") && advice.contains("(0.692, 0.692)"), "{advice}");
}

#[test]
fn in_the_smallest_cell_a_wide_and_a_tight_arc_both_get_their_critical_speed() {
    let random = &mut Random::new(1);
    for _ in 0..50 {
        let limits =
            DriveLimits { speed: 9.0, along: random.between(0.1, 2.0), across: random.between(0.5, 3.0), ..LIMITS };
        let tight = random.between(0.2, 1.0);
        let radii = Radii { wide: tight * random.between(1.0, 2.4), tight };
        let arc_speeds = |side: f64| {
            // Along the grid, and then a U-turn.
            let [a, b, c, d] = [[-99.0, 0.0], [0.0, 0.0], [0.5, 0.5], [-99.0, 100.0]].map(|at| Vec2::from(at) * side);
            let middle = (b + c) / 2.0;
            let primitives = [Primitive::bend(a, b, middle, radii), Primitive::bend(middle, c, d, radii)].concat();
            let legs = speed_profile(primitives, 0.0, &limits).unwrap();
            Vec::from_iter(
                legs.iter().filter(|leg| (leg.end().heading - leg.from.heading).abs() > 0.1).map(|leg| leg.from.speed),
            )
        };
        let is_critical = |speeds: Vec<f64>| {
            speeds
                .iter()
                .zip([radii.wide, tight])
                .all(|(speed, radius)| *speed > critical_speed(radius, &limits) - 1e-9)
        };
        let side = radii.smallest_cell(&limits);
        assert!(is_critical(arc_speeds(1.02 * side)) && !is_critical(arc_speeds(0.98 * side)), "{radii:?}");
        assert!(radii.shrunk_to(side / 2.0, &limits).check(side / 2.0, &limits).is_ok());
    }
}

#[test]
fn a_start_or_a_target_on_an_edge_or_a_corner_is_no_special_case() {
    let places = [[0.0, 0.0], [0.0, 0.5], [1.0, 0.5], [-2.0, 0.5], [0.5, 0.0], [0.5, -1.0], [0.3, 0.4]];
    for (start, target) in places.into_iter().flat_map(|start| places.map(|target| (start, target))) {
        let mut problem = Problem::new(Vec::new(), Vec::new(), target);
        (problem.from.position, problem.limits.turn_rate) = (start.into(), 2.0);
        let mut channel = Channel::new(ChannelSettings { cell: Some(1.0), radii: None });
        let legs = problem.with_job(0.0, |job| channel.plan(job)).unwrap();
        problem.assert_solved_by(&problem.path(&legs));
    }
}
