//! A robot that a program gives as a step function, with sizes that are known at run time.

use super::Model;
use crate::geometry::{Part, Pose, Vec3};
use crate::robots::{Column, Numbers, Profile, Shape, Signal, Solid, Span};
use std::sync::Arc;

type Step = dyn Fn(&mut [f64], &[f64]) + Send + Sync;

/// A robot given by its equations of motion alone. [`Loader::dynamics`](crate::Loader::dynamics) puts it in a world.
///
/// Its outline is a ball of the profile's radius if it flies, and otherwise a cylinder of its height that stands at
/// z = 0. It must meet the needs of [`Capabilities::resting_state`](crate::Capabilities::resting_state). It feels no
/// push, wind or error in its mass.
#[derive(Clone)]
pub struct Dynamics {
    profile: Profile,
    signals: Vec<Signal>,
    rest: Numbers,
    step: Arc<Step>,
}

impl Dynamics {
    /// `signals` are the state's and then the controls'. `rest` has a value for each of the state's, and `step` moves
    /// a state on by one time step under the given controls.
    pub fn new(
        profile: Profile,
        signals: &[Signal],
        rest: &[f64],
        step: impl Fn(&mut [f64], &[f64]) + Send + Sync + 'static,
    ) -> Self {
        Self { profile, signals: signals.into(), rest: rest.into(), step: Arc::new(step) }
    }
}

impl std::fmt::Debug for Dynamics {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Dynamics").field("profile", &self.profile).finish_non_exhaustive()
    }
}

impl Model for Dynamics {
    fn profile(&self) -> Profile {
        self.profile
    }

    fn columns(&self) -> Vec<Column> {
        self.signals.iter().map(|&signal| signal.into()).collect()
    }

    fn rests(&self) -> Vec<Numbers> {
        vec![self.rest.clone()]
    }

    fn advance(&self, state: &mut [f64], control: &[f64], _: f64) {
        (self.step)(state, control);
    }

    fn position(&self, state: &[f64]) -> Vec3 {
        let mut position = Vec3::z() * if self.profile.flies { 0.0 } else { self.profile.heights.1 / 2.0 };
        for (signal, value) in self.signals.iter().zip(state) {
            if let Span::Position(axis) = signal.span {
                position[axis] = *value;
            }
        }
        position
    }

    fn outline(&self, state: &[f64], parts: &mut Vec<Part>) {
        let (center, Profile { radius, flies, heights, .. }) = (self.position(state), self.profile);
        parts.push(match flies {
            true => Part::capsule(center, center, radius),
            false => Part::cylinder(center.xy(), radius, (0.0, heights.1)),
        });
    }

    fn lever(&self) -> f64 {
        0.0
    }

    fn solids(&self) -> Vec<Solid> {
        let Profile { radius, flies, heights, .. } = self.profile;
        let shape =
            if flies { Shape::Capsule { radius, length: 0.0 } } else { Shape::Cylinder { radius, length: heights.1 } };
        vec![Solid::new(0, shape, 0xf2711c)]
    }

    fn poses(&self, state: &[f64]) -> Vec<Pose> {
        vec![Pose::new(self.position(state), Vec3::zeros())]
    }
}
