//! Robots from URDF files. A file gives the links and joints, and one word says which kind of robot they make. Its
//! controllers, limits and contingency are then worked out from its masses and shapes.

mod arm;
mod gains;
mod mobile;
pub mod model;

pub use arm::Aim;

use super::description::require_goal;
use super::parameters::parameters;
use super::{Description, GainTable, Gains, Goal, GoalKind, Placed};
use crate::files::{Problem, Review};
use model::Model;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Arm,
    Wheeled,
    Balancer,
    Multirotor,
}

impl Kind {
    pub fn gain_tables() -> [GainTable; 4] {
        [gains::ARM, gains::ROVER, gains::BALANCER, gains::MULTIROTOR]
    }

    fn gain_table(self) -> GainTable {
        Self::gain_tables()[self as usize]
    }

    pub fn guess(model: &Model) -> Self {
        mobile::guess(model).unwrap_or(Self::Arm)
    }
}

parameters! {
    pub struct Build {
        path: String = String::new();
        #[serde(skip_serializing_if = "Option::is_none")]
        srdf: Option<String> = None;
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        args: BTreeMap<String, String> = BTreeMap::new();
        kind: Option<Kind> = None;
        start: Start = Start::default();
        /// of the robot; for an arm, of each joint that states none
        max_speed: Option<f64> = None, "m/s or rad/s", 0.01..=30.0;
        /// of each joint that states none
        max_effort: Option<f64> = None, "N m or N", 1e-6..=1e6;
        /// of each rotor
        max_thrust: Option<f64> = None, "N", 1e-4..=1e5;
        /// the names of the driven joints
        #[serde(skip_serializing_if = "Vec::is_empty")]
        wheels: Vec<String> = Vec::new();
        /// the names of the links that give thrust
        #[serde(skip_serializing_if = "Vec::is_empty")]
        rotors: Vec<String> = Vec::new();
        /// between the wheels and the floor
        friction: f64 = 1.0, "", 0.05..=2.0;
        time_step: Option<f64> = None, "s", 0.0005..=0.02;
    }
}

/// Where the root link is, and the joints.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Start {
    x: f64,
    y: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    z: Option<f64>,
    heading_deg: f64,
    joints: BTreeMap<String, f64>,
}

/// `Urdf(...)` in a world file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Urdf {
    pub build: Build,
    /// Present once the file has been read.
    #[serde(skip)]
    pub design: Option<Design>,
    /// A digest of the file and its meshes, which tells this robot from any other.
    #[serde(skip)]
    pub digest: String,
}

/// All of a robot but its gains.
#[derive(Clone, Debug)]
pub enum Design {
    Arm(Arc<arm::Design>),
    Mobile(Arc<mobile::Design>),
}

/// Why a robot cannot be made.
pub enum Fault {
    InFile(Problem),
    /// With the path of the world's field.
    InField(String, Problem),
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::InFile(problem)
    }
}

fn field(path: impl Into<String>) -> impl FnOnce(Problem) -> Fault {
    |problem| Fault::InField(path.into(), problem)
}

impl Design {
    pub fn new(model: Model, kind: Kind, build: &Build, aims: &[Aim], floor: f64) -> Result<Self, Fault> {
        let mut positions = model.neutral_positions();
        let given = named_positions(&model, &build.start.joints, "robot.start.joints")?;
        given.iter().for_each(|(&link, &position)| positions[link] = position);
        let positions = model.with_mimics(positions);
        Ok(match kind {
            Kind::Arm => Self::Arm(arm::Design::new(model, build, (&positions, &given), aims)?.into()),
            _ => Self::Mobile(mobile::Design::new(model, kind, build, positions, floor)?.into()),
        })
    }

    /// What was understood of the file, a line for each thing.
    pub fn describe(&self) -> Vec<String> {
        match self {
            Self::Arm(arm) => arm.describe(),
            Self::Mobile(mobile) => mobile.describe(),
        }
    }

    /// Half its width, and the radius of a ball round its base that holds all of it.
    pub fn size(&self) -> (f64, f64) {
        match self {
            Self::Arm(arm) => (arm.outline.radius, arm.outline.reach),
            Self::Mobile(mobile) => (mobile.silhouette.half_width(), mobile.silhouette.size),
        }
    }

    /// The goal, with the place that an arm's joints are asked to put its tip in.
    pub fn complete(&self, goal: Goal) -> Goal {
        if let Self::Arm(arm) = self { arm.complete(goal) } else { goal }
    }
}

/// The position of each joint that is named, by its link. A mimic joint stands for its leader.
fn named_positions(model: &Model, named: &BTreeMap<String, f64>, path: &str) -> Result<BTreeMap<usize, f64>, Fault> {
    /// Files round their limits, as 3.1415 for pi.
    const ROUNDING: f64 = 1e-3;
    let mut positions = BTreeMap::new();
    for (name, &position) in named {
        let link = model.find_joint(name).map_err(field(path))?;
        let (joint, most) = (model.joint(link), crate::files::limits::LENGTH);
        let (low, high) = joint.range.unwrap_or((-most, most));
        if !(low - ROUNDING..=high + ROUNDING).contains(&position) {
            let problem = Problem::new(format!("`{name}` must be from {low} to {high}, but is {position}"));
            return Err(field(path)(problem.help("joints are in radians and metres, as in the file")));
        }
        match joint.mimic.filter(|mimic| mimic.ratio != 0.0) {
            Some(mimic) => _ = positions.entry(mimic.leader).or_insert((position - mimic.offset) / mimic.ratio),
            None => _ = positions.insert(link, position.clamp(low, high)),
        }
    }
    Ok(positions)
}

impl Description for Urdf {
    fn gain_table(&self) -> Option<GainTable> {
        self.build.kind.map(Kind::gain_table)
    }

    fn review(&self, goal: &Goal, review: &mut Review) {
        match &self.design {
            Some(Design::Arm(_)) => {
                let suits = [GoalKind::Joints, GoalKind::Link, GoalKind::Reach].contains(&goal.kind);
                require_goal(suits, "Joints(positions: {\"elbow\": 0.5}, tolerance: 0.01)", review);
            }
            Some(_) => require_goal(goal.kind == GoalKind::Reach, "Reach(x: 5.0, y: 2.0, radius: 0.5)", review),
            None => {}
        }
    }

    fn build(&self, _floor: f64, gains: Option<&Gains>) -> Placed {
        match self.design.as_ref().zip(gains).expect("a file that could not be used has been reported") {
            (Design::Arm(design), gains) => arm::Arm::placed(design, gains),
            (Design::Mobile(design), gains) => mobile::Mobile::placed(design, gains),
        }
    }
}

impl Build {
    /// Checks what can be checked without the file.
    pub fn review(&self, review: &mut Review) {
        self.review_ranges("robot", review);
        let Start { x, y, z, heading_deg, .. } = self.start;
        review.finite("robot.start", &[x, y, z.unwrap_or_default(), heading_deg]);
        if self.path.is_empty() {
            review.report(
                "robot",
                Problem::new("the field `path` is missing").help("write, for example, `path: \"robot.urdf\"`"),
            );
        }
    }
}
