use super::space::{Constraints, nearest};
use super::*;
use crate::geometry::{Footprint, Mover, Vec2, bearing};
use crate::planners::path::Path;
use crate::planners::path::testing::{Problem, wall};
use crate::robots::{Random, Waypoint};

/// The paper's example, keeping `clearance` from the point (2, 0).
fn example(clearance: f64) -> Problem {
    let disc = Footprint::Disc { center: Vec2::new(2.0, 0.0), radius: clearance - 0.05 };
    let (mut problem, velocity) = (Problem::new(vec![disc], Vec::new(), [4.0, 0.0]), Vec2::new(0.1, 0.2));
    problem.limits.radius = 0.05;
    problem.from = Waypoint { position: Vec2::zeros(), heading: bearing(velocity), speed: velocity.norm() };
    problem
}

fn solve(problem: &mut Problem, mode: Mode, guided: bool) -> Path {
    let mut dkp = Dkp::new(DkpSettings { mode, ..DkpSettings::default() }, guided);
    let legs = problem.with_job(0.0, |job| dkp.plan(job)).unwrap();
    problem.path(&legs)
}

#[test]
fn the_best_piece_of_the_worked_example() {
    // The paper states 0.6 m, but prints the results for 1 m.
    for (clearance, parameters, miss) in [(1.0, [0.0271, -0.0076], 1.273), (0.6, [0.0303, -0.0165], 0.351)] {
        example(clearance).with_job(0.0, |job| {
            let horizons = Horizons { step: 10.0, count: 1, samples: 100 };
            let constraints = Constraints::new(job.map, job.limits, horizons, job.from, 0.0);
            let direct = constraints.direct(job.target.position, 10.0);
            assert!((direct - Vec2::new(0.03, -0.02)).norm() < 1e-12 && !constraints.allow(direct, 1));
            let best = nearest(&constraints.tile(12).parts(1).concat(), direct);
            assert!((best - Vec2::from(parameters)).amax() < 3e-4, "{best}");
            let end = Leg::parabola(job.from, best * 2.0, 10.0).end().position;
            assert!(((end - job.target.position).norm() - miss).abs() < 0.005, "{end}");
        });
    }
}

#[test]
fn the_papers_spline_measures_as_it_should_and_ours_is_no_slower() {
    let mut problem = example(1.0);
    let (mut from, mut legs) = (problem.from, Vec::new());
    for (c2, d2, duration) in
        [(0.1141, 0.025, 3.5), (0.0916, -0.4857, 0.5), (-0.1657, -0.4485, 0.5), (-0.081, 0.0534, 2.0)]
    {
        legs.push(Leg::parabola(from, Vec2::new(c2, d2) * 2.0, duration));
        from = legs[legs.len() - 1].end();
    }
    let theirs = problem.path(&legs);
    let gaps = (0..6500).map(|i| (theirs.at(f64::from(i) / 1000.0).position - Vec2::new(2.0, 0.0)).norm());
    assert!((gaps.fold(f64::INFINITY, f64::min) - 1.025).abs() < 2e-3);
    assert!((theirs.distance(6.5) - 4.61).abs() < 0.01 && theirs.end_time() == 6.5);

    for guided in [false, true] {
        let ours = solve(&mut problem, Mode::Optimal, guided);
        problem.assert_solved_by(&ours);
        assert!(ours.end_time() <= 6.5 && ours.distance(6.5) < 4.7, "{} s, {} m", ours.end_time(), ours.distance(6.5));
    }
}

#[test]
fn an_obstacle_dead_ahead_splits_the_space_in_two() {
    let mut problem =
        Problem::new(vec![Footprint::Disc { center: Vec2::new(1.7, 0.0), radius: 0.1 }], vec![], [4.0, 0.0]);
    (problem.from.speed, problem.limits.speed) = (3.0, 5.0);
    problem.limits.along = 3.0;
    problem.with_job(0.0, |job| {
        let horizons = Horizons { step: 0.25, count: 4, samples: 10 };
        let space = Constraints::new(job.map, job.limits, horizons, job.from, 0.0).tile(6);
        assert_eq!(space.parts(1).len(), 1);
        let mut sides: Vec<_> = space.parts(4).iter().map(|part| nearest(part, Vec2::zeros()).y > 0.0).collect();
        sides.sort();
        assert_eq!(sides, [false, true]);
    });
}

#[test]
fn the_tiles_hold_only_allowed_pieces_and_nearly_all_of_them() {
    let (random, mut allowed, mut tiled) = (&mut Random::new(1), 0, 0);
    for seed in 0..20 {
        let mut problem = Problem::random(seed);
        problem.from.speed = random.between(0.0, problem.limits.speed);
        problem.with_job(0.0, |job| {
            let horizons = Horizons { step: 0.5, count: 4, samples: 25 };
            let constraints = Constraints::new(job.map, job.limits, horizons, job.from, 0.0);
            let space = constraints.tile(7);
            for horizon in 1..=4 {
                let rectangles = space.parts(horizon).concat();
                for _ in 0..100 {
                    let parameters = Vec2::from_fn(|_, _| random.within(job.limits.along / 2.0));
                    let piece = Leg::parabola(job.from, parameters * 2.0, 0.5 * horizon as f64);
                    if !rectangles.is_empty() && nearest(&rectangles, parameters) == parameters {
                        assert!(2.0 * parameters.norm() <= job.limits.along && piece.top_speed() <= job.limits.speed);
                        assert!(job.map.clears(|time| piece.position(time), 0.0..piece.duration, 3.0, 0.01));
                        tiled += 1;
                    }
                    allowed += u32::from(constraints.allow(parameters, horizon));
                }
            }
        });
    }
    assert!(tiled > 1000 && f64::from(tiled) > 0.9 * f64::from(allowed), "{tiled} of {allowed}");
}

#[test]
fn paths_are_legal_among_all_kinds_of_obstacle_and_optimal_ones_are_quicker() {
    let mut gain = 0.0;
    for seed in 0..12 {
        let mut problem = Problem::random(seed);
        let greedy = solve(&mut problem, Mode::Greedy, true);
        problem.assert_solved_by(&greedy);
        if seed < 4 {
            let optimal = solve(&mut problem, Mode::Optimal, true);
            problem.assert_solved_by(&optimal);
            assert!(optimal.end_time() <= greedy.end_time());
            gain += greedy.end_time() - optimal.end_time();
        }
    }
    assert!(gain > 0.5, "{gain}");
}

#[test]
fn the_navigation_function_leads_out_of_a_dead_end() {
    let trap = || {
        let walls = vec![wall([2.0, 0.0], [0.02, 6.0]), wall([0.0, 3.0], [4.0, 0.02]), wall([0.0, -3.0], [4.0, 0.02])];
        Problem::new(walls, Vec::new(), [4.0, 0.0])
    };
    let mut guided = trap();
    let path = solve(&mut guided, Mode::Greedy, true);
    guided.assert_solved_by(&path);
    assert!(guided.report.expansions < 100, "{:?}", guided.report);

    // Without it the bound ends the search, at a stop that is still in the trap.
    let (mut plain, settings) = (trap(), DkpSettings { max_expansions: Some(500), ..DkpSettings::default() });
    let legs = plain.with_job(0.0, |job| Dkp::new(settings, false).plan(job)).unwrap();
    let end = plain.path(&legs).at(f64::INFINITY);
    assert!(end.speed == 0.0 && (1.0..2.0).contains(&end.position.x), "{end:?}");
    assert_eq!((plain.report.expansions, plain.report.bounded_searches), (500, 1));
}

#[test]
fn it_waits_for_a_mover_that_fills_the_only_gap() {
    let walls = || vec![wall([2.0, 4.25], [1.0, 7.5]), wall([2.0, -4.25], [1.0, 7.5])];
    let mover = Mover::new(0.45, (0.0, 1.0), 0.3, vec![Vec2::new(3.5, 0.0), Vec2::new(1.2, 0.0), Vec2::new(1.2, 4.0)]);
    let [alone, behind] = [Vec::new(), vec![mover]].map(|movers| {
        let mut problem = Problem::new(walls(), movers, [5.0, 0.0]);
        let path = solve(&mut problem, Mode::Greedy, true);
        problem.assert_solved_by(&path);
        path.end_time()
    });
    assert!(alone < 7.0 && behind > 12.0, "{alone} s and {behind} s");
}
