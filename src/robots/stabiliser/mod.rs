//! A contingency made from the simulator, for a robot that only names a resting state.
//!
//! One regulator brakes wherever the robot is. Once it is all but still, a second holds it there, and that
//! closed loop bounds the room that it needs. Both are designed at several headings, and blended between them.

mod regulator;

use super::{Contingency, Control, DynRobot, ModelError, Numbers, Span, State};
use crate::geometry::Part;
use nalgebra::{DMatrix, DVector};
use regulator::{Axes, Regulators};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Blending between so many headings is off by at most 2%.
const HEADINGS: usize = 16;
/// Shares of a signal's range: within the first the robot is all but still, and within the second, linear.
const STILL: f64 = 0.02;
const LINEAR: f64 = 0.2;
/// In metres, for rounding in the simulator and in the trim.
const PLAY: f64 = 1e-3;

pub struct Stabiliser {
    axes: Axes,
    rest: Numbers,
    /// For headings evenly spaced from zero; just one for a robot without a heading.
    regulators: Vec<Regulators>,
}

impl Stabiliser {
    /// An error completes "the robot cannot be stabilised:".
    pub fn new(robot: Arc<dyn DynRobot>, rest: &State) -> Result<Arc<Self>, String> {
        Self::recovering_from(robot, rest, 2.0 * STILL)
    }

    /// For a rest that the robot can keep only from very near, such as a handstand.
    pub fn precarious(robot: Arc<dyn DynRobot>, rest: &State) -> Result<Arc<Self>, String> {
        Self::recovering_from(robot, rest, STILL / 100.0)
    }

    /// How far `state` is from its rest, in scales.
    pub fn upset(&self, state: &State) -> f64 {
        self.axes.errors(&state.values, &self.rest_at(&state.values)).iter().map(|error| error.abs()).sum()
    }

    /// Designs one, and checks that it recovers from an `upset` of so many scales in every signal.
    fn recovering_from(robot: Arc<dyn DynRobot>, rest: &State, upset: f64) -> Result<Arc<Self>, String> {
        if let Some(violation) = robot.violation(rest) {
            return Err(format!("in its resting state it {}", violation.text()));
        }
        let (axes, rest) = (Axes::new(robot, &rest.values)?, rest.values.clone());
        let regulators = (0..if axes.heading.is_some() { HEADINGS } else { 1 }).map(|index| {
            let mut turned = rest.clone();
            axes.heading.into_iter().for_each(|heading| turned[heading] = TAU * index as f64 / HEADINGS as f64);
            Regulators::new(&axes, &turned)
        });
        let stabiliser = Arc::new(Self { regulators: regulators.collect::<Result<_, _>>()?, axes, rest });
        stabiliser.try_out(upset).map(|()| stabiliser)
    }

    pub fn begin(self: &Arc<Self>) -> Box<dyn Contingency> {
        Box::new(self.stop())
    }

    /// The lowest and the highest value of each control.
    pub fn limits(&self) -> &[(f64, f64)] {
        &self.axes.limits
    }

    /// The braking regulator's controls, each with any `pull` added, in halves of its range.
    pub fn pull(&self, values: &[f64], pull: &[f64]) -> Control {
        self.regulate(values, &self.axes.errors(values, &self.rest_at(values)), |regulators| &regulators.brake, pull)
    }

    /// The resting state at the place and the heading in `values`.
    fn rest_at(&self, values: &[f64]) -> Numbers {
        Numbers::from_fn(
            self.rest.len(),
            |index| if self.axes.is_free(index) { values[index] } else { self.rest[index] },
        )
    }

    fn regulate(
        &self,
        values: &[f64],
        errors: &[f64],
        gains: fn(&Regulators) -> &DMatrix<f64>,
        pull: &[f64],
    ) -> Control {
        let (axes, blend) = (&self.axes, self.blend(values));
        Numbers::from_fn(axes.limits.len(), |control| {
            let (scale, pull) = (axes.scales[self.rest.len() + control], pull.get(control).unwrap_or(&0.0));
            let effort = |(regulators, weight): (&Regulators, f64)| {
                let feedback: f64 =
                    gains(regulators).row(control).iter().zip(errors).map(|(gain, error)| gain * error).sum();
                weight * (regulators.trim[control] - (feedback - pull) * scale)
            };
            let (low, high) = axes.limits[control];
            blend.map(effort).iter().sum::<f64>().clamp(low, high)
        })
    }

    fn stop(self: &Arc<Self>) -> Stop {
        let profile = self.axes.robot.profile();
        Stop { stabiliser: self.clone(), anchor: None, steps_to_brake: profile.steps(profile.settling_time / 2.0) }
    }

    /// Checks the linear model against the simulator: after a small upset the robot must settle, and stay.
    fn try_out(self: &Arc<Self>, size: f64) -> Result<(), String> {
        let (axes, profile) = (&self.axes, self.axes.robot.profile());
        let upset = |index: usize| if axes.is_free(index) { 0.0 } else { size * axes.scales[index] };
        let start = State::new(&Numbers::from_fn(self.rest.len(), |index| self.rest[index] + upset(index)));
        let (mut simulator, mut stop) = (axes.robot.simulator(&start, &ModelError::default()), self.stop());
        let mut steps = (0..).map(|_| {
            simulator.step(&stop.control(&simulator.state()));
            (simulator.state(), stop.clone())
        });
        let (seconds, count) = (profile.settling_time, profile.steps(profile.settling_time) as usize);
        let settled = steps.by_ref().take(count).find_map(|(state, stop)| Some((stop.bounds(&state)?, stop.anchor?)));
        let (bounds, anchor) = settled.ok_or_else(|| {
            format!("after a small upset it does not settle within its `settling_time` of {seconds} s")
        })?;
        for (state, _) in steps.take(count) {
            let errors = axes.errors(&state.values, &anchor);
            let has_left = |&index: &usize| (errors[index].abs() - bounds[index]) * axes.scales[index] > PLAY;
            if let Some(index) = (0..errors.len()).filter(|&index| axes.is_free(index)).find(has_left) {
                return Err(format!("once it has settled, `{}` drifts away", axes.robot.columns()[index].name));
            }
        }
        Ok(())
    }

    /// The regulators on either side of the heading in `values`, each with its weight.
    fn blend(&self, values: &[f64]) -> [(&Regulators, f64); 2] {
        let count = self.regulators.len();
        let place = self.axes.heading.map_or(0.0, |heading| (values[heading] / TAU).rem_euclid(1.0) * count as f64);
        [(0, 1.0 - place.fract()), (1, place.fract())]
            .map(|(next, weight)| (&self.regulators[(place as usize + next) % count], weight))
    }
}

#[derive(Clone)]
struct Stop {
    stabiliser: Arc<Stabiliser>,
    /// The resting state that it holds, once braking is over.
    anchor: Option<Numbers>,
    /// Under a steady disturbance it would never be still, so braking has a time limit.
    steps_to_brake: u64,
}

impl Stop {
    /// The most that each signal will ever be off the anchor, in its scale. It is `None` unless the loop will
    /// stay linear, with no control at its limit.
    fn bounds(&self, state: &State) -> Option<DVector<f64>> {
        let (Stabiliser { axes, .. }, anchor) = (&*self.stabiliser, self.anchor.as_ref()?);
        let errors = DVector::from_column_slice(&axes.errors(&state.values, anchor)).abs();
        let [(before, _), (after, _)] = self.stabiliser.blend(anchor);
        let bounds = (&before.peaks * &errors).sup(&(&after.peaks * &errors));
        let is_linear = |(index, column): (usize, &super::Column)| match (column.span, index.checked_sub(errors.len()))
        {
            (Span::Position(_), _) => bounds[index].is_finite(),
            (Span::Range(low, high), Some(control)) => {
                let trim = before.trim[control];
                bounds[index] * axes.scales[index] < (trim - low).min(high - trim)
            }
            _ => bounds[index] < LINEAR,
        };
        axes.robot.columns().iter().enumerate().all(is_linear).then_some(bounds)
    }
}

impl Contingency for Stop {
    fn control(&mut self, state: &State) -> Control {
        let (stabiliser, values) = (&*self.stabiliser, &state.values);
        let target = self.anchor.clone().unwrap_or_else(|| stabiliser.rest_at(values));
        let errors = stabiliser.axes.errors(values, &target);
        self.steps_to_brake = self.steps_to_brake.saturating_sub(1);
        if self.steps_to_brake == 0 || errors.iter().all(|error| error.abs() < STILL) {
            self.anchor = Some(target);
        }
        match self.anchor {
            Some(_) => stabiliser.regulate(values, &errors, |regulators| &regulators.hold, &[]),
            None => stabiliser.regulate(values, &errors, |regulators| &regulators.brake, &[]),
        }
    }

    /// The room is the outline at the anchor, grown by how far each signal's bound can move each part.
    fn settled(&self, state: &State, room: &mut Vec<Part>) -> bool {
        let (Some(bounds), Some(anchor)) = (self.bounds(state), &self.anchor) else { return false };
        let Axes { robot, scales, .. } = &self.stabiliser.axes;
        let at_rest = robot.parts(&State::new(anchor));
        let mut grown: Vec<_> = at_rest.iter().map(|part| part.grown(PLAY)).collect();
        for index in 0..anchor.len() {
            let extremes = [-1.0, 1.0].map(|sign| {
                let mut extreme = State::new(anchor);
                extreme.values[index] += sign * bounds[index] * scales[index];
                extreme
            });
            if extremes.iter().any(|extreme| robot.violation(extreme).is_some()) {
                return false;
            }
            let [below, above] = extremes.map(|extreme| robot.parts(&extreme));
            for (((room, part), below), above) in grown.iter_mut().zip(&at_rest).zip(below).zip(above) {
                let most = |change: &dyn Fn(&Part) -> f64| 0.0_f64.max(change(&below)).max(change(&above));
                room.radius += most(&|moved| part.travel_to(moved)) + most(&|moved| moved.radius - part.radius);
                if !part.is_capsule {
                    room.z.0 -= most(&|moved| part.z.0 - moved.z.0);
                    room.z.1 += most(&|moved| moved.z.1 - part.z.1);
                }
            }
        }
        room.extend(grown);
        true
    }

    fn fork(&self) -> Box<dyn Contingency> {
        Box::new(self.clone())
    }
}
