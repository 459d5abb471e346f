use super::*;
use crate::geometry::arcs::Segment;
use crate::geometry::planar::{rectangle, signed_area, tidy_ring};
use crate::robots::{self, Simulator, Steering};

fn car(change: impl FnOnce(&mut Model)) -> Car {
    let mut model = Model {
        wheelbase: Some(2.5),
        speed: (-2.0, 3.0),
        turn: (-0.6, 0.6),
        second_order: None,
        trailer: None,
        time_step: 0.02,
        euler: false,
    };
    change(&mut model);
    Car { model, body: Body::new(rectangle(Vec2::x(), Vec2::x(), 2.0, 0.8).to_vec(), (0.0, 1.5)), region: None }
}

fn second_order(model: &mut Model) {
    model.second_order = Some(SecondOrder { rates: Vec2::new(1.5, 0.8), mass: 1000.0 });
}

fn towing(model: &mut Model) {
    model.trailer = Some(Trailer { distance: 3.0, size: [2.0, 1.5], max_hitch: 1.0 });
}

fn after(car: &Car, start: State, actions: impl IntoIterator<Item = (Action, u64)>) -> State {
    let mut simulator = car.simulator(&start, &ModelError::default());
    for action in actions.into_iter().flat_map(|(action, steps)| (0..steps).map(move |_| action)) {
        simulator.step(&car.control(&simulator.state(), &action));
        assert_eq!(car.violation(&simulator.state()), None);
    }
    simulator.state()
}

#[test]
fn both_cars_turn_at_speed_times_tan_steer_over_wheelbase() {
    let rolling = State { speed: 2.0, turn: 0.4, ..State::default() };
    let expected = PlanarPose::default().after(Segment { curvature: 0.4_f64.tan() / 2.5, length: 8.0 });
    for car in [car(|_| {}), car(second_order)] {
        let miss = after(&car, rolling, [(Action::SetPoints(rolling.motion()), 200)]).pose.sees(expected);
        assert!(miss.position.norm() < 1e-9 && miss.heading.abs() < 1e-9);
    }
}

#[test]
fn an_euler_step_is_dynobenchs() {
    let car = car(|model| {
        towing(model);
        (model.euler, model.time_step) = (true, 0.1);
    });
    let (heading, trailer_heading, speed, steer) = (0.5_f64, 0.2, 2.0, 0.3_f64);
    let start = car.state(&[1.0, 2.0, heading, trailer_heading, 0.0, 0.0]);
    let next = robots::State::of(&car, &after(&car, start, [(Action::Controls(Vec2::new(speed, steer)), 1)])).values;
    let expected = [
        1.0 + 0.1 * speed * heading.cos(),
        2.0 + 0.1 * speed * heading.sin(),
        heading + 0.1 * speed * steer.tan() / 2.5,
        trailer_heading + 0.1 * speed * (heading - trailer_heading).sin() / 3.0,
    ];
    assert!(next.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12), "{next:?}");
}

#[test]
fn braking_takes_the_textbook_distance_and_then_holds() {
    let (car, fast) = (car(second_order), State { speed: 3.0, ..State::default() });
    assert!(!car.settled(&(), &after(&car, fast, [(Action::Brake, 99)]), &mut Vec::new()));
    let stopped = after(&car, fast, [(Action::Brake, 500)]);
    assert!(car.settled(&(), &stopped, &mut Vec::new()));
    assert!((stopped.pose.position.x - 3.0 * 3.0 / (2.0 * 1.5)).abs() < 1e-9);
}

#[test]
fn no_action_passes_a_limit_and_travel_bounds_every_corner() {
    let mut random = Random::new(1);
    for (car, kind) in [(car(second_order), Actions::Torques), (car(towing), Actions::SetPoints)] {
        let mut state = State::default();
        for _ in 0..200 {
            let action = car.sample_action(&state, kind, &mut random);
            for _ in 0..40 {
                let (next, mut parts) = (car.model.step(&state, &car.control(&state, &action).into()), Vec::new());
                assert!((-2.000001..3.000001).contains(&next.speed) && next.turn.abs() < 0.600001);
                [state, next].iter().for_each(|state| car.outline(state, &mut parts));
                let (before, later) = parts.split_at(parts.len() / 2);
                assert!(before.iter().zip(later).all(|(a, b)| a.travel_to(b) <= car.travel(&state, &next) + 1e-12));
                state = next;
            }
        }
    }
}

#[test]
fn both_cars_drive_any_segment_exactly() {
    let (mut random, native) = (Random::new(2), |(action, steps): (robots::Action, u64)| (*action.native(), steps));
    for car in [car(|_| {}), car(second_order)] {
        let moving = State { speed: -1.3, ..State::default() };
        let mut state = after(&car, moving, [native(car.halt(&robots::State::of(&car, &moving)))]);
        for _ in 0..40 {
            let length = random.within(1.0).powi(5) * 20.0;
            let segment = Segment { curvature: random.within(1.0) / car.model.turning_radius(), length };
            let next =
                after(&car, state, car.follow(&robots::State::of(&car, &state), segment).into_iter().map(native));
            let miss = next.pose.sees(state.pose.after(segment));
            assert!(miss.position.norm() < 1e-7 && miss.heading.abs() < 1e-7, "{segment:?} missed by {miss:?}");
            state = next;
        }
    }
}

#[test]
fn a_goal_pose_counts_heading_hitch_and_speed() {
    let car = car(|model| [towing, second_order].into_iter().for_each(|change| change(model)));
    let mut goal = Goal { heading: Some((std::f64::consts::PI, 0.1)), ..Goal::new(Vec3::zeros(), 0.2) };
    goal.arrival.tolerance = 0.1;
    let there = State { pose: PlanarPose::new(0.1, 0.1, -3.1), hitch: 0.05, speed: 0.05, turn: 0.5 };
    assert!(car.in_goal(&there, &goal));
    for state in [
        State { pose: PlanarPose::new(0.15, 0.15, -3.1), ..there },
        State { pose: PlanarPose::new(0.1, 0.1, 3.0), ..there },
        State { hitch: 0.15, ..there },
        State { speed: -0.15, ..there },
    ] {
        assert!(!car.in_goal(&state, &goal), "{state:?}");
    }
}

#[test]
fn the_outline_covers_a_body_of_any_shape_exactly() {
    let forked = [[-1., -1.], [3., -1.], [3., -0.5], [1., -0.5], [1., 0.5], [3., 0.5], [3., 1.], [-1., 1.]];
    let heptagon = (0..7).map(|i| crate::geometry::direction(f64::from(i) * 0.9));
    for ring in [tidy_ring(&forked.map(Vec2::from)), heptagon.collect()] {
        let mut parts = Vec::new();
        Body::new(ring.clone(), (0.0, 1.0)).outline(PlanarPose::new(4.0, 5.0, 1.0), &mut parts);
        assert!((parts.iter().map(|part| signed_area(part.core())).sum::<f64>() - signed_area(&ring)).abs() < 1e-9);
    }
}
