//! Finds a robot's driven wheels among its joints, and the points that it slides on.

use super::super::model::Model;
use crate::geometry::{Pose, Vec3};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

#[derive(Clone, Copy, Debug)]
pub struct Wheel {
    pub link: usize,
    pub center: Vec3,
    pub axis: Vec3,
    pub radius: f64,
}

/// The wheel that `link` and those fixed to it make, if they are round about a level axis.
pub fn as_wheel(model: &Model, poses: &[Pose], link: usize) -> Option<Wheel> {
    /// In radians, and as a share of the radius.
    const CAMBER: f64 = 0.05;
    const OUT_OF_ROUND: f64 = 0.2;
    let (joint, hub) = (model.joint(link), poses[link].translation.vector);
    let (axis, bulk) =
        (poses[link].rotation * joint.axis, model.bulk(poses, |other| model.lineage(other).any(|above| above == link)));
    let reach = |way: Vec3| bulk.reach(way) - hub.dot(&way);
    let (radius, across) = (reach(-Vec3::z()), axis.cross(&Vec3::z()));
    let is_round = [across, -across, Vec3::z()].iter().all(|way| (reach(*way) - radius).abs() < OUT_OF_ROUND * radius);
    let center = hub + axis * (reach(axis) - reach(-axis)) / 2.0;
    (is_round && axis.z.abs() < CAMBER && !joint.slides).then_some(Wheel { link, center, axis, radius })
}

/// The largest wheels that turn without end, touch the floor, do not swivel and are off the centre line.
pub fn find(model: &Model, poses: &[Pose]) -> Vec<Wheel> {
    /// Shares of the largest radius, and of half the track.
    const SMALLEST: f64 = 0.6;
    const LIFTED: f64 = 0.25;
    const CENTRAL: f64 = 0.2;
    let turns_freely = |link: &usize| {
        model.links[*link]
            .joint
            .as_ref()
            .is_some_and(|joint| joint.range.is_none_or(|(low, high)| high - low > 2.0 * TAU))
    };
    let swivels =
        |link: usize| turns_freely(&link) && (poses[link].rotation * model.joint(link).axis).z.abs() > FRAC_1_SQRT_2;
    let candidates = (0..model.links.len()).filter(turns_freely).filter(|&link| !model.lineage(link).any(swivels));
    let mut wheels = Vec::from_iter(candidates.filter_map(|link| as_wheel(model, poses, link)));
    let floor = wheels.iter().map(|wheel| wheel.center.z - wheel.radius).fold(f64::INFINITY, f64::min);
    wheels.retain(|wheel| wheel.center.z - wheel.radius - floor < LIFTED * wheel.radius);
    let Some(largest) = wheels.iter().copied().max_by(|a, b| a.radius.total_cmp(&b.radius)) else { return wheels };
    wheels.retain(|wheel| wheel.radius > SMALLEST * largest.radius && wheel.axis.dot(&largest.axis).abs() > 0.99);
    let side = |wheel: &Wheel| wheel.center.dot(&largest.axis);
    let (right, left) =
        wheels.iter().map(side).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
    wheels.retain(|wheel| (side(wheel) - right.midpoint(left)).abs() > CENTRAL * (left - right) / 2.0);
    wheels
}

/// The frame of the base: amid the wheels, with the axles across it. It faces as nearly along the root's x as it can.
pub fn base_frame(wheels: &[Wheel]) -> Pose {
    let ahead = wheels[0].axis.cross(&Vec3::z());
    let ahead = if ahead.x + 0.01 * ahead.y < 0.0 { -ahead } else { ahead };
    Pose::new(
        wheels.iter().map(|wheel| wheel.center).sum::<Vec3>() / wheels.len() as f64,
        Vec3::z() * ahead.y.atan2(ahead.x),
    )
}

/// The points, but for the wheels', that first meet the floor as the robot tips towards each of its corners. `poses`
/// are in the frame of the base.
pub fn skids(model: &Model, poses: &[Pose], wheels: &[Wheel]) -> Vec<Vec3> {
    /// In radians.
    const TIPPED: f64 = 0.06;
    let rest =
        model.bulk(poses, |link| !model.lineage(link).any(|above| wheels.iter().any(|wheel| wheel.link == above)));
    let mut skids = Vec::<Vec3>::new();
    for (x, y) in [(1.0, 0.2), (1.0, -0.2), (-1.0, 0.2), (-1.0, -0.2)] {
        let point = rest.farthest(Vec3::new(TIPPED * x, TIPPED * y, -1.0).normalize());
        skids.extend(point.filter(|point| skids.iter().all(|known| (known - point).norm() > wheels[0].radius)));
    }
    skids
}

/// Whether a skid is low enough, and far enough from the axle, to hold a two-wheeled robot up.
pub fn is_caster(skid: &Vec3, wheel: &Wheel) -> bool {
    /// In radians: how far the robot may rock before it touches.
    const ROCKING: f64 = 0.12;
    skid.x.abs() > wheel.radius / 2.0 && skid.z + wheel.radius < ROCKING * skid.x.abs()
}

/// Whether the wheels, in the frame of the base, are on several axles.
pub fn stands(wheels: &[Wheel]) -> bool {
    wheels.iter().any(|wheel| wheel.center.x.abs() > wheel.radius / 2.0)
}
