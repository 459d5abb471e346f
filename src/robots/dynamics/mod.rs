//! Robots that are only equations and resting states: those of a program, and Dynobench's rotors and acrobot.
//!
//! The stabiliser is both their contingency and their controller. An action pulls on the controls while the braking
//! regulator acts, which makes the robot settle at some velocity, and so serves a planner as a set-point does.

mod acrobot;
mod equations;
mod quadrotor;
mod rotor;
mod step_function;
#[cfg(test)]
mod tests;
mod written;

pub use acrobot::Acrobot;
pub use quadrotor::{Quadrotor, Rotors};
pub use rotor::{Pole, Rotor};
pub use step_function::Dynamics;
pub use written::Extent;

use super::{Action, Actions, Capabilities, Column, Contingency, Control, DynRobot, DynSimulator, Goal, GoalKind};
use super::{ModelError, Numbers, Profile, Random, Snapshot, Solid, Span, Spec, Stabiliser, State, Unit, Violation};
use crate::geometry::{Bounds, Part, Pose, Vec3, wrap_angle};
use std::sync::Arc;

const GRAVITY: f64 = 9.81;

/// What such a robot has to provide.
pub trait Model: Send + Sync {
    fn profile(&self) -> Profile;

    /// The state's signals, then the controls'. The position comes first, if the optimiser is to plan for it.
    fn columns(&self) -> Vec<Column>;

    /// The states that it can keep for ever, wherever it is. It has to be able to keep the first.
    fn rests(&self) -> Vec<Numbers>;

    /// One step of its integrator, with no angle wrapped.
    fn advance(&self, state: &mut [f64], control: &[f64], seconds: f64);

    fn position(&self, state: &[f64]) -> Vec3;

    fn outline(&self, state: &[f64], parts: &mut Vec<Part>);

    /// A bound on how far its outline reaches from any axis that it turns about.
    fn lever(&self) -> f64;

    fn solids(&self) -> Vec<Solid>;

    fn poses(&self, state: &[f64]) -> Vec<Pose>;

    /// The first index of a unit quaternion, whose scalar part comes last.
    fn quaternion(&self) -> Option<usize> {
        None
    }

    /// What a unit of each signal counts for in the distance from a `State` goal. It is empty for a model that can
    /// take only whole time steps, which the optimiser cannot plan for.
    fn weights(&self) -> Vec<f64> {
        Vec::new()
    }
}

#[derive(Clone)]
pub struct Modelled {
    model: Arc<dyn Model>,
    spec: Spec,
    weights: Vec<f64>,
    /// What its reference point must stay in.
    region: Option<Bounds>,
    /// One for each resting state that it can be kept in.
    stabilisers: Vec<Arc<Stabiliser>>,
}

impl Modelled {
    pub fn robot(model: Arc<dyn Model>, region: Option<Bounds>) -> Arc<dyn DynRobot> {
        let (profile, columns, rests, weights) = (model.profile(), model.columns(), model.rests(), model.weights());
        let spec = Spec { profile, columns, state_size: rests[0].len(), capabilities: Capabilities::new() };
        // Stabilisers are designed without the region, which a resting state need not lie in.
        let free = Self { model, spec, weights, region: None, stabilisers: Vec::new() };
        let first = Stabiliser::new(Arc::new(free.clone()), &State::new(&rests[0]));
        let others = rests[1..].iter().map(|rest| Stabiliser::precarious(Arc::new(free.clone()), &State::new(rest)));
        let stabilisers = [first.clone()].into_iter().chain(others).flatten().collect();
        let mut robot = Self { region, stabilisers, ..free };
        robot.spec.capabilities.equations = (!robot.weights.is_empty()).then(|| Arc::new(robot.clone()) as _);
        robot.spec.capabilities.stabiliser = Some(first);
        Arc::new(robot)
    }

    /// The stabiliser of the nearest resting state.
    fn stabiliser(&self, state: &State) -> &Arc<Stabiliser> {
        let nearest = self.stabilisers.iter().min_by(|a, b| a.upset(state).total_cmp(&b.upset(state)));
        nearest.expect("a robot that cannot be stabilised is refused")
    }

    fn signals<'a>(&'a self, state: &'a State) -> impl Iterator<Item = (&'a Column, f64)> {
        self.spec.columns.iter().zip(state.values.iter().copied())
    }

    /// Wraps headings and makes a quaternion's scalar part positive, so that a state is written in only one way.
    fn normalise(&self, values: &mut [f64]) {
        for (value, _) in values.iter_mut().zip(&self.spec.columns).filter(|(_, column)| column.span == Span::Heading) {
            *value = wrap_angle(*value);
        }
        if let Some(first) = self.model.quaternion().filter(|first| values[first + 3] < 0.0) {
            values[first..first + 4].iter_mut().for_each(|value| *value = -*value);
        }
    }

    /// The weighted sum of how far each signal is from its value in `target`.
    fn distance(&self, values: &[f64], target: &[f64]) -> f64 {
        let turn = self.model.quaternion().map_or(0..0, |first| first..first + 4);
        let sign = turn.clone().map(|index| values[index] * target[index]).sum::<f64>().signum();
        let gap = |index: usize| match self.spec.columns[index].span {
            Span::Heading => wrap_angle(values[index] - target[index]),
            _ => values[index] - target[index] * if turn.contains(&index) { sign } else { 1.0 },
        };
        self.weights.iter().enumerate().map(|(index, weight)| weight * gap(index).abs()).sum()
    }
}

enum Command {
    /// For each control, in halves of its range.
    Pull(Numbers),
    Raw(Control),
}

impl DynRobot for Modelled {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn simulator(&self, start: &State, _: &ModelError) -> Box<dyn DynSimulator> {
        Box::new(Stepped { robot: self.clone(), values: start.values.clone() })
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        let limits = self.stabiliser(state).limits();
        Action::new(match kind {
            Actions::SetPoints => Command::Pull(Numbers::from_fn(limits.len(), |_| random.within(1.0))),
            Actions::Torques => {
                Command::Raw(Numbers::from_fn(limits.len(), |i| random.between(limits[i].0, limits[i].1)))
            }
        })
    }

    fn control(&self, state: &State, action: &Action) -> Control {
        match action.native() {
            Command::Pull(pull) => self.stabiliser(state).pull(&state.values, pull),
            Command::Raw(control) => control.clone(),
        }
    }

    fn track(&self, action: &Action, _: &State, _: &State) -> Action {
        action.clone()
    }

    fn begin_contingency(&self, state: &State) -> Box<dyn Contingency> {
        self.stabiliser(state).begin()
    }

    fn position(&self, state: &State) -> Vec3 {
        self.model.position(&state.values)
    }

    /// No signal need be a velocity, so the speed is measured over one step of braking. That costs a step of the model.
    fn speed(&self, state: &State) -> f64 {
        let mut next = State::new(&state.values[..self.spec.state_size]);
        self.model.advance(
            &mut next.values,
            &self.stabiliser(state).pull(&state.values, &[]),
            self.spec.profile.time_step,
        );
        (self.position(&next) - self.position(state)).norm() / self.spec.profile.time_step
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        self.model.outline(&state.values, parts);
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let turned = |((column, from), to): ((&Column, f64), &f64)| match column.unit {
            Unit::Radians => wrap_angle(to - from).abs(),
            _ => 0.0,
        };
        let turned: f64 = self.signals(from).zip(to.values.iter()).map(turned).sum();
        (self.position(to) - self.position(from)).norm() + turned * self.model.lever()
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        let is_past =
            |(column, value): (&Column, f64)| column.limits().is_some_and(|(low, high)| value < low || value > high);
        if !state.values.iter().all(|value| value.is_finite()) {
            Some(Violation::DIVERGED)
        } else if self.region.is_some_and(|region| !region.contains(self.position(state))) {
            Some(Violation::Limit("is outside the region that it must stay in"))
        } else {
            self.signals(state).any(is_past).then_some(Violation::Limit("is past the limits of a signal"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        if goal.kind == GoalKind::State {
            return self.distance(&state.values, goal.arrival.state.as_slice()) <= goal.arrival.tolerance;
        }
        let (position, faced) = (self.position(state), Goal { kind: GoalKind::Reach, ..*goal });
        goal.admits(position, 0.0)
            && faced.is_faced(|| (self as &dyn DynRobot).heading(state))
            && (goal.max_speed.is_infinite() || goal.admits(position, self.speed(state)))
    }

    fn sensors(&self, state: &State) -> Vec<Vec3> {
        vec![self.position(state)]
    }

    fn solids(&self) -> Vec<Solid> {
        self.model.solids()
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        self.model.poses(&state.values)
    }
}

struct Stepped {
    robot: Modelled,
    values: Numbers,
}

impl DynSimulator for Stepped {
    fn step(&mut self, control: &[f64]) {
        self.robot.model.advance(&mut self.values, control, self.robot.spec.profile.time_step);
        self.robot.normalise(&mut self.values);
    }

    fn state(&self) -> State {
        State::new(&self.values)
    }

    fn save(&self) -> Snapshot {
        Box::new(self.values.clone())
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.values.clone_from(snapshot.downcast_ref().expect("a snapshot goes back to the robot that made it"));
    }

    fn push(&mut self, _: Vec3) {}
}
