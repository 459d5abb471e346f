//! A mission whose robot lives elsewhere: in another simulator, or on hardware.

use super::sensors::Sensors;
use super::{Change, Scenario, Script};
use crate::executive::{Executive, Observation, Order, Pilot, RunOptions, Sighting, Survey};
use crate::geometry::{Scene, Vec2};
use crate::robots::{Control, DynRobot, State};
use std::sync::Arc;

pub struct OutsideMission {
    pub executive: Executive,
    /// The next step at which the executive expects an observation.
    pub step: u64,
    pub has_arrived: bool,
    robot: Arc<dyn DynRobot>,
    script: Script,
    /// The world's own sensor, which is carried along with the states that come in.
    sensors: Sensors,
    scene: Scene,
    last: Option<State>,
}

impl OutsideMission {
    /// An error gives the reason why these options cannot be used for the scenario.
    pub fn launch(scenario: &Scenario, options: &RunOptions) -> Result<Self, String> {
        scenario.suits(options)?;
        Ok(Self {
            executive: Executive::new(scenario.briefing(), options)?,
            step: 0,
            has_arrived: false,
            robot: scenario.placed.robot.clone(),
            script: Script::new(scenario),
            sensors: Sensors::new(scenario),
            scene: scenario.real_scene(),
            last: None,
        })
    }

    /// Has `change` made at the next step. An error gives the reason why it cannot be.
    pub fn change(&mut self, change: Change) -> Result<(), &'static str> {
        if change.needs_replanning() && !self.executive.replans() {
            return Err(Change::NEEDS_REPLANNING);
        }
        self.has_arrived &= !matches!(change, Change::Order(Order::Goal(_)));
        self.script.add(self.step, change);
        Ok(())
    }

    /// The control for a robot that is in `state`, `missed` steps later than expected.
    pub fn control(&mut self, state: State, strangers: &[Vec2], missed: u64) -> Control {
        /// In response times. After a longer gap, a plan's feedback cannot be relied on to recover.
        const LONGEST_GAP: f64 = 0.25;
        let profile = *self.robot.profile();
        match self.last.take().filter(|_| missed <= profile.steps(LONGEST_GAP * profile.response_time)) {
            Some(last) => (1..=missed).for_each(|step| {
                let between = self.robot.between(&last, &state, step as f64 / (missed + 1) as f64);
                let observation = self.observe(between, strangers);
                self.executive.miss(observation);
            }),
            None if missed == 0 => {}
            None => {
                self.executive.fall_back();
                self.step += missed;
            }
        }
        let observation = self.observe(state.clone(), strangers);
        if self.script.is_fulfilled() && !std::mem::replace(&mut self.has_arrived, true) {
            self.executive.finish();
        }
        self.last = Some(state);
        let control = self.executive.control(observation);
        // Nobody reads the reports, and they would pile up.
        self.executive.reports();
        control
    }

    /// Why the robot will not arrive, once that is known. An offline plan is known to have missed when the robot has
    /// settled after it.
    pub fn failure(&self) -> Option<String> {
        let has_settled = !self.has_arrived && self.last.as_ref().is_some_and(|last| self.executive.has_settled(last));
        self.executive.failure().cloned().or_else(|| self.executive.gives_up(has_settled)).map(|(_, cause)| cause)
    }

    /// Makes the changes that are due, and moves on by a step.
    fn observe(&mut self, state: State, strangers: &[Vec2]) -> Observation {
        let step = self.step;
        self.step += 1;
        self.script.accept(self.executive.substitute());
        while let Some(change) = self.script.next_due(step, &*self.robot, &state) {
            let Change::Order(order) = change else { continue };
            self.has_arrived &= !matches!(order, Order::Goal(_));
            self.executive.obey(&order);
        }
        let survey = self.executive.wants_survey(step).then(|| {
            let (sighting, discovered) =
                self.sensors.look(&*self.robot, &state, &self.scene, self.robot.profile().time(step));
            Survey { snapshot: None, sighting: Sighting { strangers: strangers.into(), ..sighting }, discovered }
        });
        Observation { step, state, survey }
    }
}
