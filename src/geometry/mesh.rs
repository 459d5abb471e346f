//! Triangle meshes, indexed so that a query costs little more in a fine one than in a coarse one.

use super::convex::Convex;
use super::{Bounds, Footprint, Part, Pose, Triangle, Vec2, Vec3, planar};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};
use std::sync::Arc;

type Envelope = AABB<[f64; 3]>;

#[derive(Debug)]
pub struct Mesh {
    triangles: RTree<Triangle>,
    /// The box, cylinder or ball that it stands for, if any.
    primitive: Option<(Convex, Pose)>,
}

impl Mesh {
    /// Triangles with no area are left out, and there is no mesh if none is left.
    pub fn new(triangles: Vec<Triangle>) -> Option<Arc<Self>> {
        Self::of_primitive(triangles, None)
    }

    pub fn of_primitive(mut triangles: Vec<Triangle>, primitive: Option<(Convex, Pose)>) -> Option<Arc<Self>> {
        triangles.retain(|triangle| triangle.normal() != Vec3::zeros());
        (!triangles.is_empty()).then(|| Arc::new(Self { triangles: RTree::bulk_load(triangles), primitive }))
    }

    /// Its footprint, if it is a box or a cylinder that stands upright.
    pub fn as_prism(&self) -> Option<Footprint> {
        let (solid, pose) =
            self.primitive.as_ref().filter(|(_, pose)| (pose.rotation * Vec3::z()).xy().norm() < 1e-9)?;
        let (center, along) = (pose.translation.vector.xy(), (pose.rotation * Vec3::x()).xy());
        match *solid {
            Convex::Box { half } => Some(Footprint::Polygon(planar::rectangle(center, along, half.x, half.y).to_vec())),
            Convex::Cylinder { radius, .. } => Some(Footprint::Disc { center, radius }),
            _ => None,
        }
    }

    /// The distance from a capsule or a hull, if it is a primitive. From `reach` on, it may be only a lower bound.
    fn primitive_distance(&self, part: &Part, reach: f64) -> Option<f64> {
        let (solid, pose) = self.primitive.as_ref().filter(|_| part.is_capsule && !part.tread.is_finite())?;
        let (from, to) = part.ends();
        let from_point =
            |point: Vec3| solid.distance_to(pose.inverse_transform_point(&point.into()).coords) - part.radius;
        if from == to && !part.has_hull() {
            return Some(from_point(from));
        }
        // Every point of its axis is within a quarter of its length of one of these.
        let at_least =
            from_point(from.lerp(&to, 0.25)).min(from_point(from.lerp(&to, 0.75))) - (to - from).norm() / 4.0;
        Some(if at_least >= reach { at_least } else { part.distance_to_convex(&|way| solid.farthest_at(pose, way)) })
    }

    pub fn bounds(&self) -> Bounds {
        bounds(&self.triangles.root().envelope())
    }

    pub fn len(&self) -> usize {
        self.triangles.size()
    }

    pub fn triangles(&self) -> impl Iterator<Item = &Triangle> {
        self.triangles.iter()
    }

    /// The heights at which it crosses the vertical line through `place`.
    pub fn crossings(&self, place: Vec2) -> Vec<f64> {
        // Off the round numbers that corners tend to have, so that no edge is crossed twice.
        let (place, mut heights) = (place + Vec2::new(1.3e-7, 2.9e-7), Vec::new());
        visit(self.triangles.root(), &Bounds::column(place, place), &mut |triangle| {
            heights.extend(triangle.height_at(place))
        });
        heights
    }

    /// Whether `point` is inside it. It has to cross an odd number of surfaces both ways, so a lone sheet has no inside.
    pub fn encloses(&self, point: Vec3) -> bool {
        let (above, below): (Vec<f64>, Vec<f64>) = self.crossings(point.xy()).into_iter().partition(|&z| z > point.z);
        above.len() % 2 == 1 && below.len() % 2 == 1
    }
}

/// Many meshes, each with the index of what it belongs to.
#[derive(Clone, Debug, Default)]
pub struct Meshes(RTree<Member>);

#[derive(Clone, Debug)]
struct Member(Arc<Mesh>, usize);

impl RTreeObject for Member {
    type Envelope = Envelope;

    fn envelope(&self) -> Envelope {
        self.0.triangles.root().envelope()
    }
}

impl Meshes {
    pub fn add(&mut self, mesh: Arc<Mesh>, index: usize) {
        self.0.insert(Member(mesh, index));
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    pub fn bounds(&self) -> Option<Bounds> {
        (!self.is_empty()).then(|| bounds(&self.0.root().envelope()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Mesh> {
        self.0.iter().map(|member| &*member.0)
    }

    /// Visits the meshes whose boxes meet `within`.
    pub fn visit_meshes(&self, within: &Bounds, mut action: impl FnMut(&Mesh, usize)) {
        visit(self.0.root(), within, &mut |Member(mesh, index)| action(mesh, *index));
    }

    /// Visits the triangles whose boxes meet `within`.
    pub fn visit(&self, within: &Bounds, mut action: impl FnMut(&Triangle, usize)) {
        self.visit_meshes(within, |mesh, index| {
            visit(mesh.triangles.root(), within, &mut |triangle| action(triangle, index))
        });
    }

    /// The triangle for which `distance` is least, with that and its mesh's index, if it is below `reach`. `distance`
    /// is also told the least so far. No triangle in a box may be nearer than `at_least` says.
    pub fn nearest(
        &self,
        mut reach: f64,
        at_least: impl Fn(&Bounds) -> f64,
        distance: impl Fn(&Triangle, f64) -> f64,
    ) -> Option<(f64, Triangle, usize)> {
        let mut nearest = None;
        descend(self.0.root(), &mut reach, &at_least, &mut |Member(mesh, index), reach| {
            descend(mesh.triangles.root(), reach, &at_least, &mut |triangle, reach| {
                let distance = distance(triangle, *reach);
                if distance < *reach {
                    (*reach, nearest) = (distance, Some((distance, *triangle, *index)));
                }
            });
        });
        nearest
    }

    /// The distance from `part`, which lies within `own`, to the nearest mesh within `reach`, and its index.
    pub fn nearest_to(&self, part: &Part, own: &Bounds, mut reach: f64) -> Option<(f64, usize)> {
        let (mut nearest, at_least) = (None, |other: &Bounds| own.gap(other));
        descend(self.0.root(), &mut reach, &at_least, &mut |Member(mesh, index), reach| {
            let mut offer = |distance: f64, reach: &mut f64| {
                if distance < *reach {
                    (*reach, nearest) = (distance, Some((distance, *index)));
                }
            };
            match mesh.primitive_distance(part, *reach) {
                Some(distance) => offer(distance, reach),
                None => descend(mesh.triangles.root(), reach, &at_least, &mut |triangle, reach| {
                    offer(triangle.distance_to(part, *reach), reach)
                }),
            }
        });
        nearest
    }
}

fn bounds(envelope: &Envelope) -> Bounds {
    Bounds { low: envelope.lower().into(), high: envelope.upper().into() }
}

fn visit<T: RTreeObject<Envelope = Envelope>>(node: &ParentNode<T>, within: &Bounds, action: &mut impl FnMut(&T)) {
    for child in node.children().iter().filter(|child| within.meets(&bounds(&child.envelope()))) {
        match child {
            RTreeNode::Leaf(leaf) => action(leaf),
            RTreeNode::Parent(parent) => visit(parent, within, action),
        }
    }
}

/// Branch and bound, nearest box first. `offer` lowers `reach` when it finds something nearer.
fn descend<T: RTreeObject<Envelope = Envelope>>(
    node: &ParentNode<T>,
    reach: &mut f64,
    at_least: &impl Fn(&Bounds) -> f64,
    offer: &mut impl FnMut(&T, &mut f64),
) {
    /// More than a node of the tree usually has.
    const BATCH: usize = 8;
    for children in node.children().chunks(BATCH) {
        let mut order = [(f64::INFINITY, 0); BATCH];
        for (index, child) in children.iter().enumerate() {
            order[index] = (at_least(&bounds(&child.envelope())), index);
        }
        order[..children.len()].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (gap, index) in order {
            match &children[index] {
                _ if gap >= *reach => break,
                RTreeNode::Leaf(leaf) => offer(leaf, reach),
                RTreeNode::Parent(parent) => descend(parent, reach, at_least, offer),
            }
        }
    }
}
