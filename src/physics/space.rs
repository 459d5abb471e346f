//! A few rigid bodies in rapier3d.

use crate::geometry::Vec3;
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

pub struct Space<const BODIES: usize> {
    world: PhysicsWorld,
    bodies: [RigidBodyHandle; BODIES],
    origin: Vec3,
    /// A floor pins the origin's height.
    has_floor: bool,
    diverged: bool,
}

impl<const BODIES: usize> Space<BODIES> {
    /// Rapier computes in `f32`, so its origin follows the bodies once they are this far from it.
    const ROAMING: f32 = 4.0;

    pub fn new(time_step: f64, gravity: f64, bodies: [RigidBodyBuilder; BODIES]) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::new(0.0, 0.0, -gravity as f32);
        world.integration_parameters = IntegrationParameters {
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
            // Rapier would silently cap each body's speed, and below its spin.
            normalized_max_linear_velocity: f32::MAX,
            ..IntegrationParameters::default()
        };
        let bodies = bodies.map(|body| world.insert_body(body.can_sleep(false).allow_fast_rotation(true)));
        Self { world, bodies, origin: Vec3::zeros(), has_floor: false, diverged: false }
    }

    /// Adds level ground at the origin's height, and a massless ball on each of `wheels` to roll on it.
    pub fn add_floor(&mut self, friction: f64, wheels: &[usize], radius: f64) {
        let (floor, wheel) = (Group::GROUP_1, Group::GROUP_2);
        let touching = |own, other| InteractionGroups::new(own, other, InteractionTestMode::And);
        let ground = ColliderBuilder::new(SharedShape::halfspace(Vector::Z));
        self.world.insert_collider(ground.friction(friction as f32).collision_groups(touching(floor, wheel)), None);
        for &index in wheels {
            let ball = ColliderBuilder::ball(radius as f32).density(0.0).friction(friction as f32);
            self.world.insert_collider(ball.collision_groups(touching(wheel, floor)), Some(self.bodies[index]));
        }
        self.has_floor = true;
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

pub fn widen(vector: Vector) -> Vec3 {
    Vec3::new(vector.x.into(), vector.y.into(), vector.z.into())
}

pub fn narrow(vector: Vec3) -> Vector {
    Vector::new(vector.x as f32, vector.y as f32, vector.z as f32)
}
