use super::grasp::Grasp;
use super::*;
use crate::robots::Simulator;
use crate::world::gains::built_in;

fn default_arm() -> Manipulator {
    Manipulator::new(Arm::new(&Build::default()), Vec3::zeros(), &built_in(GAINS))
}

#[test]
fn the_efforts_give_rapier_the_accelerations_that_were_asked_for() {
    let (arm, random) = (default_arm(), &mut Random::new(1));
    for _ in 0..20 {
        let joints = Joints::from_fn(|joint, _| random.between(arm.arm.low[joint], arm.arm.high[joint]));
        let start = State { joints, rates: Joints::from_fn(|joint, _| random.within(0.5 * arm.arm.top_speed[joint])) };
        let accelerations = Joints::from_fn(|joint, _| random.within(3.0 * arm.arm.top_speed[joint]));
        let mut simulator = arm.simulator(&start, &ModelError::default());
        for _ in 0..10 {
            simulator.step(&dynamics::efforts(&arm.arm, &simulator.state(), &accelerations).into());
        }
        let error = simulator.state().rates - (start.rates + accelerations * 0.1);
        assert!(arm.arm.duration(&error) < 0.05, "{error:?}");
    }
}

#[test]
fn stretched_out_and_at_top_speed_it_stops_within_a_fifth_of_a_second() {
    let arm = default_arm();
    for sign in [1.0, -1.0] {
        let joints = Joints::from([0.0, 0.0, 0.0, 0.45, 0.45, 0.45, 0.6, -0.6, -0.6, 0.6]);
        let start = State { joints, rates: arm.arm.top_speed * sign };
        let (mut simulator, mut held) = (arm.simulator(&start, &ModelError::default()), None);
        for _ in 0..20 {
            let state = simulator.state();
            simulator.step(&arm.control(&state, &arm.contingency(&mut held, &state)));
        }
        assert!(arm.arm.duration(&simulator.state().rates) < 0.01, "{:?}", simulator.state().rates);
    }
}

#[test]
fn links_that_share_no_joint_may_not_touch() {
    let at = |joints: [f64; 10]| default_arm().violation(&State { joints: joints.into(), ..State::default() });
    assert_eq!(at([0.0; 10]), None);
    assert_eq!(at([0.0, 2.6, 2.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]), Some(Violation::Collision("hits itself")));
    assert_eq!(at([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0, 0.5]), Some(Violation::Collision("hits itself")));
    assert!(matches!(at([0.0, 0.0, 0.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]), Some(Violation::Limit(_))));
}

#[test]
fn the_hand_closes_round_the_radii_that_its_error_message_offers() {
    let arm = Arm::new(&Build::default());
    for radius in [0.03, 0.05, 0.08, 0.11, 0.14] {
        let grasp = Grasp::best_for(&arm, radius).unwrap_or_else(|| panic!("no grasp of {radius}"));
        let center = crate::geometry::Vec2::x() * (1.8 + grasp.depth);
        let slack = |finger| arm.links(&grasp::with_fingers(Joints::zeros(), finger)).grasp_slack(center, radius);
        assert!(slack(grasp.finger) > 0.0 && slack([1.4, 0.0]) < 0.0);
    }
    assert!(Grasp::best_for(&arm, 0.3).is_none());
}
