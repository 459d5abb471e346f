//! The state of a robot that travels: where its base is, and how that moves.

use crate::geometry::{Pose, Vec3};
use crate::physics::multibody::Root;
use nalgebra::UnitQuaternion;

/// Velocities are in the frame that turns with the heading but stays level: ahead, left and up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Base {
    pub position: Vec3,
    /// Roll, pitch and heading. A positive pitch leans forward.
    pub angles: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
}

impl Base {
    pub const SIGNALS: usize = 12;

    pub fn from_values(values: &[f64]) -> Self {
        let [position, angles, velocity, spin] =
            [0, 3, 6, 9].map(|first| Vec3::from_column_slice(&values[first..first + 3]));
        Self { position, angles, velocity, spin }
    }

    pub fn write(&self, values: &mut [f64]) {
        for (values, vector) in values.chunks_mut(3).zip([self.position, self.angles, self.velocity, self.spin]) {
            values.copy_from_slice(vector.as_slice());
        }
    }

    pub fn heading(&self) -> f64 {
        self.angles.z
    }

    /// A vector of the level frame, in the world.
    pub fn to_world(self, vector: Vec3) -> Vec3 {
        turned(vector, self.heading())
    }

    pub fn to_level(self, vector: Vec3) -> Vec3 {
        turned(vector, -self.heading())
    }

    pub fn tilt(&self) -> UnitQuaternion<f64> {
        UnitQuaternion::from_euler_angles(self.angles.x, self.angles.y, 0.0)
    }

    pub fn pose(&self) -> Pose {
        Pose::from_parts(
            self.position.into(),
            UnitQuaternion::from_euler_angles(self.angles.x, self.angles.y, self.angles.z),
        )
    }

    /// As the physics takes it: in the level frame, over the origin. So it moves the same at any place and heading.
    pub fn root(&self, floor: f64) -> Root {
        let pose = Pose::from_parts((Vec3::z() * (self.position.z - floor)).into(), self.tilt());
        Root { pose, velocity: self.velocity, spin: self.spin }
    }

    /// Where it is once its [`Base::root`] has become `root`.
    pub fn moved_to(&self, root: &Root, floor: f64) -> Self {
        let (roll, pitch, turn) = root.pose.rotation.euler_angles();
        Self {
            position: self.position.xy().push(floor) + self.to_world(root.pose.translation.vector),
            angles: Vec3::new(roll, pitch, crate::geometry::wrap_angle(self.heading() + turn)),
            velocity: turned(root.velocity, -turn),
            spin: turned(root.spin, -turn),
        }
    }
}

fn turned(vector: Vec3, angle: f64) -> Vec3 {
    let (sin, cos) = angle.sin_cos();
    Vec3::new(cos * vector.x - sin * vector.y, sin * vector.x + cos * vector.y, vector.z)
}
