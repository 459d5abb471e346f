//! An extended Kalman filter for the state, the mass and the wind.

use super::Flaws;
use super::delays::Delays;
use super::model::{Model, PARAMETERS, Point};
use super::noise::{EXACT, FIRST_GUESS, Noise};
use super::predictor::Predictor;
use crate::robots::{Control, DynRobot, ModelError, State, Unit};
use nalgebra::{DMatrix, DVector};
use std::collections::VecDeque;
use std::sync::Arc;

/// Standard deviations in scales, before anything is seen.
const MASS: f64 = 0.15;
const WIND: f64 = 0.2;
/// The mass is taken to be within this factor of the model's.
const MOST_MASS: f64 = 3.0;
/// The most that the logarithm of the estimated mass changes in one response time.
const MASS_PACE: f64 = 0.5;
/// How far each kind of number wanders from the model in one response time, in scales.
const RATE_DRIFT: f64 = 0.01;
const POSE_DRIFT: f64 = 0.001;
const MASS_DRIFT: f64 = 0.002;
const WIND_DRIFT: f64 = 0.01;

pub struct Filter {
    model: Model,
    point: Point,
    covariance: DMatrix<f64>,
    /// The variance that each step adds to each number.
    drift: DVector<f64>,
    /// With the steps for which it is still good.
    predictor: Option<(Predictor, u64)>,
    /// The steps for which the last predictor was made.
    lifetime: u64,
    has_exact_sensors: bool,
    /// Of each sensor, or of the model if the sensors are exact.
    noises: Vec<Noise>,
    delays: Delays,
}

impl Filter {
    /// `delays` is how many are tried, from none up.
    pub fn new(robot: Arc<dyn DynRobot>, observed: State, delays: usize, has_exact_sensors: bool) -> Self {
        let (states, profile) = (robot.bare().state_size(), robot.profile());
        let priors = |index: usize| {
            let sensed = if has_exact_sensors { EXACT } else { FIRST_GUESS };
            match robot.columns()[..states].get(index).map(|column| column.unit) {
                Some(Unit::Metres | Unit::Radians) => (sensed, POSE_DRIFT),
                Some(_) => (sensed, RATE_DRIFT),
                None if index == states => (MASS, MASS_DRIFT),
                None => (WIND, WIND_DRIFT),
            }
        };
        let (size, share) = (states + PARAMETERS, profile.time_step / profile.response_time);
        Self {
            point: Point { state: observed, error: ModelError::default() },
            covariance: DMatrix::from_diagonal(&DVector::from_fn(size, |index, _| priors(index).0.powi(2))),
            drift: DVector::from_fn(size, |index, _| priors(index).1.powi(2) * share),
            predictor: None,
            lifetime: profile.steps(profile.response_time),
            has_exact_sensors,
            noises: vec![Noise::new(has_exact_sensors); states],
            delays: Delays::new(size, delays),
            model: Model::new(robot),
        }
    }

    pub fn physics_steps(&self) -> u64 {
        self.model.steps_taken
    }

    /// A flaw counts once it is larger than its own uncertainty could explain.
    pub fn flaws(&self) -> Flaws {
        const DEVIATIONS: f64 = 2.0;
        let (states, profile) = (self.model.states, self.model.robot.profile());
        let error = self.point.error;
        let counts = |size: f64, index: usize| size > DEVIATIONS * self.covariance[(index, index)].sqrt();
        let wind = error.wind / profile.speed;
        let (level, rising) = (counts(wind.xy().norm(), states + 1), counts(wind.z.abs(), states + 3));
        Flaws {
            delay_s: profile.time(self.delays.chosen as u64),
            mass_scale: if counts(error.mass_scale.ln().abs(), states) { error.mass_scale } else { 1.0 },
            wind: [(0, level), (1, level), (2, rising)]
                .map(|(axis, counts)| if counts { error.wind[axis] } else { 0.0 }),
        }
    }

    /// Moves on by one step, to where `observed` was seen, and returns the state once the commands that are on their
    /// way have acted. `sent` has the latest command first.
    pub fn update(&mut self, observed: State, sent: &VecDeque<Control>) -> State {
        let predicted = self.predict(sent);
        let innovations = self.model.difference(&observed, &predicted.state);
        if !innovations.iter().chain(&self.covariance).all(|number| number.is_finite()) {
            // The simulator has diverged from a state that it was given, so nothing that it says can be kept.
            *self = Self::new(self.model.robot.clone(), observed.clone(), sent.len(), self.has_exact_sensors);
            return observed;
        }
        let (change, other_delay) = (self.correct(&innovations), self.delays.choose());
        let mut change = other_delay.iter().fold(change, |sum, offset| sum + offset);
        self.restrain_mass(&mut change);
        let mut point = self.model.moved(&predicted, &change);
        point.error.mass_scale = point.error.mass_scale.clamp(1.0 / MOST_MASS, MOST_MASS);
        point.state.values[self.model.states..].copy_from_slice(&observed.values[self.model.states..]);
        if self.has_exact_sensors {
            point.state = observed;
        }
        let (predictor, steps_left) = self.predictor.as_mut().expect("it has just predicted");
        *steps_left -= 1;
        if other_delay.is_some() {
            // A delay shows as the robot sets off, when slopes go stale soonest and the mass is still in doubt.
            (*steps_left, self.lifetime) = (0, 1);
        }
        let ahead = match self.delays.chosen {
            0 => point.state.clone(),
            delay => predictor.look_ahead(&mut self.model, &point, sent.range(..delay).rev()),
        };
        self.point = point;
        ahead
    }

    /// Until the delay is known, a command that has not yet acted looks like any mass at all. So the mass changes only
    /// slowly, and what is held back of a `change` stays in doubt.
    fn restrain_mass(&mut self, change: &mut DVector<f64>) {
        let (index, profile) = (self.model.states, self.model.robot.profile());
        let most = MASS_PACE * profile.time_step / profile.response_time;
        let wanted = change[index];
        change[index] = wanted.clamp(-most, most);
        let variance = &mut self.covariance[(index, index)];
        *variance = variance.max((wanted - change[index]).powi(2).min(MASS * MASS));
    }

    fn predict(&mut self, sent: &VecDeque<Control>) -> Point {
        let (profile, model, acting) = (*self.model.robot.profile(), &mut self.model, &sent[self.delays.chosen]);
        self.predictor.take_if(|(_, steps_left)| *steps_left == 0);
        let afresh = || {
            self.lifetime = (2 * self.lifetime).min(profile.steps(profile.response_time));
            (Predictor::new(model, &self.point, acting), self.lifetime)
        };
        let (predictor, _) = self.predictor.get_or_insert_with(afresh);
        let next = predictor.advance(model, &self.point, acting);
        let others = sent.iter().map(|command| model.control_difference(command, acting));
        self.delays
            .predict(&predictor.slopes, &predictor.control_slopes * DMatrix::from_columns(&Vec::from_iter(others)));
        // Rounding leaves it a little askew, and an unstable robot would make that grow.
        let spread = (&predictor.slopes * &self.covariance * predictor.slopes.transpose()).symmetric_part();
        self.covariance = spread + DMatrix::from_diagonal(&self.drift);
        next
    }

    /// Takes in one signal after another, and returns the change to the predicted point.
    fn correct(&mut self, innovations: &DVector<f64>) -> DVector<f64> {
        /// Beyond so many standard deviations, a signal has jumped for a reason that the model lacks.
        const JUMP: f64 = 4.0;
        let mut change = DVector::zeros(innovations.len());
        for (signal, noise) in self.noises.iter_mut().enumerate() {
            let mut noise = noise.learn(innovations[signal]);
            if self.has_exact_sensors {
                self.drift[signal] = std::mem::replace(&mut noise, EXACT * EXACT);
            }
            let (innovation, variance) =
                (innovations[signal] - change[signal], self.covariance[(signal, signal)] + noise);
            if innovation * innovation > JUMP * JUMP * variance {
                self.covariance[(signal, signal)] += innovation * innovation;
            }
            let shared = self.covariance.column(signal).into_owned();
            let gain = &shared / (shared[signal] + noise);
            self.covariance.ger(-1.0, &gain, &shared, 1.0);
            self.delays.correct(signal, innovation, variance, &gain);
            change.axpy(innovation, &gain, 1.0);
        }
        change
    }
}
