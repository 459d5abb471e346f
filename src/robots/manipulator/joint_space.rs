//! The manipulator as a planner of paths through joint space sees it.

use super::controller::RAMP_TIME;
use super::grasp::{Grasp, reach, with_fingers};
use super::model::{EXTENSIONS, FINGERS, Joints};
use super::{Action, Manipulator};
use crate::geometry::{Part, direction};
use crate::robots::{self, Goal, GoalSampler, Joint, JointSpace, Numbers, Random};
use std::f64::consts::PI;

/// Finger angles for passing through gaps, and for coming up to the cylinder.
const NARROW: [f64; 2] = [0.0, 0.0];
const OPEN: [f64; 2] = [0.8, -0.5];

impl Manipulator {
    /// A grasp from a random side; then the hand opened, drawn back, and closed again.
    fn sample_grasp(&self, grasp: &Grasp, goal: &Goal, random: &mut Random) -> Vec<Numbers> {
        /// In radians: enough to let go.
        const RELEASE: f64 = 0.15;
        let (arm, heading) = (&self.arm, random.within(PI));
        let anywhere = arm.pose_at(std::array::from_fn(|_| random.between(0.02, 0.98)));
        let wrist_at = |depth: f64| (goal.position - self.base).xy() - direction(heading) * depth;
        let Some(holding) = reach(arm, with_fingers(anywhere, grasp.finger), wrist_at(grasp.depth), heading) else {
            return Vec::new();
        };
        let opened = with_fingers(holding, [grasp.finger[0] + RELEASE, OPEN[1].max(-grasp.finger[0])]);
        let drawn_back = reach(arm, opened, wrist_at(goal.radius + arm.levers[FINGERS] + arm.build.palm), heading);
        let poses = [Some(holding), Some(opened), drawn_back, drawn_back.map(|pose| with_fingers(pose, NARROW))];
        poses.into_iter().flatten().map(|pose| pose.as_slice().into()).collect()
    }

    /// `pose` with the hand moved roughly along its own axis, more often back than forward.
    fn slide_hand(&self, from: &Joints, pose: Joints, random: &mut Random) -> Joints {
        let (wrist, length) = (self.arm.links(from).ends[2][1], self.arm.build.segment_length[2]);
        let heading = from.rows(0, 3).sum() + random.within(0.3);
        let wrist = wrist + direction(heading + random.within(0.4)) * length * random.between(-1.0, 0.5);
        reach(&self.arm, pose, wrist, heading).unwrap_or(pose)
    }
}

impl JointSpace for Manipulator {
    fn joints(&self) -> Vec<Joint> {
        let arm = &self.arm;
        let joint = |i| Joint { low: arm.low[i], high: arm.high[i], top_speed: arm.top_speed[i], lever: arm.levers[i] };
        (0..10).map(joint).collect()
    }

    fn ramp_time(&self) -> f64 {
        RAMP_TIME
    }

    fn positions(&self, state: &robots::State) -> Numbers {
        state.native(self).joints.as_slice().into()
    }

    fn action(&self, rates: &[f64]) -> robots::Action {
        robots::Action::new(Action::Rates(Joints::from_row_slice(rates)))
    }

    fn outline(&self, positions: &[f64], reach: f64, parts: &mut Vec<Part>) -> f64 {
        let links = self.arm.links(&Joints::from_row_slice(positions));
        parts.extend(links.parts(self.base.xy()));
        links.self_clearance(reach)
    }

    fn goal_sampler(&self, goal: &Goal) -> Option<GoalSampler> {
        let (this, grasp, goal) = (self.clone(), Grasp::best_for(&self.arm, goal.radius)?, *goal);
        Some(Box::new(move |random| this.sample_grasp(&grasp, &goal, random)))
    }

    /// Heads for `anywhere`, or moves a few joints towards it, or slides the hand; each about as often.
    fn propose(&self, from: &[f64], anywhere: &[f64], random: &mut Random) -> Numbers {
        let (from, anywhere) = (Joints::from_row_slice(from), Joints::from_row_slice(anywhere));
        if random.chance(0.3) {
            return with_fingers(anywhere, NARROW).as_slice().into();
        }
        let (mut target, slides) = (from, random.chance(0.55));
        for joint in if slides { EXTENSIONS } else { 0 }..FINGERS {
            if random.chance(0.35) {
                target[joint] += (anywhere[joint] - from[joint]) * random.between(0.0, 1.0);
            }
        }
        if slides {
            target = self.slide_hand(&from, target, random);
        }
        match random.below(8) {
            0..4 => target = with_fingers(target, NARROW),
            4 => target = with_fingers(target, OPEN),
            5 => target.rows_mut(FINGERS, 4).copy_from(&anywhere.rows(FINGERS, 4)),
            _ => {}
        }
        target.as_slice().into()
    }
}
