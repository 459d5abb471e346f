//! Trials of a robot's controllers in open space, by which its gains are judged and tuned.

use super::Waypoint;
use crate::geometry::Vec3;
use crate::robots::{Action, Random, Robot, State};
use std::sync::Arc;

pub struct Trials {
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
    pub gains: Vec<&'static str>,
    /// A time and a length that are typical of its trials, which make costs free of units.
    pub seconds: f64,
    pub metres: f64,
    pub trials: Vec<Trial>,
}

/// What a trial asks of a controller.
#[derive(Clone)]
pub enum Exercise {
    /// The contingency, until it has settled and each signal in `still` is all but zero. The first of
    /// them is watched, or else the speed.
    Stop { still: &'static [&'static str] },
    /// One action for some seconds, which should bring `signal` to `target`.
    Step { action: Action, seconds: f64, signal: &'static str, target: f64 },
    /// Keeping to a plan of actions, each held for some seconds, that was made for an undisturbed robot.
    Track { plan: Vec<(Action, f64)> },
    /// Following a timed path on the floor for some seconds.
    Follow { path: Arc<dyn Fn(f64) -> Waypoint + Send + Sync>, seconds: f64 },
}

/// What the controller is not told of.
#[derive(Clone, Copy, Debug)]
pub struct Disturbances {
    pub mass_scale: f64,
    pub delayed: bool,
    pub noisy: bool,
    pub wind: Vec3,
    /// A time and an impulse.
    pub push: Option<(f64, Vec3)>,
}

/// One exercise from one state.
#[derive(Clone)]
pub struct Trial {
    pub name: String,
    pub start: State,
    pub exercise: Exercise,
    pub conditions: Disturbances,
}

impl Trial {
    pub fn new<R: Robot>(robot: &R, name: impl Into<String>, start: R::State, exercise: Exercise) -> Self {
        Self::from_state(name, State::of(robot, &start), exercise)
    }

    pub fn from_state(name: impl Into<String>, start: State, exercise: Exercise) -> Self {
        let conditions =
            Disturbances { mass_scale: 1.0, delayed: false, noisy: false, wind: Vec3::zeros(), push: None };
        Self { name: name.into(), start, exercise, conditions }
    }

    fn under(mut self, suffix: &str, change: impl FnOnce(&mut Disturbances)) -> Self {
        change(&mut self.conditions);
        Self { name: format!("{}, {suffix}", self.name), ..self }
    }

    /// With the actuator delay of its [`Trials`].
    pub fn delayed(self) -> Self {
        self.under("delayed", |conditions| conditions.delayed = true)
    }

    /// With light sensor noise.
    pub fn noisy(self) -> Self {
        self.under("noisy", |conditions| conditions.noisy = true)
    }

    pub fn heavier(self, mass_scale: f64) -> Self {
        self.under("heavier", |conditions| conditions.mass_scale = mass_scale)
    }

    pub fn in_wind(self, wind: Vec3) -> Self {
        self.under("in wind", |conditions| conditions.wind = wind)
    }

    pub fn pushed(self, time: f64, impulse: Vec3) -> Self {
        self.under("pushed", |conditions| conditions.push = Some((time, impulse)))
    }
}

/// Varies the sizes of trials by up to a tenth, so that a search never sees the standard ones that judge its result.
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
