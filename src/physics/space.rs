//! A few rigid bodies in rapier3d.

use super::loose::{Astir, GRIP, NEAR, Wall};
pub use crate::geometry::convex::{narrow, widen};
use crate::geometry::{Contact, Form, Slide, Vec3, bearing};
use rapier3d::prelude::*;

/// One body's pose and velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    pub pose: Pose,
    pub velocity: Vector,
    pub spin: Vector,
}

/// The whole state of a [`Space`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snapshot<const BODIES: usize> {
    /// Where Rapier's origin is in the world.
    pub origin: Vec3,
    pub motions: [Motion; BODIES],
}

/// Colliders meet only if each is of a kind that the other meets.
const ROBOT: Group = Group::GROUP_30;
const OBJECT: Group = Group::GROUP_31;
const WALL: Group = Group::GROUP_32;

pub(super) fn touching(own: Group, other: Group) -> InteractionGroups {
    InteractionGroups::new(own, other, InteractionTestMode::And)
}

pub(super) fn parameters(time_step: f64) -> IntegrationParameters {
    IntegrationParameters {
        dt: time_step as f32,
        warmstart_coefficient: 0.0,
        contact_recycling: false,
        contact_clustering: false,
        num_solver_iterations: 2,
        num_internal_pgs_iterations: 4,
        friction_in_bias_pass: true,
        max_ccd_substeps: 0,
        // A contact that came and went would change the order in which constraints are solved.
        normalized_prediction_distance: 0.5,
        // Rapier would silently cap each body's speed. `allow_fast_rotation` lifts its cap on spin.
        normalized_max_linear_velocity: f32::MAX,
        ..IntegrationParameters::default()
    }
}

pub struct Space<const BODIES: usize> {
    world: PhysicsWorld,
    bodies: [RigidBodyHandle; BODIES],
    origin: Vec3,
    /// A floor pins the origin's height.
    has_floor: bool,
    /// On uneven ground, each wheel's ball and the plane under it.
    treads: Vec<[ColliderHandle; 2]>,
    diverged: bool,
}

impl<const BODIES: usize> Space<BODIES> {
    /// Rapier computes in `f32`, so its origin follows the bodies once they are this far from it.
    const ROAMING: f32 = 4.0;

    pub fn new(time_step: f64, gravity: f64, bodies: [RigidBodyBuilder; BODIES]) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::new(0.0, 0.0, -gravity as f32);
        world.integration_parameters = parameters(time_step);
        let bodies = bodies.map(|body| world.insert_body(body.can_sleep(false).allow_fast_rotation(true)));
        Self { world, bodies, origin: Vec3::zeros(), has_floor: false, treads: Vec::new(), diverged: false }
    }

    /// Adds level ground at the origin's height, and a massless ball on each of `wheels` to roll on it.
    pub fn add_floor(&mut self, friction: f64, wheels: &[usize], radius: f64) {
        let (floor, wheel) = (Group::GROUP_1, Group::GROUP_2);
        let ground = ColliderBuilder::new(SharedShape::halfspace(Vector::Z));
        self.world.insert_collider(ground.friction(friction as f32).collision_groups(touching(floor, wheel)), None);
        for &index in wheels {
            let ball = ColliderBuilder::ball(radius as f32).density(0.0).friction(friction as f32);
            self.world.insert_collider(ball.collision_groups(touching(wheel, floor)), Some(self.bodies[index]));
        }
        self.has_floor = true;
    }

    /// Gives each of `wheels` a massless ball, and a plane of its own to roll on, which [`Space::lay_ground`] places.
    pub fn add_treads(&mut self, wheels: &[usize], radius: f64) {
        for &index in wheels {
            let [ball, plane] = [0, 1].map(|kind| Group::from_bits_retain(1 << (2 * self.treads.len() + kind)));
            let shapes =
                [(SharedShape::ball(radius as f32), ball, plane), (SharedShape::halfspace(Vector::Z), plane, ball)];
            let mut parents = [Some(self.bodies[index]), None].into_iter();
            self.treads.push(shapes.map(|(shape, own, other)| {
                let collider = ColliderBuilder::new(shape).density(0.0).collision_groups(touching(own, other));
                self.world.insert_collider(collider, parents.next().flatten())
            }));
        }
    }

    /// Puts the plane of the `tread`th wheel through `contact`.
    pub fn lay_ground(&mut self, tread: usize, contact: &Contact, friction: f64) {
        let tilt = Rotation::from_rotation_arc(Vector::Z, narrow(contact.normal));
        let [_, plane] = self.treads[tread];
        self.world.colliders[plane].set_position(Pose::from_parts(narrow(contact.point - self.origin), tilt));
        self.treads[tread].iter().for_each(|&collider| self.world.colliders[collider].set_friction(friction as f32));
    }

    /// Gives a body a massless shape that meets objects.
    pub fn add_bumper(&mut self, body: usize, shape: ColliderBuilder) {
        let bumper = shape.density(0.0).friction(f32::MAX).collision_groups(touching(ROBOT, OBJECT));
        self.world.insert_collider(bumper, Some(self.bodies[body]));
    }

    /// As [`Space::step`], with objects added for this one step. Returns their new states.
    pub fn step_among(&mut self, loads: [(Vector, Vector); BODIES], objects: &[Astir], walls: &[Wall]) -> Vec<Slide> {
        let (origin, world) = (self.origin, &mut self.world);
        world.integration_parameters.normalized_prediction_distance = NEAR as f32;
        let (ground, turned) =
            (world.insert_body(RigidBodyBuilder::fixed()), |angle: f64| Rotation::from_rotation_z(angle as f32));
        let mut add = |&Astir { object, slide, pull, bearing, friction }: &Astir| {
            let center = narrow(slide.position.push(slide.bottom + object.height / 2.0) - origin);
            let body = rigid_body(object.mass, Vec3::repeat(object.inertia()))
                .pose(Pose::from_parts(center, turned(slide.heading)))
                .linvel(narrow(slide.velocity.push(0.0)))
                .angvel(Vector::Z * slide.spin as f32)
                .enabled_translations(true, true, false)
                .enabled_rotations(false, false, true)
                .gravity_scale(0.0);
            let half_height = object.height as f32 / 2.0;
            let shape = match object.form {
                Form::Crate { length, width } => {
                    ColliderBuilder::cuboid(length as f32 / 2.0, width as f32 / 2.0, half_height)
                }
                Form::Puck { radius } => upright_cylinder(radius as f32, half_height),
            };
            let shape =
                shape.density(0.0).friction(object.friction as f32).friction_combine_rule(CoefficientCombineRule::Min);
            let (handle, _) = world.insert(body, shape.collision_groups(touching(OBJECT, ROBOT | OBJECT | WALL)));
            world.bodies[handle].add_force(narrow(pull.push(0.0)), false);
            let joint = GenericJointBuilder::new(JointAxesMask::empty())
                .local_frame1(Pose::from_parts(center, turned(bearing)))
                .local_frame2(Pose::from_parts(Vector::ZERO, turned(bearing - slide.heading)));
            let axes = [JointAxis::LinX, JointAxis::LinY, JointAxis::AngZ].into_iter().zip(friction);
            let joint = axes.fold(joint, |joint, (axis, most)| {
                joint.motor_velocity(axis, 0.0, GRIP).motor_max_force(axis, most as f32)
            });
            world.insert_impulse_joint(ground, handle, joint);
            handle
        };
        let handles = Vec::from_iter(objects.iter().map(&mut add));
        let tallest = objects.iter().map(|one| one.slide.bottom + one.object.height - origin.z).fold(0.0, f64::max);
        for &Wall { ends: [from, to], radius } in walls {
            let (middle, half_height) = (from.lerp(&to, 0.5).push(origin.z) - origin, 2.0 * tallest as f32 + 1.0);
            let shape = match radius {
                0.0 => ColliderBuilder::cuboid((to - from).norm() as f32 / 2.0, 1e-4, half_height)
                    .rotation(Vector::Z * bearing(to - from) as f32),
                _ => upright_cylinder(radius as f32, half_height),
            };
            let shape = shape.translation(narrow(middle)).friction(f32::MAX);
            world.insert_collider(shape.collision_groups(touching(WALL, OBJECT)), None);
        }
        self.step(loads);
        let slide = |&handle: &RigidBodyHandle| {
            let body = &self.world.bodies[handle];
            Slide {
                position: (origin + widen(body.translation())).xy(),
                heading: bearing(widen(*body.rotation() * Vector::X).xy()),
                velocity: widen(body.linvel()).xy(),
                spin: body.angvel().z.into(),
                bottom: 0.0,
            }
        };
        handles.iter().map(slide).collect()
    }

    pub fn join(&mut self, first: usize, second: usize, joint: impl Into<GenericJoint>) {
        self.world.insert_impulse_joint(self.bodies[first], self.bodies[second], joint);
    }

    /// Puts the bodies in their first state. The step before it lets Rapier finish setting itself up,
    /// so that the first real step is like any other.
    pub fn launch(&mut self, snapshot: &Snapshot<BODIES>) {
        self.restore(snapshot);
        self.world.step();
        self.diverged = !self.world.quarantine().is_empty();
        self.restore(snapshot);
    }

    /// Advances one time step under a force and a torque for each body, in the world frame.
    pub fn step(&mut self, loads: [(Vector, Vector); BODIES]) {
        for (&handle, (force, torque)) in self.bodies.iter().zip(loads) {
            let body = &mut self.world.bodies[handle];
            body.reset_forces(false);
            body.reset_torques(false);
            body.add_force(force, false);
            body.add_torque(torque, false);
        }
        self.world.step();
        self.diverged |= !self.world.quarantine().is_empty();
        let mut drift = self.motion(0).pose.translation;
        if self.has_floor {
            drift.z = 0.0;
        }
        if drift.abs().max_element() > Self::ROAMING {
            let (mut snapshot, shift) = (self.save(), drift.round());
            snapshot.origin += widen(shift);
            snapshot.motions.iter_mut().for_each(|motion| motion.pose.translation -= shift);
            self.restore(&snapshot);
        }
    }

    pub fn apply_impulse(&mut self, body: usize, impulse: Vec3) {
        self.world.bodies[self.bodies[body]].apply_impulse(narrow(impulse), false);
    }

    pub fn motion(&self, body: usize) -> Motion {
        let body = &self.world.bodies[self.bodies[body]];
        let velocity = if self.diverged { Vector::NAN } else { body.linvel() };
        Motion { pose: *body.position(), velocity, spin: body.angvel() }
    }

    /// The world position of a point in Rapier's coordinates.
    pub fn world_point(&self, point: Vector) -> Vec3 {
        self.origin + widen(point)
    }

    pub fn save(&self) -> Snapshot<BODIES> {
        Snapshot { origin: self.origin, motions: std::array::from_fn(|body| self.motion(body)) }
    }

    pub fn restore(&mut self, snapshot: &Snapshot<BODIES>) {
        self.origin = snapshot.origin;
        for (&handle, motion) in self.bodies.iter().zip(&snapshot.motions) {
            let body = &mut self.world.bodies[handle];
            body.set_position(motion.pose, false);
            body.set_linvel(motion.velocity, false);
            body.set_angvel(motion.spin, false);
        }
    }
}

/// A dynamic body with its centre of mass at its origin and these principal inertias.
pub fn rigid_body(mass: f64, inertia: Vec3) -> RigidBodyBuilder {
    RigidBodyBuilder::dynamic().additional_mass_properties(MassProperties::new(
        Vector::ZERO,
        mass as f32,
        narrow(inertia),
    ))
}

fn upright_cylinder(radius: f32, half_height: f32) -> ColliderBuilder {
    ColliderBuilder::cylinder(half_height, radius).rotation(Vector::X * std::f32::consts::FRAC_PI_2)
}
