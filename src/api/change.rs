//! What a program can change while a robot is under way.

use crate::files::Error;
use crate::geometry::Vec3;
use crate::world::gains::GainValues;
use crate::world::{ChangeFile, Place};

/// One of a world's `changes`, for [`Mission::change`](crate::Mission::change) or
/// [`Pilot::change`](crate::Pilot::change). The planner hears of it at the next period boundary, and its answer takes
/// over a period later.
#[derive(Clone, Debug)]
pub struct Change(ChangeFile);

impl Change {
    /// Moves the goal. Without `z` it keeps its height.
    pub fn goal(x: f64, y: f64, z: Option<f64>) -> Self {
        Self(ChangeFile { goal: Some(Place { x, y, z }), ..ChangeFile::default() })
    }

    /// Adds a `Box`, a `Cylinder` or a `Polygon`, written as in a world.
    pub fn obstacle(text: &str) -> Result<Self, Error> {
        ChangeFile::adding(text).map(Self)
    }

    /// Sets these gains, and leaves the others.
    pub fn gains<'a>(values: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        Self(ChangeFile { gains: GainValues::named(values), ..ChangeFile::default() })
    }

    /// Pushes the robot, with an impulse in N s in the world frame. The planner is not told.
    pub fn push(impulse: Vec3) -> Self {
        Self(ChangeFile { push: Some(impulse.into()), ..ChangeFile::default() })
    }

    /// Sets the velocity of the air. The planner is not told.
    pub fn wind(velocity: Vec3) -> Self {
        Self(ChangeFile { wind: Some(velocity.into()), ..ChangeFile::default() })
    }

    /// Sets the seconds from computing a control to its acting. The planner is not told.
    pub fn delay(seconds: f64) -> Self {
        Self(ChangeFile { delay: Some(seconds), ..ChangeFile::default() })
    }

    pub(super) fn at(&self, time: f64) -> ChangeFile {
        ChangeFile { at: time, ..self.0.clone() }
    }
}
