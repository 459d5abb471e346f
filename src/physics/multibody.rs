//! A tree of bodies in rapier3d's reduced coordinates.
//!
//! The state is kept outside Rapier, in `f64`, and put into it before each step. So a step depends on nothing else.

use super::mechanism::{Inertia, Mechanism};
use crate::geometry::convex::{narrow, widen};
use crate::geometry::{Pose, Vec3, wrap_angle};
use nalgebra::{Quaternion, Rotation3, UnitQuaternion};
use rapier3d::prelude::{self as rapier, *};

/// The pose of a mechanism's root, the velocity of its origin, and its spin. The floor is at a height of zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Root {
    pub pose: Pose,
    pub velocity: Vec3,
    pub spin: Vec3,
}

/// What acts on a joint for one step.
#[derive(Clone, Copy, Default)]
pub struct Actuation {
    pub effort: f64,
    /// Of a spring towards `rest`, and a damper beyond the joint's own. Rapier integrates both implicitly.
    pub stiffness: f64,
    pub rest: f64,
    pub damping: f64,
}

pub struct Multibody {
    world: PhysicsWorld,
    bodies: Vec<RigidBodyHandle>,
    /// Absent for a lone body.
    first_joint: Option<MultibodyJointHandle>,
    /// Each joint as it is at zero.
    joints: Vec<MultibodyJoint>,
}

impl Multibody {
    pub fn new(mechanism: &Mechanism, time_step: f64, mass_scale: f64, friction: f64) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::Z * -Mechanism::GRAVITY as f32;
        world.integration_parameters = IntegrationParameters {
            num_solver_iterations: 1,
            num_internal_pgs_iterations: 6,
            // So far that no foot's contact ever comes or goes.
            normalized_prediction_distance: 1e3,
            ..super::space::parameters(time_step)
        };
        // Rapier turns a free root about its centre of mass, so the root's origin in Rapier is put at that centre.
        let shift = |body: usize| if body == 0 { -mechanism.inertias[0].center } else { Vec3::zeros() };
        let bodies = Vec::from_iter(mechanism.inertias.iter().enumerate().map(|(index, inertia)| {
            let body =
                if index == 0 && mechanism.is_fixed { RigidBodyBuilder::fixed() } else { RigidBodyBuilder::dynamic() };
            let body = body.additional_mass_properties(mass_properties(inertia, shift(index), mass_scale));
            world.insert_body(body.can_sleep(false).allow_fast_rotation(true))
        }));
        let (floor, foot) = (Group::GROUP_1, Group::GROUP_2);
        if !mechanism.feet.is_empty() {
            let ground = ColliderBuilder::new(SharedShape::halfspace(Vector::Z)).friction(friction as f32);
            world.insert_collider(ground.collision_groups(super::space::touching(floor, foot)), None);
        }
        for each in &mechanism.feet {
            let ball = ColliderBuilder::ball(each.radius as f32).translation(narrow(each.center + shift(each.body)));
            let ball = ball.friction(each.grips.into()).friction_combine_rule(CoefficientCombineRule::Multiply);
            let ball = ball.density(0.0).collision_groups(super::space::touching(foot, floor));
            world.insert_collider(ball, Some(bodies[each.body]));
        }
        let mut first_joint = None;
        for (joint, &child) in mechanism.joints.iter().zip(&bodies[1..]) {
            let (axis, locked) = match joint.slides {
                true => (JointAxis::LinX, JointAxesMask::LOCKED_PRISMATIC_AXES),
                false => (JointAxis::AngX, JointAxesMask::LOCKED_REVOLUTE_AXES),
            };
            let built = GenericJointBuilder::new(locked).local_frame1(narrow_pose(&joint.origin, shift(joint.parent)));
            let built =
                joint.range.iter().fold(built, |built, &(low, high)| built.limits(axis, [low as f32, high as f32]));
            first_joint = first_joint.or(world.multibody_joints.insert(bodies[joint.parent], child, built, true));
        }
        // The first step lets Rapier finish setting itself up, so that the next is like any other.
        world.step();
        let mut joints = Vec::new();
        if let Some((tree, _)) = first_joint.and_then(|handle| world.multibody_joints.get_mut(handle)) {
            joints.extend(tree.links().skip(1).map(|link| MultibodyJoint::new(link.joint.data, false)));
            let first = tree.ndofs() - joints.len();
            // Rapier damps a free root's turning by default, enough to hold a small robot still.
            tree.damping_mut().fill(0.0);
            for (index, joint) in mechanism.joints.iter().enumerate() {
                tree.frictions_mut()[first + index] = joint.friction as f32;
                let Some(mimic) = joint.mimic else { continue };
                let [axis1, axis2] = [mimic.leader, index].map(|joint| mechanism.joints[joint].coordinate());
                let (link1, link2, coeff, offset) =
                    (mimic.leader + 1, index + 1, mimic.ratio as f32, mimic.offset as f32);
                tree.add_dof_coupling(MultibodyDofCoupling {
                    link1,
                    dof1: 0,
                    axis1,
                    link2,
                    dof2: 0,
                    axis2,
                    coeff,
                    offset,
                });
            }
        }
        Self { world, bodies, first_joint, joints }
    }

    /// Advances one time step, under a force and a torque on the root's centre of mass. It returns false if Rapier has
    /// given up on a number that is not finite, and is then of no further use.
    pub fn step(
        &mut self,
        mechanism: &Mechanism,
        (root, positions, rates): (&mut Root, &mut [f64], &mut [f64]),
        actuations: &[Actuation],
        (force, torque): (Vec3, Vec3),
    ) -> bool {
        let center = mechanism.inertias[0].center;
        let (lever, bodies) = (root.pose.rotation * center, &mut self.world.bodies);
        let [velocity, spin] = [root.velocity + root.spin.cross(&lever), root.spin].map(narrow);
        let began = narrow_pose(&root.pose, lever);
        bodies[self.bodies[0]].set_position(began, false);
        bodies[self.bodies[0]].set_vels(RigidBodyVelocity { linvel: velocity, angvel: spin }, false);
        // A wheel's angle grows without end, and `f32` would lose its steps.
        let narrowed = |index: usize, position: f64| match &mechanism.joints[index] {
            joint if joint.turns_freely() && !mechanism.is_fixed => wrap_angle(position) as f32,
            _ => position as f32,
        };
        let mut loads = vec![(Vector::ZERO, Vector::ZERO); self.bodies.len()];
        loads[0] = (narrow(force), narrow(torque));
        if let Some((tree, _)) =
            self.first_joint.and_then(|handle| self.world.multibody_joints.get_mut_internal(handle))
        {
            let first = tree.ndofs() - self.joints.len();
            for (dof, value) in velocity.to_array().into_iter().chain(spin.to_array()).take(first).enumerate() {
                tree.generalized_velocity_mut()[dof] = value;
            }
            for (index, (joint, actuation)) in mechanism.joints.iter().zip(actuations).enumerate() {
                let (mut moved, position) = (self.joints[index], narrowed(index, positions[index]));
                moved.apply_displacement(&[position]);
                let rest = position + (actuation.rest - positions[index]) as f32;
                moved.set_spring(joint.coordinate(), actuation.stiffness as f32, rest);
                tree.link_mut(index + 1).expect("each joint has a link").joint = moved;
                tree.generalized_velocity_mut()[first + index] = rates[index] as f32;
                tree.damping_mut()[first + index] = (joint.damping + actuation.damping) as f32;
            }
            tree.forward_kinematics(bodies, true);
            let center_of = |link: &MultibodyLink, body: usize| match body {
                0 => link.local_to_world().translation,
                _ => *link.local_to_world() * narrow(mechanism.inertias[body].center),
            };
            for (index, (link, joint)) in tree.links().skip(1).zip(&mechanism.joints).enumerate() {
                let (pose, body) = (*link.local_to_world(), &mut bodies[self.bodies[index + 1]]);
                body.set_position(pose, false);
                body.set_vels(RigidBodyVelocity::zero(), false);
                let effort = pose.rotation * Vector::X * actuations[index].effort as f32;
                for (body, effort) in [(index + 1, effort), (joint.parent, -effort)] {
                    let lever =
                        || pose.translation - tree.link(body).map_or(Vector::ZERO, |link| center_of(link, body));
                    let (force, torque) =
                        if joint.slides { (effort, lever().cross(effort)) } else { (Vector::ZERO, effort) };
                    loads[body] = (loads[body].0 + force, loads[body].1 + torque);
                }
            }
        }
        for (&handle, (force, torque)) in self.bodies.iter().zip(loads) {
            let body = &mut bodies[handle];
            body.reset_forces(false);
            body.reset_torques(false);
            body.add_force(force, false);
            body.add_torque(torque, false);
        }

        self.world.step();

        let body = &self.world.bodies[self.bodies[0]];
        let (mut pose, mut velocity, mut spin) = (*body.position(), body.linvel(), body.angvel());
        if let Some((tree, _)) = self.first_joint.and_then(|handle| self.world.multibody_joints.get(handle)) {
            let speeds = tree.generalized_velocity();
            let (free, speeds) = speeds.as_slice().split_at(tree.ndofs() - self.joints.len());
            for (index, (link, joint)) in tree.links().skip(1).zip(&mechanism.joints).enumerate() {
                positions[index] +=
                    f64::from(link.joint.coords()[joint.coordinate()] - narrowed(index, positions[index]));
                rates[index] = speeds[index].into();
            }
            if !free.is_empty() {
                (pose, velocity, spin) =
                    (*tree.root().local_to_world(), Vector::from_slice(free), Vector::from_slice(&free[3..]));
            }
        }
        if !mechanism.is_fixed {
            let [i, j, k, w] = pose.rotation.to_array().map(f64::from);
            let turn = UnitQuaternion::from_quaternion(Quaternion::new(w, i, j, k));
            let place =
                root.pose.translation.vector + lever + widen(pose.translation - began.translation) - turn * center;
            let spin = widen(spin);
            *root = Root {
                pose: Pose::from_parts(place.into(), turn),
                velocity: widen(velocity) - spin.cross(&(turn * center)),
                spin,
            };
        }
        self.world.quarantine().is_empty() && (root.velocity.sum() + rates.iter().sum::<f64>()).is_finite()
    }
}

fn narrow_pose(pose: &Pose, shift: Vec3) -> rapier::Pose {
    let turn = Rotation::from_array(<[f64; 4]>::from(pose.rotation.coords).map(|number| number as f32));
    rapier::Pose::from_parts(narrow(pose.translation.vector + shift), turn)
}

fn mass_properties(inertia: &Inertia, shift: Vec3, scale: f64) -> MassProperties {
    let principal = inertia.moments.symmetric_eigen();
    let [x, y] = [0, 1].map(|axis| principal.eigenvectors.column(axis).into_owned());
    let axes = Pose::from_parts(inertia.center.into(), Rotation3::from_basis_unchecked(&[x, y, x.cross(&y)]).into());
    let (axes, moments) = (narrow_pose(&axes, shift), narrow(principal.eigenvalues * scale));
    MassProperties::with_principal_inertia_frame(
        axes.translation,
        (inertia.mass * scale) as f32,
        moments,
        axes.rotation,
    )
}
