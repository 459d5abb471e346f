//! A robot on the test stand: its simulator, its imperfect sensors and actuators, and the instruments.

use super::Conditions;
use super::response::{Curve, Failure, Measures, Response};
use crate::geometry::Vec3;
use crate::robots::{ModelError, Profile, Random, Robot, Signal, Simulator, Unit, Violation, values};
use std::collections::VecDeque;

pub struct Rig<'a, R: Robot> {
    robot: &'a R,
    pub profile: Profile,
    signals: Vec<Signal>,
    simulator: R::Simulator,
    push: Option<(u64, Vec3)>,
    delayed: VecDeque<R::Control>,
    noise: Option<Random>,
    pub state: R::State,
    pub step: u64,
    pub crashed: bool,
    last_control: R::Control,
    saturated_steps: u64,
    violations: u64,
    /// The sum of all changes in the controls, each as a share of its range.
    travel: f64,
    load: Curve,
    tilt: Option<Curve>,
}

impl<'a, R: Robot> Rig<'a, R> {
    pub fn new(robot: &'a R, start: &R::State, conditions: &Conditions) -> Self {
        let (profile, signals) = (robot.profile(), robot.signals());
        let simulator =
            robot.simulator(start, &ModelError { mass_scale: conditions.mass_scale, wind: conditions.wind });
        let tilt_limits = signals.iter().find(|signal| signal.name == "tilt").and_then(Signal::limits);
        Self {
            push: conditions.push.map(|(time, impulse)| (profile.steps(time), impulse)),
            delayed: vec![R::Control::default(); (conditions.delay / profile.time_step).round() as usize].into(),
            noise: conditions.noisy.then(|| Random::new(0)),
            state: simulator.state(),
            step: 0,
            crashed: false,
            last_control: R::Control::default(),
            saturated_steps: 0,
            violations: 0,
            travel: 0.0,
            load: Curve::new("effort", None, vec![1.0]),
            tilt: tilt_limits.map(|(low, high)| Curve::new("tilt", Some(Unit::Radians), vec![low, high])),
            robot,
            profile,
            signals,
            simulator,
        }
    }

    fn index_of(&self, signal: &str) -> usize {
        self.signals.iter().position(|known| known.name == signal).expect("trials name only their robot's signals")
    }

    /// The true value of a signal now.
    pub fn read(&self, signal: &str) -> f64 {
        values(self.robot, &self.state)[self.index_of(signal)]
    }

    /// An empty curve for a signal.
    pub fn curve(&self, signal: &'static str, marks: Vec<f64>) -> Curve {
        Curve::new(signal, Some(self.signals[self.index_of(signal)].unit), marks)
    }

    pub fn awaits_push(&self) -> bool {
        self.push.is_some()
    }

    /// The state as the sensors give it.
    pub fn observe(&mut self) -> R::State {
        let Some(random) = &mut self.noise else { return self.state };
        let mut values = values(self.robot, &self.state);
        for (value, signal) in values.iter_mut().zip(&self.signals) {
            let is_rate = !matches!(signal.unit, Unit::Metres | Unit::Radians);
            *value += random.normal() * if is_rate { 0.01 } else { 0.002 };
        }
        self.robot.state(&values)
    }

    /// Takes one step under `action`, as the controller that sees `observed` carries it out.
    pub fn advance(&mut self, observed: &R::State, action: &R::Action) {
        self.delayed.push_back(self.robot.control(observed, action));
        let control = self.delayed.pop_front().unwrap_or_default();
        self.record(control);
        if let Some((_, impulse)) = self.push.take_if(|(step, _)| *step <= self.step) {
            self.simulator.push(impulse);
        }
        self.simulator.step(&control);
        (self.state, self.step) = (self.simulator.state(), self.step + 1);
        let violation = self.robot.violation(&self.state);
        self.violations += u64::from(violation.is_some());
        self.crashed = matches!(violation, Some(Violation::Fell(_) | Violation::Collision(_)));
    }

    fn record(&mut self, control: R::Control) {
        let (now, before, mut load) = (control.as_ref(), self.last_control.as_ref(), 0.0_f64);
        let limits = self.signals[self.signals.len() - now.len()..].iter().map(Signal::limits);
        for ((now_one, before), limits) in now.iter().zip(before).zip(limits) {
            let (low, high) = limits.expect("the controls of a robot with a battery have limits");
            load = load.max(now_one / high).max(now_one / low);
            self.travel += (now_one - before).abs() / (high - low) / now.len() as f64;
        }
        self.saturated_steps += u64::from(load > 0.999);
        self.load.values.push(load);
        self.last_control = control;
        let tilt = self.tilt.is_some().then(|| self.read("tilt"));
        self.tilt.iter_mut().for_each(|curve| curve.values.extend(tilt));
    }

    /// Adds what the instruments show to the exercise's own `measures`.
    pub fn finish(self, watched: Curve, measures: Measures, unrest: f64) -> Response {
        let seconds = self.profile.time(self.step);
        let measures = Measures {
            peak_tilt_deg: self.tilt.as_ref().map(|tilt| tilt.peak().to_degrees()),
            saturation: self.saturated_steps as f64 / self.step as f64,
            limit_violations: self.violations,
            chatter: self.travel / seconds,
            failure: self.crashed.then_some(Failure::Crashed).or(measures.failure),
            ..measures
        };
        let travels = matches!(watched.unit, Some(Unit::Metres | Unit::MetresPerSecond));
        let companion = self.tilt.filter(|_| travels).unwrap_or(self.load);
        Response { measures, seconds, unrest, curves: [watched, companion] }
    }
}
