//! Trials of a robot's controllers in open space, by which gains are judged and tuned. Each robot lists
//! its own; all are flown in its simulator.

mod exercise;
mod response;
mod rig;

pub use exercise::Exercise;
pub use response::{Failure, Measures, Response};

use super::{Gains, Random, Robot};
use crate::geometry::Vec3;
use std::sync::Arc;

pub struct Battery {
    /// In the order of tuning: inner loops first.
    pub stages: Vec<Stage>,
    /// The actuator delay, in seconds, that good gains should bear.
    pub delay: f64,
    /// Gains that are the user's choice, and are tuned only on request.
    pub chosen: &'static [&'static str],
}

/// Some gains, and the trials that show what they do. A few small searches do better than one large one.
pub struct Stage {
    pub name: &'static str,
    pub gains: &'static [&'static str],
    /// A time and a length that are typical of its trials, which make costs free of units.
    pub seconds: f64,
    pub metres: f64,
    pub trials: Vec<Trial>,
}

/// A pole of a linearized closed loop, in 1/s.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Pole {
    pub r#loop: &'static str,
    pub re: f64,
    pub im: f64,
}

/// What the controller is not told of.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub mass_scale: f64,
    pub delay: f64,
    pub noisy: bool,
    pub wind: Vec3,
    /// A time and an impulse.
    pub push: Option<(f64, Vec3)>,
}

type Flight = dyn Fn(&Gains, &Conditions) -> Response + Send + Sync;

/// One exercise from one state, with the robot's type hidden.
#[derive(Clone)]
pub struct Trial {
    pub name: String,
    conditions: Conditions,
    delayed: bool,
    flight: Arc<Flight>,
}

impl Trial {
    pub fn new<R: Robot + Clone>(robot: &R, name: impl Into<String>, start: R::State, exercise: Exercise<R>) -> Self {
        let robot = robot.clone();
        let flight = move |gains: &Gains, conditions: &Conditions| {
            exercise.fly(
                &robot.extras().with_gains(gains).expect("a robot with a battery has gains"),
                &start,
                conditions,
            )
        };
        let conditions = Conditions { mass_scale: 1.0, delay: 0.0, noisy: false, wind: Vec3::zeros(), push: None };
        Self { name: name.into(), conditions, delayed: false, flight: Arc::new(flight) }
    }

    /// With the battery's actuator delay.
    pub fn delayed(self) -> Self {
        Self { name: format!("{}, delayed", self.name), delayed: true, ..self }
    }

    /// With light sensor noise.
    pub fn noisy(self) -> Self {
        Self {
            name: format!("{}, noisy", self.name),
            conditions: Conditions { noisy: true, ..self.conditions },
            ..self
        }
    }

    pub fn heavier(self, mass_scale: f64) -> Self {
        Self {
            name: format!("{}, heavier", self.name),
            conditions: Conditions { mass_scale, ..self.conditions },
            ..self
        }
    }

    pub fn in_wind(self, wind: Vec3) -> Self {
        Self { name: format!("{}, in wind", self.name), conditions: Conditions { wind, ..self.conditions }, ..self }
    }

    pub fn pushed(self, time: f64, impulse: Vec3) -> Self {
        let conditions = Conditions { push: Some((time, impulse)), ..self.conditions };
        Self { name: format!("{}, pushed", self.name), conditions, ..self }
    }

    /// Flies it with `mass_scale` on top of its own, and with `delay` if it is a delayed one.
    pub fn fly(&self, gains: &Gains, mass_scale: f64, delay: f64) -> Response {
        let (mass_scale, delay) = (mass_scale * self.conditions.mass_scale, if self.delayed { delay } else { 0.0 });
        (self.flight)(gains, &Conditions { mass_scale, delay, ..self.conditions })
    }
}

/// Varies the sizes of trials, so that a search never sees the standard ones that its result is judged by.
pub struct Spread(Option<Random>);

impl Spread {
    pub const STANDARD: Self = Self(None);

    pub fn seeded(seed: u64) -> Self {
        Self(Some(Random::new(seed)))
    }

    pub fn of(&mut self, standard: f64) -> f64 {
        self.0.as_mut().map_or(standard, |random| standard * random.between(0.9, 1.1))
    }
}
