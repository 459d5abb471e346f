//! The executed robot: its own simulation, with the disturbances that its pilot is not told of.

use super::gusts::Weather;
use super::sensors::Sensors;
use super::{Change, Disturbance, Noise, Scenario, Script};
use crate::executive::{Ending, Observation, Order, Outcome, Survey};
use crate::geometry::{Mover, Scene, Vec2, Vec3};
use crate::planners::{Checker, Surroundings};
use crate::robots::{Control, DynRobot, DynSimulator, ModelError, Numbers, Placed, Random, State, Unit, Violation};
use std::collections::VecDeque;
use std::sync::Arc;

/// Clearances are measured up to this many metres.
const REACH: f64 = 1.0;

/// It receives controls, never states, and checks itself against all that is really there.
pub struct Plant {
    pub robot: Arc<dyn DynRobot>,
    simulator: Box<dyn DynSimulator>,
    pub step: u64,
    pub state: State,
    /// The first collision or fall.
    pub harm: Option<Ending>,
    pub least_clearance: f64,
    pub steps_past_limits: u64,
    /// Empty in open space.
    pub script: Script,
    /// Its wind is the mean, without gusts.
    error: ModelError,
    /// Each push with its step, the next one last.
    pushes: Vec<(u64, Vec3)>,
    weather: Option<Weather>,
    /// Controls on their way to the actuators.
    delayed: VecDeque<Control>,
    acting: Control,
    /// The standard deviation of the noise on each signal; empty if there is none.
    noise: Vec<f64>,
    random: Random,
    /// Absent in open space.
    scene: Option<Scene>,
    checker: Checker,
    clearance: f64,
    sensors: Sensors,
}

impl Plant {
    /// A robot in open space.
    pub fn new(Placed { robot, start, .. }: &Placed, disturbance: &Disturbance, seed: u64) -> Self {
        let simulator = robot.simulator(start, &disturbance.model_error());
        let whole_steps = |seconds: f64| (seconds / robot.profile().time_step).round() as u64;
        let mut pushes: Vec<_> =
            disturbance.pushes.iter().map(|push| (whole_steps(push.at), push.impulse.into())).collect();
        pushes.sort_by_key(|&(step, _)| std::cmp::Reverse(step));
        Self {
            robot: robot.clone(),
            state: simulator.state(),
            simulator,
            step: 0,
            harm: None,
            least_clearance: REACH,
            steps_past_limits: 0,
            script: Script::default(),
            error: disturbance.model_error(),
            pushes,
            weather: disturbance.gusts.map(|gusts| Weather::new(gusts, seed)),
            delayed: vec![robot.idle(); whole_steps(disturbance.delay) as usize].into(),
            acting: robot.idle(),
            noise: noise_by_signal(&**robot, &disturbance.noise),
            // Not the planner's sequence, so that noise does not depend on planning.
            random: Random::new(!seed),
            scene: None,
            checker: Checker::new(REACH),
            clearance: 0.0,
            sensors: Sensors::default(),
        }
    }

    /// The same among the walls, obstacles and movers of `scenario`.
    pub fn within(mut self, scenario: &Scenario) -> Self {
        let scene = scenario.real_scene();
        Self {
            least_clearance: self
                .checker
                .nearest(&*self.robot, &Surroundings::exact(&scene), &self.state, 0.0)
                .distance,
            scene: Some(scene),
            sensors: Sensors::new(scenario),
            script: Script::new(scenario),
            ..self
        }
    }

    pub fn time(&self) -> f64 {
        self.robot.profile().time(self.step)
    }

    /// What the sensors give now.
    pub fn observe(&mut self, with_survey: bool) -> Observation {
        let is_exact = self.noise.is_empty();
        let noisy = |index: usize| self.state.values[index] + self.noise[index] * self.random.normal();
        let state = if is_exact { self.state.clone() } else { State::new(&Numbers::from_fn(self.noise.len(), noisy)) };
        let survey = || {
            let (robot, time) = (&*self.robot, self.time());
            let seen = self.scene.as_ref().map(|scene| self.sensors.look(robot, &self.state, scene, time));
            let (sighting, discovered) = seen.unwrap_or_default();
            Survey { snapshot: is_exact.then(|| self.simulator.save()), sighting, discovered }
        };
        Observation { survey: with_survey.then(survey), step: self.step, state }
    }

    pub fn movers(&self) -> impl Iterator<Item = Vec2> {
        self.scene.iter().flat_map(|scene| &scene.movers).map(|mover| mover.position(self.time()))
    }

    /// Where each mover that cannot be predicted is now.
    pub fn strangers(&self) -> impl Iterator<Item = Vec2> {
        self.scene.iter().flat_map(Scene::strangers).map(|(_, mover)| mover.position(self.time()))
    }

    /// Has each stranger wait whose next step would end too near the robot.
    fn hold_back_strangers(&mut self) {
        let (profile, mut outline) = (self.robot.profile(), None);
        let (now, next) = (self.time(), profile.time(self.step + 1));
        for mover in self.scene.iter_mut().flat_map(|scene| &mut scene.movers).filter(|mover| !mover.predictable) {
            let parts = outline.get_or_insert_with(|| self.robot.parts(&self.state));
            if parts.iter().any(|part| mover.distance_to(part, next) < Mover::PERSONAL_SPACE) {
                mover.wait(now, profile.time_step);
            }
        }
    }

    pub fn undergo(&mut self, change: &Change) {
        match change {
            Change::Order(Order::Obstacle(obstacle)) => {
                self.scene.iter_mut().for_each(|scene| scene.add(obstacle.clone()));
                self.clearance = 0.0;
            }
            Change::Order(Order::Goal(_) | Order::Then(_) | Order::Gains(_)) => {}
            &Change::Push(impulse) => self.push(impulse),
            &Change::Wind(wind) => {
                self.error.wind = wind;
                self.blow(wind);
            }
            Change::Delay(seconds) => {
                // A longer delay holds the control that acts now, and a shorter one skips to a later control.
                let steps = (seconds / self.robot.profile().time_step).round() as usize;
                let held = std::iter::repeat_n(self.acting.clone(), steps.saturating_sub(self.delayed.len()));
                self.delayed = held.chain(self.delayed.drain(self.delayed.len().saturating_sub(steps)..)).collect();
            }
        }
    }

    /// Changes the wind by restoring a snapshot into a new simulator, which works for any robot.
    fn blow(&mut self, wind: Vec3) {
        let snapshot = self.simulator.save();
        self.simulator = self.robot.simulator(&self.simulator.state(), &ModelError { wind, ..self.error });
        self.simulator.restore(&snapshot);
    }

    /// How the mission ends here by harm or arrival, if it does.
    pub fn ending(&self) -> Option<Ending> {
        self.harm.clone().or_else(|| self.script.is_fulfilled().then(|| (Outcome::Reached, String::new())))
    }

    /// Adds a push, which acts at the next step.
    pub fn push(&mut self, impulse: Vec3) {
        self.pushes.push((self.step, impulse));
    }

    pub fn awaits_push(&self) -> bool {
        !self.pushes.is_empty()
    }

    /// Sends a control to the actuators, and returns the one that acts now.
    pub fn actuate(&mut self, control: Control) -> Control {
        self.delayed.push_back(control);
        self.acting = self.delayed.pop_front().expect("a control has just been sent");
        self.acting.clone()
    }

    /// Takes one step.
    pub fn advance(&mut self, control: &[f64]) {
        if let Some(gust) = self.weather.as_mut().map(|weather| weather.blow(self.robot.profile().time_step)) {
            self.blow(self.error.wind + gust);
        }
        while let Some((_, impulse)) = self.pushes.pop_if(|(step, _)| *step <= self.step) {
            self.simulator.push(impulse);
        }
        self.hold_back_strangers();
        self.simulator.step(control);
        let (before, began) = (std::mem::replace(&mut self.state, self.simulator.state()), self.time());
        self.step += 1;
        let violation = match &self.scene {
            Some(scene) => self.robot.violation_in(scene, &self.state),
            None => self.robot.violation(&self.state),
        };
        self.steps_past_limits += u64::from(matches!(violation, Some(Violation::Limit(_))));
        let harm = match violation {
            Some(Violation::Fell(what)) => Some((Outcome::Fell, what.into())),
            Some(Violation::Collision(what)) => Some((Outcome::Collision, what.into())),
            _ => self.sweep((&before, began)).map(|obstacle| (Outcome::Collision, format!("hit {obstacle}"))),
        };
        if let Some((outcome, what)) = harm {
            self.harm.get_or_insert((outcome, format!("the {} {what}", self.robot.name())));
        }
    }

    /// Checks the move from `before`, and returns the name of what it hit, if anything.
    fn sweep(&mut self, before: (&State, f64)) -> Option<String> {
        let (scene, now) = (self.scene.as_ref()?, self.time());
        let swept = self.checker.sweep(
            &*self.robot,
            &Surroundings::exact(scene),
            &mut self.clearance,
            before,
            (&self.state, now),
        );
        if let Err(blocker) = swept {
            self.least_clearance = 0.0;
            return Some(scene.name_of(blocker));
        }
        // The sweep leaves only a lower bound, which is not good enough for a record.
        if self.clearance < self.least_clearance {
            self.clearance = self.checker.nearest(&*self.robot, &Surroundings::exact(scene), &self.state, now).distance;
            self.least_clearance = self.least_clearance.min(self.clearance);
        }
        None
    }
}

fn noise_by_signal(robot: &dyn DynRobot, noise: &Noise) -> Vec<f64> {
    let spread = |unit: Unit| match unit {
        Unit::Metres => noise.position,
        Unit::Radians => noise.angle_deg.to_radians(),
        Unit::MetresPerSecond => noise.speed,
        Unit::RadiansPerSecond => noise.rate_deg.to_radians(),
        _ => 0.0,
    };
    let noisy = if *noise == Noise::default() { 0 } else { robot.state_size() };
    // What a site adds to the robot's own signals is observed exactly.
    let own = robot.bare().state_size();
    (0..noisy).map(|index| if index < own { spread(robot.columns()[index].unit) } else { 0.0 }).collect()
}
