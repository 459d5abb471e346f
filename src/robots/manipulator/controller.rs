//! The manipulator's computed-torque velocity loop, and the contingency that brakes and holds.

use super::model::{FINGERS, HIGH, Joints, LOW, State, duration, is_prismatic};
use crate::robots::{Gain, GainTable, Gains};

pub static GAINS: GainTable = GainTable {
    robot: "manipulator",
    file_kind: "ManipulatorGains",
    gains: &[
        Gain {
            name: "k_arm",
            unit: "1/s",
            meaning: "acceleration per speed error of an arm joint",
            range: (5.0, 45.0),
        },
        Gain {
            name: "k_extension",
            unit: "1/s",
            meaning: "acceleration per speed error of an extension",
            range: (5.0, 45.0),
        },
        Gain {
            name: "k_finger",
            unit: "1/s",
            meaning: "acceleration per speed error of a finger joint",
            range: (5.0, 45.0),
        },
        Gain {
            name: "k_hold",
            unit: "1/s",
            meaning: "joint speed per distance from the held pose",
            range: (0.5, 15.0),
        },
        Gain { name: "k_track", unit: "1/s", meaning: "joint speed per distance from the plan", range: (0.5, 15.0) },
    ],
    built_in: include_str!("../../../controllers/manipulator.ron"),
};

/// No joint is asked to gain or lose its top speed in less than this many seconds.
pub const RAMP_TIME: f64 = 0.08;
/// The share of top speed that set-points may ask for.
pub const SPEED_SHARE: f64 = 0.93;
/// How fast a joint may close the distance to its limit, in 1/s.
const LIMIT_APPROACH: f64 = 7.0;

#[derive(Clone, Debug)]
pub struct Controller {
    speed_gains: Joints,
    k_hold: f64,
    pub k_track: f64,
}

/// The pose to hold, once the arm has braked.
pub type Held = Option<Joints>;

impl Controller {
    pub fn new(gains: &Gains) -> Self {
        let name = |joint: usize| match joint {
            FINGERS.. => "k_finger",
            _ if is_prismatic(joint) => "k_extension",
            _ => "k_arm",
        };
        let speed_gains = Joints::from_fn(|joint, _| gains.get(name(joint)));
        Self { speed_gains, k_hold: gains.get("k_hold"), k_track: gains.get("k_track") }
    }

    /// The joint accelerations towards the wanted `rates`. Limits scale all joints alike, so that the
    /// arm keeps its direction through joint space.
    pub fn accelerations(&self, state: &State, rates: &Joints) -> Joints {
        let rates = rates / (duration(rates) / SPEED_SHARE).max(1.0);
        let accelerations = Joints::from_fn(|joint, _| {
            let towards = |limit: f64| LIMIT_APPROACH * (limit - state.joints[joint]);
            self.speed_gains[joint]
                * (rates[joint].min(towards(HIGH[joint])).max(towards(LOW[joint])) - state.rates[joint])
        });
        accelerations / (duration(&accelerations) * RAMP_TIME).max(1.0)
    }

    /// The contingency's joint rates.
    pub fn brake(&self, held: &mut Held, state: &State) -> Joints {
        const NEARLY_STILL: f64 = 0.002;
        const BUMPED: f64 = 0.2;
        if held.is_none() && duration(&state.rates) < NEARLY_STILL {
            *held = Some(state.joints + state.rates.component_div(&self.speed_gains));
        }
        let rates = held.map_or(Joints::zeros(), |held| (held - state.joints) * self.k_hold);
        rates / (duration(&rates) / BUMPED).max(1.0)
    }

    /// How far each joint can still move once it is held.
    pub fn creep(&self, held: &Held, state: &State) -> Option<Joints> {
        held.map(|held| (held - state.joints).abs() + state.rates.component_div(&self.speed_gains).abs())
    }
}
