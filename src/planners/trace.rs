//! What one period of planning looked like, as plain lines.

use super::{NodeId, Search};
use crate::geometry::Vec3;
use crate::navigation::Field;

#[derive(Clone, Debug, Default)]
pub struct SearchTrace {
    /// The edges of the tree.
    pub tree: Vec<Vec<Vec3>>,
    /// What the planner tried outside the tree, such as screened rollouts.
    pub explored: Vec<Vec<Vec3>>,
    /// Closed outlines that the planner worked with, such as cells.
    pub regions: Vec<Vec<Vec3>>,
    /// Closed outlines through the ends of the lidar's latest beams.
    pub scan: Vec<Vec<Vec3>>,
    /// Closed outlines of the ground that the lidar has found free.
    pub known: Vec<Vec<Vec3>>,
    /// The surfaces that it has added to the map.
    pub surfaces: Vec<Vec<Vec3>>,
    /// The plan that the robot holds.
    pub plan: Vec<Vec3>,
    /// The proven contingency at the end of that plan.
    pub contingency: Vec<Vec3>,
    /// The navigation function, if it has changed.
    pub field: Option<Field>,
}

impl SearchTrace {
    /// The search's tree, thinned if it is large, and the plan that ends at `last`.
    pub fn of_tree(search: &Search, last: Option<NodeId>) -> Self {
        const MOST_EDGES: usize = 1500;
        let (tree, position) = (&search.tree, |node: NodeId| search.position(node));
        let thinning = tree.segments(1).count().div_ceil(MOST_EDGES).max(1);
        let edges = tree.segments(1).step_by(thinning);
        Self {
            tree: edges
                .map(|nodes| [tree[nodes.start].parent].into_iter().chain(nodes).map(position).collect())
                .collect(),
            plan: last.into_iter().flat_map(|last| tree.path_to(last)).map(position).collect(),
            ..Self::default()
        }
    }
}
