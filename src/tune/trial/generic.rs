//! Trials for a robot that brings none of its own, made from its random actions.

use crate::robots::trials::{Exercise, Spread, Stage, Trial, Trials};
use crate::robots::{Action, Actions, DynRobot, Gains, ModelError, Placed, Random, State};

/// It has to keep to a few random motions though it is heavier, and to stop from where they end.
pub fn for_any_robot(Placed { robot, start, .. }: &Placed, gains: &Gains, spread: &mut Spread) -> Trials {
    const MOTIONS: u64 = 3;
    const HEAVIER: f64 = 1.2;
    let (profile, mut trials) = (robot.profile(), Vec::new());
    for motion in 1..=MOTIONS {
        let (plan, end) =
            random_motion(&**robot, start, spread.of(2.0 * profile.response_time), &mut Random::new(motion));
        let stop = Trial::from_state(format!("stop {motion}"), end, Exercise::Stop { still: &[] });
        let track = Trial::from_state(format!("track {motion}"), start.clone(), Exercise::Track { plan: plan.clone() });
        trials.extend([stop.clone(), stop.delayed()]);
        trials.extend((!plan.is_empty()).then(|| track.heavier(HEAVIER)));
    }
    let gains = gains.table.gains.iter().map(|gain| gain.name).collect();
    let stage =
        Stage { name: "stops and tracking", gains, seconds: profile.lookahead(), metres: profile.radius, trials };
    Trials { stages: vec![stage], delay: 2.0 * profile.time_step, chosen: &[] }
}

/// A few legal actions, each held for `hold` seconds, and the state that they lead to.
fn random_motion(robot: &dyn DynRobot, start: &State, hold: f64, random: &mut Random) -> (Vec<(Action, f64)>, State) {
    const LEGS: usize = 4;
    const TRIES: usize = 100;
    let (mut simulator, mut plan) = (robot.simulator(start, &ModelError::default()), Vec::new());
    for _ in 0..TRIES {
        let (before, action) = (simulator.save(), robot.sample_action(&simulator.state(), Actions::SetPoints, random));
        let is_legal = (0..robot.profile().steps(hold)).all(|_| {
            simulator.step(&robot.control(&simulator.state(), &action));
            robot.violation(&simulator.state()).is_none()
        });
        if is_legal {
            plan.push((action, hold))
        } else {
            simulator.restore(&before)
        }
        if plan.len() == LEGS {
            break;
        }
    }
    (plan, simulator.state())
}
