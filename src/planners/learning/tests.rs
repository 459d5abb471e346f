use super::channels::Motion::{Ahead, Climb, Sideways, Turn};
use super::*;
use crate::robots::{Actions, ModelError};
use crate::world::{LoadOptions, World};

fn fitted(world: &str) -> (Model, State) {
    let placed = World::load_with(world.as_ref(), &LoadOptions::default()).unwrap().scenario.placed.clone();
    let rest = body_frame::at_origin(&*placed.robot, &placed.start).unwrap();
    let dynamics = Dynamics::fit(&*placed.robot, &rest, &mut Random::new(1)).unwrap();
    (Model { robot: placed.robot, dynamics }, rest)
}

#[test]
fn probing_finds_the_ways_in_which_each_robot_can_move() {
    for (world, motions) in
        [("door_1", &[Ahead, Turn][..]), ("blimp_window", &[Ahead, Turn, Climb]), ("corridor", &[Ahead, Sideways])]
    {
        let (model, rest) = fitted(world);
        let channels = Channels::probe(&model, &rest).unwrap();
        assert_eq!(Vec::from_iter(channels.0.iter().map(|channel| channel.motion)), motions, "{world}");
    }
}

#[test]
fn a_model_predicts_new_motion_at_any_place_and_heading_to_a_tenth() {
    for world in ["door_1", "blimp_window", "corridor"] {
        let ((model, rest), random) = (fitted(world), &mut Random::new(2));
        let (robot, profile) = (&*model.robot, model.robot.profile());
        let (mut missed, mut travelled) = (0.0, 0.0);
        for _ in 0..20 {
            let place =
                robot.position(&rest) + crate::geometry::Vec3::new(random.within(50.0), random.within(50.0), 0.0);
            let start = model.dynamics.frame.placed(&rest, place, random.within(3.0));
            let (action, steps) =
                (robot.sample_action(&start, Actions::SetPoints, random), profile.steps(3.0 * profile.response_time));
            let mut simulator = robot.simulator(&start, &ModelError::default());
            (0..steps).for_each(|_| simulator.step(&robot.control(&simulator.state(), &action)));
            let (real, predicted) =
                (robot.position(&simulator.state()), robot.position(&model.preview(&start, &action, steps).unwrap()));
            missed += (real - predicted).norm();
            travelled += (real - place).norm();
        }
        assert!(missed < 0.1 * travelled, "{world}: {missed} m in {travelled} m");
    }
}
