//! What a trial asks of a controller.

use super::Conditions;
use super::response::{Curve, Failure, Measures, Response};
use super::rig::Rig;
use crate::geometry::Vec3;
use crate::robots::{ModelError, Robot, Simulator, Unit, Waypoint};

pub enum Exercise<R: Robot> {
    /// The contingency, until it has settled and each signal in `still` is below [`STILL`]. The first of
    /// them is watched, or else the speed.
    Stop { still: &'static [&'static str] },
    /// One action for some seconds, which should bring `signal` to `target`.
    Step { action: R::Action, seconds: f64, signal: &'static str, target: f64 },
    /// Keeping to a plan of actions, each held for some seconds, that was made for an undisturbed robot.
    Track { plan: Vec<(R::Action, f64)> },
    /// Following a timed path on the floor for some seconds.
    Follow { path: Box<dyn Fn(f64) -> Waypoint + Send + Sync>, seconds: f64 },
}

/// In SI units.
const STILL: f64 = 1e-3;
/// A step has settled within this share of its size.
const STEP_BAND: f64 = 0.05;

impl<R: Robot> Exercise<R> {
    pub fn fly(&self, robot: &R, start: &R::State, conditions: &Conditions) -> Response {
        let rig = Rig::new(robot, start, conditions);
        match self {
            Self::Stop { still } => stop(robot, rig, still),
            Self::Step { action, seconds, signal, target } => step(rig, action, *seconds, signal, *target),
            Self::Track { plan } => {
                let (profile, mut model) = (rig.profile, robot.simulator(start, &ModelError::default()));
                let held = |&(action, seconds): &(R::Action, f64)| {
                    std::iter::repeat_n(action, profile.steps(seconds) as usize)
                };
                let actions: Vec<_> = plan.iter().flat_map(held).collect();
                keep_to(robot, rig, actions.len() as u64, |step, observed| {
                    let (planned, action) = (model.state(), &actions[step as usize]);
                    model.step(&robot.control(&planned, action));
                    (robot.position(&planned), robot.track(action, &planned, observed))
                })
            }
            Self::Follow { path, seconds } => {
                let (profile, drive) =
                    (rig.profile, robot.extras().drive().expect("only a robot that drives is given a path"));
                keep_to(robot, rig, profile.steps(*seconds), |step, observed| {
                    let (now, hold) = (profile.time(step), profile.time(profile.stride()));
                    let place = path(now).position.push(robot.position(observed).z);
                    (place, drive.follow(observed, &|from_now| path(now + from_now), hold))
                })
            }
        }
    }
}

fn stop<R: Robot>(robot: &R, mut rig: Rig<R>, still: &[&'static str]) -> Response {
    let (profile, origin, mut memory) = (rig.profile, robot.position(&rig.state), robot.begin_contingency(&rig.state));
    let speed = || Curve::new("speed", Some(Unit::MetresPerSecond), Vec::new());
    let mut watched = still.first().map_or_else(speed, |signal| rig.curve(signal, Vec::new()));
    let (mut distance, mut unrest, mut calm_from) = (0.0_f64, 0.0, 0);
    // It has to stay settled for a while, lest it be only passing through.
    let (longest, proof) = (profile.steps(profile.settling_time), profile.steps(2.0 * profile.response_time));
    while !rig.crashed && calm_from <= longest && rig.step < calm_from + proof {
        watched.values.push(still.first().map_or_else(|| robot.speed(&rig.state), |signal| rig.read(signal)));
        distance = distance.max((robot.position(&rig.state) - origin).norm());
        unrest = still.iter().fold(0.0, |most, signal| f64::max(most, rig.read(signal).abs() / STILL));
        if unrest >= 1.0 || rig.awaits_push() || !robot.settled(&memory, &rig.state, &mut Vec::new()) {
            calm_from = rig.step + 1;
        }
        let observed = rig.observe();
        rig.advance(&observed, &robot.contingency(&mut memory, &observed));
    }
    let settled = !rig.crashed && calm_from <= longest;
    let measures = Measures {
        settling_s: settled.then(|| profile.time(calm_from)),
        distance_m: Some(distance),
        overshoot: watched.overshoot(0.0).filter(|_| !still.is_empty()),
        failure: (!settled).then_some(Failure::NeverSettled),
        ..Measures::default()
    };
    rig.finish(watched, measures, unrest)
}

fn step<R: Robot>(mut rig: Rig<R>, action: &R::Action, seconds: f64, signal: &'static str, target: f64) -> Response {
    let (mut watched, band) = (rig.curve(signal, vec![target]), STEP_BAND * (target - rig.read(signal)).abs());
    while !rig.crashed && rig.step < rig.profile.steps(seconds) {
        watched.values.push(rig.read(signal));
        let observed = rig.observe();
        rig.advance(&observed, action);
    }
    let calm_from = watched.values.iter().rposition(|value| (value - target).abs() > band).map_or(0, |last| last + 1);
    let settling_s = (calm_from < watched.values.len() && !rig.crashed).then(|| rig.profile.time(calm_from as u64));
    let unrest = (rig.read(signal) - target).abs() / band;
    let measures = Measures { settling_s, overshoot: watched.overshoot(target), ..Measures::default() };
    rig.finish(watched, measures, unrest)
}

/// `guide` gives, for each step and what is observed then, the place to be at and the action that leads
/// back to it. As in a mission, that action is renewed only at each stride.
fn keep_to<R: Robot>(
    robot: &R,
    mut rig: Rig<R>,
    steps: u64,
    mut guide: impl FnMut(u64, &R::State) -> (Vec3, R::Action),
) -> Response {
    let (mut errors, mut held) = (Curve::new("error", Some(Unit::Metres), Vec::new()), None);
    while !rig.crashed && rig.step < steps {
        let observed = rig.observe();
        let (place, action) = guide(rig.step, &observed);
        errors.values.push((robot.position(&rig.state) - place).norm());
        let action = held.filter(|_| !rig.step.is_multiple_of(rig.profile.stride())).unwrap_or(action);
        held = Some(action);
        rig.advance(&observed, &action);
    }
    let mean_square = errors.values.iter().map(|error| error * error).sum::<f64>() / errors.values.len() as f64;
    rig.finish(errors, Measures { tracking_m: Some(mean_square.sqrt()), ..Measures::default() }, 0.0)
}
