use super::*;
use crate::robots::Description;

/// `next` is what `Model_robot.step` of PyPI's `dynobench` gives for 0.01 s.
#[track_caller]
fn assert_steps(robot: impl Description, state: &[f64], control: &[f64], next: &[f64]) {
    let mut simulator = robot.build(0.0, None).robot.simulator(&State::new(state), &ModelError::default());
    simulator.step(control);
    let found = simulator.state().values;
    assert!(found.len() == next.len() && found.iter().zip(next).all(|(a, b)| (a - b).abs() < 1e-8), "{found:?}");
}

#[test]
fn the_planar_rotor_steps_as_quad2d_v0() {
    let next = [1.01, 1.98, 0.33, 0.975358048, -2.018439267, 4.16739];
    assert_steps(Rotor::default(), &[1.0, 2.0, 0.3, 1.0, -2.0, 3.0], &[1.2, 0.5], &next);
}

#[test]
fn the_rotor_with_a_pole_steps_as_quad2dpole_v0() {
    let next = [1.01, 2.02, 0.33, 0.888, 0.982495175, 1.978785964, 3.017882812, -1.283200527];
    assert_steps(Rotor::usual(Some(Pole::default())), &[1.0, 2.0, 0.3, 0.9, 1.0, 2.0, 3.0, -1.2], &[1.2, 0.5], &next);
}

#[test]
fn the_acrobot_steps_as_acrobot_v0() {
    assert_steps(Acrobot::default(), &[0.7, -1.1, 2.0, -3.0], &[4.0], &[0.72, -1.13, 1.837497936, -2.496153713]);
}

#[test]
fn the_quadrotor_steps_as_quad3d_v0_and_quad3d_omplapp() {
    let state = [1.0, 2.0, 3.0, 0.1, -0.5, 0.7, 0.5, 1.0, -2.0, 0.5, 2.0, -3.0, 1.5];
    let pose = [1.01, 1.98, 3.005, 0.111730192, -0.501154611, 0.707116106, 0.486155564].as_slice();
    let rates = [0.9761617, -2.052974, 0.4336844, 0.888556244, -2.814299428, 1.243704953];
    assert_steps(Quadrotor::default(), &state, &[1.2, 0.5, 0.9, 0.1], &[pose, &rates].concat());
    let rotors = Rotors::Wrench { low: [0.0, -2.0, -2.0, -2.0], high: [1.5, 2.0, 2.0, 2.0] };
    let heavy = Quadrotor { mass: 1.0, inertia: [1.0; 3], rotors, ..Quadrotor::default() };
    let rates = [0.9576208, -2.094176, 0.4584056, 2.01, -3.018, 1.504];
    assert_steps(heavy, &state, &[1.2, 0.05, -0.09, 0.02], &[pose, &rates].concat());
}
