//! What one period of planning looked like, as plain lines.

use crate::geometry::Vec3;
use crate::navigation::Field;

#[derive(Clone, Debug, Default)]
pub struct Sketch {
    /// The edges of the tree.
    pub tree: Vec<Vec<Vec3>>,
    /// What the planner tried outside the tree, such as screened rollouts.
    pub explored: Vec<Vec<Vec3>>,
    /// Closed outlines that the planner worked with, such as cells.
    pub regions: Vec<Vec<Vec3>>,
    /// The plan that the robot holds.
    pub plan: Vec<Vec3>,
    /// The proven contingency at the end of that plan.
    pub contingency: Vec<Vec3>,
    /// The navigation function, if it has changed.
    pub field: Option<Field>,
}
