//! A tree of rigid bodies, each of which turns about or slides along its own x axis: its kinematics and inverse dynamics.

use crate::geometry::{Pose, Vec3};
use nalgebra::{Matrix3, UnitQuaternion};

#[derive(Clone, Copy, Debug, Default)]
pub struct Inertia {
    pub mass: f64,
    pub center: Vec3,
    /// About the centre of mass.
    pub moments: Matrix3<f64>,
}

impl Inertia {
    pub fn moved(&self, pose: &Pose) -> Self {
        let turn = pose.rotation.to_rotation_matrix();
        let center = pose.translation.vector + turn * self.center;
        Self { mass: self.mass, center, moments: turn * self.moments * turn.transpose() }
    }

    /// Its moments about `point`.
    pub fn about(&self, point: Vec3) -> Matrix3<f64> {
        let offset = self.center - point;
        self.moments + (Matrix3::identity() * offset.norm_squared() - offset * offset.transpose()) * self.mass
    }

    pub fn joined(self, other: Self) -> Self {
        let mass = self.mass + other.mass;
        let center = self.center.lerp(&other.center, if mass > 0.0 { other.mass / mass } else { 0.0 });
        Self { mass, center, moments: self.about(center) + other.about(center) }
    }
}

/// A joint's position is `ratio` times its leader's, plus `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Mimic {
    pub leader: usize,
    pub ratio: f64,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Articulation {
    pub parent: usize,
    /// The child's pose on its parent when the joint is at zero.
    pub origin: Pose,
    pub slides: bool,
    pub range: Option<(f64, f64)>,
    pub damping: f64,
    pub friction: f64,
    pub mimic: Option<Mimic>,
}

impl Articulation {
    pub fn turns_freely(&self) -> bool {
        !self.slides && self.range.is_none()
    }

    /// Which of Rapier's six coordinates it has.
    pub fn coordinate(&self) -> usize {
        if self.slides { 0 } else { 3 }
    }

    /// The child's pose on its parent.
    pub fn at(&self, position: f64) -> Pose {
        match self.slides {
            true => self.origin * nalgebra::Translation3::new(position, 0.0, 0.0),
            false => self.origin * UnitQuaternion::from_axis_angle(&Vec3::x_axis(), position),
        }
    }
}

/// A ball on a body that meets the floor. One that does not grip is a caster.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub body: usize,
    pub center: Vec3,
    pub radius: f64,
    pub grips: bool,
}

/// Joint `n` moves body `n + 1`, and a parent comes before its children.
#[derive(Clone, Debug)]
pub struct Mechanism {
    pub inertias: Vec<Inertia>,
    pub joints: Vec<Articulation>,
    pub is_fixed: bool,
    pub feet: Vec<Foot>,
}

impl Mechanism {
    pub const GRAVITY: f64 = 9.81;

    pub fn poses(&self, root: Pose, positions: &[f64]) -> Vec<Pose> {
        let mut poses = Vec::with_capacity(self.inertias.len());
        poses.push(root);
        for (joint, &position) in self.joints.iter().zip(positions) {
            poses.push(poses[joint.parent] * joint.at(position));
        }
        poses
    }

    /// The joints between the root and `body`, the outermost first.
    pub fn chain(&self, body: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(body.checked_sub(1), |&joint| self.joints[joint].parent.checked_sub(1))
    }

    /// All its bodies as one.
    pub fn inertia(&self, poses: &[Pose]) -> Inertia {
        self.inertias
            .iter()
            .zip(poses)
            .map(|(inertia, pose)| inertia.moved(pose))
            .fold(Inertia::default(), Inertia::joined)
    }

    /// The efforts that give the joints these accelerations on a fixed root, by the recursive Newton-Euler algorithm.
    /// Damping and friction are left out.
    pub fn efforts(&self, poses: &[Pose], rates: &[f64], accelerations: &[f64], gravity: f64) -> Vec<f64> {
        // Each body's spin, its rate of change, and the acceleration of its origin. The root rises to stand for gravity.
        let mut motions = vec![[Vec3::zeros(), Vec3::zeros(), Vec3::z() * gravity]];
        let mut loads = vec![[Vec3::zeros(); 2]];
        for (index, joint) in self.joints.iter().enumerate() {
            let (pose, inertia) = (&poses[index + 1], &self.inertias[index + 1]);
            let (axis, [mut spin, mut turning, mut linear]) = (pose.rotation * Vec3::x(), motions[joint.parent]);
            let offset = pose.translation.vector - poses[joint.parent].translation.vector;
            linear += turning.cross(&offset) + spin.cross(&spin.cross(&offset));
            let (gained, swung) = (axis * accelerations[index], spin.cross(&axis) * rates[index]);
            if joint.slides {
                linear += gained + swung * 2.0;
            } else {
                (spin, turning) = (spin + axis * rates[index], turning + gained + swung);
            }
            let lever = pose.rotation * inertia.center;
            let force = (linear + turning.cross(&lever) + spin.cross(&spin.cross(&lever))) * inertia.mass;
            let [own_spin, own_turning] = [spin, turning].map(|vector| pose.rotation.inverse_transform_vector(&vector));
            let torque = inertia.moments * own_turning + own_spin.cross(&(inertia.moments * own_spin));
            motions.push([spin, turning, linear]);
            loads.push([force, pose.rotation * torque + lever.cross(&force)]);
        }
        let mut efforts = vec![0.0; self.joints.len()];
        for (index, joint) in self.joints.iter().enumerate().rev() {
            let (pose, [force, torque]) = (&poses[index + 1], loads[index + 1]);
            efforts[index] = (pose.rotation * Vec3::x()).dot(if joint.slides { &force } else { &torque });
            let offset = pose.translation.vector - poses[joint.parent].translation.vector;
            loads[joint.parent][0] += force;
            loads[joint.parent][1] += torque + offset.cross(&force);
        }
        efforts
    }
}
