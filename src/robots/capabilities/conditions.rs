//! A robot whose controllers, contingency and steering can allow for what it meets.

use crate::geometry::Vec3;
use crate::robots::DynRobot;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conditions {
    /// The velocity of the air, as estimated.
    pub wind: Vec3,
    /// Whether a contingency that is begun has to end at rest, for want of room to go on moving.
    pub cramped: bool,
}

pub trait Adaptable: Send + Sync {
    fn conditions(&self) -> Conditions;

    /// The same robot, allowing for `conditions`. Its simulator is not changed.
    fn under(&self, conditions: Conditions) -> Arc<dyn DynRobot>;

    /// Why it cannot hold its place in `wind`, if it cannot.
    fn overpowered_by(&self, wind: Vec3) -> Option<String>;
}
