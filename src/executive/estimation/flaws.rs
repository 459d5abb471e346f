//! The estimated differences between a robot and its model, and the model that they correct.

use crate::geometry::Vec3;
use crate::robots::{Control, DynRobot, DynSimulator, ModelError, Snapshot, Span, State};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How the executive estimates that the robot differs from its model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flaws {
    /// Seconds from computing a control to its acting.
    pub delay_s: f64,
    /// The factor on every mass and inertia.
    pub mass_scale: f64,
    /// The velocity of the air, in m/s.
    pub wind: [f64; 3],
}

impl Default for Flaws {
    fn default() -> Self {
        Self { delay_s: 0.0, mass_scale: 1.0, wind: [0.0; 3] }
    }
}

impl Flaws {
    /// `control`, scaled to the mass as far as the actuators allow.
    pub(crate) fn compensate(&self, robot: &dyn DynRobot, mut control: Control) -> Control {
        for (value, column) in control.iter_mut().zip(robot.control_columns()) {
            if let Span::Range(low, high) = column.span {
                *value = (*value * self.mass_scale).max(low.min(*value)).min(high.max(*value));
            }
        }
        control
    }

    pub(crate) fn model_error(&self) -> ModelError {
        ModelError { mass_scale: self.mass_scale, wind: self.wind.into(), ..ModelError::default() }
    }

    /// A simulation of the real robot, whose controls are compensated as the executive's are.
    pub(crate) fn simulator(self, robot: &Arc<dyn DynRobot>, start: &State) -> Box<dyn DynSimulator> {
        Box::new(Corrected { inner: robot.simulator(start, &self.model_error()), robot: robot.clone(), flaws: self })
    }
}

struct Corrected {
    inner: Box<dyn DynSimulator>,
    robot: Arc<dyn DynRobot>,
    flaws: Flaws,
}

impl DynSimulator for Corrected {
    fn step(&mut self, control: &[f64]) {
        self.inner.step(&self.flaws.compensate(&*self.robot, control.into()));
    }

    fn state(&self) -> State {
        self.inner.state()
    }

    fn save(&self) -> Snapshot {
        self.inner.save()
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.inner.restore(snapshot);
    }

    fn push(&mut self, impulse: Vec3) {
        self.inner.push(impulse);
    }
}
