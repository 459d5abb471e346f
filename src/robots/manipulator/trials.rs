//! The manipulator's trials.

use super::{Action, Joints, Manipulator, State, dynamics};
use crate::geometry::Vec3;
use crate::robots;
use crate::robots::trials::{Exercise, Spread, Stage, Trial, Trials};

/// Poses with room to move every joint either way, as shares of the joints' ranges.
pub const BENT: [f64; 10] = [0.5, 0.6, 0.6, 0.5, 0.5, 0.5, 0.5, 0.66, 0.5, 0.34];
const STRETCHED: [f64; 10] = [0.5, 0.5, 0.5, 0.9, 0.9, 0.9, 0.5, 0.66, 0.5, 0.34];

pub fn trials(robot: &Manipulator, spread: &mut Spread) -> Trials {
    Trials { stages: vec![steps_and_stops(robot, spread), tracking(robot, spread)], delay: 0.01, chosen: &[] }
}

/// Joint speeds from shares of the top speeds of the arm, the extensions and the opening fingers.
fn rates(robot: &Manipulator, [turn, extend, open]: [f64; 3]) -> Joints {
    Joints::from([turn, turn, turn, extend, extend, extend, open, open, -open, -open])
        .component_mul(&robot.arm.top_speed)
}

fn at_rest(robot: &Manipulator) -> State {
    State { joints: robot.arm.pose_at(BENT), rates: Joints::zeros() }
}

fn steps_and_stops(robot: &Manipulator, spread: &mut Spread) -> Stage {
    let mut step = |name: &str, shares: [f64; 3], joint: usize, signal| {
        let rates = rates(robot, shares) * spread.of(0.5);
        let exercise = Exercise::Step {
            action: robots::Action::new(Action::Rates(rates)),
            seconds: 0.3,
            signal,
            target: rates[joint],
        };
        let trial = Trial::new(robot, format!("step the {name}"), at_rest(robot), exercise);
        [trial.clone(), trial.delayed().noisy()]
    };
    let mut trials = [
        step("arm", [1.0, 0.0, 0.0], 0, "arm_1_rate"),
        step("extensions", [0.0, 1.0, 0.0], 3, "extension_1_rate"),
        step("fingers", [0.0, 0.0, 1.0], 6, "finger_1_rate"),
    ]
    .concat();
    let mut stop = |name: &str, pose: [f64; 10], shares: [f64; 3]| {
        let start = State { joints: robot.arm.pose_at(pose), rates: rates(robot, shares) * spread.of(0.85) };
        Trial::new(robot, name, start, Exercise::Stop { still: &[] })
    };
    trials.extend([
        stop("stop a stretched swing", STRETCHED, [1.0, 0.0, 0.0]),
        stop("stop every joint", BENT, [-1.0, 1.0, 1.0]),
        stop("stop every joint", BENT, [0.5, -0.5, -0.5]).delayed(),
        stop("hold", BENT, [0.0; 3]).pushed(0.02, Vec3::new(-1.0, 1.0, 0.0) * spread.of(0.5)),
    ]);
    Stage {
        name: "steps and stops",
        gains: vec!["k_arm", "k_extension", "k_finger", "k_hold"],
        seconds: 0.2,
        metres: 0.3,
        trials,
    }
}

fn tracking(robot: &Manipulator, spread: &mut Spread) -> Stage {
    let legs = [[1.0, 0.5, 0.2], [-1.0, -1.0, -0.2], [0.0, 0.0, 0.0]];
    let plan =
        legs.map(|shares| (robots::Action::new(Action::Rates(rates(robot, shares) * spread.of(0.6))), 0.4)).into();
    let reach = Trial::new(robot, "reach and return", at_rest(robot), Exercise::Track { plan });
    // A planner may also choose raw efforts, which leave all the feedback to the tracking.
    let efforts = dynamics::efforts(&robot.arm, &at_rest(robot), &(rates(robot, [1.0, 0.5, 0.2]) * spread.of(1.0)));
    let plan = [(1.0, 0.2), (-1.0, 0.2), (0.0, 0.6)]
        .map(|(sign, seconds)| (robots::Action::new(Action::Efforts(efforts * sign)), seconds));
    let raw = Trial::new(robot, "raw efforts", at_rest(robot), Exercise::Track { plan: plan.into() });
    let push = Vec3::y() * spread.of(1.0);
    let trials =
        vec![reach.clone().heavier(1.2).pushed(0.2, push), reach.delayed().noisy(), raw.heavier(1.2).delayed()];
    Stage { name: "tracking", gains: vec!["k_track"], seconds: 0.2, metres: 0.01, trials }
}
