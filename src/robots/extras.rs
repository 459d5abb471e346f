//! What a built-in robot may offer beyond [`Robot`]. It is no part of the public API, and so free to change.

use super::battery::{Battery, Pole, Spread};
use super::{Drive, EquationsOf, Gains, Guide, Robot, Steering};
use crate::geometry::Vec2;

pub trait Extras<R: Robot> {
    /// A cheap model and a way to steer on it, which let the planners screen actions.
    fn guide(&self, _start: &R::State) -> Option<Box<dyn Guide<R>>> {
        None
    }

    /// A contingency that needs no room, for a start at rest where the usual one would hit something.
    fn stand_still(&self, _state: &R::State) -> Option<R::Contingency> {
        None
    }

    /// Its limits and its tracking controller, if it can follow a timed path on the floor.
    fn drive(&self) -> Option<&dyn Drive<R>> {
        None
    }

    /// The lowest and highest corner of a box that the reference point must stay in, if there is one.
    fn region(&self) -> Option<(Vec2, Vec2)> {
        None
    }

    /// Its equations, if its simulator does nothing but integrate them.
    fn equations(&self) -> Option<&dyn EquationsOf<R>> {
        None
    }

    /// How it drives Reeds-Shepp paths, if it can.
    fn steering(&self) -> Option<&dyn Steering<R>> {
        None
    }

    /// The trials by which its gains are judged, if it has any gains.
    fn battery(&self, _spread: &mut Spread) -> Option<Battery> {
        None
    }

    /// The poles of its contingency, linearized about rest, if they are known.
    fn poles(&self) -> Vec<Pole> {
        Vec::new()
    }

    /// The same robot under other gains, if it has any.
    fn with_gains(&self, _gains: &Gains) -> Option<R> {
        None
    }
}

impl<R: Robot> Extras<R> for () {}
