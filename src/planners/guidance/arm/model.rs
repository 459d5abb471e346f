//! A cheap model of any arm under its controller, fitted to two step responses of its simulator: each
//! joint's rate lags behind the one asked for, and the accelerations are limited together.

use super::space::JointSpace;
use crate::robots::{Action, CheapModel, Contingency, ModelError, Numbers, State};
use std::sync::Arc;

pub struct JointModel {
    pub space: JointSpace,
    /// The time constant of each joint's rate, in seconds.
    lags: Numbers,
    /// The seconds that reaching top speed takes at the greatest acceleration.
    pub ramp: f64,
    /// The share of a time step's gain in speed that shows in that step's move.
    in_effect: f64,
}

impl JointModel {
    pub fn fit(space: JointSpace, start: &State) -> Arc<Self> {
        /// Shares of top speed: a step that no actuator's limit should slow, and one that it should.
        const GENTLE: f64 = 0.1;
        const BRISK: f64 = 0.8;
        let [gentle, brisk] = [GENTLE, BRISK].map(|share| step_response(&space, &space.pose(start), share));
        let (profile, last) = (space.robot.profile(), &gentle[gentle.len() - 1]);
        let (time_step, longest) = (profile.time_step, profile.lookahead());
        let lags = space.each(|_, joint| {
            let behind: f64 = gentle.iter().map(|values| 1.0 - values[joint.rate] / last[joint.rate]).sum();
            (behind * time_step).max(time_step).min(longest)
        });
        let ramps = space.each(|_, joint| {
            let gains = brisk.windows(2).map(|pair| (pair[1][joint.rate] - pair[0][joint.rate]).abs());
            joint.top_speed * time_step / gains.fold(0.0, f64::max)
        });
        let (first, ramp) = (space.joints()[0], ramps.iter().copied().fold(0.0, f64::max).min(longest));
        let coasted: f64 = gentle[..gentle.len() - 1].iter().map(|values| values[first.rate]).sum();
        let in_effect = ((last[first.position] - gentle[0][first.position]) / time_step - coasted) / last[first.rate];
        Arc::new(Self { lags, ramp, in_effect: if (0.0..1.0).contains(&in_effect) { in_effect } else { 1.0 }, space })
    }

    /// The seconds between the guide's actions.
    pub fn hold(&self) -> f64 {
        let profile = self.space.robot.profile();
        profile.time(profile.stride())
    }

    /// The seconds between the poses of a motion.
    pub fn tick(&self) -> f64 {
        self.hold() / 2.0
    }

    /// How far ahead the guide aims, in seconds. The mean speed until then is the one that the motion has when the
    /// arm responds.
    pub fn lead(&self) -> f64 {
        2.0 * self.lags.iter().copied().fold(0.0, f64::max) + self.hold()
    }

    fn after(&self, state: &State, rates: &[f64], steps: u64) -> State {
        let (mut next, time_step) = (State::new(&state.values), self.space.robot.profile().time_step);
        let (values, joints, lags) = (&mut *next.values, self.space.joints(), &*self.lags);
        for _ in 0..steps {
            let wanted = |values: &[f64], index: usize| (rates[index] - values[joints[index].rate]) / lags[index];
            let strain = |index: usize| wanted(values, index).abs() * self.ramp / joints[index].top_speed;
            let seconds = time_step / (0..joints.len()).map(strain).fold(1.0, f64::max);
            for (index, joint) in joints.iter().enumerate() {
                let gained = wanted(values, index) * seconds;
                values[joint.position] += (values[joint.rate] + self.in_effect * gained) * time_step;
                values[joint.rate] += gained;
            }
        }
        next
    }
}

/// The signals at each time step as every joint heads for the middle of its range at this share of its
/// top speed, until the rates are steady or a joint nears the other end.
fn step_response(space: &JointSpace, pose: &[f64], share: f64) -> Vec<Numbers> {
    /// Shares of the rate asked for: a change in one response time that counts as steady.
    const STEADY: f64 = 0.02;
    /// Every joint has half its range ahead; this much of the range may be used.
    const FARTHEST: f64 = 0.4;
    let (robot, profile) = (&space.robot, space.robot.profile());
    let rates =
        space.each(|index, joint| (share * joint.top_speed).copysign(joint.low + joint.high - 2.0 * pose[index]));
    let (action, mut simulator) =
        ((space.declared.action)(&rates), robot.simulator(&space.state(pose), &ModelError::default()));
    let mut response = vec![simulator.state().values];
    for _ in 0..profile.steps(profile.lookahead()) {
        simulator.step(&robot.control(&simulator.state(), &action));
        let (before, now) = (&response[response.len() - 1], simulator.state().values);
        let (mut steady, mut far) = (true, false);
        for (index, joint) in space.joints().iter().enumerate() {
            let change = (now[joint.rate] - before[joint.rate]) * profile.response_time / profile.time_step;
            steady &= (change / rates[index]).abs() < STEADY && now[joint.rate] != 0.0;
            far |= (now[joint.position] - pose[index]).abs() > FARTHEST * (joint.high - joint.low);
        }
        response.push(now);
        if steady || far {
            break;
        }
    }
    response
}

impl CheapModel for JointModel {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        Some(self.after(state, action.rates()?, steps))
    }

    /// Any arm's contingency is taken to brake, and then to hold the pose that it has come to.
    fn preview_contingency(&self, contingency: &mut Box<dyn Contingency>, state: &State, steps: u64) -> Option<State> {
        /// As a share of top speed.
        const STILL: f64 = 0.02;
        let next = self.after(state, &Numbers::zeros(self.lags.len()), steps);
        if self.space.joints().iter().any(|joint| next.values[joint.rate].abs() > STILL * joint.top_speed) {
            return Some(next);
        }
        let still = self.space.state(&self.space.pose(&next));
        *contingency = self.space.robot.begin_contingency(&still);
        contingency.control(&still);
        Some(still)
    }
}
