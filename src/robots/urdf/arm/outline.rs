//! An arm's collision shapes, and the pairs of its links that must not touch.

use super::super::model::{Assembly, Model};
use crate::files::Problem;
use crate::geometry::convex::Hull;
use crate::geometry::{Part, Pose, Vec3};
use crate::physics::mechanism::Mechanism;

/// The shapes of one link, and a ball round them, on its body.
#[derive(Debug)]
struct Shell {
    link: usize,
    body: usize,
    hulls: Vec<(&'static Hull, Pose)>,
    center: Vec3,
    radius: f64,
}

#[derive(Debug)]
pub struct Outline {
    shells: Vec<Shell>,
    pub pairs: Vec<[usize; 2]>,
    /// The most that any point moves for each radian or metre of each joint.
    pub levers: Vec<f64>,
    /// Half the thickness of a typical link.
    pub radius: f64,
    /// The farthest that it can reach from its base.
    pub reach: f64,
}

impl Shell {
    fn parts(&self, poses: &[Pose]) -> impl Iterator<Item = Part> {
        self.hulls.iter().map(|(hull, seat)| Part::hull(hull, &(poses[self.body] * seat)))
    }

    fn center(&self, poses: &[Pose]) -> Vec3 {
        poses[self.body].transform_point(&self.center.into()).coords
    }

    fn is_within(&self, other: &Self, poses: &[Pose], gap: f64) -> bool {
        let centers = [self, other].map(|shell| shell.center(poses));
        if (centers[0] - centers[1]).norm() > self.radius + other.radius + gap {
            return false;
        }
        let near = |shell: &Self, center: Vec3, radius: f64| {
            let ball = Part::capsule(center, center, radius);
            Vec::from_iter(shell.parts(poses).filter(|part| part.gap_to(&ball, f64::NEG_INFINITY) <= gap))
        };
        let own = near(self, centers[1], other.radius);
        let others = if own.is_empty() { Vec::new() } else { near(other, centers[0], self.radius) };
        own.iter().any(|part| others.iter().any(|other| part.gap_to(other, gap) <= gap))
    }
}

impl Outline {
    pub fn new(model: &Model, assembly: &Assembly) -> Result<Self, Problem> {
        let mut shells = Vec::new();
        for (link, &(body, seat)) in
            assembly.seats.iter().enumerate().filter(|(link, _)| !model.links[*link].shapes.is_empty())
        {
            let hulls = Vec::from_iter(model.links[link].shapes.iter().map(|(shape, at)| {
                let (hull, within) = Hull::of(shape);
                (hull, seat * at * within)
            }));
            let center = hulls.iter().map(|(_, at)| at.translation.vector).sum::<Vec3>() / hulls.len() as f64;
            let reach =
                |(hull, at): &(&Hull, Pose)| (at.translation.vector - center).norm() + hull.half_length + hull.radius;
            shells.push(Shell { link, body, center, radius: hulls.iter().map(reach).fold(0.0, f64::max), hulls });
        }
        let thickest = |shell: &Shell| shell.hulls.iter().map(|(hull, _)| hull.radius).fold(0.0, f64::max);
        let mut radii = Vec::from_iter(shells.iter().filter(|shell| shell.body > 0).map(thickest));
        radii.sort_by(f64::total_cmp);
        let none = || model.links[0].mark.fault("no link that moves has a `collision` shape");
        let (radius, joints) = (*radii.get(radii.len() / 2).ok_or_else(none)?, &assembly.mechanism.joints);

        // How far from its origin each body, and all beyond it, can reach.
        let mut reaches = vec![0.0; joints.len() + 1];
        shells
            .iter()
            .for_each(|shell| reaches[shell.body] = f64::max(reaches[shell.body], shell.center.norm() + shell.radius));
        for (index, joint) in joints.iter().enumerate().rev() {
            let stroke = joint.range.filter(|_| joint.slides).map_or(0.0, |(low, high)| low.abs().max(high.abs()));
            reaches[joint.parent] =
                reaches[joint.parent].max(joint.origin.translation.vector.norm() + stroke + reaches[index + 1]);
        }
        let levers =
            joints.iter().zip(&reaches[1..]).map(|(joint, &reach)| if joint.slides { 1.0 } else { reach }).collect();
        Ok(Self { shells, pairs: Vec::new(), levers, radius, reach: reaches[0] })
    }

    /// Leaves out neighbours, the fingers of one gripper, links that no `planned` joint moves against each other, and
    /// what an SRDF allows. Without an SRDF, it leaves out the pairs whose shapes must be too large: those that touch in
    /// most `samples` of the bodies' poses, or all but touch in all the `usual` ones.
    pub fn pair_up(
        &mut self,
        model: &Model,
        (mechanism, planned): (&Mechanism, &[usize]),
        [samples, usual]: [&[Vec<Pose>]; 2],
    ) {
        let has_shape = |body: usize| body == 0 || self.shells.iter().any(|shell| shell.body == body);
        let neighbour = |body: usize| {
            mechanism.chain(body).map(|joint| mechanism.joints[joint].parent).find(|&body| has_shape(body))
        };
        let is_checked = |&[first, second]: &[usize; 2]| {
            let (first, second) = (&self.shells[first], &self.shells[second]);
            let only_above = |one: &Shell, other: &Shell| {
                Vec::from_iter(
                    mechanism
                        .chain(one.body)
                        .filter(|joint| mechanism.chain(other.body).all(|shared| shared != *joint)),
                )
            };
            let between = [only_above(first, second), only_above(second, first)].concat();
            let leader = |joint: &usize| mechanism.joints[*joint].mimic.map_or(*joint, |mimic| mimic.leader);
            let is_allowed = || match &model.ignored_pairs {
                Some(pairs) => pairs.contains(&[first.link, second.link]) || pairs.contains(&[second.link, first.link]),
                None => {
                    3 * samples.iter().filter(|poses| first.is_within(second, poses, 0.0)).count() > 2 * samples.len()
                        || usual.iter().all(|poses| first.is_within(second, poses, self.clear()))
                }
            };
            between.iter().any(|joint| leader(joint) != leader(&between[0]))
                && between.iter().any(|joint| planned.contains(&leader(joint)))
                && neighbour(first.body) != Some(second.body)
                && neighbour(second.body) != Some(first.body)
                && !is_allowed()
        };
        let pairs = (0..self.shells.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        self.pairs = pairs.filter(is_checked).collect();
    }

    /// The gap between two links that leaves them room to move.
    pub fn clear(&self) -> f64 {
        self.radius / 20.0
    }

    /// The shapes of the links that move.
    pub fn parts(&self, poses: &[Pose]) -> impl Iterator<Item = Part> {
        self.shells.iter().filter(|shell| shell.body > 0).flat_map(|shell| shell.parts(poses))
    }

    /// Whether two links that must not touch are within `gap` of each other.
    pub fn touches_itself(&self, poses: &[Pose], gap: f64) -> bool {
        self.pairs.iter().any(|&[first, second]| self.shells[first].is_within(&self.shells[second], poses, gap))
    }
}
