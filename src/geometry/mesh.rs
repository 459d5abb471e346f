//! Triangle meshes, indexed so that a query costs little more in a fine one than in a coarse one.

use super::{Bounds, Part, Triangle, Vec2, Vec3};
use rstar::{AABB, ParentNode, RTree, RTreeNode, RTreeObject};
use std::sync::Arc;

type Envelope = AABB<[f64; 3]>;

#[derive(Debug)]
pub struct Mesh(RTree<Triangle>);

impl Mesh {
    /// Triangles with no area are left out, and there is no mesh if none is left.
    pub fn new(mut triangles: Vec<Triangle>) -> Option<Arc<Self>> {
        triangles.retain(|triangle| triangle.normal() != Vec3::zeros());
        (!triangles.is_empty()).then(|| Arc::new(Self(RTree::bulk_load(triangles))))
    }

    pub fn bounds(&self) -> Bounds {
        bounds(&self.0.root().envelope())
    }

    pub fn len(&self) -> usize {
        self.0.size()
    }

    pub fn triangles(&self) -> impl Iterator<Item = &Triangle> {
        self.0.iter()
    }

    /// The heights at which it crosses the vertical line through `place`.
    pub fn crossings(&self, place: Vec2) -> Vec<f64> {
        // Off the round numbers that corners tend to have, so that no edge is crossed twice.
        let (place, mut heights) = (place + Vec2::new(1.3e-7, 2.9e-7), Vec::new());
        visit(self.0.root(), &Bounds::column(place, place), &mut |triangle| heights.extend(triangle.height_at(place)));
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
        self.0.0.root().envelope()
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
        self.visit_meshes(within, |mesh, index| visit(mesh.0.root(), within, &mut |triangle| action(triangle, index)));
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
            descend(mesh.0.root(), reach, &at_least, &mut |triangle, reach| {
                let distance = distance(triangle, *reach);
                if distance < *reach {
                    (*reach, nearest) = (distance, Some((distance, *triangle, *index)));
                }
            });
        });
        nearest
    }

    /// The distance from `part` to the nearest mesh within `reach`, and its index.
    pub fn nearest_to(&self, part: &Part, reach: f64) -> Option<(f64, usize)> {
        let ((low, high), (bottom, top)) = (part.extent(), part.height_range());
        let own = Bounds { low: low.push(bottom), high: high.push(top) };
        let nearest = self.nearest(reach, |other| own.gap(other), |triangle, reach| triangle.distance_to(part, reach));
        nearest.map(|(distance, _, index)| (distance, index))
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
