//! The manipulator among objects, which it holds by squeezing them between its fingers.

use super::grasp::{Grasp, reach};
use super::model::{FINGERS, Joints};
use super::{Action, Manipulator};
use crate::geometry::{Rolling, Vec2, bearing, direction, left_of};
use crate::physics::loose::Site;
use crate::robots::{self, DynRobot, Hand, Placed, Situable, adapter};
use std::f64::consts::PI;
use std::sync::Arc;

impl Manipulator {
    pub(super) fn adapt_on(self, site: Option<&Arc<Site>>) -> Arc<dyn DynRobot> {
        let Some(site) = site else { return robots::adapt(self) };
        let situated = Self { site: Some(site.clone()), ..self.clone() };
        adapter::adapt_on(situated, self, site, |robot, simulator, efforts, objects, walls| {
            simulator.step_among(&robot.arm, robot.base.xy(), efforts, objects, walls)
        })
    }
}

impl Situable for Manipulator {
    fn rolling(&self) -> Option<Rolling> {
        None
    }

    fn on(&self, site: &Arc<Site>, start: &robots::State) -> Placed {
        Placed::among_objects(self.clone().adapt_on(Some(site)), start.clone())
    }
}

impl Hand for Manipulator {
    fn fits(&self, radius: f64) -> bool {
        Grasp::best_for(&self.arm, radius).is_some()
    }

    fn carrying(&self, state: &robots::State, center: Vec2, radius: f64) -> robots::Joints {
        let (arm, base, held) = (self.arm.clone(), self.base.xy(), state.native(self).joints);
        let shape = Grasp::best_for(&arm, radius)
            .unwrap_or(Grasp { depth: radius, finger: [held[FINGERS], held[FINGERS + 1]] });
        let finger = shape.squeezed(&arm, radius);
        let [elbow, wrist] = arm.links(&held).ends[2];
        let (along, offset) = (direction(bearing(wrist - elbow)), center - base - wrist);
        let offset = Vec2::new(along.dot(&offset), along.perp(&offset));
        let action = move |rates: &[f64]| Action::Carry {
            rates: Joints::from_fn(|joint, _| rates.get(joint).copied().unwrap_or_default()),
            finger,
        };
        robots::Joints::new(self, &Self::joint_signals()[..FINGERS], action).goal_poses(move |goal, random| {
            let (heading, anywhere) = (random.within(PI), arm.pose_at([(); 10].map(|()| random.between(0.0, 1.0))));
            let wrist =
                goal.position.xy() - base - direction(heading) * offset.x - left_of(direction(heading)) * offset.y;
            Vec::from_iter(reach(&arm, anywhere, wrist, heading).map(|pose| pose.as_slice()[..FINGERS].to_vec()))
        })
    }
}
