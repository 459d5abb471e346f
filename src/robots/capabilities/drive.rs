//! What a robot on the floor offers to the planners that give it a timed path to follow.

use crate::geometry::{Vec2, direction};
use crate::robots::{Action, State};

/// What a path may ask of a robot, with enough held back for the robot to correct its errors.
#[derive(Clone, Copy, Debug)]
pub struct DriveLimits {
    pub speed: f64,
    /// The half axes of the friction ellipse: acceleration along the path and across it, in m/s².
    pub along: f64,
    pub across: f64,
    /// In rad/s; infinite if the robot has no front.
    pub turn_rate: f64,
    /// Of a disc round the path's point that holds the robot as it follows.
    pub radius: f64,
    /// The seconds of notice that it needs of a change in speed.
    pub notice: f64,
}

/// Where a path is at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Waypoint {
    pub position: Vec2,
    pub heading: f64,
    /// Negative when rolling backward.
    pub speed: f64,
}

impl Waypoint {
    pub fn velocity(&self) -> Vec2 {
        direction(self.heading) * self.speed
    }
}

pub trait Drive: Send + Sync {
    fn limits(&self) -> DriveLimits;

    /// The point of a path that a robot in `state` is on.
    fn waypoint(&self, state: &State) -> Waypoint;

    /// The acceleration along its heading that a robot in `state` cannot change at once.
    fn acceleration(&self, _state: &State) -> f64 {
        0.0
    }

    /// The action to hold for `hold` seconds. `path` takes the seconds from now, of either sign.
    fn follow(&self, state: &State, path: &dyn Fn(f64) -> Waypoint, hold: f64) -> Action;
}
