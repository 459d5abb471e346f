//! An arm on a fixed base, under gravity.

mod controller;
mod design;
mod outline;
mod simulator;
mod target;

pub use design::Design;
pub use target::Aim;

use crate::geometry::{Part, Pose, Vec3};
use crate::physics::mechanism::Mechanism;
use crate::robots::{Action, Actions, Capabilities, Column, Contingency, Control, DynRobot, DynSimulator, Gains, Goal};
use crate::robots::{
    Identity, Joints, ModelError, Numbers, Placed, Profile, Random, Signal, Solid, Spec, State, Tunable, Violation,
};
use controller::{Brake, Controller, SPEED_SHARE};
use design::FIRST_JOINT;
use simulator::ArmSimulator;
use std::sync::Arc;

enum Command {
    /// For each planned joint.
    Rates(Numbers),
    /// For every joint.
    Efforts(Numbers),
}

impl Design {
    /// The positions and the rates in `state`.
    fn split<'a>(&self, state: &'a State) -> (&'a [f64], &'a [f64]) {
        state.values[FIRST_JOINT..FIRST_JOINT + 2 * self.joints.len()].split_at(self.joints.len())
    }

    fn state(&self, positions: &[f64], rates: &[f64]) -> State {
        let tip = self.tip_pose(&self.poses(positions)).translation.vector;
        State::new(&[tip.as_slice(), positions, rates].concat())
    }
}

pub struct Arm {
    design: Arc<Design>,
    controller: Controller,
    spec: Spec,
}

impl Arm {
    pub fn placed(design: &Arc<Design>, gains: &Gains) -> Placed {
        let start = design.state(&design.start, &Numbers::zeros(design.start.len()));
        Placed { robot: Self::with(design, gains), start, identity: Identity::unique() }
    }

    fn with(design: &Arc<Design>, gains: &Gains) -> Arc<dyn DynRobot> {
        let (outline, planned) = (&design.outline, &design.planned);
        // The levers are bounds, which the tip is usually well within.
        let speed = planned
            .iter()
            .map(|&joint| design.joints[joint].top_speed * outline.levers[joint] / 3.0)
            .fold(0.0, f64::max);
        let profile = Profile {
            flies: true,
            is_mounted: true,
            response_time: design.quickest.max(0.25),
            settling_time: 2.0 + 5.0 * design.ramp,
            ..Profile::new(gains.table.robot, design.time_step, outline.radius, speed)
        };
        let by_joint = Vec::from_iter(design.joints.iter().enumerate().map(|(index, limits)| {
            let (joint, most) = (design.joint(index), design.max_efforts[index]);
            let [position, rate, effort] = joint.columns((limits.low, limits.high), limits.top_speed, most);
            [
                Column { weight: (outline.levers[index] / 3.0).powi(2), limited: joint.range.is_some(), ..position },
                rate,
                effort,
            ]
        }));
        let tip =
            ["tip_x", "tip_y", "tip_z"].into_iter().zip(0..).map(|(name, axis)| Signal::position(name, axis).into());
        let columns =
            tip.chain((0..3).flat_map(|kind| by_joint.iter().map(move |columns| columns[kind].clone()))).collect();
        let (sampled, loaded) = (design.clone(), design.clone());
        let joints = Joints {
            joints: planned.iter().map(|&joint| design.joints[joint]).collect(),
            action: Box::new(|rates| Action::new(Command::Rates(rates.into())).for_rates(rates)),
            goal_poses: Some(Box::new(move |goal, random| {
                let pose = sampled.goal_pose(goal, random);
                vec![sampled.planned.iter().map(|&joint| pose[joint]).collect()]
            })),
            can_bear: Some(Box::new(move |positions, rates, accelerations| {
                loaded.can_bear([positions, rates, accelerations])
            })),
        };
        let tunable = Arc::new(Tuning { design: design.clone(), gains: gains.clone() });
        let capabilities = Capabilities { tunable: Some(tunable), ..Capabilities::new().joints(joints) };
        let spec = Spec { profile, columns, state_size: FIRST_JOINT + 2 * design.joints.len(), capabilities };
        Arc::new(Self { design: design.clone(), controller: Controller::new(design, gains), spec })
    }
}

impl DynRobot for Arm {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Box<dyn DynSimulator> {
        Box::new(ArmSimulator::new(&self.design, start, error.mass_scale))
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        /// Tight places need slow moves, and moves of only some joints.
        const SLOWEST: f64 = 0.1;
        const MOVING: f64 = 0.6;
        let (design, vigour) = (&*self.design, SPEED_SHARE * random.between(SLOWEST, 1.0));
        let rate = |joint: usize, random: &mut Random| {
            random.within(vigour * design.joints[joint].top_speed) * f64::from(random.chance(MOVING))
        };
        let rates = Numbers::from_fn(design.planned.len(), |index| rate(design.planned[index], random));
        if kind == Actions::SetPoints {
            return Action::new(Command::Rates(rates));
        }
        // Efforts drawn joint by joint would whip the light links past their limits within a step or two.
        let ((positions, now), mut gain) = (design.split(state), Numbers::zeros(design.joints.len()));
        design
            .planned
            .iter()
            .zip(&*rates)
            .for_each(|(&joint, rate)| gain[joint] = (rate - now[joint]) / (2.0 * design.ramp));
        let efforts =
            design.mechanism().efforts(&design.poses(positions), now, &design.mimicked(gain, 0.0), Mechanism::GRAVITY);
        Action::new(Command::Efforts(efforts[..].into()))
    }

    fn control(&self, state: &State, action: &Action) -> Control {
        match action.native() {
            Command::Rates(rates) => self.controller.efforts(state, rates),
            Command::Efforts(efforts) => self.controller.within_limits(|joint| efforts[joint]),
        }
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let (design, (wanted, wanted_rates)) = (&*self.design, self.design.split(planned));
        let rate = |index: usize| {
            let joint = design.planned[index];
            let asked = if let Command::Rates(rates) = action.native() { rates[index] } else { wanted_rates[joint] };
            asked + self.controller.k_position * (wanted[joint] - design.split(observed).0[joint])
        };
        if planned == observed {
            action.clone()
        } else {
            Action::new(Command::Rates(Numbers::from_fn(design.planned.len(), rate)))
        }
    }

    fn begin_contingency(&self, _: &State) -> Box<dyn Contingency> {
        let steps_left = self.profile().steps(self.profile().settling_time / 3.0);
        Box::new(Brake { controller: self.controller.clone(), held: None, steps_left })
    }

    fn position(&self, state: &State) -> Vec3 {
        self.design.tip_pose(&self.poses(state)).translation.vector
    }

    fn speed(&self, state: &State) -> f64 {
        /// In seconds: the step of the finite difference.
        const MOMENT: f64 = 1e-5;
        let (positions, rates) = self.design.split(state);
        let later = self.design.poses(&Numbers::from_fn(rates.len(), |joint| positions[joint] + MOMENT * rates[joint]));
        (self.design.tip_pose(&later).translation.vector - self.position(state)).norm() / MOMENT
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.extend(self.design.outline.parts(&self.poses(state)));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let ((from, _), (to, _)) = (self.design.split(from), self.design.split(to));
        let moved = self.design.mimicked(Numbers::from_fn(from.len(), |joint| to[joint] - from[joint]), 0.0);
        moved.iter().zip(&self.design.outline.levers).map(|(moved, lever)| moved.abs() * lever).sum()
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        /// In radians or metres: a joint may rest against its stop.
        const PLAY: f64 = 1e-3;
        let (design, values) = (&*self.design, &state.values);
        let leaders =
            || design.joints.iter().zip(&design.mechanism().joints).filter(|(_, joint)| joint.mimic.is_none());
        if !values.iter().sum::<f64>().is_finite() {
            Some(Violation::DIVERGED)
        } else if design.outline.touches_itself(&self.poses(state), 0.0) {
            Some(Violation::Collision("hits itself"))
        } else if leaders().any(|(joint, _)| !(joint.low - PLAY..=joint.high + PLAY).contains(&values[joint.position]))
        {
            Some(Violation::Limit("has a joint past its limit"))
        } else {
            leaders()
                .any(|(joint, _)| values[joint.rate].abs() > joint.top_speed)
                .then_some(Violation::Limit("moves a joint too fast"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        let (positions, rates) = self.design.split(state);
        self.design.fulfils(goal, positions, rates, || self.speed(state))
    }

    fn sensors(&self, state: &State) -> Vec<Vec3> {
        vec![self.design.base.translation.vector, self.position(state)]
    }

    fn solids(&self) -> Vec<Solid> {
        self.design.assembly.solids(&self.design.model)
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        self.design.poses(self.design.split(state).0)
    }
}

struct Tuning {
    design: Arc<Design>,
    gains: Gains,
}

impl Tunable for Tuning {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        Arm::with(&self.design, gains)
    }

    fn stop_test(&self) -> Option<(State, String)> {
        /// A share of top speed from which it stops before it meets anything.
        const GENTLY: f64 = 0.02;
        let (design, mut rates) = (&*self.design, Numbers::zeros(self.design.joints.len()));
        for (&index, joint) in design.planned.iter().map(|index| (index, design.joints[*index])) {
            rates[index] = (GENTLY * joint.top_speed).copysign(joint.low.midpoint(joint.high) - design.start[index]);
        }
        let is_sound = !design.outline.touches_itself(&design.poses(&design.start), 0.0);
        is_sound.then(|| (design.state(&design.start, &design.mimicked(rates, 0.0)), "a slow move at its start".into()))
    }
}
