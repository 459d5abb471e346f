//! The `planner.br_rrt` section of a world.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    /// One tree from the start, whose nodes are found by position alone.
    Paper,
    /// A tree from either end, shunts where they are hemmed in, and nodes found by heading too.
    Extended,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BrRrtSettings {
    pub form: Form,
    /// The longest edge, in metres; by default the turning radius.
    pub edge_length: Option<f64>,
    /// Among how many nearest nodes the one to extend is drawn.
    pub neighbours: u32,
    /// The width of Boxify's strips, in metres.
    pub obstacle_strip: f64,
    pub body_strip: f64,
    /// The farthest that collision samples are apart, in metres of arc.
    pub spacing: f64,
    /// How many shortcuts are tried on each path found.
    pub shortcuts: u32,
    /// The most paths to find and choose from; fewer if they are hard to find.
    pub paths: u32,
}

impl Default for BrRrtSettings {
    fn default() -> Self {
        Self {
            form: Form::Extended,
            edge_length: None,
            neighbours: 5,
            obstacle_strip: 1.0,
            body_strip: 0.25,
            spacing: 0.5,
            shortcuts: 400,
            paths: 8,
        }
    }
}
