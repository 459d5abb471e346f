//! A cheap model that is fitted to the simulator. It predicts one time step from the state and the control,
//! so the robot's own controllers and contingency run on it unchanged.

use super::body_frame::BodyFrame;
use super::regression::{self, Inputs, MOST_INPUTS, Polynomial};
use crate::geometry::Vec3;
use crate::robots::{
    Action, Actions, CheapModel, Contingency, Control, DynRobot, ModelError, Numbers, Random, Span, State,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dynamics {
    /// The state that it was learnt from.
    pub rest: Vec<f64>,
    pub frame: BodyFrame,
    /// The signals that bear on the motion, each with one over the most that it was seen to be.
    pub signals: Vec<(usize, f64)>,
    /// The same for each control.
    control_scales: Vec<f64>,
    /// The change in one time step of each signal that changes.
    changes: Vec<(usize, Polynomial)>,
}

/// One time step of the simulator.
struct Sample {
    from: State,
    control: Control,
    to: State,
}

impl Dynamics {
    pub fn fit(robot: &dyn DynRobot, rest: &State, random: &mut Random) -> Option<Self> {
        const ROWS: usize = 2500;
        /// A signal that keeps within this share of its range in four samples of five is only noise, as a
        /// segway's roll is.
        const INERT: f64 = 0.02;
        let samples = wander(robot, rest, random);
        let samples: Vec<_> = samples.iter().step_by(samples.len().div_ceil(ROWS).max(1)).collect();
        let frame = BodyFrame::new(robot, samples.iter().map(|sample| (&sample.from, &sample.to)));
        let relative: Vec<_> =
            samples.iter().map(|Sample { from, .. }| frame.relative(&from.values, frame.ahead(&from.values))).collect();
        let scale =
            |values: &mut dyn Iterator<Item = f64>| 1.0 / values.fold(1e-9, |most, value| value.abs().max(most));
        let varies = |index: &usize| {
            let Span::Range(low, high) = robot.columns()[*index].span else { return !frame.is_pose(*index) };
            let has_moved = |values: &&Numbers| (values[*index] - rest.values[*index]).abs() > INERT * (high - low);
            5 * relative.iter().filter(has_moved).count() > samples.len()
        };
        let signals = (0..rest.values.len()).filter(varies);
        let signals: Vec<_> =
            signals.map(|index| (index, scale(&mut relative.iter().map(|values| values[index])))).collect();
        let controls = 0..robot.control_columns().len();
        let control_scales: Vec<_> =
            controls.map(|index| scale(&mut samples.iter().map(|sample| sample.control[index]))).collect();
        let width = 1 + signals.len() + control_scales.len();
        if samples.len() < ROWS / 10 || width > MOST_INPUTS {
            return None;
        }
        let changing: Vec<_> = (0..rest.values.len()).filter(|index| frame.is_pose(*index) || varies(index)).collect();
        let dynamics = Self { rest: rest.values.to_vec(), frame, signals, control_scales, changes: Vec::new() };
        let row = |(sample, relative): (&&Sample, &Numbers)| {
            let change = dynamics.frame.change(&sample.from.values, &sample.to.values);
            (dynamics.inputs(relative, &sample.control), changing.iter().map(|&index| change[index]).collect())
        };
        let polynomials = regression::fit(samples.iter().zip(&relative).map(row).collect(), width);
        Some(Self { changes: changing.into_iter().zip(polynomials).collect(), ..dynamics })
    }

    #[inline]
    fn inputs(&self, relative: &[f64], control: &[f64]) -> Inputs {
        let mut inputs = [0.0; MOST_INPUTS];
        inputs[0] = 1.0;
        for (index, &(signal, scale)) in self.signals.iter().enumerate() {
            inputs[1 + index] = relative[signal] * scale;
        }
        for (index, scale) in self.control_scales.iter().enumerate() {
            inputs[1 + self.signals.len() + index] = control[index] * scale;
        }
        inputs
    }

    /// Takes one step, unless the state is far beyond any that was seen.
    fn step(&self, values: &mut Numbers, control: &[f64]) -> Option<()> {
        const FAR_BEYOND: f64 = 3.0;
        let ahead = self.frame.ahead(values);
        let (inputs, mut change) =
            (self.inputs(&self.frame.relative(values, ahead), control), Numbers::zeros(values.len()));
        for (index, polynomial) in &self.changes {
            change[*index] = polynomial.at(&inputs);
        }
        self.frame.apply(values, change, ahead);
        inputs[1..=self.signals.len()].iter().all(|input| input.abs() < FAR_BEYOND).then_some(())
    }
}

/// Legal steps of the simulator under random actions, and now and then under the contingency.
fn wander(robot: &dyn DynRobot, rest: &State, random: &mut Random) -> Vec<Sample> {
    /// In response times: the whole, and the longest that one action is held.
    const DURATION: f64 = 300.0;
    const LONGEST: f64 = 4.0;
    const MOST_STEPS: u64 = 30_000;
    /// The chance that the contingency takes an action's place.
    const STOPPING: f64 = 0.15;
    let (profile, mut simulator) = (robot.profile(), robot.simulator(rest, &ModelError::default()));
    let (mut samples, mut legal_starts) = (Vec::new(), vec![simulator.save()]);
    let mut left = profile.steps(DURATION * profile.response_time).min(MOST_STEPS);
    while left > 0 {
        let action = robot.sample_action(&simulator.state(), Actions::SetPoints, random);
        let mut stopping = random.chance(STOPPING).then(|| robot.begin_contingency(&simulator.state()));
        let steps = profile.steps(random.between(0.0, LONGEST) * profile.response_time).min(left);
        let is_legal = (0..steps).all(|_| {
            let from = simulator.state();
            let control = stopping.as_mut().map_or_else(|| robot.control(&from, &action), |stop| stop.control(&from));
            simulator.step(&control);
            left -= 1;
            let is_legal = robot.violation(&simulator.state()).is_none();
            samples.extend(is_legal.then(|| Sample { from, control, to: simulator.state() }));
            is_legal
        });
        if is_legal {
            legal_starts.push(simulator.save());
        } else {
            simulator.restore(&legal_starts[random.below(legal_starts.len())]);
        }
    }
    samples
}

pub struct Model {
    pub robot: Arc<dyn DynRobot>,
    pub dynamics: Dynamics,
}

impl Model {
    /// Of the reference point: ahead, to the left, and up. `relative` is a state in the body frame.
    pub fn velocity(&self, relative: &[f64]) -> Vec3 {
        let Dynamics { frame, changes, .. } = &self.dynamics;
        let inputs = self.dynamics.inputs(relative, &[0.0; MOST_INPUTS]);
        let change = |axis: Option<usize>| {
            changes.iter().find(|(index, _)| Some(*index) == axis).map_or(0.0, |(_, change)| change.at(&inputs))
        };
        Vec3::from(frame.position.map(change)) / self.robot.profile().time_step
    }

    /// The squared jump in the controls when one action gives way to another, in shares of the most that they were.
    pub fn jolt(&self, state: &State, before: &Action, after: &Action) -> f64 {
        let [before, after] = [before, after].map(|action| self.robot.control(state, action));
        let scales = &self.dynamics.control_scales;
        (0..scales.len()).map(|index| ((after[index] - before[index]) * scales[index]).powi(2)).sum::<f64>()
            / scales.len() as f64
    }

    fn run(&self, state: &State, steps: u64, mut control: impl FnMut(&State) -> Control) -> Option<State> {
        let mut state = State::new(&state.values);
        for _ in 0..steps {
            let control = control(&state);
            self.dynamics.step(&mut state.values, &control)?;
        }
        Some(state)
    }
}

impl CheapModel for Model {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        self.run(state, steps, |state| self.robot.control(state, action))
    }

    fn preview_contingency(&self, contingency: &mut Box<dyn Contingency>, state: &State, steps: u64) -> Option<State> {
        self.run(state, steps, |state| contingency.control(state))
    }
}
