//! The tree of simulated motion, and the two sampling planners that grow it.

mod axes;
mod pdst;
mod rollout;
mod rrt;
mod scout;
mod subdivision;

pub use pdst::Pdst;
pub use rrt::Rrt;

use super::{Rest, Search};
use crate::geometry::Vec3;
use crate::robots::{Robot, Snapshot};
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
pub struct Node<R: Robot> {
    pub parent: NodeId,
    /// The action held since the parent; the root has none.
    pub action: Option<R::Action>,
    /// Whether the parent lies within the same trajectory segment.
    pub continues: bool,
    /// Time steps since launch.
    pub step: u64,
    pub state: R::State,
    pub snapshot: Snapshot<R>,
    /// Where the timed path that the robot follows is at this step, if it follows one.
    pub intended: Option<Vec3>,
    pub cost_to_go: f64,
    /// The least cost to go that is known to be reachable from here; plans are ranked by it.
    pub outlook: f64,
    pub in_goal: bool,
    pub on_boundary: bool,
    /// Whether the contingency from here is safe.
    pub proof: Proof,
}

impl<R: Robot> Node<R> {
    pub fn new(step: u64, state: R::State, snapshot: Snapshot<R>, cost_to_go: f64) -> Self {
        Self {
            parent: 0,
            action: None,
            continues: false,
            step,
            state,
            snapshot,
            intended: None,
            cost_to_go,
            outlook: cost_to_go,
            in_goal: false,
            on_boundary: false,
            proof: Proof::Untried,
        }
    }
}

/// Nodes in the order in which they were made, so a parent comes before its children.
pub struct Tree<R: Robot> {
    nodes: Vec<Node<R>>,
}

impl<R: Robot> Tree<R> {
    pub fn new(step: u64, state: R::State, snapshot: Snapshot<R>) -> Self {
        Self { nodes: vec![Node::new(step, state, snapshot, f64::INFINITY)] }
    }

    pub fn root(&self) -> &Node<R> {
        &self.nodes[ROOT]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The memory that it takes, with an allowance for a planner's index of it.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node<R>>() + 128)
    }

    pub fn add(&mut self, parent: NodeId, action: R::Action, node: Node<R>) -> NodeId {
        self.nodes.push(Node { parent, action: Some(action), ..node });
        self.nodes.len() - 1
    }

    /// The nodes from the root to `last`, both included.
    pub fn path_to(&self, last: NodeId) -> Vec<NodeId> {
        let parent = |&node: &NodeId| (node != ROOT).then(|| self.nodes[node].parent);
        let mut path: Vec<_> = std::iter::successors(Some(last), parent).collect();
        path.reverse();
        path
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

impl<R: Robot> Index<NodeId> for Tree<R> {
    type Output = Node<R>;

    fn index(&self, node: NodeId) -> &Node<R> {
        &self.nodes[node]
    }
}

impl<R: Robot> IndexMut<NodeId> for Tree<R> {
    fn index_mut(&mut self, node: NodeId) -> &mut Node<R> {
        &mut self.nodes[node]
    }
}

/// A random action and a random number of steps to hold it.
fn random_action<R: Robot>(search: &mut Search<R>, from: NodeId) -> (R::Action, u64) {
    let kind = search.settings.actions;
    let action = search.robot.sample_action(&search.tree[from].state, kind, &mut search.random);
    // A guided search needs only short random edges, to open up new places to be guided from.
    let longest = if search.guide.is_some() { 2.0 } else { 4.0 };
    let seconds = search.random.between(0.4, longest) * search.profile.response_time;
    (action, search.profile.steps(seconds))
}
