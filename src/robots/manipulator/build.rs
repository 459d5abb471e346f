//! `Manipulator(...)` in a world file.

use super::grasp::Grasp;
use super::model::{Arm, EXTENSIONS, Joints, State};
use super::{GAINS, Manipulator};
use crate::files::{Problem, Review};
use crate::geometry::{Vec2, radians};
use crate::robots::description::{require_goal, require_start};
use crate::robots::parameters::parameters;
use crate::robots::{Description, GainTable, Gains, Goal, GoalKind, Placed};
use serde::{Deserialize, Serialize};

parameters! {
    /// Everything about the machine. A derived default is the default robot's value, scaled by how this
    /// one compares with that. The right finger mirrors the left.
    pub struct Build {
        /// of the first joint
        base: Option<[f64; 2]> = None;
        start: Option<Start> = None;
        /// of each segment, when it is drawn in
        segment_length: [f64; 3] = [0.6; 3], "m", 0.05..=10.0;
        segment_radius: f64 = 0.04 * size(segment_length), "m", 0.002..=1.0;
        /// how far each rod slides out of its sleeve
        max_extension: [f64; 3] = segment_length.map(|length| 0.5 * (length / 0.6)), "m", 0.01..=10.0;
        /// of each sleeve, and of each rod
        segment_mass: f64 = 1.5 * size(segment_length).powi(3), "kg", 0.005..=1e4;
        /// of each sleeve and each rod, with its motor
        segment_inertia: f64 = 0.3 * (segment_mass / 1.5) * size(segment_length).powi(2), "kg m^2", 1e-6..=1e6;
        /// from the wrist to the root of each finger
        palm: f64 = 0.05 * (segment_radius / 0.04), "m", 0.003..=2.0;
        /// of a finger's two links
        finger_length: [f64; 2] = [0.2, 0.15].map(|length| length * (palm / 0.05)), "m", 0.005..=5.0;
        finger_radius: f64 = 0.015 * (palm / 0.05), "m", 0.0005..=0.5;
        finger_mass: [f64; 2] = [0.4, 0.3].map(|mass| mass * (segment_mass / 1.5)), "kg", 0.001..=1e4;
        /// of a finger's two links, with their motors
        finger_inertia: [f64; 2] = [0.03, 0.02].map(|inertia| inertia * (segment_inertia / 0.3)), "kg m^2", 1e-8..=1e6;
        /// the lowest and highest angle of each arm joint
        arm_range_deg: [[f64; 2]; 3] = [[-180.0, 180.0], [-150.0, 150.0], [-150.0, 150.0]], "degrees", -180.0..=180.0;
        /// the lowest and highest angle of the left finger's two joints
        finger_range_deg: [[f64; 2]; 2] = [[-10.0, 90.0], [-120.0, 10.0]], "degrees", -180.0..=180.0;
        max_arm_speed: [f64; 3] = [1.5; 3], "rad/s", 0.05..=20.0;
        max_extension_speed: [f64; 3] = [0.5 * size(segment_length); 3], "m/s", 0.005..=20.0;
        max_finger_speed: f64 = 3.0, "rad/s", 0.05..=20.0;
        /// by default, enough to stop the stretched arm from top speed within 0.2 s
        max_arm_torque: [f64; 3] = [2000.0, 1200.0, 500.0]
            .map(|torque| torque * (segment_inertia / 0.3) * haste(max_arm_speed)), "N m", 1e-3..=1e10;
        max_extension_force: [f64; 3] = [800.0, 800.0, 500.0]
            .map(|force| force * (segment_mass / 1.5) * size(segment_length) * haste(max_arm_speed)), "N", 1e-3..=1e10;
        max_finger_torque: [f64; 2] = [60.0, 20.0]
            .map(|torque| torque * (segment_inertia / 0.3) * haste(max_arm_speed)), "N m", 1e-4..=1e10;
        /// the step of the physics and of the controllers
        time_step: f64 = 0.01, "s", 0.001..=0.02;
    }
}

/// The longest segment as a multiple of the default one.
fn size(segment_length: [f64; 3]) -> f64 {
    segment_length.into_iter().fold(0.0, f64::max) / 0.6
}

/// How many times the default robot's effort it takes to stop from these speeds.
fn haste(max_arm_speed: [f64; 3]) -> f64 {
    max_arm_speed.into_iter().fold(1.5, f64::max) / 1.5
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    arm_deg: [f64; 3],
    #[serde(default)]
    extension: [f64; 3],
    #[serde(default)]
    fingers_deg: [f64; 4],
}

impl Start {
    fn joints(&self) -> Joints {
        // Wrapping would confuse -180 degrees with 180, which are opposite limits of the first joint.
        let angle = |degrees: f64| if degrees.abs() <= 180.0 { degrees.to_radians() } else { radians(degrees) };
        Joints::from_iterator(
            self.arm_deg.map(angle).into_iter().chain(self.extension).chain(self.fingers_deg.map(angle)),
        )
    }

    fn review(&self, arm: &Arm, review: &mut Review) {
        for (joint, &value) in self.joints().iter().enumerate() {
            let (field, first) = [("arm_deg", 0), ("extension", 3), ("fingers_deg", 6)][(joint / 3).min(2)];
            let written =
                |value: f64| (if first == EXTENSIONS { value } else { value.to_degrees() } * 1e9).round() / 1e9;
            let path = format_args!("robot.start.{field}[{}]", joint - first);
            review.within(path, written(value), written(arm.low[joint]), written(arm.high[joint]));
        }
    }
}

impl Build {
    fn review_grasp(&self, arm: &Arm, goal: &Goal, review: &mut Review) {
        if goal.radius > 0.0 && Grasp::best_for(arm, goal.radius).is_none() {
            let problem =
                Problem::new(format!("the fingers cannot close round a cylinder of radius {} m", goal.radius));
            let [least, most] = [0.03, 0.14].map(|radius| (1e3 * radius * self.palm / 0.05).round() / 1e3);
            review.report("goal.radius", problem.help(format!("try radii from {least} to {most} m")));
        }
    }

    fn review_reach(&self, arm: &Arm, goal: &Goal, review: &mut Review) {
        let (distance, reach) = ((goal.position.xy() - Vec2::from(self.base.unwrap_or_default())).norm(), arm.reach());
        if distance > reach {
            let what = if goal.kind == GoalKind::Grasp { "cylinder" } else { "goal" };
            let problem =
                format!("the {what} is {distance:.2} m from the base, beyond the arm's reach of {reach:.2} m");
            review.report("goal", Problem::new(problem));
        }
    }
}

impl Description for Build {
    fn gain_table(&self) -> Option<GainTable> {
        Some(GAINS)
    }

    fn review(&self, goal: &Goal, review: &mut Review) {
        require_goal(
            matches!(goal.kind, GoalKind::Grasp | GoalKind::Deliver(_)),
            "Grasp(x: 2.0, y: 0.5, radius: 0.08)",
            review,
        );
        match self.base {
            Some(base) => review.finite("robot.base", &base),
            None => review.report("robot", Problem::new("the field `base` is missing").help("add `base: (0.0, 0.0),`")),
        }
        let (start, before) = (require_start(self.start, review), review.count());
        self.review_ranges("robot", review);
        for (name, ranges) in [("arm", &self.arm_range_deg[..]), ("finger", &self.finger_range_deg[..])] {
            for (index, &[low, high]) in ranges.iter().enumerate() {
                review.range(format_args!("robot.{name}_range_deg[{index}]"), (low, high));
            }
        }
        if review.count() == before {
            let arm = Arm::new(self);
            start.iter().for_each(|start| start.review(&arm, review));
            if goal.kind == GoalKind::Grasp {
                self.review_grasp(&arm, goal, review);
            }
            self.review_reach(&arm, goal, review);
        }
    }

    fn build(&self, floor: f64, gains: Option<&Gains>) -> Placed {
        let base = Vec2::from(self.base.unwrap_or_default()).push(floor + Manipulator::HEIGHT);
        let robot = Manipulator::new(Arm::new(self), base, gains.expect("a manipulator has gains"));
        Placed::new(robot, &State { joints: self.start.unwrap_or_default().joints(), rates: Joints::zeros() })
    }
}
