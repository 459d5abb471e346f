//! A planar arm of three telescopic segments with a two-fingered hand: ten joints in all.

mod build;
mod controller;
mod dynamics;
mod grasp;
mod model;
mod simulator;
mod site;
#[cfg(test)]
mod tests;
mod trials;

pub use build::Build;

use super::trials::{Spread, Trials};
use super::{Actions, Capabilities, DynRobot, Gains, Goal, ModelError, Profile, Random, Robot, Tunable};
use super::{Shape, Signal, Solid, Unit, Violation};
use crate::geometry::{Part, Pose, Vec3};
use crate::physics::loose::Site;
use controller::{Controller, GAINS, Held, SPEED_SHARE};
use model::{Arm, FINGERS, Joints, State, is_prismatic};
use simulator::ManipulatorSimulator;
use std::sync::Arc;

/// Rapier holds a joint that rests on its limit only to within this, in metres or radians.
const JOINT_PLAY: f64 = 0.002;

macro_rules! joint_names {
    ($suffix:literal) => {
        joint_names!($suffix: "arm_1" "arm_2" "arm_3" "extension_1" "extension_2" "extension_3" "finger_1" "finger_2" "finger_3" "finger_4")
    };
    ($suffix:literal: $($name:literal)*) => { [$(concat!($name, $suffix)),*] };
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// The speed of each joint.
    Rates(Joints),
    /// The same for the arm, while the left finger presses towards these angles and the right mirrors it.
    Carry {
        rates: Joints,
        finger: [f64; 2],
    },
    Efforts(Joints),
}

#[derive(Clone, Debug)]
pub struct Manipulator {
    arm: Arm,
    /// The first joint; its height is that of the plane which the arm works in.
    base: Vec3,
    site: Option<Arc<Site>>,
    controller: Controller,
    gains: Gains,
}

impl Manipulator {
    /// Of the arm's plane above the floor.
    const HEIGHT: f64 = 0.2;

    fn new(arm: Arm, base: Vec3, gains: &Gains) -> Self {
        Self { controller: Controller::new(gains, arm.build.time_step), arm, base, site: None, gains: gains.clone() }
    }

    /// The names of each joint's position and rate.
    fn joint_signals() -> Vec<(&'static str, &'static str)> {
        joint_names!("").into_iter().zip(joint_names!("_rate")).collect()
    }
}

impl Robot for Manipulator {
    type State = State;
    type Action = Action;
    type Control = [f64; 10];
    type Contingency = Held;
    type Simulator = ManipulatorSimulator;

    fn profile(&self) -> Profile {
        let Build { time_step, palm, finger_radius, segment_length, max_arm_speed, .. } = self.arm.build;
        // About as fast as the last joint alone swings the hand.
        let speed = max_arm_speed[2] * (segment_length[2] + palm + finger_radius);
        let profile = Profile::new("manipulator", time_step, palm + finger_radius, speed);
        Profile { heights: (f64::INFINITY, f64::INFINITY), settling_time: 3.0, ..profile }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> ManipulatorSimulator {
        ManipulatorSimulator::new(&self.arm, start, error)
    }

    fn signals(&self) -> Vec<Signal> {
        let each = |names: [&'static str; 10], units: [Unit; 2], [low, high]: [Joints; 2], weight: f64| {
            (0..10).map(move |joint| {
                Signal::limited(names[joint], units[usize::from(is_prismatic(joint))], low[joint], high[joint])
                    .weighted(weight)
            })
        };
        let Arm { low, high, top_speed, max_effort, .. } = self.arm;
        let (speeds, efforts) = ([-top_speed, top_speed], [-max_effort, max_effort]);
        [Signal::position("grip_x", 0), Signal::position("grip_y", 1)]
            .into_iter()
            .chain(each(joint_names!(""), [Unit::Radians, Unit::Metres], [low, high], 0.1))
            .chain(each(joint_names!("_rate"), [Unit::RadiansPerSecond, Unit::MetresPerSecond], speeds, 0.0))
            .chain(each(joint_names!("_effort"), [Unit::NewtonMetres, Unit::Newtons], efforts, 0.0))
            .collect()
    }

    fn values(&self, state: &State, values: &mut [f64]) {
        values[..2].copy_from_slice(self.position(state).xy().as_slice());
        values[2..12].copy_from_slice(state.joints.as_slice());
        values[12..22].copy_from_slice(state.rates.as_slice());
    }

    fn state(&self, values: &[f64]) -> State {
        State { joints: Joints::from_row_slice(&values[2..12]), rates: Joints::from_row_slice(&values[12..22]) }
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        /// Tight places need slow moves, and moves of only some joints.
        const SLOWEST: f64 = 0.1;
        const MOVING: f64 = 0.6;
        /// In seconds: raw efforts reach the drawn rates in this time.
        const RAMP: f64 = 0.5;
        let vigour = SPEED_SHARE * random.between(SLOWEST, 1.0);
        let rates = Joints::from_fn(|joint, _| {
            if random.chance(MOVING) { random.within(vigour * self.arm.top_speed[joint]) } else { 0.0 }
        });
        match kind {
            Actions::SetPoints => Action::Rates(rates),
            // Efforts drawn joint by joint would whip the light links past their limits within a step or two.
            Actions::Torques => Action::Efforts(dynamics::efforts(&self.arm, state, &((rates - state.rates) / RAMP))),
        }
    }

    fn control(&self, state: &State, action: &Action) -> [f64; 10] {
        let efforts = match action {
            Action::Rates(rates) => {
                dynamics::efforts(&self.arm, state, &self.controller.accelerations(&self.arm, state, rates))
            }
            Action::Carry { rates, finger } => {
                let closing = (grasp::with_fingers(state.joints, *finger) - state.joints) * self.controller.k_hold;
                return self.control(state, &Action::Rates(rates + closing));
            }
            Action::Efforts(efforts) => *efforts,
        };
        std::array::from_fn(|joint| efforts[joint].clamp(-self.arm.max_effort[joint], self.arm.max_effort[joint]))
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let more = (planned.joints - observed.joints) * self.controller.k_track;
        match action {
            Action::Rates(rates) => Action::Rates(rates + more),
            &Action::Carry { rates, finger } => {
                Action::Carry { rates: rates + grasp::with_fingers(more, [0.0; 2]), finger }
            }
            Action::Efforts(efforts) => {
                // The efforts are held for several steps, so the correction has to be gentle.
                let catching_up = (planned.rates + more - observed.rates) * 2.0 * self.controller.k_track;
                Action::Efforts(
                    efforts
                        + dynamics::efforts(&self.arm, &State { rates: Joints::zeros(), ..*observed }, &catching_up),
                )
            }
        }
    }

    fn begin_contingency(&self, _: &State) -> Held {
        None
    }

    fn contingency(&self, held: &mut Held, state: &State) -> Action {
        Action::Rates(self.controller.brake(&self.arm, held, state))
    }

    fn settled(&self, held: &Held, state: &State, room: &mut Vec<Part>) -> bool {
        /// In metres: the most creep that counts as settled, and what Rapier's joints add to it.
        const STILL: f64 = 0.001;
        const PLAY: f64 = 1e-4;
        let Some(creep) = self.controller.creep(&self.arm, held, state).map(|creep| self.arm.sweep(&creep) + PLAY)
        else {
            return false;
        };
        let links = self.arm.links(&state.joints);
        let still = creep < STILL && links.self_clearance(1.0) > 2.0 * creep;
        room.extend(links.parts(self.base.xy()).map(|part| part.grown(creep)).into_iter().filter(|_| still));
        still
    }

    fn position(&self, state: &State) -> Vec3 {
        self.base + self.arm.links(&state.joints).grip().push(0.0)
    }

    fn speed(&self, state: &State) -> f64 {
        /// In seconds: the step of the finite difference.
        const MOMENT: f64 = 1e-5;
        (self.arm.links(&(state.joints + state.rates * MOMENT)).grip() - self.arm.links(&state.joints).grip()).norm()
            / MOMENT
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.extend(self.arm.links(&state.joints).parts(self.base.xy()));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        self.arm.sweep(&(to.joints - from.joints))
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        if self.arm.links(&state.joints).self_clearance(1e-6) <= 0.0 {
            Some(Violation::Collision("hits itself"))
        } else if !(0..10).all(|joint| {
            (self.arm.low[joint] - JOINT_PLAY..=self.arm.high[joint] + JOINT_PLAY).contains(&state.joints[joint])
        }) {
            Some(Violation::Limit("has a joint past its limit"))
        } else {
            (self.arm.duration(&state.rates) > 1.0).then_some(Violation::Limit("has a joint over its speed limit"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        self.arm.links(&state.joints).grasp_slack((goal.position - self.base).xy(), goal.radius) > 0.0
    }

    /// At each joint, halfway along each segment, and at the fingertips.
    fn sensors(&self, state: &State) -> Vec<Vec3> {
        let links = self.arm.links(&state.joints).ends;
        let on_segments = links[..3].iter().flat_map(|&[start, end]| [start, (start + end) / 2.0]);
        on_segments.chain([2, 4, 6].map(|link| links[link][1])).map(|point| self.base + point.push(0.0)).collect()
    }

    fn solids(&self) -> Vec<Solid> {
        let link = |body: usize, radius: f64, length: f64, color: u32| {
            Solid::new(body, Shape::Capsule { radius, length }, color).along(0)
        };
        let hub =
            |body: usize, radius: f64, length: f64| Solid::new(body, Shape::Cylinder { radius, length }, 0x23272f);
        let Build { segment_length, segment_radius, finger_length, finger_radius, .. } = self.arm.build;
        let mut solids =
            vec![hub(0, segment_radius, Self::HEIGHT).at(-segment_length[0] / 2.0, 0.0, -Self::HEIGHT / 2.0)];
        for (segment, length) in segment_length.into_iter().enumerate() {
            solids.push(link(segment, segment_radius, length, 0xf2711c));
            solids.push(link(segment + 3, 0.9 * segment_radius, length, 0xd5dae2));
            solids.push(hub(segment, 1.02 * segment_radius, 2.6 * segment_radius).at(-length / 2.0, 0.0, 0.0));
        }
        solids.extend((FINGERS..10).map(|body| link(body, finger_radius, finger_length[body % 2], 0x2563eb)));
        solids
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        let motions = dynamics::body_motions(&self.arm, state, &Joints::zeros());
        motions
            .iter()
            .map(|motion| Pose::new(self.base + motion.position.push(0.0), Vec3::z() * motion.angle))
            .collect()
    }

    fn capabilities(&self) -> Capabilities {
        let (signals, this) = (Self::joint_signals(), Arc::new(self.clone()));
        let joints = super::Joints::new(self, &signals, |rates| Action::Rates(Joints::from_row_slice(rates)))
            .goal_poses(grasp::sampler(self.arm.clone(), self.base.xy()));
        Capabilities {
            tunable: Some(this.clone()),
            situable: Some(this.clone()),
            hand: Some(this),
            ..Capabilities::new()
        }
        .joints(joints)
    }
}

impl Tunable for Manipulator {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        Self::new(self.arm.clone(), self.base, gains).adapt_on(self.site.as_ref())
    }

    fn trials(&self, spread: &mut Spread) -> Option<Trials> {
        Some(trials::trials(self, spread))
    }

    fn stop_test(&self) -> Option<(super::State, String)> {
        let moving = State { joints: self.arm.pose_at(trials::BENT), rates: self.arm.top_speed * 0.5 };
        Some((super::State::of(self, &moving), "half its top speed".into()))
    }
}
