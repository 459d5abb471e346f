//! The segway in Rapier: a body and two wheels on revolute joints, standing on ground friction.

use super::model::{GRAVITY, State};
use super::motors::Motors;
use super::slopes::Footing;
use super::{Build, Segway};
use crate::geometry::{Contact, Ground, Slide, Vec3, direction, left_of};
use crate::physics::loose::{Astir, Wall};
use crate::physics::space::{Motion, Snapshot, Space, narrow, rigid_body, widen};
use crate::robots::{ModelError, Simulator};
use rapier3d::prelude::{ColliderBuilder, Pose, RevoluteJointBuilder, Rotation, Vector};
use std::sync::Arc;

const BODY: usize = 0;
/// Each wheel's body, and the side that it is on.
const WHEELS: [(usize, f32); 2] = [(1, 1.0), (2, -1.0)];

pub struct SegwaySimulator {
    space: Space<3>,
    mass_height: f32,
    motors: Motors,
    delivered: [f64; 2],
    error: ModelError,
    /// Absent on a level floor.
    uneven: Option<Uneven>,
}

struct Uneven {
    ground: Arc<Ground>,
    /// Where each wheel meets it during the next step.
    contacts: [Contact; 2],
    time_step: f64,
    half_track: f64,
}

/// The bodies and joints, in no particular state.
fn assemble(build: &Build, error: &ModelError, is_level: bool) -> Space<3> {
    let scaled =
        |mass: f64, inertia: [f64; 3]| rigid_body(mass * error.mass_scale, Vec3::from(inertia) * error.mass_scale);
    let ([spin, wobble], wheels) = (build.wheel_inertia, WHEELS.map(|(wheel, _)| wheel));
    let wheel = || scaled(build.wheel_mass, [wobble, spin, wobble]);
    let mut space =
        Space::new(build.time_step, GRAVITY, [scaled(build.body_mass, build.body_inertia), wheel(), wheel()]);
    // Balls roll truly where Rapier's cylinders do not; the outline is checked apart from the physics.
    match is_level {
        true => space.add_floor(build.friction * error.friction_scale, &wheels, build.wheel_radius),
        false => space.add_treads(&wheels, build.wheel_radius),
    }
    for (wheel, side) in WHEELS {
        let hub = Vector::new(0.0, side * build.half_track as f32, -build.mass_height as f32);
        space.join(BODY, wheel, RevoluteJointBuilder::new(Vector::Y).local_anchor1(hub));
    }
    space
}

impl SegwaySimulator {
    pub fn new(build: &Build, ground: Option<Arc<Ground>>, start: &State, error: &ModelError) -> Self {
        let (mut space, &Build { time_step, half_track, .. }) = (assemble(build, error, ground.is_none()), build);
        space.launch(&rolling_at(build, start, ground.as_deref()));
        let uneven = ground.map(|ground| Uneven { ground, contacts: Default::default(), time_step, half_track });
        let (mass_height, motors) = (build.mass_height as f32, Motors::new(build));
        let mut simulator = Self { space, mass_height, motors, delivered: start.delivered, error: *error, uneven };
        simulator.find_contacts();
        simulator
    }

    fn find_contacts(&mut self) {
        let Some(Uneven { ground, contacts, time_step, .. }) = &mut self.uneven else { return };
        *contacts = WHEELS.map(|(wheel, _)| {
            // Halfway through the step, so that a wheel is not already in a slope when it first meets it.
            let Motion { pose, velocity, .. } = self.space.motion(wheel);
            ground.contact(self.space.world_point(pose.translation) + widen(velocity).xy().push(0.0) * *time_step / 2.0)
        });
    }

    /// Lays the ground for a step of its own space, or of the `other`, and returns the loads on the bodies.
    #[inline]
    fn prepare(&mut self, commands: &[f64; 2], other: Option<&mut Space<3>>) -> [(Vector, Vector); 3] {
        let body = self.space.motion(BODY);
        let axle = widen(body.pose.rotation * Vector::Y);
        let [left, right] = [0, 1].map(|wheel| {
            let spin = widen(self.space.motion(WHEELS[wheel].0).spin - body.spin).dot(&axle);
            self.motors.deliver(commands[wheel], self.delivered[wheel], spin)
        });
        if self.motors.lag() {
            self.delivered = [left, right];
        }
        if let Some(Uneven { ground, contacts, .. }) = &self.uneven {
            let space = other.unwrap_or(&mut self.space);
            for (wheel, contact) in contacts.iter().enumerate().filter(|(_, contact)| contact.point.sum().is_finite()) {
                space.lay_ground(wheel, contact, ground.friction_at(contact.point.xy()) * self.error.friction_scale);
            }
        }
        [-left - right, left, right].map(|torque| (Vector::ZERO, narrow(axle * torque)))
    }

    pub fn step_among(&mut self, build: &Build, commands: &[f64; 2], objects: &[Astir], walls: &[Wall]) -> Vec<Slide> {
        let (mut space, [length, width, height]) =
            (assemble(build, &self.error, self.uneven.is_none()), build.base_size.map(|size| size as f32 / 2.0));
        let (axle, mast) = (-Vector::Z * self.mass_height, Vector::Z * build.mast_length as f32);
        space.add_bumper(BODY, ColliderBuilder::cuboid(length, width, height).translation(axle));
        space.add_bumper(BODY, ColliderBuilder::capsule_from_endpoints(axle, axle + mast, build.mast_radius as f32));
        for (wheel, _) in WHEELS {
            space.add_bumper(
                wheel,
                ColliderBuilder::cylinder(build.wheel_width as f32 / 2.0, build.wheel_radius as f32),
            );
        }
        space.restore(&self.space.save());
        let loads = self.prepare(commands, Some(&mut space));
        let slides = space.step_among(loads, objects, walls);
        self.space.restore(&space.save());
        self.find_contacts();
        slides
    }

    fn footing(&self, Uneven { ground, contacts, half_track, .. }: &Uneven, axle: Vec3, heading: f64) -> Footing {
        let [left, right] = [0, 1].map(|wheel| {
            let center = self.space.world_point(self.space.motion(WHEELS[wheel].0).pose.translation);
            (contacts[wheel].normal.dot(&(center - contacts[wheel].point)) - ground.rolling.wheel_radius).max(0.0)
        });
        let normal = contacts[0].normal + contacts[1].normal;
        Footing {
            z: axle.z,
            grade: (-normal.xy().dot(&direction(heading))).atan2(normal.z),
            incline: contacts[0].normal.z.min(contacts[1].normal.z).clamp(-1.0, 1.0).acos(),
            lift: (left - right) / (2.0 * half_track),
            hop: left.min(right),
        }
    }
}

/// The height of the axle and the roll with both wheels on `ground`, and the ground's normal there.
fn seat(build: &Build, state: &State, ground: &Ground) -> (f64, f64, Vec3) {
    /// Enough to converge on any slope that it can stand on.
    const ROUNDS: usize = 6;
    let (left, radius) = (left_of(direction(state.heading)), build.wheel_radius);
    let (mut z, mut roll, mut normal) =
        (ground.under(state.position, state.footing.z).point.z + radius, 0.0_f64, Vec3::z());
    for _ in 0..ROUNDS {
        let [(high, first), (low, second)] = [1.0, -1.0].map(|side| {
            let center = state.position.push(z) + (left * roll.cos()).push(roll.sin()) * side * build.half_track;
            let Contact { point, normal } = ground.contact(center);
            (center.z + (radius - normal.dot(&(center - point))) / normal.z.max(0.5), normal)
        });
        (z, normal) = ((high + low) / 2.0, (first + second).try_normalize(0.0).unwrap_or(normal));
        roll = ((high - low) / (2.0 * build.half_track)).clamp(-1.0, 1.0).asin();
    }
    (z, roll, normal)
}

/// The three bodies in `state`, with both wheels on the ground and not slipping.
fn rolling_at(build: &Build, state: &State, ground: Option<&Ground>) -> Snapshot<3> {
    let (mut facing, mut origin) = (Rotation::from_rotation_z(state.heading as f32), state.position.push(0.0));
    let (mut velocity, mut normal) = (facing * Vector::X * state.speed as f32, Vector::Z);
    if let Some((z, roll, tilted)) = ground.map(|ground| seat(build, state, ground)) {
        (facing, normal, origin.z) =
            (facing * Rotation::from_rotation_x(roll as f32), narrow(tilted), z - build.wheel_radius);
        velocity.z = -normal.dot(velocity) / normal.z.max(0.5);
    }
    let (left, radius, yaw) =
        (facing * Vector::Y, build.wheel_radius as f32, normal * (state.yaw_rate as f32 / normal.z.max(0.5)));
    let axle = Vector::Z * radius;
    let leaning = facing * Rotation::from_rotation_y(state.tilt as f32);
    let (up, spin) = (leaning * Vector::Z * build.mass_height as f32, yaw + left * state.tilt_rate as f32);
    let body = Motion { pose: Pose::from_parts(axle + up, leaning), velocity: velocity + spin.cross(up), spin };
    let [left_wheel, right_wheel] = WHEELS.map(|(_, side)| {
        let offset = left * side * build.half_track as f32;
        let velocity = velocity + yaw.cross(offset);
        Motion { pose: Pose::from_parts(axle + offset, facing), velocity, spin: yaw + normal.cross(velocity) / radius }
    });
    Snapshot { origin, motions: [body, left_wheel, right_wheel] }
}

impl Simulator<Segway> for SegwaySimulator {
    type Snapshot = (Snapshot<3>, [f64; 2]);

    fn step(&mut self, commands: &[f64; 2]) {
        let loads = self.prepare(commands, None);
        self.space.step(loads);
        self.find_contacts();
    }

    fn state(&self) -> State {
        let Motion { pose, velocity, spin } = self.space.motion(BODY);
        let (left, up) = (pose.rotation * Vector::Y, pose.rotation * Vector::Z);
        let forward = left.cross(Vector::Z).normalize_or_zero();
        let to_axle = -up * self.mass_height;
        let (axle, heading) =
            (self.space.world_point(pose.translation + to_axle), f64::from(forward.y).atan2(forward.x.into()));
        State {
            position: axle.xy(),
            heading,
            footing: self.uneven.as_ref().map(|uneven| self.footing(uneven, axle, heading)).unwrap_or_default(),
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
        self.find_contacts();
    }

    fn push(&mut self, impulse: Vec3) {
        self.space.apply_impulse(BODY, impulse);
        self.find_contacts();
    }
}
