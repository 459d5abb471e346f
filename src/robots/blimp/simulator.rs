//! The blimp in Rapier: one weightless body that neither rolls nor pitches.

use super::model::State;
use super::{Blimp, Build};
use crate::geometry::{Vec3, wrap_angle};
use crate::physics::space::{Motion, Snapshot, Space, narrow, rigid_body, widen};
use crate::robots::{ModelError, Simulator};
use rapier3d::prelude::{Pose, Rotation, Vector};

pub struct BlimpSimulator {
    space: Space<1>,
    build: Build,
    wind: Vec3,
}

impl BlimpSimulator {
    pub fn new(build: &Build, start: &State, error: &ModelError) -> Self {
        let hull = rigid_body(build.mass * error.mass_scale, Vec3::repeat(build.yaw_inertia * error.mass_scale));
        let mut space = Space::new(
            build.time_step,
            0.0,
            [hull.enabled_rotations(false, false, true).gyroscopic_forces_enabled(false)],
        );
        let pose = Pose::from_parts(Vector::ZERO, Rotation::from_rotation_z(start.heading as f32));
        let motion = Motion { pose, velocity: narrow(start.velocity), spin: Vector::Z * start.yaw_rate as f32 };
        space.launch(&Snapshot { origin: start.position, motions: [motion] });
        Self { space, build: build.clone(), wind: error.wind }
    }
}

impl Simulator<Blimp> for BlimpSimulator {
    type Snapshot = Snapshot<1>;

    fn step(&mut self, control: &[f64; 3]) {
        let (force, torque) = self.build.load(&self.state(), control, self.wind);
        self.space.step([(narrow(force), Vector::Z * torque as f32)]);
    }

    fn state(&self) -> State {
        let Motion { pose, velocity, spin } = self.space.motion(0);
        State {
            position: self.space.world_point(pose.translation),
            heading: wrap_angle(2.0 * f64::from(pose.rotation.z).atan2(pose.rotation.w.into())),
            velocity: widen(velocity),
            yaw_rate: spin.z.into(),
        }
    }

    fn save(&self) -> Snapshot<1> {
        self.space.save()
    }

    fn restore(&mut self, snapshot: &Snapshot<1>) {
        self.space.restore(snapshot);
    }

    fn push(&mut self, impulse: Vec3) {
        self.space.apply_impulse(0, impulse);
    }
}
