//! Runs one trial: a mission in open space whose pilot is a controller, with no planner.

mod generic;
mod instruments;
mod limits;
mod pilot;
mod response;

pub use generic::for_any_robot;
pub use limits::Limits;
pub use response::{Failure, Measures, Response};

use crate::executive::{Observation, Pilot};
use crate::geometry::Vec3;
use crate::mission::{Disturbance, Noise, Plant, Push};
use crate::robots::trials::{Exercise, Trial};
use crate::robots::{Action, Contingency, Control, DynRobot, Identity, ModelError, Placed, State, Unit};
use instruments::Instrumented;
use pilot::Estimating;
use response::Curve;
use std::sync::Arc;

/// A signal that has to be still counts as such below this, in SI units.
const STILL: f64 = 1e-3;
/// A step has settled within this share of its size.
const STEP_BAND: f64 = 0.05;
/// 2 mm, 2 mrad, 10 mm/s and 10 mrad/s.
const LIGHT_NOISE: Noise =
    Noise { position: 0.002, angle_deg: 0.002_f64.to_degrees(), speed: 0.01, rate_deg: 0.01_f64.to_degrees() };

/// `mass_scale` multiplies the trial's own. `delay` applies if the trial is a delayed one.
pub fn run(
    robot: &Arc<dyn DynRobot>,
    Trial { start, exercise, conditions, .. }: &Trial,
    mass_scale: f64,
    delay: f64,
) -> Response {
    let disturbance = Disturbance {
        mass_scale: mass_scale * conditions.mass_scale,
        wind: conditions.wind.into(),
        pushes: conditions.push.iter().map(|&(at, impulse)| Push { at, impulse: impulse.into() }).collect(),
        noise: if conditions.noisy { LIGHT_NOISE } else { Noise::default() },
        delay: if conditions.delayed { delay } else { 0.0 },
        ..Disturbance::default()
    };
    let plant = Plant::new(
        &Placed { robot: robot.clone(), start: start.clone(), identity: Identity::unique() },
        &disturbance,
        0,
    );
    let profile = robot.profile();
    match exercise {
        Exercise::Stop { still } => stop(robot, plant, &disturbance, still),
        Exercise::Step { action, seconds, signal, target } => {
            let pilot = |observation: Observation| robot.control(&observation.state, action);
            step(
                Instrumented::new(plant, Estimating::new(pilot, robot, &disturbance)),
                profile.steps(*seconds),
                signal,
                *target,
            )
        }
        Exercise::Track { plan } => {
            let mut model = robot.simulator(start, &ModelError::default());
            let actions =
                plan.iter().flat_map(|(action, seconds)| std::iter::repeat_n(action, profile.steps(*seconds) as usize));
            let planned = actions.map(|action| {
                let state = model.state();
                model.step(&robot.control(&state, action));
                (state, action)
            });
            let planned: Vec<_> = planned.collect();
            let places = planned.iter().map(|(state, _)| robot.position(state)).collect();
            keep_to(robot, plant, &disturbance, places, |step, observed| {
                let (state, action) = &planned[step as usize];
                robot.track(action, state, observed)
            })
        }
        Exercise::Follow { path, seconds } => {
            let drive = robot.capabilities().drive.as_ref().expect("only a robot that drives is given a path");
            let (height, hold) = (robot.position(start).z, profile.time(profile.stride()));
            let places =
                (0..profile.steps(*seconds)).map(|step| path(profile.time(step)).position.push(height)).collect();
            keep_to(robot, plant, &disturbance, places, |step, observed| {
                drive.follow(observed, &|from_now| path(profile.time(step) + from_now), hold)
            })
        }
    }
}

struct Stopping(Box<dyn Contingency>);

impl Pilot for Stopping {
    fn control(&mut self, observation: Observation) -> Control {
        self.0.control(&observation.state)
    }
}

fn stop(robot: &Arc<dyn DynRobot>, plant: Plant, disturbance: &Disturbance, still: &[&'static str]) -> Response {
    let (profile, origin, pilot) =
        (robot.profile(), robot.position(&plant.state), Stopping(robot.begin_contingency(&plant.state)));
    let mut trial = Instrumented::new(plant, Estimating::new(pilot, robot, disturbance));
    let speed = || Curve::new("speed", Some(Unit::MetresPerSecond), Vec::new());
    let mut watched = still.first().map_or_else(speed, |signal| trial.curve(signal, Vec::new()));
    let (mut distance, mut unrest, mut calm_from) = (0.0_f64, 0.0, 0);
    // It has to stay settled for a while, lest it be only passing through.
    let (longest, proof) = (profile.steps(profile.settling_time), profile.steps(2.0 * profile.response_time));
    while calm_from <= longest && trial.is_before(calm_from + proof) {
        let (plant, Stopping(contingency)) = (&trial.mission.plant, &trial.mission.pilot.controller);
        watched.values.push(still.first().map_or_else(|| robot.speed(&plant.state), |signal| trial.read(signal)));
        distance = distance.max((robot.position(&plant.state) - origin).norm());
        unrest = still.iter().fold(0.0, |most, signal| f64::max(most, trial.read(signal).abs() / STILL));
        if unrest >= 1.0 || plant.awaits_push() || !contingency.settled(&plant.state, &mut Vec::new()) {
            calm_from = plant.step + 1;
        }
        trial.step();
    }
    let settled = !trial.has_crashed() && calm_from <= longest;
    let measures = Measures {
        settling_s: settled.then(|| profile.time(calm_from)),
        distance_m: Some(distance),
        overshoot: watched.overshoot(0.0).filter(|_| !still.is_empty()),
        failure: (!settled).then_some(Failure::NeverSettled),
        ..Measures::default()
    };
    trial.finish(watched, measures, unrest)
}

fn step(mut trial: Instrumented<impl Pilot>, steps: u64, signal: &'static str, target: f64) -> Response {
    let (mut watched, band) = (trial.curve(signal, vec![target]), STEP_BAND * (target - trial.read(signal)).abs());
    while trial.is_before(steps) {
        watched.values.push(trial.read(signal));
        trial.step();
    }
    let calm_from = watched.values.iter().rposition(|value| (value - target).abs() > band).map_or(0, |last| last + 1);
    let settled = calm_from < watched.values.len() && !trial.has_crashed();
    let settling_s = settled.then(|| trial.mission.plant.robot.profile().time(calm_from as u64));
    let unrest = (trial.read(signal) - target).abs() / band;
    let measures = Measures { settling_s, overshoot: watched.overshoot(target), ..Measures::default() };
    trial.finish(watched, measures, unrest)
}

/// `places` has the place to be at for each step, and `correct` gives the action that leads back to it
/// from what is observed. As in a mission, that action is renewed only at each stride, and the robot is
/// expected at each place as late as its delay.
fn keep_to(
    robot: &Arc<dyn DynRobot>,
    plant: Plant,
    disturbance: &Disturbance,
    places: Vec<Vec3>,
    correct: impl Fn(u64, &State) -> Action,
) -> Response {
    let mut held = None;
    let pilot = |Observation { step, state, .. }| {
        held.take_if(|_| step.is_multiple_of(robot.profile().stride()));
        robot.control(&state, held.get_or_insert_with(|| correct(step, &state)))
    };
    let mut trial = Instrumented::new(plant, Estimating::new(pilot, robot, disturbance));
    let late = (disturbance.delay / robot.profile().time_step).round() as usize;
    let mut errors = Curve::new("error", Some(Unit::Metres), Vec::new());
    while trial.is_before(places.len() as u64) {
        let place = places[errors.values.len().saturating_sub(late)];
        errors.values.push((robot.position(&trial.mission.plant.state) - place).norm());
        trial.step();
    }
    let mean_square = errors.values.iter().map(|error| error * error).sum::<f64>() / errors.values.len() as f64;
    trial.finish(errors, Measures { tracking_m: Some(mean_square.sqrt()), ..Measures::default() }, 0.0)
}
