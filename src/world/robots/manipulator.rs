//! `Manipulator(...)` in a world file.

use super::{RobotSpec, require_goal, review_ranges};
use crate::files::{Problem, Review};
use crate::geometry::{Bounds, Vec2};
use crate::robots::manipulator::{GAINS, Grasp, HIGH, Joints, LOW, Manipulator, State, TOP_SPEED};
use crate::robots::{GainTable, Gains};
use crate::world::file::GoalFile;
use crate::world::obstacles::radians;
use crate::world::vehicle::{Placed, Vehicle};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ManipulatorFile {
    base: [f64; 2],
    start: Start,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Start {
    arm_deg: [f64; 3],
    #[serde(default)]
    extension: [f64; 3],
    #[serde(default)]
    fingers_deg: [f64; 4],
}

impl Start {
    fn joints(&self) -> Joints {
        // -180 degrees is one of the first joint's limits, and not the same as the other.
        let angle = |degrees: f64| if degrees.abs() <= 180.0 { degrees.to_radians() } else { radians(degrees) };
        Joints::from_iterator(
            self.arm_deg.map(angle).into_iter().chain(self.extension).chain(self.fingers_deg.map(angle)),
        )
    }
}

impl ManipulatorFile {
    pub fn robot(&self, floor: f64, gains: &Gains) -> Manipulator {
        Manipulator::new(Vec2::from(self.base).push(floor + Manipulator::HEIGHT), gains)
    }
}

impl RobotSpec for ManipulatorFile {
    fn gain_table(&self) -> Option<&'static GainTable> {
        Some(&GAINS)
    }

    fn review(&self, goal: &GoalFile, review: &mut Review) {
        /// From the base to the farthest centre that the fingers can close round, in metres.
        const REACH: f64 = 3.6;
        require_goal(matches!(goal, GoalFile::Grasp { .. }), "Grasp(x: 2.0, y: 0.5, radius: 0.08)", review);
        review.finite("robot.base", &self.base);
        for (joint, &value) in self.start.joints().iter().enumerate() {
            let (field, first) = [("arm_deg", 0), ("extension", 3), ("fingers_deg", 6)][(joint / 3).min(2)];
            let written = |value: f64| (if first == 3 { value } else { value.to_degrees() } * 1e9).round() / 1e9;
            let path = format!("start.{field}[{}]", joint - first);
            review_ranges(&[(&path, written(value), written(LOW[joint]), written(HIGH[joint]))], review);
        }
        if let &GoalFile::Grasp { x, y, radius } = goal {
            if radius > 0.0 && Grasp::best_for(radius).is_none() {
                let problem = Problem::new(format!("the fingers cannot close round a cylinder of radius {radius} m"));
                review.report("goal.radius", problem.help("radii from 0.03 to 0.14 m work"));
            }
            let distance = (Vec2::new(x, y) - Vec2::from(self.base)).norm();
            if distance > REACH {
                review.report(
                    "goal",
                    Problem::new(format!(
                        "the cylinder is {distance:.2} m from the base, beyond the arm's reach of {REACH} m"
                    )),
                );
            }
        }
    }

    fn build(&self, bounds: &Bounds, gains: Option<&Gains>) -> Box<dyn Vehicle> {
        let start = State { joints: self.start.joints(), rates: Joints::zeros() };
        let joints = Joints::from([0.0, 0.5, 0.5, 0.2, 0.2, 0.2, 0.5, -0.5, -0.5, 0.5]);
        let moving = State { joints, rates: Joints::from(TOP_SPEED) * 0.5 };
        let robot = self.robot(bounds.low.z, gains.expect("a manipulator has gains"));
        Placed::boxed(robot, start, Some((moving, "half its top speed".into())))
    }
}
