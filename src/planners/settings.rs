//! The `planner` section of a world.

use super::br_rrt::BrRrtSettings;
use super::channel::ChannelSettings;
use super::dkp::DkpSettings;
use super::ilqr::IlqrSettings;
use crate::robots::Actions;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlannerSettings {
    pub actions: Actions,
    /// The share of iterations that head for the goal; by default each planner's own.
    pub goal_bias: Option<f64>,
    /// Whether to screen actions on the robot's cheap model. Without it the planners are the thesis's.
    pub guided: bool,
    /// Whether to use steering, cheap models and costs that were written for a particular robot.
    pub hints: bool,
    /// How many variations of a guided branch are tried on the cheap model once one works.
    pub rollouts: u32,
    pub dkp: DkpSettings,
    pub channel: ChannelSettings,
    pub br_rrt: BrRrtSettings,
    pub ilqr: IlqrSettings,
}

impl Default for PlannerSettings {
    fn default() -> Self {
        Self {
            actions: Actions::default(),
            goal_bias: None,
            guided: true,
            hints: true,
            rollouts: 24,
            dkp: DkpSettings::default(),
            channel: ChannelSettings::default(),
            br_rrt: BrRrtSettings::default(),
            ilqr: IlqrSettings::default(),
        }
    }
}
