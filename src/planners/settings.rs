//! Which planner runs, and the `planner` section of a world.

use super::br_rrt::BrRrtSettings;
use super::channel::ChannelSettings;
use super::dkp::DkpSettings;
use super::ilqr::IlqrSettings;
use crate::geometry::Scene;
use crate::robots::{Actions, DynRobot};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// A planner, by the name that `--planner` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum PlannerKind {
    /// The path-directed subdivision tree.
    Pdst,
    /// The kinodynamic rapidly-exploring random tree.
    Rrt,
    /// Deterministic kinodynamic planning: a search over quadratic pieces.
    Dkp,
    /// Lines and arcs through a channel of square cells.
    Channel,
    /// An RRT of Reeds-Shepp paths, for cars. It always plans offline.
    BrRrt,
    /// A tree search and a trajectory optimiser, for robots with equations. It always plans offline.
    Ilqr,
    /// No planner: the contingency controller alone.
    None,
}

impl PlannerKind {
    pub(crate) const ALL: &[Self] =
        &[Self::Pdst, Self::Rrt, Self::Dkp, Self::Channel, Self::BrRrt, Self::Ilqr, Self::None];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pdst => "pdst",
            Self::Rrt => "rrt",
            Self::Dkp => "dkp",
            Self::Channel => "channel",
            Self::BrRrt => "br-rrt",
            Self::Ilqr => "ilqr",
            Self::None => "none",
        }
    }

    /// Whether it can only plan the whole way before launch.
    pub(crate) fn is_offline(self) -> bool {
        matches!(self, Self::BrRrt | Self::Ilqr)
    }

    /// Whether it screens actions with a guide and a cheap model.
    pub(crate) fn takes_guidance(self) -> bool {
        matches!(self, Self::Pdst | Self::Rrt)
    }

    /// What it needs of a robot, if `robot` lacks that.
    fn unmet_need(self, robot: &dyn DynRobot) -> Option<&'static str> {
        let has = robot.capabilities();
        match self {
            Self::Dkp | Self::Channel if has.situated.is_some() => {
                Some("a level floor, with no `ground`, `Solid`, `Sdf` or `objects`")
            }
            Self::Dkp | Self::Channel if has.drive.is_none() => {
                Some("a controller that follows timed paths on the floor")
            }
            Self::BrRrt if has.steering.is_none() => {
                Some("a car that can reverse, tows nothing and is not stepped by Euler's method")
            }
            Self::Ilqr if has.equations.is_none() => Some("a robot that is integrated from equations"),
            _ => None,
        }
    }

    /// An error names what it cannot plan among.
    pub(crate) fn check_scene(self, scene: &Scene) -> Result<(), String> {
        if self == Self::Ilqr && !scene.meshes.is_empty() {
            return Err("`ilqr` cannot plan a flight among meshes or `ground`; use `--planner pdst`".into());
        }
        if !scene.zones.is_empty() && !self.takes_guidance() && self != Self::None {
            return Err(format!("`{self}` cannot keep to the speed limits of `zones`; use `--planner pdst`"));
        }
        match scene.strangers().next().filter(|_| !self.takes_guidance() && self != Self::None) {
            Some(_) => {
                Err(format!("`{self}` cannot plan among movers with `predictable: false`; use `--planner pdst`"))
            }
            None => Ok(()),
        }
    }

    /// Those that can plan for `robot`.
    pub(crate) fn suited_to(robot: &dyn DynRobot) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|kind| kind.unmet_need(robot).is_none())
    }

    /// An error gives the reason why it cannot plan for `robot`, and the planners that can.
    pub(crate) fn check(self, robot: &dyn DynRobot) -> Result<(), String> {
        let Some(need) = self.unmet_need(robot) else { return Ok(()) };
        let others =
            Self::suited_to(robot).filter(|&kind| kind != Self::None).map(|kind| format!("`--planner {kind}`"));
        let (name, others) = (robot.name(), Vec::from_iter(others).join(", "));
        Err(format!("`{self}` cannot plan for this {name}: it needs {need}; use one of {others}"))
    }
}

impl fmt::Display for PlannerKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for PlannerKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            format!("there is no planner `{name}`; the planners are {}", names.join(", "))
        })
    }
}

impl TryFrom<String> for PlannerKind {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<PlannerKind> for String {
    fn from(kind: PlannerKind) -> Self {
        kind.name().into()
    }
}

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
