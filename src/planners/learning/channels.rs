//! Which actions make a robot go ahead, turn, climb and go sideways.
//!
//! A robot shows its actions only by sampling them. With scripted draws its sampler becomes a function on a
//! cube, and probing the model shows a direction in that cube for each kind of motion.

use super::model::Model;
use crate::robots::{Action, Actions, CheapModel, DynRobot, Numbers, Random, State};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Motion {
    Ahead,
    Turn,
    Climb,
    Sideways,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channel {
    pub motion: Motion,
    /// The point of the cube, from its centre, that gives the most of this motion and none of the others.
    pub direction: Vec<f64>,
    /// The multiple of the direction that gives none of this motion. It is -1 for a robot that cannot reverse.
    pub trim: f64,
    /// The signals that it moves, as in [`Dynamics::signals`](super::model::Dynamics::signals).
    pub signals: Vec<(usize, f64)>,
}

/// The first is always [`Motion::Ahead`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channels(pub Vec<Channel>);

/// The action at a point of the cube, each coordinate within -1 and 1.
fn action_at(robot: &dyn DynRobot, state: &State, point: &[f64]) -> Action {
    let shares = Numbers::from_fn(point.len(), |axis| (point[axis] + 1.0) / 2.0);
    robot.sample_action(state, Actions::SetPoints, &mut Random::scripted(shares))
}

impl Channels {
    /// The action for a command on each channel, of which 0 is neutral and 1 the strongest.
    pub fn action(&self, robot: &dyn DynRobot, state: &State, commands: &[f64]) -> Action {
        let coordinate = |axis: usize| {
            self.0
                .iter()
                .zip(commands)
                .map(|(channel, command)| {
                    channel.direction[axis] * (channel.trim + command - channel.trim * command.abs())
                })
                .sum()
        };
        action_at(robot, state, &Numbers::from_fn(self.0[0].direction.len(), coordinate))
    }

    pub fn probe(model: &Model, rest: &State) -> Option<Self> {
        /// In the cube, whose half width is 1. A slow robot needs gentler probes to keep within what its model has seen.
        const SIZES: [f64; 3] = [0.3, 0.1, 0.03];
        /// Its commands to go ahead are weakened too, until a full one has this share of the usual effect.
        const STRONGEST: f64 = 0.65;
        let strongest = |size: f64| if size < SIZES[0] { STRONGEST } else { f64::INFINITY };
        SIZES.into_iter().find_map(|size| Self::probe_with(Probe { model, rest, size }, strongest(size)))
    }

    fn probe_with(probe: Probe, strongest: f64) -> Option<Self> {
        /// A motion counts if a probe gives this share of what is usual, apart from the motions before it.
        const NOTABLE: f64 = 0.02;
        /// A channel moves a signal if it changes it by this share of its range.
        const COUPLED: f64 = 0.06;
        let Probe { model, rest, .. } = probe;
        let (robot, mut counter) = (&*model.robot, Random::scripted(Numbers::zeros(0)));
        robot.sample_action(rest, Actions::SetPoints, &mut counter);
        let size = counter.draws();
        let axis = |axis: usize| DVector::from_fn(size, |index, _| f64::from(index == axis));
        let effects_about = |base: &DVector<f64>| {
            let effects: Option<Vec<_>> =
                (0..size).map(|index| Some(probe.motions(&probe.effect(base, &axis(index))?))).collect();
            effects.filter(|effects| !effects.is_empty()).map(|effects| DMatrix::from_columns(&effects))
        };
        // A car turns only while it goes, so the probes that count are made under way.
        let ahead = effects_about(&DVector::zeros(size))?.row(0).transpose();
        let under_way = ahead.scale(probe.size / ahead.amax().max(1e-9));
        let effects = effects_about(&under_way)?;

        let (mut kept, mut basis) = (Vec::new(), Vec::<DVector<f64>>::new());
        for index in 0..Probe::MOTIONS.len() {
            let own =
                basis.iter().fold(effects.row(index).transpose(), |row, earlier| &row - earlier * earlier.dot(&row));
            if let Some(own) = own.try_normalize(NOTABLE) {
                kept.push(index);
                basis.push(own);
            }
        }
        let effects = effects.select_rows(kept.first().filter(|first| **first == 0).map(|_| &kept)?);
        let inverse = effects.transpose() * (&effects * effects.transpose()).cholesky()?.inverse();
        let channels = kept.iter().zip(inverse.column_iter()).map(|(&index, direction)| {
            let direction = direction / direction.amax();
            let effect = probe.effect(&under_way, &direction)?;
            let moved =
                model.dynamics.signals.iter().filter(|(signal, scale)| (effect[*signal] * scale).abs() > COUPLED);
            let trim = probe.trim(index, &(&under_way * f64::from(index > 0)), &direction);
            let strength = if index == 0 { (strongest / probe.motions(&effect)[0].abs()).min(1.0) } else { 1.0 };
            Some(Channel {
                trim: trim / strength,
                motion: Probe::MOTIONS[index],
                direction: (direction * strength).as_slice().into(),
                signals: moved.copied().collect(),
            })
        });
        channels.collect::<Option<_>>().map(Self)
    }
}

struct Probe<'a> {
    model: &'a Model,
    rest: &'a State,
    size: f64,
}

impl Probe<'_> {
    const MOTIONS: [Motion; 4] = [Motion::Ahead, Motion::Turn, Motion::Climb, Motion::Sideways];
    /// In response times: long enough for a balancer, which first rolls the wrong way.
    const DURATION: f64 = 5.0;

    /// The state, in its own frame, that holding a point of the cube from rest leads to.
    fn hold(&self, point: &DVector<f64>) -> Option<Numbers> {
        let (robot, frame, profile) = (&*self.model.robot, &self.model.dynamics.frame, self.model.robot.profile());
        let action = action_at(robot, self.rest, point.as_slice());
        let end = self.model.preview(self.rest, &action, profile.steps(Self::DURATION * profile.response_time))?;
        Some(frame.relative(&end.values, frame.ahead(&end.values)))
    }

    /// What a unit of `direction` changes in the state that holding `base` leads to.
    fn effect(&self, base: &DVector<f64>, direction: &DVector<f64>) -> Option<Numbers> {
        let (less, more) = (self.hold(&(base - direction * self.size))?, self.hold(&(base + direction * self.size))?);
        Some(Numbers::from_fn(less.len(), |index| (more[index] - less[index]) / (2.0 * self.size)))
    }

    /// The multiple of `direction` from `base` at which a motion changes its sign, by bisection.
    fn trim(&self, motion: usize, base: &DVector<f64>, direction: &DVector<f64>) -> f64 {
        (1..=16).fold(0.0, |trim: f64, halvings| {
            let moved = self
                .hold(&(base + direction * trim))
                .map(|end| Numbers::from_fn(end.len(), |index| end[index] - self.rest.values[index]));
            trim - 0.5_f64.powi(halvings).copysign(moved.map_or(trim, |moved| self.motions(&moved)[motion]))
        })
    }

    /// An effect as each of the motions, in shares of what is usual.
    fn motions(&self, effect: &[f64]) -> DVector<f64> {
        let (frame, profile) = (&self.model.dynamics.frame, self.model.robot.profile());
        let moved = frame.displacement(effect) / (profile.speed * Self::DURATION * profile.response_time);
        let turned = frame.heading.map_or(0.0, |heading| effect[heading]);
        DVector::from_vec(vec![moved.x, turned, if profile.flies { moved.z } else { 0.0 }, moved.y])
    }
}
