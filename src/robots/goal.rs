//! What a mission is for.

use super::StateVector;
use crate::geometry::{Vec3, wrap_angle};

/// The place that a robot has to reach, and how it has to be there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// The centre. Its height counts only if `has_height`.
    pub position: Vec3,
    /// Whether the goal is a ball, and not an upright cylinder.
    pub has_height: bool,
    /// How near the reference point must come; for a grasp, the radius of the cylinder.
    pub radius: f64,
    /// How fast the robot may be going; infinite if that does not matter.
    pub max_speed: f64,
    /// The heading that it must have and the tolerance on it, in radians.
    pub heading: Option<(f64, f64)>,
    pub(crate) kind: GoalKind,
    /// Its index among a tour's stops.
    pub(crate) stop: usize,
    /// Whether the nearest place that can be reached will do, if it is blocked.
    pub(crate) or_nearest: bool,
    pub(crate) arrival: Arrival,
}

/// The kinds of goal, named as in a world file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GoalKind {
    Reach,
    Grasp,
    Pose,
    Joints,
    Link,
    State,
    /// With the index of the object.
    Deliver(usize),
}

/// The rest of the state that a robot with equations must arrive in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arrival {
    /// The trailer's angle, which has the heading's tolerance.
    pub hitch: f64,
    pub speed: f64,
    pub yaw_rate: f64,
    /// The values of a `State` goal, and how many there are.
    pub state: StateVector,
    pub size: usize,
    /// On the speed and the yaw rate, or on the distance from that state.
    pub tolerance: f64,
}

impl Goal {
    pub(crate) fn new(position: Vec3, radius: f64) -> Self {
        let arrival = Arrival {
            hitch: 0.0,
            speed: 0.0,
            yaw_rate: 0.0,
            state: StateVector::zeros(),
            size: 0,
            tolerance: f64::INFINITY,
        };
        let kind = GoalKind::Reach;
        Self {
            position,
            has_height: false,
            radius,
            max_speed: f64::INFINITY,
            heading: None,
            stop: 0,
            or_nearest: false,
            kind,
            arrival,
        }
    }

    /// The distance from `position` to the centre.
    pub fn distance(&self, position: Vec3) -> f64 {
        let offset = position - self.position;
        if self.has_height { offset.norm() } else { offset.xy().norm() }
    }

    /// Whether a robot with this heading faces as a `Reach` asks.
    pub(crate) fn is_faced(&self, heading: impl FnOnce() -> Option<f64>) -> bool {
        let wanted = self.heading.filter(|_| self.kind == GoalKind::Reach);
        wanted.is_none_or(|(wanted, most)| heading().is_none_or(|heading| wrap_angle(heading - wanted).abs() <= most))
    }

    /// The heading to turn to on the spot, for a robot that is far enough inside.
    pub(crate) fn final_heading(&self, position: Vec3) -> Option<f64> {
        /// As a share of the radius, which leaves room to drift while it turns.
        const INSIDE: f64 = 0.85;
        self.heading.filter(|_| self.distance(position) <= INSIDE * self.radius).map(|(heading, _)| heading)
    }

    /// Whether a robot may go through it at any speed and heading.
    pub(crate) fn can_be_passed(&self) -> bool {
        self.kind == GoalKind::Reach && self.max_speed.is_infinite() && self.heading.is_none()
    }

    /// Whether a reference point is near enough and slow enough.
    pub fn admits(&self, position: Vec3, speed: f64) -> bool {
        self.distance(position) <= self.radius && speed.abs() <= self.max_speed
    }
}
