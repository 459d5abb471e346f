//! The executed robot: its own simulation, with the disturbances that the planner is not told of.

use super::{Course, Disturbance, Noise, Outcome};
use crate::geometry::{Obstacle, Piece, Scene, Vec3};
use crate::planners::{Checker, RESOLUTION, Surroundings};
use crate::robots::{Profile, Random, Robot, Simulator, Snapshot, Unit, Violation};
use std::collections::VecDeque;
use std::sync::Arc;

/// It receives controls, never states, and checks itself against all that is really there.
pub struct Plant<R: Robot> {
    robot: Arc<R>,
    profile: Profile,
    simulator: R::Simulator,
    scene: Scene,
    checker: Checker,
    pub step: u64,
    pub state: R::State,
    /// Each push with its step, the next one last.
    pushes: Vec<(u64, Vec3)>,
    /// Controls on their way to the actuators.
    delayed: VecDeque<R::Control>,
    /// The standard deviation of the noise on each signal; empty if there is none.
    noise: Vec<f64>,
    random: Random,
    /// Unmapped obstacles that no sensor has yet seen, each with its index and its pieces.
    unseen: Vec<(usize, Arc<Obstacle>, Vec<Piece>)>,
    sensor_range: f64,
    clearance: f64,
    pub least_clearance: f64,
    pub steps_past_limits: u64,
}

impl<R: Robot> Plant<R> {
    /// Clearances are measured up to this many metres.
    const REACH: f64 = 1.0;

    pub fn new(robot: Arc<R>, start: &R::State, course: &Course, seed: u64) -> Self {
        let (profile, disturbance) = (robot.profile(), &course.disturbance);
        let simulator = robot.simulator(start, &disturbance.model_error());
        let whole_steps = |seconds: f64| (seconds / profile.time_step).round() as u64;
        let mut pushes: Vec<_> =
            disturbance.pushes.iter().map(|push| (whole_steps(push.at), push.impulse.into())).collect();
        pushes.sort_by_key(|&(step, _)| std::cmp::Reverse(step));
        let unseen = |(index, obstacle): (usize, &Arc<Obstacle>)| (index, obstacle.clone(), obstacle.pieces(index));
        let mut plant = Self {
            state: simulator.state(),
            step: 0,
            scene: course.real_scene(),
            checker: Checker::new(Self::REACH),
            pushes,
            delayed: vec![R::Control::default(); whole_steps(disturbance.delay) as usize].into(),
            noise: noise_by_signal(&*robot, disturbance),
            // The planner's sequence is another, so that noise does not depend on planning.
            random: Random::new(!seed),
            unseen: course.unmapped.iter().enumerate().map(unseen).collect(),
            sensor_range: course.sensor_range.unwrap_or(f64::INFINITY),
            clearance: 0.0,
            least_clearance: 0.0,
            steps_past_limits: 0,
            robot,
            profile,
            simulator,
        };
        plant.least_clearance = plant.checker.nearest(&*plant.robot, &solid(&plant.scene), &plant.state, 0.0).distance;
        plant
    }

    pub fn time(&self) -> f64 {
        self.profile.time(self.step)
    }

    /// The state as the sensors give it.
    pub fn observe(&mut self) -> R::State {
        if self.noise.is_empty() {
            return self.state;
        }
        let mut values = crate::robots::values(&*self.robot, &self.state);
        values.iter_mut().zip(&self.noise).for_each(|(value, spread)| *value += spread * self.random.normal());
        self.robot.state(&values)
    }

    /// Every pose and velocity, which only perfect sensors can give.
    pub fn observe_exactly(&self) -> Option<Snapshot<R>> {
        self.noise.is_empty().then(|| self.simulator.save())
    }

    /// The unmapped obstacles that have newly come within range, with their indices.
    pub fn discover(&mut self) -> Vec<(usize, Arc<Obstacle>)> {
        let sensors = self.robot.sensors(&self.state);
        let in_range = |piece: &Piece| sensors.iter().any(|at| piece.distance_to_point(at.xy()) <= self.sensor_range);
        let seen = self.unseen.extract_if(.., |(_, _, pieces)| pieces.iter().any(in_range));
        seen.map(|(index, obstacle, _)| (index, obstacle)).collect()
    }

    /// Sends a control to the actuators, and returns the one that acts now.
    pub fn actuate(&mut self, control: R::Control) -> R::Control {
        self.delayed.push_back(control);
        self.delayed.pop_front().unwrap_or(control)
    }

    /// Takes one step. Returns how that ended the mission and why, if it did.
    pub fn advance(&mut self, control: &R::Control) -> Option<(Outcome, String)> {
        while let Some((_, impulse)) = self.pushes.pop_if(|(step, _)| *step <= self.step) {
            self.simulator.push(impulse);
        }
        self.simulator.step(control);
        let (before, began) = (self.state, self.time());
        (self.state, self.step) = (self.simulator.state(), self.step + 1);
        let name = self.profile.name;
        match self.robot.violation(&self.state) {
            Some(Violation::Fell(what)) => return Some((Outcome::Fell, format!("the {name} {what}"))),
            Some(Violation::Collision(what)) => return Some((Outcome::Collision, format!("the {name} {what}"))),
            Some(Violation::Limit(_)) => self.steps_past_limits += 1,
            None => {}
        }
        let (around, now) = (solid(&self.scene), self.time());
        let swept =
            self.checker.sweep(&*self.robot, &around, &mut self.clearance, (&before, began), (&self.state, now));
        if let Err(blocker) = swept {
            self.least_clearance = 0.0;
            return Some((Outcome::Collision, format!("the {name} hit {}", self.scene.name_of(blocker))));
        }
        // The sweep leaves only a lower bound, which is not good enough for a record.
        if self.clearance < self.least_clearance {
            self.clearance = self.checker.nearest(&*self.robot, &around, &self.state, now).distance;
            self.least_clearance = self.least_clearance.min(self.clearance);
        }
        None
    }
}

fn solid(scene: &Scene) -> Surroundings<'_> {
    Surroundings { scene, sensed: None, margin: 0.0, resolution: RESOLUTION }
}

fn noise_by_signal<R: Robot>(robot: &R, disturbance: &Disturbance) -> Vec<f64> {
    let noise = &disturbance.noise;
    let spread = |unit: Unit| match unit {
        Unit::Metres => noise.position,
        Unit::Radians => noise.angle_deg.to_radians(),
        Unit::MetresPerSecond => noise.speed,
        Unit::RadiansPerSecond => noise.rate_deg.to_radians(),
        _ => 0.0,
    };
    if *noise == Noise::default() {
        Vec::new()
    } else {
        robot.signals().iter().map(|signal| spread(signal.unit)).collect()
    }
}
