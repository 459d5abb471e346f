//! A jointed mechanism in rapier2d, in a horizontal plane and fixed to the ground at the origin.

use super::loose::{Astir, GRIP, NEAR, Wall};
use crate::geometry::{Form, Slide, Vec2};
use rapier2d::prelude::*;

/// One body's pose and velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    pose: Pose,
    velocity: Vector,
    spin: f32,
}

impl Motion {
    pub fn new(position: Vec2, angle: f64, velocity: Vec2, spin: f64) -> Self {
        Self { pose: Pose::new(narrow(position), angle as f32), velocity: narrow(velocity), spin: spin as f32 }
    }

    pub fn position(&self) -> Vec2 {
        widen(self.pose.translation)
    }

    /// The body's x axis.
    pub fn along(&self) -> Vec2 {
        widen(self.pose.rotation * Vector::X)
    }

    pub fn velocity(&self) -> Vec2 {
        widen(self.velocity)
    }

    pub fn spin(&self) -> f64 {
        self.spin.into()
    }
}

/// Colliders meet only if each is of a kind that the other meets.
const ROBOT: Group = Group::GROUP_1;
const OBJECT: Group = Group::GROUP_2;
const WALL: Group = Group::GROUP_3;

fn touching(own: Group, other: Group) -> InteractionGroups {
    InteractionGroups::new(own, other, InteractionTestMode::And)
}

pub struct Plane<const BODIES: usize> {
    world: PhysicsWorld,
    ground: RigidBodyHandle,
    bodies: [RigidBodyHandle; BODIES],
    diverged: bool,
}

impl<const BODIES: usize> Plane<BODIES> {
    /// Takes each body's mass and inertia.
    pub fn new(time_step: f64, bodies: [(f64, f64); BODIES]) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::ZERO;
        let parameters = &mut world.integration_parameters;
        (parameters.dt, parameters.warmstart_coefficient, parameters.max_ccd_substeps) = (time_step as f32, 0.0, 0);
        // A force takes several sweeps to travel along a chain.
        (parameters.num_solver_iterations, parameters.num_internal_pgs_iterations) = (2, 12);
        // Rapier would silently cap each body's speed. `allow_fast_rotation` lifts its cap on spin.
        parameters.normalized_max_linear_velocity = f32::MAX;
        let ground = world.insert_body(RigidBodyBuilder::fixed());
        let bodies = bodies.map(|(mass, inertia)| {
            let properties = MassProperties::new(Vector::ZERO, mass as f32, inertia as f32);
            let body = RigidBodyBuilder::dynamic().additional_mass_properties(properties);
            world.insert_body(body.can_sleep(false).allow_fast_rotation(true))
        });
        Self { world, ground, bodies, diverged: false }
    }

    /// Joins a body to its parent, or to the ground if it has none.
    pub fn join(&mut self, parent: Option<usize>, body: usize, joint: GenericJoint) {
        self.world.insert_impulse_joint(
            parent.map_or(self.ground, |parent| self.bodies[parent]),
            self.bodies[body],
            joint,
        );
    }

    /// Puts the bodies in their first state, after a step that lets Rapier finish setting itself up.
    pub fn launch(&mut self, motions: &[Motion; BODIES]) {
        self.restore(motions);
        self.world.step();
        self.diverged |= !self.world.quarantine().is_empty();
        self.restore(motions);
    }

    /// Advances one time step under a force and a torque for each body.
    pub fn step(&mut self, loads: [(Vec2, f64); BODIES]) {
        for (index, (force, torque)) in loads.into_iter().enumerate() {
            let body = self.body(index);
            body.reset_forces(false);
            body.reset_torques(false);
            body.add_force(narrow(force), false);
            body.add_torque(torque as f32, false);
        }
        self.world.step();
        self.diverged |= !self.world.quarantine().is_empty();
    }

    /// Gives a body a massless capsule along its x axis that meets objects.
    pub fn add_bumper(&mut self, body: usize, length: f64, radius: f64) {
        let bumper = ColliderBuilder::capsule_x(length as f32 / 2.0, radius as f32).density(0.0).friction(f32::MAX);
        self.world.insert_collider(bumper.collision_groups(touching(ROBOT, OBJECT)), Some(self.bodies[body]));
    }

    /// As [`Plane::step`], with objects added for this one step. Returns their new states. `origin` is where the
    /// mechanism stands in their world.
    pub fn step_among(
        &mut self,
        loads: [(Vec2, f64); BODIES],
        origin: Vec2,
        objects: &[Astir],
        walls: &[Wall],
    ) -> Vec<Slide> {
        let (ground, world) = (self.ground, &mut self.world);
        let parameters = &mut world.integration_parameters;
        (parameters.normalized_prediction_distance, parameters.normalized_allowed_linear_error) = (NEAR as f32, 1e-3);
        let mut add = |&Astir { object, slide, bearing, friction, .. }: &Astir| {
            let (center, mass) = (
                narrow(slide.position - origin),
                MassProperties::new(Vector::ZERO, object.mass as f32, object.inertia() as f32),
            );
            let body = RigidBodyBuilder::dynamic()
                .additional_mass_properties(mass)
                .pose(Pose::new(center, slide.heading as f32))
                .linvel(narrow(slide.velocity))
                .angvel(slide.spin as f32);
            let shape = match object.form {
                Form::Crate { length, width } => ColliderBuilder::cuboid(length as f32 / 2.0, width as f32 / 2.0),
                Form::Puck { radius } => ColliderBuilder::ball(radius as f32),
            };
            let shape =
                shape.density(0.0).friction(object.friction as f32).friction_combine_rule(CoefficientCombineRule::Min);
            let (handle, _) = world.insert(body, shape.collision_groups(touching(OBJECT, ROBOT | OBJECT | WALL)));
            let joint = GenericJointBuilder::new(JointAxesMask::empty())
                .local_frame1(Pose::new(center, bearing as f32))
                .local_frame2(Pose::new(Vector::ZERO, (bearing - slide.heading) as f32));
            let axes = [JointAxis::LinX, JointAxis::LinY, JointAxis::AngX].into_iter().zip(friction);
            let joint = axes.fold(joint, |joint, (axis, most)| {
                joint.motor_velocity(axis, 0.0, GRIP).motor_max_force(axis, most as f32)
            });
            world.insert_impulse_joint(ground, handle, joint);
            handle
        };
        let handles = Vec::from_iter(objects.iter().map(&mut add));
        for Wall { ends, radius } in walls {
            let [from, to] = ends.map(|end| narrow(end - origin));
            let shape = if from == to {
                ColliderBuilder::ball(*radius as f32).translation(from)
            } else {
                ColliderBuilder::capsule_from_endpoints(from, to, radius.max(1e-4) as f32)
            };
            world.insert_collider(shape.friction(f32::MAX).collision_groups(touching(WALL, OBJECT)), None);
        }
        self.step(loads);
        let slide = |&handle: &RigidBodyHandle| {
            let body = &self.world.bodies[handle];
            let (position, heading) = (origin + widen(body.translation()), body.rotation().angle().into());
            Slide { position, heading, velocity: widen(body.linvel()), spin: body.angvel().into(), bottom: 0.0 }
        };
        handles.iter().map(slide).collect()
    }

    pub fn apply_impulse(&mut self, body: usize, impulse: Vec2) {
        self.body(body).apply_impulse(narrow(impulse), false);
    }

    pub fn save(&self) -> [Motion; BODIES] {
        let motion = |body: &RigidBody| {
            let spin = if self.diverged { f32::NAN } else { body.angvel() };
            Motion { pose: *body.position(), velocity: body.linvel(), spin }
        };
        self.bodies.map(|handle| motion(&self.world.bodies[handle]))
    }

    pub fn restore(&mut self, motions: &[Motion; BODIES]) {
        for (index, motion) in motions.iter().enumerate() {
            let body = self.body(index);
            body.set_position(motion.pose, false);
            body.set_vels(RigidBodyVelocity { linvel: motion.velocity, angvel: motion.spin }, false);
        }
    }

    fn body(&mut self, index: usize) -> &mut RigidBody {
        &mut self.world.bodies[self.bodies[index]]
    }
}

fn widen(vector: Vector) -> Vec2 {
    Vec2::new(vector.x.into(), vector.y.into())
}

pub fn narrow(vector: Vec2) -> Vector {
    Vector::new(vector.x as f32, vector.y as f32)
}
