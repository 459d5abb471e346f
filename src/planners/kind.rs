//! The planners by name, and which robots and worlds each can plan for.

use crate::geometry::Scene;
use crate::robots::DynRobot;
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
        if self.takes_guidance() || self == Self::None {
            return Ok(());
        }
        if !scene.zones.is_empty() {
            return Err(format!("`{self}` cannot keep to the speed limits of `zones`; use `--planner pdst`"));
        }
        if scene.strangers().next().is_some() {
            return Err(format!("`{self}` cannot plan among movers with `predictable: false`; use `--planner pdst`"));
        }
        Ok(())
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
