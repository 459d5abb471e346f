//! A planar arm of three telescopic segments with a two-fingered hand: ten joints in all.

mod controller;
mod dynamics;
mod grasp;
mod guide;
mod joint_path;
mod model;
mod simulator;
#[cfg(test)]
mod tests;
mod trials;

pub use controller::GAINS;
pub use grasp::Grasp;
pub use model::{HIGH, Joints, LOW, State, TOP_SPEED};

use super::battery::{Battery, Spread};
use super::{
    Actions, Extras, Gains, Goal, Guide, ModelError, Profile, Random, Robot, Shape, Signal, Solid, Unit, Violation,
};
use crate::geometry::{Part, Pose, Vec3};
use controller::{Controller, Held, SPEED_SHARE};
use model::{FINGER_LENGTHS, FINGER_RADIUS, FINGERS, Links, MAX_EFFORT, PALM, SEGMENT_LENGTH, SEGMENT_RADIUS};
use model::{duration, is_prismatic, sweep};
use simulator::ManipulatorSimulator;

const TIME_STEP: f64 = 0.01;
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
    Efforts(Joints),
}

#[derive(Clone, Debug)]
pub struct Manipulator {
    /// The first joint; its height is that of the plane which the arm works in.
    base: Vec3,
    controller: Controller,
}

impl Manipulator {
    /// Of the arm's plane above the floor.
    pub const HEIGHT: f64 = 0.2;

    pub fn new(base: Vec3, gains: &Gains) -> Self {
        Self { base, controller: Controller::new(gains) }
    }
}

impl Robot for Manipulator {
    type State = State;
    type Action = Action;
    type Control = [f64; 10];
    type Contingency = Held;
    type Simulator = ManipulatorSimulator;

    fn profile(&self) -> Profile {
        let profile = Profile::new("manipulator", TIME_STEP, PALM + FINGER_RADIUS, 1.0);
        Profile { heights: (f64::INFINITY, f64::INFINITY), settling_time: 3.0, ..profile }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> ManipulatorSimulator {
        ManipulatorSimulator::new(start, error)
    }

    fn signals(&self) -> Vec<Signal> {
        let each = |names: [&'static str; 10], units: [Unit; 2], range: fn(usize) -> (f64, f64), weight: f64| {
            (0..10).map(move |joint| {
                let (low, high) = range(joint);
                Signal::limited(names[joint], units[usize::from(is_prismatic(joint))], low, high).weighted(weight)
            })
        };
        let speeds = |joint: usize| (-TOP_SPEED[joint], TOP_SPEED[joint]);
        let efforts = |joint: usize| (-MAX_EFFORT[joint], MAX_EFFORT[joint]);
        [Signal::position("grip_x", 0), Signal::position("grip_y", 1)]
            .into_iter()
            .chain(each(joint_names!(""), [Unit::Radians, Unit::Metres], |joint| (LOW[joint], HIGH[joint]), 0.1))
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
        let vigour = SPEED_SHARE * random.between(0.1, 1.0);
        let rates =
            Joints::from_fn(|joint, _| if random.chance(0.6) { random.within(vigour * TOP_SPEED[joint]) } else { 0.0 });
        match kind {
            Actions::SetPoints => Action::Rates(rates),
            // Efforts drawn joint by joint would whip the light links past their limits within a step or two.
            Actions::Torques => Action::Efforts(dynamics::efforts(state, &((rates - state.rates) * 2.0))),
        }
    }

    fn control(&self, state: &State, action: &Action) -> [f64; 10] {
        let efforts = match action {
            Action::Rates(rates) => dynamics::efforts(state, &self.controller.accelerations(state, rates)),
            Action::Efforts(efforts) => *efforts,
        };
        std::array::from_fn(|joint| efforts[joint].clamp(-MAX_EFFORT[joint], MAX_EFFORT[joint]))
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let more = (planned.joints - observed.joints) * self.controller.k_track;
        match action {
            Action::Rates(rates) => Action::Rates(rates + more),
            Action::Efforts(efforts) => {
                // The efforts are held for several steps, so the correction has to be gentle.
                let catching_up = (planned.rates + more - observed.rates) * 2.0 * self.controller.k_track;
                Action::Efforts(
                    efforts + dynamics::efforts(&State { rates: Joints::zeros(), ..*observed }, &catching_up),
                )
            }
        }
    }

    fn begin_contingency(&self, _: &State) -> Held {
        None
    }

    fn contingency(&self, held: &mut Held, state: &State) -> Action {
        Action::Rates(self.controller.brake(held, state))
    }

    fn settled(&self, held: &Held, state: &State, room: &mut Vec<Part>) -> bool {
        const STILL: f64 = 0.001;
        let Some(creep) = self.controller.creep(held, state).map(|creep| 2.0 * sweep(&creep) + 1e-4) else {
            return false;
        };
        let links = Links::at(&state.joints);
        let still = creep < STILL && links.self_clearance(1.0) > 2.0 * creep;
        room.extend(links.parts(self.base.xy()).map(|part| part.grown(creep)).into_iter().filter(|_| still));
        still
    }

    fn position(&self, state: &State) -> Vec3 {
        self.base + Links::at(&state.joints).grip().push(0.0)
    }

    fn speed(&self, state: &State) -> f64 {
        const MOMENT: f64 = 1e-5;
        (Links::at(&(state.joints + state.rates * MOMENT)).grip() - Links::at(&state.joints).grip()).norm() / MOMENT
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.extend(Links::at(&state.joints).parts(self.base.xy()));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        sweep(&(to.joints - from.joints))
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        if Links::at(&state.joints).self_clearance(1e-6) <= 0.0 {
            Some(Violation::Collision("hits itself"))
        } else if !(0..10)
            .all(|joint| (LOW[joint] - JOINT_PLAY..=HIGH[joint] + JOINT_PLAY).contains(&state.joints[joint]))
        {
            Some(Violation::Limit("has a joint past its limit"))
        } else {
            (duration(&state.rates) > 1.0).then_some(Violation::Limit("has a joint over its speed limit"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        Links::at(&state.joints).grasp_slack((goal.position - self.base).xy(), goal.radius) > 0.0
    }

    /// At each joint, halfway along each segment, and at the fingertips.
    fn sensors(&self, state: &State) -> Vec<Vec3> {
        let Links(links) = Links::at(&state.joints);
        let on_segments = links[..3].iter().flat_map(|&[start, end]| [start, (start + end) / 2.0]);
        on_segments.chain([2, 4, 6].map(|link| links[link][1])).map(|point| self.base + point.push(0.0)).collect()
    }

    fn solids(&self) -> Vec<Solid> {
        let link = |body: usize, radius: f64, length: f64, color: u32| {
            Solid::new(body, Shape::Capsule { radius, length }, color).along(0)
        };
        let hub =
            |body: usize, radius: f64, length: f64| Solid::new(body, Shape::Cylinder { radius, length }, 0x23272f);
        let mut solids = vec![hub(0, SEGMENT_RADIUS, Self::HEIGHT).at(-SEGMENT_LENGTH / 2.0, 0.0, -Self::HEIGHT / 2.0)];
        for segment in 0..3 {
            solids.push(link(segment, SEGMENT_RADIUS, SEGMENT_LENGTH, 0xf2711c));
            solids.push(link(segment + 3, 0.9 * SEGMENT_RADIUS, SEGMENT_LENGTH, 0xd5dae2));
            solids.push(hub(segment, 1.02 * SEGMENT_RADIUS, 2.6 * SEGMENT_RADIUS).at(-SEGMENT_LENGTH / 2.0, 0.0, 0.0));
        }
        solids.extend((FINGERS..10).map(|body| link(body, FINGER_RADIUS, FINGER_LENGTHS[body % 2], 0x2563eb)));
        solids
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        let motions = dynamics::body_motions(state, &Joints::zeros());
        motions
            .iter()
            .map(|motion| Pose::new(self.base + motion.position.push(0.0), Vec3::z() * motion.angle))
            .collect()
    }

    fn extras(&self) -> &dyn Extras<Self> {
        self
    }
}

impl Extras<Self> for Manipulator {
    fn guide(&self, _: &State) -> Option<Box<dyn Guide<Self>>> {
        Some(Box::new(guide::Reacher::default()))
    }

    fn battery(&self, spread: &mut Spread) -> Option<Battery> {
        Some(trials::battery(self, spread))
    }

    fn with_gains(&self, gains: &Gains) -> Option<Self> {
        Some(Self::new(self.base, gains))
    }
}
