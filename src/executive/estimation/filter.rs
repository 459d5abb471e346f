//! An extended Kalman filter for the state, the mass and the wind, which also learns its sensors' noise.

use super::Flaws;
use super::delays::Delays;
use super::model::{Model, PARAMETERS, Point};
use crate::knob;
use crate::robots::{Control, DynRobot, ModelError, State, Unit};
use nalgebra::{DMatrix, DVector};
use std::collections::VecDeque;
use std::sync::Arc;

/// Standard deviations in scales: of the mass and the wind before anything is seen, and of exact sensors.
const MASS: f64 = 0.15;
const WIND: f64 = 0.2;
const EXACT: f64 = 1e-5;

pub struct Filter {
    model: Model,
    /// Absent until the first observation.
    point: Option<Point>,
    /// The estimate of the state one step before that.
    earlier: Option<State>,
    covariance: DMatrix<f64>,
    /// The variance that each step adds to each number.
    drift: DVector<f64>,
    /// How the next point depends on this one, and on the control.
    slopes: (DMatrix<f64>, DMatrix<f64>),
    exact: bool,
    /// Of the sensors, or of the model if the sensors are exact.
    noise: Noise,
    delays: Delays,
    updates: u64,
}

impl Filter {
    pub fn new(robot: Arc<dyn DynRobot>, delays: usize, exact: bool) -> Self {
        /// How far each number wanders from the model in one response time, in scales.
        const RATES: f64 = 0.01;
        const POSES: f64 = 0.001;
        const SLOWLY: f64 = 0.002;
        let (states, profile) = (robot.state_size(), robot.profile());
        let (size, noise) = (states + PARAMETERS, Noise::new(states));
        let wander = |index: usize| match robot.columns()[..states].get(index).map(|column| column.unit) {
            Some(Unit::MetresPerSecond | Unit::RadiansPerSecond) => knob("RATES", RATES),
            Some(_) => knob("POSES", POSES),
            None if index == states => SLOWLY,
            None => knob("GUSTS", 0.01),
        };
        let spread = |index: usize| match index.checked_sub(states) {
            None if exact => EXACT,
            None => Noise::FIRST_GUESS,
            Some(0) => MASS,
            Some(_) => WIND,
        };
        Self {
            point: None,
            earlier: None,
            covariance: DMatrix::from_diagonal(&DVector::from_fn(size, |index, _| spread(index).powi(2))),
            drift: DVector::from_fn(size, |index, _| wander(index).powi(2) * profile.time_step / profile.response_time),
            slopes: (DMatrix::identity(size, size), DMatrix::zeros(size, robot.control_columns().len())),
            exact,
            noise,
            delays: Delays::new(size, delays),
            updates: 0,
            model: Model::new(robot),
        }
    }

    pub fn physics_steps(&self) -> u64 {
        self.model.steps_taken
    }

    /// A flaw counts once it is larger than its own uncertainty could explain.
    pub fn flaws(&self) -> Flaws {
        const DEVIATIONS: f64 = 2.0;
        let (states, profile) = (self.model.robot.state_size(), self.model.robot.profile());
        let error = self.point.as_ref().map_or(ModelError::default(), |point| point.error);
        let counts = |value: f64, index: usize| value.abs() > DEVIATIONS * self.covariance[(index, index)].sqrt();
        let wind = |axis: usize| Some(error.wind[axis]).filter(|wind| counts(wind / profile.speed, states + 1 + axis));
        Flaws {
            delay_s: profile.time(self.delays.chosen as u64),
            mass_scale: if counts(error.mass_scale.ln(), states) { error.mass_scale } else { 1.0 },
            wind: [0, 1, 2].map(|axis| wind(axis).unwrap_or_default()),
        }
    }

    /// The state once the commands that are on their way have acted.
    pub fn across_delay(&mut self, sent: &VecDeque<Control>) -> State {
        let point = self.point.as_ref().expect("a prediction follows an observation");
        match self.delays.chosen {
            0 => point.state.clone(),
            delay => self.model.after(point, sent.range(..delay).rev().map(|command| &**command)),
        }
    }

    /// Moves on by one step, to where `observed` was seen. `sent` has the latest command first.
    pub fn update(&mut self, observed: State, sent: &VecDeque<Control>) {
        let Some(point) = self.point.take() else {
            self.point = Some(Point { state: observed, error: ModelError::default() });
            return;
        };
        let predicted = self.predict(point, sent);
        let innovations = self.model.difference(&observed, &predicted.state);
        if !innovations.iter().chain(&self.covariance).all(|number| number.is_finite()) {
            // The simulator has diverged from a state that it was given, so nothing that it says can be kept.
            *self = Self::new(self.model.robot.clone(), sent.len() - 1, self.exact);
            return self.update(observed, sent);
        }
        let mut change = self.correct(&innovations);
        self.delays.choose().into_iter().for_each(|offset| change += offset);
        let corrected = self.model.moved(&predicted, &change);
        self.point = Some(if self.exact { Point { state: observed, ..corrected } } else { corrected });
        if knob("LOG", 0.0) > 0.0 && self.updates % knob("LOG", 0.0) as u64 == 0 {
            let p = self.point.as_ref().unwrap();
            eprintln!(
                "{} d{} m{:.3} w{:.3?} in{:.4?} sd{:.4?}",
                self.updates,
                self.delays.chosen,
                p.error.mass_scale,
                p.error.wind.as_slice(),
                &innovations.as_slice()[..innovations.len() - 4],
                self.covariance.diagonal().map(f64::sqrt).as_slice()
            );
        }
        self.updates += 1;
    }

    fn predict(&mut self, point: Point, sent: &VecDeque<Control>) -> Point {
        let (model, acting) = (&mut self.model, &sent[self.delays.chosen]);
        let (states, next) = (point.state.values.len(), model.after(&point, [&**acting]));
        // Only the effect of the mass changes with every command, so the other slopes last for a while.
        let is_due = self.updates.is_multiple_of(model.robot.profile().steps(model.robot.profile().response_time));
        for index in (0..states + PARAMETERS).filter(|&index| is_due || index == states) {
            self.slopes.0.set_column(index, &model.slope(&point, acting, &next, index));
        }
        if is_due {
            self.slopes.1 = model.control_slopes(&point, acting, &next);
        }
        let others =
            Vec::from_iter(sent.range(..sent.len() - 1).map(|command| model.control_difference(command, acting)));
        self.delays.predict(&self.slopes.0, &self.slopes.1 * DMatrix::from_columns(&others));
        let spread = &self.slopes.0 * &self.covariance * self.slopes.0.transpose();
        // Rounding leaves it a little askew, and an unstable robot would make that grow.
        self.covariance = spread.symmetric_part() + DMatrix::from_diagonal(&self.drift);
        let Some(earlier) = self.earlier.replace(point.state.clone()) else { return Point { state: next, ..point } };
        // A simulator has state that the signals lack, such as slip, and its first step without that is biased. So
        // the step that counts is a second one.
        let [now, next] = model.two_steps(&Point { state: earlier, ..point }, [&sent[self.delays.chosen + 1], acting]);
        model.moved(&Point { state: next, ..point }, &(&self.slopes.0 * model.difference(&point.state, &now)))
    }

    /// Takes in one signal after another, and returns the change to the predicted point.
    fn correct(&mut self, innovations: &DVector<f64>) -> DVector<f64> {
        /// Beyond so many standard deviations, a signal has jumped for a reason that the model lacks.
        const JUMP: f64 = 4.0;
        let (states, mut change) = (innovations.len() - PARAMETERS, DVector::zeros(innovations.len()));
        let noises = Vec::from_iter((0..states).map(|signal| {
            let variance = self.noise.learn(signal, innovations[signal], self.updates);
            if !self.exact {
                return variance;
            }
            self.drift[signal] = self.drift[signal].max(0.0).min(0.0) + variance.min(knob("CAP", 1e-6));
            EXACT * EXACT
        }));
        for (signal, noise) in noises.into_iter().enumerate() {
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

/// The variance of each sensor, from how much its innovation changes between steps. The model's errors change slowly.
struct Noise {
    variances: Vec<f64>,
    last_innovations: Vec<f64>,
}

impl Noise {
    /// A standard deviation in scales.
    const FIRST_GUESS: f64 = 0.02;

    fn new(signals: usize) -> Self {
        Self { variances: vec![Self::FIRST_GUESS.powi(2); signals], last_innovations: vec![0.0; signals] }
    }

    /// Takes in a signal's innovation after so many earlier ones, and returns its variance.
    fn learn(&mut self, signal: usize, innovation: f64, earlier: u64) -> f64 {
        /// In samples: how many are averaged, and what the first guess counts for.
        const MEMORY: u64 = 200;
        const GUESS: u64 = 3;
        /// No one sample counts for more than so many variances.
        const OUTLIER: f64 = 9.0;
        let (variance, last) =
            (&mut self.variances[signal], std::mem::replace(&mut self.last_innovations[signal], innovation));
        let sample = ((innovation - last).powi(2) / 2.0).min(OUTLIER * *variance);
        *variance = (*variance + (sample - *variance) / (earlier + GUESS).min(MEMORY) as f64).max(EXACT * EXACT);
        *variance
    }
}
