//! What a mission is for.

use crate::geometry::Vec3;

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
    pub(crate) arrival: Arrival,
}

/// As it is named in a world file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GoalKind {
    Reach,
    Grasp,
    Pose,
    Joints,
    Link,
    /// With the index of the object.
    Deliver(usize),
}

/// The rest of the state that a car or a unicycle must arrive in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arrival {
    /// It has the heading's tolerance.
    pub hitch: f64,
    pub speed: f64,
    pub yaw_rate: f64,
    /// On the speed and the yaw rate.
    pub tolerance: f64,
}

impl Goal {
    pub(crate) fn new(position: Vec3, radius: f64) -> Self {
        let arrival = Arrival { hitch: 0.0, speed: 0.0, yaw_rate: 0.0, tolerance: f64::INFINITY };
        let kind = GoalKind::Reach;
        Self { position, has_height: false, radius, max_speed: f64::INFINITY, heading: None, kind, arrival }
    }

    /// The distance from `position` to the centre.
    pub fn distance(&self, position: Vec3) -> f64 {
        let offset = position - self.position;
        if self.has_height { offset.norm() } else { offset.xy().norm() }
    }

    /// Whether a reference point is near enough and slow enough.
    pub fn admits(&self, position: Vec3, speed: f64) -> bool {
        self.distance(position) <= self.radius && speed.abs() <= self.max_speed
    }
}
