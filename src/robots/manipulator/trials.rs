//! The manipulator's battery.

use super::{Action, Joints, Manipulator, State, TOP_SPEED, dynamics};
use crate::geometry::Vec3;
use crate::robots::battery::{Battery, Exercise, Spread, Stage, Trial};

/// A pose with room to move every joint either way.
const BENT: [f64; 10] = [0.0, 0.5, 0.5, 0.25, 0.25, 0.25, 0.7, -0.6, -0.7, 0.6];
const STRETCHED: [f64; 10] = [0.0, 0.0, 0.0, 0.45, 0.45, 0.45, 0.7, -0.6, -0.7, 0.6];

pub fn battery(arm: &Manipulator, spread: &mut Spread) -> Battery {
    Battery { stages: vec![steps_and_stops(arm, spread), tracking(arm, spread)], delay: 0.01, chosen: &[] }
}

/// Joint speeds from shares of the top speeds of the arm, the extensions and the opening fingers.
fn rates([turn, extend, open]: [f64; 3]) -> Joints {
    Joints::from([turn, turn, turn, extend, extend, extend, open, open, -open, -open])
        .component_mul(&Joints::from(TOP_SPEED))
}

fn at_rest() -> State {
    State { joints: BENT.into(), rates: Joints::zeros() }
}

fn steps_and_stops(arm: &Manipulator, spread: &mut Spread) -> Stage {
    let mut step = |name: &str, shares: [f64; 3], joint: usize, signal| {
        let rates = rates(shares) * spread.of(0.5);
        let exercise = Exercise::Step { action: Action::Rates(rates), seconds: 0.3, signal, target: rates[joint] };
        let trial = Trial::new(arm, format!("step the {name}"), at_rest(), exercise);
        [trial.clone(), trial.delayed().noisy()]
    };
    let mut trials = [
        step("arm", [1.0, 0.0, 0.0], 0, "arm_1_rate"),
        step("extensions", [0.0, 1.0, 0.0], 3, "extension_1_rate"),
        step("fingers", [0.0, 0.0, 1.0], 6, "finger_1_rate"),
    ]
    .concat();
    let mut stop = |name: &str, pose: [f64; 10], shares: [f64; 3]| {
        let start = State { joints: pose.into(), rates: rates(shares) * spread.of(0.85) };
        Trial::new(arm, name, start, Exercise::Stop { still: &[] })
    };
    trials.extend([
        stop("stop a stretched swing", STRETCHED, [1.0, 0.0, 0.0]),
        stop("stop every joint", BENT, [-1.0, 1.0, 1.0]),
        stop("stop every joint", BENT, [0.5, -0.5, -0.5]).delayed(),
        stop("hold", BENT, [0.0; 3]).pushed(0.02, Vec3::new(-1.0, 1.0, 0.0) * spread.of(0.5)),
    ]);
    Stage {
        name: "steps and stops",
        gains: &["k_arm", "k_extension", "k_finger", "k_hold"],
        seconds: 0.2,
        metres: 0.3,
        trials,
    }
}

fn tracking(arm: &Manipulator, spread: &mut Spread) -> Stage {
    let legs = [[1.0, 0.5, 0.2], [-1.0, -1.0, -0.2], [0.0, 0.0, 0.0]];
    let plan = legs.map(|shares| (Action::Rates(rates(shares) * spread.of(0.6)), 0.4)).into();
    let reach = Trial::new(arm, "reach and return", at_rest(), Exercise::Track { plan });
    // A planner may also choose raw efforts, which leave all the feedback to the tracking.
    let efforts = dynamics::efforts(&at_rest(), &(rates([1.0, 0.5, 0.2]) * spread.of(1.0)));
    let plan = [(1.0, 0.2), (-1.0, 0.2), (0.0, 0.6)].map(|(sign, seconds)| (Action::Efforts(efforts * sign), seconds));
    let raw = Trial::new(arm, "raw efforts", at_rest(), Exercise::Track { plan: plan.into() });
    let push = Vec3::y() * spread.of(1.0);
    let trials =
        vec![reach.clone().heavier(1.2).pushed(0.2, push), reach.delayed().noisy(), raw.heavier(1.2).delayed()];
    Stage { name: "tracking", gains: &["k_track"], seconds: 0.2, metres: 0.01, trials }
}
