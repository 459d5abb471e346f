//! The blimp's trials. Speeds are shares of its cruise, so it suits any build.

use super::{Action, Blimp, State};
use crate::geometry::Vec3;
use crate::robots;
use crate::robots::trials::{Exercise, Spread, Stage, Trial, Trials};

pub fn trials(blimp: &Blimp, spread: &mut Spread) -> Trials {
    Trials {
        stages: vec![drifts(blimp, spread), tracking(blimp, spread)],
        delay: 0.2,
        chosen: &["amplitude", "cycle_period"],
    }
}

fn drifts(blimp: &Blimp, spread: &mut Spread) -> Stage {
    let (speed, rise, turn) = (spread.of(0.5 * blimp.cruise()), spread.of(0.25 * blimp.cruise()), spread.of(1.0));
    let step = |name: String, [surge, climb, heading]: [f64; 3], signal, target| {
        let exercise = Exercise::Step {
            action: robots::Action::new(Action::SetPoints { surge, climb, heading }),
            seconds: 10.0,
            signal,
            target,
        };
        Trial::new(blimp, name, State::default(), exercise)
    };
    let steps = [
        step(format!("surge to {speed:.2} m/s"), [speed, 0.0, 0.0], "vx", speed),
        step(format!("climb at {rise:.2} m/s"), [0.0, rise, 0.0], "vz", rise),
        step(format!("turn by {:.0}°", turn.to_degrees()), [0.0, 0.0, turn], "heading", turn),
    ];
    let mut trials: Vec<_> = steps.into_iter().flat_map(|step| [step.clone(), step.delayed().noisy()]).collect();
    let mut drift = |name: &str, shares: [f64; 3], yaw_rate: f64| {
        let velocity = Vec3::from(shares.map(|share| spread.of(share * blimp.cruise())));
        let start = State { velocity, yaw_rate: spread.of(yaw_rate), ..State::default() };
        Trial::new(blimp, format!("drift {name} at {:.2} m/s", velocity.norm()), start, Exercise::Stop { still: &[] })
    };
    trials.extend([
        drift("ahead", [1.0, 0.0, 0.0], 0.0),
        drift("aslant", [0.7, 0.3, 0.1], 0.0),
        drift("sideways", [0.05, 0.4, 0.0], 0.0),
        drift("astern, turning", [-0.5, 0.2, -0.1], 0.4),
        drift("upward", [0.2, 0.0, 0.4], 0.0),
        drift("aslant", [0.7, -0.3, 0.1], 0.0).delayed(),
    ]);
    let gains = vec!["k_surge", "k_climb", "k_heading", "k_yaw_rate", "k_height", "amplitude", "cycle_period"];
    Stage { name: "set-points and drifts", gains, seconds: 5.0, metres: blimp.build.length / 2.0, trials }
}

fn tracking(blimp: &Blimp, spread: &mut Spread) -> Stage {
    let (cruise, turn) = (spread.of(0.8 * blimp.cruise()), spread.of(0.7));
    let legs = [(1.0, 0.0, 0.0), (1.0, 0.2, turn), (0.7, -0.2, -turn), (0.3, 0.0, 0.0)];
    let plan = legs.map(|(surge, climb, heading)| {
        (robots::Action::new(Action::SetPoints { surge: surge * cruise, climb: climb * cruise, heading }), 5.0)
    });
    let slalom = Trial::new(blimp, "slalom", State::default(), Exercise::Track { plan: plan.into() });
    let trials = vec![
        slalom.clone().heavier(1.1).in_wind(Vec3::y() * spread.of(0.1 * cruise)),
        slalom.clone().pushed(3.0, Vec3::new(-1.0, 0.5, 0.5) * spread.of(0.1 * cruise * blimp.build.mass)),
        slalom.delayed().noisy(),
    ];
    Stage {
        name: "tracking",
        gains: vec!["k_along", "k_across"],
        seconds: 5.0,
        metres: 0.25 * blimp.build.radius,
        trials,
    }
}
