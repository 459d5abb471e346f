//! What a robot that drives along arcs offers to the planners that search among them.

use super::Guide;
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::{Part, Vec2};
use crate::robots::{Action, State};
use std::sync::Arc;

/// The sizes and limits that decide which arcs a robot can drive.
#[derive(Clone, Copy)]
pub struct Chassis {
    /// Its length and width.
    pub size: Vec2,
    /// How far it extends from the reference point, along the heading and across it.
    pub extent: Vec2,
    pub turning_radius: f64,
    /// The tightest circle that it can keep to for long: a trailer makes that wider.
    pub steady_radius: f64,
    /// The lowest and highest speed.
    pub speed: (f64, f64),
    /// Whether it can follow a path backward.
    pub reverses: bool,
    /// Whether it can turn on the spot.
    pub pivots: bool,
    /// The fastest that it turns both ways, in rad/s; infinite if only its steering limits that.
    pub yaw_rate: f64,
    /// From its highest speed.
    pub stopping_distance: f64,
}

pub trait ArcDriving: Send + Sync {
    fn chassis(&self) -> Chassis;

    /// The pose, and the speed along the heading.
    fn pose(&self, state: &State) -> (PlanarPose, f64);

    /// Appends the outline of the rigid body at `pose`.
    fn outline(&self, pose: PlanarPose, parts: &mut Vec<Part>);

    /// A guide that follows `path` from `start`; with no path, one that heads down the navigation function.
    fn guide_along(&self, start: PlanarPose, path: &[Segment]) -> Arc<dyn Guide>;
}

/// A robot that drives arcs exactly, forward and backward. Each action comes with the time steps to
/// hold it for.
pub trait Steering: ArcDriving {
    /// Brings it to a state from which it can drive any segment.
    fn halt(&self, state: &State) -> (Action, u64);

    /// Drives `segment` from such a state to another.
    fn follow(&self, state: &State, segment: Segment) -> Vec<(Action, u64)>;
}
