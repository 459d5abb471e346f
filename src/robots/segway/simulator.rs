//! The segway in Rapier: a body and two wheels on revolute joints, standing on ground friction.

use super::model::{GRAVITY, State};
use super::motors::Motors;
use super::{Build, Segway};
use crate::geometry::Vec3;
use crate::physics::space::{Motion, Snapshot, Space, narrow, rigid_body, widen};
use crate::robots::{ModelError, Simulator};
use rapier3d::prelude::{Pose, RevoluteJointBuilder, Rotation, Vector};

const BODY: usize = 0;
/// Each wheel's body, and the side that it is on.
const WHEELS: [(usize, f32); 2] = [(1, 1.0), (2, -1.0)];

pub struct SegwaySimulator {
    space: Space<3>,
    mass_height: f32,
    motors: Motors,
    delivered: [f64; 2],
}

impl SegwaySimulator {
    pub fn new(build: &Build, start: &State, error: &ModelError) -> Self {
        let scaled =
            |mass: f64, inertia: [f64; 3]| rigid_body(mass * error.mass_scale, Vec3::from(inertia) * error.mass_scale);
        let [spin, wobble] = build.wheel_inertia;
        let wheel = || scaled(build.wheel_mass, [wobble, spin, wobble]);
        let mut space =
            Space::new(build.time_step, GRAVITY, [scaled(build.body_mass, build.body_inertia), wheel(), wheel()]);
        // Balls roll truly where Rapier's cylinders do not; the outline is checked apart from the physics.
        space.add_floor(build.friction * error.friction_scale, &WHEELS.map(|(wheel, _)| wheel), build.wheel_radius);
        let mass_height = build.mass_height as f32;
        for (wheel, side) in WHEELS {
            let hub = Vector::new(0.0, side * build.half_track as f32, -mass_height);
            space.join(BODY, wheel, RevoluteJointBuilder::new(Vector::Y).local_anchor1(hub));
        }
        space.launch(&rolling_at(build, start));
        Self { space, mass_height, motors: Motors::new(build), delivered: start.delivered }
    }
}

/// The three bodies in `state`, with both wheels on the ground and not slipping.
fn rolling_at(build: &Build, state: &State) -> Snapshot<3> {
    let facing = Rotation::from_rotation_z(state.heading as f32);
    let (left, velocity) = (facing * Vector::Y, facing * Vector::X * state.speed as f32);
    let (radius, yaw) = (build.wheel_radius as f32, Vector::Z * state.yaw_rate as f32);
    let axle = Vector::Z * radius;
    let leaning = facing * Rotation::from_rotation_y(state.tilt as f32);
    let (up, spin) = (leaning * Vector::Z * build.mass_height as f32, yaw + left * state.tilt_rate as f32);
    let body = Motion { pose: Pose::from_parts(axle + up, leaning), velocity: velocity + spin.cross(up), spin };
    let [left_wheel, right_wheel] = WHEELS.map(|(_, side)| {
        let offset = left * side * build.half_track as f32;
        let velocity = velocity + yaw.cross(offset);
        Motion {
            pose: Pose::from_parts(axle + offset, facing),
            velocity,
            spin: yaw + Vector::Z.cross(velocity) / radius,
        }
    });
    Snapshot { origin: state.position.push(0.0), motions: [body, left_wheel, right_wheel] }
}

impl Simulator<Segway> for SegwaySimulator {
    type Snapshot = (Snapshot<3>, [f64; 2]);

    fn step(&mut self, commands: &[f64; 2]) {
        let body = self.space.motion(BODY);
        let axle = widen(body.pose.rotation * Vector::Y);
        let [left, right] = [0, 1].map(|wheel| {
            let spin = widen(self.space.motion(WHEELS[wheel].0).spin - body.spin).dot(&axle);
            self.motors.deliver(commands[wheel], self.delivered[wheel], spin)
        });
        if self.motors.lag() {
            self.delivered = [left, right];
        }
        self.space.step([-left - right, left, right].map(|torque| (Vector::ZERO, narrow(axle * torque))));
    }

    fn state(&self) -> State {
        let Motion { pose, velocity, spin } = self.space.motion(BODY);
        let (left, up) = (pose.rotation * Vector::Y, pose.rotation * Vector::Z);
        let forward = left.cross(Vector::Z).normalize_or_zero();
        let to_axle = -up * self.mass_height;
        State {
            position: self.space.world_point(pose.translation + to_axle).xy(),
            heading: f64::from(forward.y).atan2(forward.x.into()),
            tilt: f64::from(up.dot(forward)).atan2(up.z.into()),
            roll: f64::from(left.z).clamp(-1.0, 1.0).asin(),
            speed: (velocity + spin.cross(to_axle)).dot(forward).into(),
            yaw_rate: spin.z.into(),
            tilt_rate: spin.dot(left).into(),
            delivered: self.delivered,
        }
    }

    fn save(&self) -> Self::Snapshot {
        (self.space.save(), self.delivered)
    }

    fn restore(&mut self, (bodies, delivered): &Self::Snapshot) {
        self.space.restore(bodies);
        self.delivered = *delivered;
    }

    fn push(&mut self, impulse: Vec3) {
        self.space.apply_impulse(BODY, impulse);
    }
}
