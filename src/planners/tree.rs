//! The tree of simulated motion that every planner grows.

use super::{Problem, Rest};
use crate::agenda::lineage;
use crate::geometry::Vec3;
use crate::robots::{Action, Snapshot, State};
use std::ops::{Index, IndexMut};

pub type NodeId = usize;

pub const ROOT: NodeId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    Untried,
    Unsafe,
    Safe(Rest),
}

/// A moment on a simulated trajectory, a few time steps after its parent.
pub struct Node {
    /// The root is its own parent.
    pub parent: NodeId,
    /// The action held since the parent; the root has none.
    pub action: Option<Action>,
    /// Whether the parent lies within the same trajectory segment.
    pub continues: bool,
    /// Whether that action was drawn at random, and not steered.
    pub sampled: bool,
    /// Time steps since launch.
    pub step: u64,
    pub state: State,
    pub snapshot: Snapshot,
    /// Where the timed path that the robot follows is at this step, if it follows one.
    pub intended: Option<Vec3>,
    pub cost_to_go: f64,
    /// The least cost to go that is known to be reachable from here; plans are ranked by it.
    pub lookahead_cost: f64,
    pub in_goal: bool,
    pub on_boundary: bool,
    /// Whether the contingency from here is safe.
    pub proof: Proof,
}

impl Node {
    pub fn new(step: u64, state: State, snapshot: Snapshot, cost_to_go: f64) -> Self {
        Self {
            parent: ROOT,
            action: None,
            continues: false,
            sampled: false,
            step,
            state,
            snapshot,
            intended: None,
            cost_to_go,
            lookahead_cost: cost_to_go,
            in_goal: false,
            on_boundary: false,
            proof: Proof::Untried,
        }
    }
}

/// Nodes in the order in which they were made, so a parent comes before its children.
pub struct Tree {
    nodes: Vec<Node>,
}

impl Tree {
    pub fn new(step: u64, state: State, snapshot: Snapshot) -> Self {
        Self { nodes: vec![Node::new(step, state, snapshot, f64::INFINITY)] }
    }

    pub fn root(&self) -> &Node {
        &self.nodes[ROOT]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The memory that it takes, with an allowance for a planner's index of it.
    pub fn bytes(&self) -> usize {
        const INDEX_ENTRY: usize = 128;
        let Node { snapshot, state, .. } = self.root();
        // A snapshot may hold each object's signals a second time.
        let signals = 2 * size_of_val(&*state.values);
        self.nodes.len() * (size_of::<Node>() + size_of_val(&**snapshot) + signals + INDEX_ENTRY)
    }

    pub fn add(&mut self, parent: NodeId, action: &Action, node: Node) -> NodeId {
        self.nodes.push(Node { parent, action: Some(action.clone()), ..node });
        self.nodes.len() - 1
    }

    /// Works out every node's cost to go again, after a change in what it rests on.
    pub fn reappraise(&mut self, problem: &Problem) {
        for node in &mut self.nodes {
            node.cost_to_go = problem.cost_to_go(&node.state);
            node.lookahead_cost = node.cost_to_go;
        }
    }

    /// The nodes from the root to `last`, both included.
    pub fn path_to(&self, last: NodeId) -> Vec<NodeId> {
        lineage(last, |node| self.nodes[node].parent)
    }

    /// Makes `root` the root, and keeps those of its descendants that are reached through `sound`
    /// nodes. Returns each old node's new place.
    pub fn retain(&mut self, root: NodeId, sound: impl Fn(NodeId) -> bool) -> Vec<Option<NodeId>> {
        let mut places: Vec<Option<NodeId>> = Vec::with_capacity(self.nodes.len());
        let mut kept = 0;
        self.nodes.retain_mut(|node| {
            let id = places.len();
            let parent = if id > root { places[node.parent].filter(|_| sound(id)) } else { (id == root).then_some(0) };
            places.push(parent.map(|_| kept));
            node.parent = parent.unwrap_or_default();
            kept += usize::from(parent.is_some());
            parent.is_some()
        });
        places
    }

    /// The trajectory segments among the nodes from `first` on, cut at period boundaries, as ranges.
    pub fn segments(&self, first: NodeId) -> impl Iterator<Item = std::ops::Range<NodeId>> + '_ {
        let mut end = first;
        self.nodes[first..].chunk_by(|before, node| node.continues && node.parent != ROOT && !before.on_boundary).map(
            move |run| {
                end += run.len();
                end - run.len()..end
            },
        )
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node]
    }
}
