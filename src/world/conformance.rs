//! What every robot has to pass. It runs for the robot of each built-in world.

use super::{LoadOptions, World, built_in};
use crate::executive::Outcome;
use crate::geometry::planar::{convex_distance, rectangle};
use crate::geometry::{Bounds, Footprint, Obstacle, Part, Scene, Vec2, Vec3};
use crate::mission::{Frame, Observer, Plant, Scenario};
use crate::planners::{Checker, Surroundings};
use crate::robots::{
    Actions, Contingency, Control, DynRobot, DynSimulator, ModelError, Placed, Random, Span, Stabiliser, State,
};
use std::collections::BTreeSet;
use std::sync::Arc;

#[test]
fn every_robot_conforms() {
    let mut robots = BTreeSet::new();
    for (name, _) in built_in::WORLDS {
        let world = World::load_with(name.as_ref(), &LoadOptions::default()).unwrap();
        if world.robot().capabilities().situated.is_none() && robots.insert(world.robot().profile().name) {
            println!("{name}");
            restores_exactly(&world.scenario.placed, 30);
            recovers_from_a_state_that_is_not_finite(&world.scenario.placed);
            settles_within_its_room(&world.scenario.placed);
            does_not_tunnel(&world.scenario, replays_exactly(&world));
        }
    }
    assert!(robots.is_superset(&["segway", "blimp", "manipulator", "arm", "rover", "balancer", "multirotor"].into()));
}

/// From the moments of a mission, at which contacts come and go.
#[test]
fn robots_on_a_site_conform() {
    for name in ["ramp", "icy_ramp", "hills", "crate_delivery", "arm_delivery"] {
        println!("{name}");
        let world = World::load(name).unwrap();
        let (robot, motion) = (&world.scenario.placed.robot, replays_exactly(&world));
        let moments = motion
            .iter()
            .step_by(motion.len() / 5)
            .map(|(start, _)| Placed { start: start.clone(), ..world.scenario.placed.clone() });
        moments.for_each(|placed| restores_exactly(&placed, 4));
        let (start, _) = &motion[motion.len() - 50];
        recovers_from_a_state_that_is_not_finite(&Placed { start: start.clone(), ..world.scenario.placed.clone() });
        let (start, _) = &motion[motion.len() - 1];
        let mut simulator = robot.simulator(start, &ModelError::default());
        stop(&**robot, &mut *simulator, robot.begin_contingency(start));
    }
}

/// Holds a random action for a while, and returns the states and the controls that led to them.
fn wander(
    robot: &dyn DynRobot,
    simulator: &mut dyn DynSimulator,
    kind: Actions,
    random: &mut Random,
) -> Vec<(State, Control)> {
    let (profile, action) = (robot.profile(), robot.sample_action(&simulator.state(), kind, random));
    let step = |_| {
        let control = robot.control(&simulator.state(), &action);
        simulator.step(&control);
        (simulator.state(), control)
    };
    (0..profile.steps(profile.response_time)).map(step).collect()
}

/// The best by `score` of a few legal wanderings from where the simulator is, which is left at its end.
fn wander_legally(
    robot: &dyn DynRobot,
    simulator: &mut dyn DynSimulator,
    random: &mut Random,
    score: impl Fn(&State) -> f64,
) -> Option<Vec<(State, Control)>> {
    let start = simulator.save();
    let mut tries = Vec::new();
    for _ in 0..20 {
        simulator.restore(&start);
        let motion = wander(robot, simulator, Actions::SetPoints, random);
        if motion.iter().all(|(state, _)| robot.violation(state).is_none()) {
            tries.push((score(&simulator.state()), motion, simulator.save()));
        }
    }
    let best = tries.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    simulator.restore(best.as_ref().map_or(&start, |best| &best.2));
    best.map(|best| best.1)
}

fn restores_exactly(placed: &Placed, rounds: u32) {
    let (robot, random) = (&*placed.robot, &mut Random::new(1));
    let [mut original, mut other] = [(); 2].map(|()| robot.simulator(&placed.start, &ModelError::default()));
    for round in 0..rounds {
        let kind = if round % 2 == 0 { Actions::Torques } else { Actions::SetPoints };
        wander_legally(robot, &mut *original, random, |_| 0.0);
        // The other simulator has a history of its own, which must leave no trace.
        wander(robot, &mut *other, Actions::Torques, random);
        let saved = original.save();
        other.restore(&saved);
        assert_eq!(other.state(), original.state());
        for (state, control) in wander(robot, &mut *original, kind, random) {
            other.step(&control);
            assert!(other.state() == state || robot.violation(&state).is_some(), "round {round}");
        }
        original.restore(&saved);
    }
}

/// Rapier disables a body that is not finite, and a snapshot alone does not bring it back.
fn recovers_from_a_state_that_is_not_finite(placed: &Placed) {
    let (robot, random) = (&*placed.robot, &mut Random::new(4));
    let mut simulator = robot.simulator(&placed.start, &ModelError::default());
    let saved = simulator.save();
    let motion = wander(robot, &mut *simulator, Actions::SetPoints, random);
    for (impulse, effort) in [(0.0, f64::NAN), (f64::INFINITY, 0.0), (1e38, 0.0), (0.0, 1e38)] {
        simulator.push(Vec3::repeat(impulse));
        (0..3).for_each(|_| simulator.step(&vec![effort; robot.control_columns().len()]));
        assert!(!effort.is_nan() || robot.violation(&simulator.state()).is_some(), "{:?}", simulator.state());
        simulator.restore(&saved);
        for (state, control) in &motion {
            simulator.step(control);
            assert_eq!(simulator.state(), *state, "after {impulse} N s and an effort of {effort}");
        }
    }
}

struct Log(Vec<Vec<f64>>);

impl Observer for Log {
    fn frame(&mut self, frame: &Frame) {
        self.0.push(frame.values.to_vec());
    }
}

/// Returns the mission's motion.
fn replays_exactly(world: &World) -> Vec<(State, Control)> {
    let mut log = Log(Vec::new());
    assert_eq!(world.fly(&world.options(None, None, false), &mut log).unwrap().outcome, Outcome::Reached);
    let mut plant = Plant::new(&world.scenario.placed, &world.scenario.disturbance, 0);
    let mut motion = Vec::new();
    for row in log.0 {
        let (state, control) = row[..world.robot().columns().len()].split_at(world.robot().state_size());
        assert_eq!(state, &*plant.state.values);
        plant.advance(control);
        motion.push((plant.state.clone(), control.into()));
    }
    motion
}

fn holds(room: &Part, part: &Part) -> bool {
    let ((floor, ceiling), (bottom, top)) = (room.height_range(), part.height_range());
    let within = |&corner: &Vec2| convex_distance(room.core(), &[corner]) + part.radius <= room.radius + 1e-6;
    part.core().iter().all(within) && bottom >= floor - 0.01 && top <= ceiling + 0.01
}

/// The contingency settles, and the robot then never leaves the room that it claimed, which is returned.
fn stop(robot: &dyn DynRobot, simulator: &mut dyn DynSimulator, mut contingency: Box<dyn Contingency>) -> Vec<Part> {
    let (start, longest, mut room) =
        (simulator.state(), robot.profile().steps(robot.profile().settling_time), Vec::new());
    for step in 0..3 * longest {
        let state = simulator.state();
        if room.is_empty() && !contingency.settled(&state, &mut room) {
            assert!(step < longest, "from {start:?} it does not settle, but is at {state:?}");
            room.clear();
        } else {
            let is_within = robot.parts(&state).iter().all(|part| room.iter().any(|room| holds(room, part)));
            assert!(is_within, "from {start:?}, at step {step}: {state:?} is not within {room:?}");
        }
        simulator.step(&contingency.control(&state));
    }
    room
}

fn settles_within_its_room(placed: &Placed) {
    let (robot, random) = (&*placed.robot, &mut Random::new(2));
    for trial in 0..12 {
        let mut simulator = robot.simulator(&placed.start, &ModelError::default());
        for _ in 0..trial / 2 {
            wander_legally(robot, &mut *simulator, random, |_| 0.0);
        }
        let contingency = robot.begin_contingency(&simulator.state());
        stop(robot, &mut *simulator, contingency);
    }
}

/// Neither can move sideways at will. One has its speed along its heading, and the other in the world's frame.
#[test]
fn a_stabiliser_stops_the_segway_and_the_blimp_anywhere_and_at_any_heading() {
    for (name, most_room) in [("door_1", 0.2), ("blimp_window", 1.2)] {
        let Placed { robot, start, .. } = World::load(name).unwrap().scenario.placed.clone();
        let (stabiliser, random) = (Stabiliser::new(robot.clone(), &start).unwrap(), &mut Random::new(5));
        for _ in 0..20 {
            let mut state = State::new(&start.values);
            for (value, column) in state.values.iter_mut().zip(robot.columns()) {
                *value += match column.span {
                    Span::Position(_) => random.within(100.0),
                    Span::Heading => random.within(3.0),
                    Span::Range(_, high) => random.within(0.3 * high),
                };
            }
            let room = stop(&*robot, &mut *robot.simulator(&state, &ModelError::default()), stabiliser.begin());
            assert!(room.iter().all(|part| part.radius < most_room), "{room:?}");
        }
    }
}

/// A 2 cm wall across the robot's way at the highest speed that it can find is never missed, even by a
/// check that sees only states well before and well after it.
fn does_not_tunnel(scenario: &Scenario, flown: Vec<(State, Control)>) {
    let (placed, robot) = (&scenario.placed, &*scenario.placed.robot);
    let (mut simulator, random) = (robot.simulator(&placed.start, &ModelError::default()), &mut Random::new(3));
    let sprint = (0..60).filter_map(|_| wander_legally(robot, &mut *simulator, random, |state| robot.speed(state)));
    // A greedy sprint is the faster for a blimp, but gets a segway nowhere.
    let peaks = [sprint.flatten().collect(), flown].map(|motion: Vec<_>| {
        let speeds = (2..motion.len().saturating_sub(5)).map(|index| (robot.speed(&motion[index].0), index));
        (speeds.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default(), motion)
    });
    let ((speed, fastest), motion) = peaks.into_iter().max_by(|a, b| a.0.0.total_cmp(&b.0.0)).unwrap();
    assert!(speed >= 0.9 * robot.profile().speed);
    let [from, to] = [fastest - 1, fastest].map(|index| robot.position(&motion[index].0));
    let bounds = Bounds { low: from.add_scalar(-1e3), high: from.add_scalar(1e3) };
    for share in [0.0, 0.25, 0.5, 0.75] {
        let corners = rectangle(from.lerp(&to, share).xy(), (to - from).xy().normalize(), 0.01, 1.0);
        let wall = Obstacle::new("wall", Footprint::Polygon(corners.to_vec()), (-1e3, 1e3));
        let mapped = Scene::new(bounds, vec![Arc::new(wall)], Vec::new(), false);
        let scenario = Scenario { mapped, disturbance: Default::default(), unmapped: Vec::new(), ..scenario.clone() };
        let mut plant = Plant::new(placed, &scenario.disturbance, 0).within(&scenario);
        motion[..=fastest].iter().for_each(|(_, control)| plant.advance(control));
        assert_eq!(plant.harm.map(|(outcome, _)| outcome), Some(Outcome::Collision));

        let around = Surroundings::exact(&scenario.mapped);
        let (mut checker, mut slack) = (Checker::new(1.0), 0.0);
        let sparse: Vec<_> =
            [&placed.start].into_iter().chain(motion.iter().map(|(state, _)| state)).step_by(5).collect();
        assert!(
            sparse
                .windows(2)
                .any(|pair| checker.sweep(robot, &around, &mut slack, (pair[0], 0.0), (pair[1], 0.0)).is_err())
        );
    }
}
