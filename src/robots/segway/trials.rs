//! The segway's trials. Speeds and leans are shares of its limits, so it suits any build.

use super::{Action, Segway, State};
use crate::geometry::{Vec2, Vec3};
use crate::robots::trials::{Exercise, Spread, Stage, Trial, Trials};
use crate::robots::{self, Drive, Waypoint};
use std::f64::consts::{PI, TAU};

pub fn trials(segway: &Segway, spread: &mut Spread) -> Trials {
    Trials {
        stages: vec![heading(segway, spread), lean(segway, spread), stops(segway, spread), tracking(segway, spread)],
        delay: 0.03,
        chosen: &[],
    }
}

fn heading(segway: &Segway, spread: &mut Spread) -> Stage {
    let (yaw_rate, spin) = (spread.of(1.0), spread.of(2.0));
    let action = robots::Action::new(Action::SetPoints { tilt: 0.0, yaw_rate });
    let step = Exercise::Step { action, seconds: 1.0, signal: "yaw_rate", target: yaw_rate };
    let step = Trial::new(segway, format!("yaw rate to {yaw_rate:.1} rad/s"), State::default(), step);
    let (spinning, stop) =
        (State { yaw_rate: spin, ..State::default() }, Exercise::Stop { still: &["heading", "yaw_rate"] });
    let stop = Trial::new(segway, format!("stop from {spin:.1} rad/s"), spinning, stop);
    let trials = vec![step.clone(), step.delayed(), stop.clone(), stop.delayed()];
    Stage { name: "heading", gains: vec!["k_q", "k_qv"], seconds: 1.0, metres: 1.0, trials }
}

fn lean(segway: &Segway, spread: &mut Spread) -> Stage {
    let mut lean = |share: f64| {
        let tilt = spread.of(share).min(0.97) * segway.build.max_tilt();
        let step = Exercise::Step {
            action: robots::Action::new(Action::SetPoints { tilt, yaw_rate: 0.0 }),
            seconds: 0.8,
            signal: "tilt",
            target: tilt,
        };
        Trial::new(segway, format!("lean to {:.0}°", tilt.to_degrees()), State::default(), step)
    };
    let trials = vec![lean(0.96), lean(-0.64), lean(0.32), lean(0.12), lean(0.64).delayed()];
    Stage { name: "lean", gains: vec!["k_a", "k_av"], seconds: 0.25, metres: 1.0, trials }
}

fn stops(segway: &Segway, spread: &mut Spread) -> Stage {
    let (top_speed, max_tilt) = (segway.build.max_speed, segway.build.max_tilt());
    let mut stop = |speed: f64, tilt: f64, yaw_rate: f64| {
        let [speed, tilt, yaw_rate] = [speed * top_speed, tilt * max_tilt, yaw_rate].map(|size| spread.of(size));
        let mut name = format!("stop from {speed:.1} m/s");
        name.extend((tilt != 0.0).then(|| format!(", {:.0}°", tilt.to_degrees())));
        name.extend((yaw_rate != 0.0).then(|| format!(", {yaw_rate:.1} rad/s")));
        let exercise = Exercise::Stop { still: &["speed", "tilt", "tilt_rate"] };
        Trial::new(segway, name, State { speed, tilt, yaw_rate, ..State::default() }, exercise)
    };
    let trials = vec![
        stop(2.0 / 3.0, 0.0, 0.0),
        stop(0.85, 0.0, 0.0),
        stop(0.1, 0.0, 0.0),
        stop(1.0 / 3.0, 0.8, 0.0),
        stop(-0.5, 0.6, 0.0),
        stop(0.5, 0.0, 1.2),
        stop(2.0 / 3.0, 0.0, 0.0).delayed(),
    ];
    Stage { name: "stops", gains: vec!["k_r", "k_v", "outer_period"], seconds: 1.5, metres: 0.5 * top_speed, trials }
}

fn tracking(segway: &Segway, spread: &mut Spread) -> Stage {
    let limits = segway.limits();
    let lean = limits.along / segway.pendulum.acceleration_per_tilt();
    let (speed, push) = (spread.of(0.35 * limits.speed), spread.of(0.25 * segway.build.body_mass));
    let yaw_rate = spread.of(0.7 * limits.turn_rate.min(limits.across / limits.speed));
    let legs = [(lean, 0.0, 0.5), (0.0, yaw_rate, 1.0), (0.0, -yaw_rate, 1.0), (-lean, 0.0, 0.5)];
    let plan = legs
        .map(|(tilt, yaw_rate, seconds)| (robots::Action::new(Action::SetPoints { tilt, yaw_rate }), seconds))
        .into();
    let slalom = Trial::new(segway, "slalom", State { speed, ..State::default() }, Exercise::Track { plan });
    let trials = vec![
        slalom.clone().heavier(1.15).pushed(0.7, Vec3::new(-push, push, 0.0)),
        slalom.delayed().noisy(),
        Trial::new(segway, "timed path", State::default(), bend(segway, spread)),
    ];
    let gains = vec!["track_along", "track_speed", "track_across", "track_heading"];
    Stage { name: "tracking", gains, seconds: 1.5, metres: 0.1 * segway.half_width(), trials }
}

/// From rest to rest: speeding up along a line, and slowing down round a bend.
fn bend(segway: &Segway, spread: &mut Spread) -> Exercise {
    let limits = segway.limits();
    let top_speed = spread.of(0.8 * limits.speed);
    let (duration, radius) =
        (PI * top_speed / limits.along, top_speed * (top_speed / limits.across).max(1.0 / limits.turn_rate));
    let length = top_speed * duration / 2.0;
    let path = move |time: f64| {
        let phase = TAU * ((time - limits.notice) / duration).clamp(0.0, 1.0);
        let along = length * (phase - phase.sin()) / TAU;
        let heading = (along - length / 2.0).max(0.0) / radius;
        let position = Vec2::new(along.min(length / 2.0) + radius * heading.sin(), radius * (1.0 - heading.cos()));
        Waypoint { position, heading, speed: top_speed * (1.0 - phase.cos()) / 2.0 }
    };
    Exercise::Follow { path: std::sync::Arc::new(path), seconds: (duration + 2.0 * limits.notice).min(10.0) }
}
