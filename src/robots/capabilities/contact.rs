//! What a robot offers whose physics can take in its world: ground to roll on, and objects to touch.

use crate::geometry::{Rolling, Vec2};
use crate::physics::loose::Site;
use crate::robots::{Action, DynRobot, Joints, Objects, Placed, State};
use std::sync::Arc;

pub trait Situable: Send + Sync {
    /// What it can manage on uneven ground; absent if it needs a level floor.
    fn rolling(&self) -> Option<Rolling>;

    /// The same robot on `site`, resting on the surface beneath `start`.
    fn on(&self, site: &Arc<Site>, start: &State) -> Placed;
}

/// What a robot has that is on a site.
#[derive(Clone)]
pub struct Situated {
    /// The same robot on a level floor with no objects. Its signals are the first of this one's.
    pub bare: Arc<dyn DynRobot>,
    pub objects: Objects,
}

/// A robot that moves objects with its flat front.
pub trait Pusher: Send + Sync {
    /// How far its front is ahead of its reference point.
    fn front(&self) -> f64;

    /// The most force that it should push with, in newtons.
    fn strength(&self) -> f64;

    /// Its heading, and its speed along that.
    fn course(&self, state: &State) -> (f64, f64);

    /// Makes for this speed and yaw rate against a `load`: a force in newtons, and a torque that turns it to the right.
    fn drive(&self, state: &State, speed: f64, yaw_rate: f64, load: (f64, f64)) -> Action;
}

/// An arm that closes its hand round objects.
pub trait Hand: Send + Sync {
    /// Whether it can close round a cylinder of this radius.
    fn fits(&self, radius: f64) -> bool;

    /// The joints that still move while it holds a cylinder at `center` as it does in `state`. Their actions keep the
    /// hand closed, and their goal poses put the cylinder at the goal's centre.
    fn carrying(&self, state: &State, center: Vec2, radius: f64) -> Joints;
}
