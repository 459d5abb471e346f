//! The manipulator's computed-torque velocity loop, and the contingency that brakes and holds.

use super::model::{Arm, FINGERS, Joints, State, is_prismatic};
use crate::robots::closed_loop::Servo;
use crate::robots::{Gain, GainTable, Gains};

/// At the default time step, a speed gain of 100 removes an error in one step. The loops round it can be half as fast.
pub const GAINS: GainTable = GainTable {
    robot: "manipulator",
    file_kind: "ManipulatorGains",
    gains: &[
        Gain::new("k_arm", "1/s", "acceleration per speed error of an arm joint", (5.0, 100.0)),
        Gain::new("k_extension", "1/s", "acceleration per speed error of an extension", (5.0, 100.0)),
        Gain::new("k_finger", "1/s", "acceleration per speed error of a finger joint", (5.0, 100.0)),
        Gain::new("k_hold", "1/s", "joint speed per distance from the held pose", (0.5, 50.0)),
        Gain::new("k_track", "1/s", "joint speed per distance from the plan", (0.5, 50.0)),
    ],
    built_in: include_str!("../../../controllers/manipulator.ron"),
    example_world: "arm_grasp",
};

/// No joint is asked to gain or lose its top speed in less than this many seconds.
const RAMP_TIME: f64 = 0.08;
/// The share of top speed that set-points may ask for.
pub const SPEED_SHARE: f64 = 0.93;
/// How fast a joint may close the distance to its limit, in 1/s.
const LIMIT_APPROACH: f64 = 7.0;

#[derive(Clone, Debug)]
pub struct Controller {
    speed_gains: Joints,
    pub k_hold: f64,
    pub k_track: f64,
    /// The loop that holds each joint.
    servos: [Servo; 10],
}

/// The pose to hold, once the arm has braked.
pub type Held = Option<Joints>;

impl Controller {
    pub fn new(gains: &Gains, time_step: f64) -> Self {
        let name = |joint: usize| match joint {
            FINGERS.. => "k_finger",
            _ if is_prismatic(joint) => "k_extension",
            _ => "k_arm",
        };
        let speed_gains = Joints::from_fn(|joint, _| gains.get(name(joint)));
        let k_hold = gains.get("k_hold");
        let servos =
            std::array::from_fn(|joint| Servo::new(k_hold * speed_gains[joint], speed_gains[joint], time_step));
        Self { speed_gains, k_hold, k_track: gains.get("k_track"), servos }
    }

    /// The joint accelerations towards the wanted `rates`. Limits scale all joints alike, so that the
    /// arm keeps its direction through joint space.
    pub fn accelerations(&self, arm: &Arm, state: &State, rates: &Joints) -> Joints {
        let rates = rates / (arm.duration(rates) / SPEED_SHARE).max(1.0);
        let accelerations = Joints::from_fn(|joint, _| {
            let towards = |limit: f64| LIMIT_APPROACH * (limit - state.joints[joint]);
            self.speed_gains[joint]
                * (rates[joint].min(towards(arm.high[joint])).max(towards(arm.low[joint])) - state.rates[joint])
        });
        accelerations / (arm.duration(&accelerations) * RAMP_TIME).max(1.0)
    }

    /// The contingency's joint rates.
    pub fn brake(&self, arm: &Arm, held: &mut Held, state: &State) -> Joints {
        /// As shares of top speed: where braking ends, and the most at which it returns after a bump.
        const NEARLY_STILL: f64 = 0.002;
        const BUMPED: f64 = 0.2;
        if held.is_none() && arm.duration(&state.rates) < NEARLY_STILL {
            *held = Some(state.joints + state.rates.component_div(&self.speed_gains));
        }
        let rates = held.map_or(Joints::zeros(), |held| (held - state.joints) * self.k_hold);
        rates / (arm.duration(&rates) / BUMPED).max(1.0)
    }

    /// How far each joint can still move once it is held.
    pub fn creep(&self, arm: &Arm, held: &Held, state: &State) -> Option<Joints> {
        let errors = state.joints - (*held)?;
        Some(Joints::from_fn(|joint, _| {
            let braking = arm.top_speed[joint] / RAMP_TIME;
            errors[joint].abs() + self.servos[joint].reach(errors[joint], state.rates[joint], braking)
        }))
    }
}
