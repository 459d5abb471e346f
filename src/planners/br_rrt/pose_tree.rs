//! A tree of poses joined by arcs, with an R-tree to find its nodes by.

use crate::agenda::{Agenda, lineage};
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::direction;
use crate::robots::Random;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::HashSet;

pub struct Node {
    pub pose: PlanarPose,
    /// A root is its own parent.
    pub parent: usize,
    pub edge: Vec<Segment>,
    /// Whether it ends a short shunt. Only shunts lead on from there, so it is not in the R-tree.
    pub cramped: bool,
    /// The edges between it and its root.
    depth: u32,
}

pub struct PoseTree {
    pub nodes: Vec<Node>,
    index: RTree<GeomWithData<[f64; 4], usize>>,
    /// The metres that a radian of heading counts as.
    swing: f64,
    /// Nodes that have not been shunted from, by their depth.
    unshunted: Agenda<usize>,
    /// The cells in which shunts have ended, each with its scale.
    visited: HashSet<[i64; 4]>,
}

impl PoseTree {
    pub fn new(roots: &[PlanarPose], swing: f64) -> Self {
        let (nodes, index, visited) = Default::default();
        let mut tree = Self { nodes, index, swing, unshunted: Agenda::new(), visited };
        for &pose in roots {
            tree.insert(Node { pose, parent: tree.nodes.len(), edge: Vec::new(), cramped: false, depth: 0 });
        }
        tree
    }

    fn key(&self, pose: PlanarPose) -> [f64; 4] {
        let facing = direction(pose.heading) * self.swing;
        [pose.position.x, pose.position.y, facing.x, facing.y]
    }

    fn insert(&mut self, node: Node) {
        if !node.cramped {
            self.index.insert(GeomWithData::new(self.key(node.pose), self.nodes.len()));
        }
        self.unshunted.push(node.depth.into(), self.nodes.len());
        self.nodes.push(node);
    }

    pub fn add(&mut self, parent: usize, edge: Vec<Segment>, cramped: bool) {
        let (pose, depth) = (self.nodes[parent].pose.after_all(&edge), self.nodes[parent].depth + 1);
        self.insert(Node { pose, parent, edge, cramped, depth });
    }

    /// A random one of the `count` nodes nearest to `pose`.
    pub fn near(&self, pose: PlanarPose, count: u32, random: &mut Random) -> usize {
        let rank = random.below(self.index.size().min(count as usize));
        self.index.nearest_neighbor_iter(self.key(pose)).nth(rank).map_or(0, |entry| entry.data)
    }

    /// The node with the fewest edges to it among those that have not been shunted from.
    pub fn next_to_shunt(&mut self) -> Option<usize> {
        self.unshunted.pop().map(|(_, node)| node)
    }

    /// Adds a shunt unless an earlier one has ended in the same cell. The shorter the shunt, the
    /// tighter the spot, and so the smaller the cell.
    pub fn add_if_new(&mut self, parent: usize, shunt: Segment, fineness: f64) {
        /// A shunt shorter than this share of the swing ends in a cramped place.
        const CRAMPED: f64 = 0.4;
        let (pose, scale) = (self.nodes[parent].pose.after(shunt), shunt.length.abs().log2().round());
        let side = scale.exp2() / fineness;
        let cell = [pose.position.x / side, pose.position.y / side, 2.0 * self.swing * pose.heading / side, scale];
        if self.visited.insert(cell.map(|coordinate| coordinate.round() as i64)) {
            self.add(parent, vec![shunt], shunt.length.abs() < CRAMPED * self.swing);
        }
    }

    /// The path from its root to `node`.
    pub fn path_to(&self, node: usize) -> Vec<Segment> {
        lineage(node, |node| self.nodes[node].parent)
            .into_iter()
            .flat_map(|node| self.nodes[node].edge.clone())
            .collect()
    }
}
