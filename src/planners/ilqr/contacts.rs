//! How deep an outline is in the obstacles, as smooth functions of where its corners are.
//!
//! Two convex polygons are apart if one has a side with all corners of the other beyond it. A contact is
//! one such corner that is not far enough beyond, for the side that comes nearest to parting the two.
//! Asking one side to do so both before and after a step keeps the motion between them clear too.

use crate::geometry::planar::{closest_on_segment, edges};
use crate::geometry::{Part, Piece, Vec2, Vec3, left_of};
use rstar::{AABB, RTree};
use std::ops::ControlFlow;

#[derive(Clone, Copy)]
pub enum Contact {
    /// A corner of the robot, which belongs beyond `offset` along `normal`.
    Corner { part: usize, corner: usize, normal: Vec2, offset: f64 },
    /// The side of the robot that ends at `corner`, which belongs `offset` short of `point`.
    Side { part: usize, corner: usize, point: Vec2, offset: f64 },
    /// The centre of a ball, which belongs beyond `offset` along `normal`.
    Ball { part: usize, normal: Vec3, offset: f64 },
}

impl Contact {
    /// Negative if the two are clear of each other.
    pub fn depth(&self, outline: &[Part]) -> f64 {
        match *self {
            Self::Corner { part, corner, normal, offset } => offset - normal.dot(&outline[part].core()[corner]),
            Self::Ball { part, normal, offset } => offset - normal.dot(&outline[part].ends().0),
            Self::Side { part, corner, point, offset } => {
                let ring = outline[part].core();
                let (a, b) = (ring[corner.checked_sub(1).unwrap_or(ring.len() - 1)], ring[corner]);
                offset - outward(a, b).dot(&(point - b))
            }
        }
    }
}

fn outward(a: Vec2, b: Vec2) -> Vec2 {
    -left_of(b - a).normalize()
}

pub struct Obstacles {
    pieces: RTree<Piece>,
    walls: (Vec2, Vec2),
}

impl Obstacles {
    pub fn new(pieces: Vec<Piece>, walls: (Vec2, Vec2)) -> Self {
        Self { pieces: RTree::bulk_load(pieces), walls }
    }

    /// Visits the contacts of a motion through `outlines`, each with its outline's index and its depth
    /// within `margin`.
    pub fn contacts<const N: usize>(
        &self,
        outlines: [&[Part]; N],
        margin: f64,
        mut visit: impl FnMut(usize, Contact, f64),
    ) {
        for part in 0..outlines[0].len() {
            if outlines[0][part].is_capsule {
                self.ball_contacts(outlines[N - 1], part, margin, |contact, depth| visit(N - 1, contact, depth));
                continue;
            }
            let mut report = |contact: Contact| {
                for (index, outline) in outlines.iter().enumerate() {
                    let depth = contact.depth(outline);
                    if depth > 0.0 {
                        visit(index, contact, depth);
                    }
                }
            };
            let rings = outlines.map(|outline| outline[part].core());
            let corners = rings.iter().copied().flatten();
            let (low, high) = corners.fold((rings[0][0], rings[0][0]), |(low, high), at| (low.inf(at), high.sup(at)));
            let (low, high) = (low.add_scalar(-margin), high.add_scalar(margin));
            let all_corners = |normal: Vec2, offset: f64| {
                (0..rings[0].len()).map(move |corner| Contact::Corner { part, corner, normal, offset })
            };
            if !(low >= self.walls.0 && high <= self.walls.1) {
                for axis in [Vec2::x(), Vec2::y()] {
                    all_corners(axis, axis.dot(&self.walls.0) + margin).for_each(&mut report);
                    all_corners(-axis, margin - axis.dot(&self.walls.1)).for_each(&mut report);
                }
            }
            let _ =
                self.pieces.locate_in_envelope_intersecting_int(AABB::from_corners(low.into(), high.into()), |piece| {
                    match best_side(piece, rings, margin) {
                        Some(Parting::Obstacle { normal, offset }) => all_corners(normal, offset).for_each(&mut report),
                        Some(Parting::Robot { corner }) => {
                            let offset = margin + piece.radius;
                            piece.core.iter().for_each(|&point| report(Contact::Side { part, corner, point, offset }));
                        }
                        None => {}
                    }
                    ControlFlow::<()>::Continue(())
                });
        }
    }

    /// A ball is too large to pass through anything within a step, so only where that ends is looked at.
    fn ball_contacts(&self, outline: &[Part], part: usize, margin: f64, mut visit: impl FnMut(Contact, f64)) {
        let (center, room) = (outline[part].ends().0, outline[part].radius + margin);
        let around = AABB::from_corners(center.xy().add_scalar(-room).into(), center.xy().add_scalar(room).into());
        let _ = self.pieces.locate_in_envelope_intersecting_int(around, |piece| {
            let (distance, normal) = signed_distance(piece, center);
            if distance < room {
                visit(Contact::Ball { part, normal, offset: normal.dot(&center) + room - distance }, room - distance);
            }
            ControlFlow::<()>::Continue(())
        });
    }
}

/// From the surface of a prism to `point`, negative inside, and the direction in which that grows.
fn signed_distance(piece: &Piece, point: Vec3) -> (f64, Vec3) {
    let (at, core) = (point.xy(), &piece.core);
    let offsets = edges(core).map(|(a, b)| at - closest_on_segment(at, a, b));
    let offset = offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default();
    let sign = if core.len() > 2 && edges(core).all(|(a, b)| (b - a).perp(&(at - a)) > 0.0) { -1.0 } else { 1.0 };
    let (flat, sideways) = (sign * offset.norm() - piece.radius, offset.try_normalize(0.0).unwrap_or(Vec2::x()) * sign);
    let (above, below) = (point.z - piece.z.1, piece.z.0 - point.z);
    let (rise, up) = if above > below { (above, 1.0) } else { (below, -1.0) };
    if flat > 0.0 && rise > 0.0 {
        (flat.hypot(rise), (sideways * flat).push(up * rise).normalize())
    } else if flat > rise {
        (flat, sideways.push(0.0))
    } else {
        (rise, Vec3::z() * up)
    }
}

enum Parting {
    Obstacle { normal: Vec2, offset: f64 },
    Robot { corner: usize },
}

/// The side with the least sum of squared depths; `None` if one parts the piece from all the rings.
fn best_side<const N: usize>(piece: &Piece, rings: [&[Vec2]; N], margin: f64) -> Option<Parting> {
    let overlap = |points: &[Vec2], normal: Vec2, offset: f64| {
        points.iter().map(|point| (offset - normal.dot(point)).max(0.0).powi(2)).sum::<f64>()
    };
    let (mut best, mut least, room) = (None, f64::INFINITY, margin + piece.radius);
    let mut offer = |parting: Parting, overlap: f64| {
        if overlap < least {
            (best, least) = (Some(parting), overlap);
        }
        (overlap > 0.0).then_some(())
    };
    // A disc has no sides, but any tangent will do.
    let tangent = (piece.core.len() == 1).then(|| {
        let nearer = |a: &&Vec2, b: &&Vec2| (*a - piece.core[0]).norm().total_cmp(&(*b - piece.core[0]).norm());
        let nearest = rings[0].iter().min_by(nearer).unwrap_or(&rings[0][0]);
        (piece.core[0] + left_of(piece.core[0] - nearest), piece.core[0])
    });
    for (a, b) in edges(&piece.core).chain(tangent).filter(|(a, b)| a != b) {
        let normal = outward(a, b);
        let offset = normal.dot(&b) + room;
        offer(Parting::Obstacle { normal, offset }, rings.iter().map(|ring| overlap(ring, normal, offset)).sum())?;
    }
    for corner in 0..rings[0].len() {
        let behind = |ring: &&[Vec2]| {
            let normal = outward(ring[corner.checked_sub(1).unwrap_or(ring.len() - 1)], ring[corner]);
            overlap(&piece.core, normal, normal.dot(&ring[corner]) + room)
        };
        offer(Parting::Robot { corner }, rings.iter().map(behind).sum())?;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;

    fn deepest<const N: usize>(piece: &Piece, outlines: [Part; N]) -> f64 {
        let walls = (Vec2::repeat(-9.0), Vec2::repeat(9.0));
        let mut deepest = 0.0_f64;
        let outlines = outlines.each_ref().map(std::slice::from_ref);
        Obstacles::new(vec![piece.clone()], walls).contacts(outlines, 0.0, |_, _, depth| deepest = deepest.max(depth));
        deepest
    }

    #[test]
    fn there_are_contacts_exactly_where_shapes_overlap() {
        let (mut random, z) = (Random::new(1), (0.0, 1.0));
        let triangle = Piece::new(vec![Vec2::zeros(), Vec2::x(), Vec2::y()], 0.0, z, 0);
        for piece in [triangle, Piece::new(vec![Vec2::zeros()], 0.7, z, 0)] {
            for _ in 0..1000 {
                let part =
                    Part::block(Vec2::new(random.within(2.0), random.within(2.0)), random.within(3.2), 1.0, 0.5, z);
                assert_eq!(deepest(&piece, [part]) > 0.0, piece.distance_to(&part) <= 0.0);
            }
        }
    }

    #[test]
    fn a_signed_distance_is_the_distance_outside_and_leads_out_from_inside() {
        let (mut random, z) = (Random::new(1), (0.0, 1.0));
        for piece in [
            Piece::new(vec![Vec2::zeros(), Vec2::x(), Vec2::y()], 0.0, z, 0),
            Piece::new(vec![Vec2::zeros()], 0.7, z, 0),
        ] {
            for point in (0..1000).map(|_| Vec3::from_fn(|_, _| random.between(-1.0, 2.0))) {
                let (distance, normal) = signed_distance(&piece, point);
                assert!(
                    (distance.max(0.0) - piece.distance_to(&Part::capsule(point, point, 0.0)).max(0.0)).abs() < 1e-9
                );
                assert!(signed_distance(&piece, point - normal * distance).0.abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_step_over_a_thin_wall_is_in_contact() {
        let block = |x: f64, length: f64| Part::block(Vec2::new(x, 0.0), 0.0, length, 1.0, (0.0, 1.0));
        let wall = Piece::new(block(0.0, 0.02).core().to_vec(), 0.0, (0.0, 1.0), 0);
        assert_eq!(deepest(&wall, [block(-0.6, 0.5), block(-0.3, 0.5)]), 0.0);
        assert!(deepest(&wall, [block(-0.3, 0.5), block(0.3, 0.5)]) > 0.5);
    }
}
