//! A controller on trial, behind the executive's estimator.

use crate::executive::{Estimator, Observation, Pilot};
use crate::mission::{Disturbance, Noise};
use crate::robots::{Control, DynRobot};
use std::sync::Arc;

pub struct Estimating<P> {
    pub controller: P,
    estimator: Estimator,
    is_disturbed: bool,
}

impl<P> Estimating<P> {
    /// As at a mission's launch, the estimator knows nothing of the flaws, and rests if there are none.
    pub fn new(controller: P, robot: &Arc<dyn DynRobot>, disturbance: &Disturbance) -> Self {
        let mut estimator = Estimator::new(robot.clone());
        estimator.check_sensors(disturbance.noise == Noise::default());
        Self { controller, estimator, is_disturbed: *disturbance != Disturbance::default() }
    }
}

impl<P: Pilot> Pilot for Estimating<P> {
    fn control(&mut self, observation: Observation) -> Control {
        let state = self.estimator.observe(observation.state, self.is_disturbed);
        self.estimator.command(self.controller.control(Observation { state, ..observation }))
    }
}
