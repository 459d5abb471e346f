//! Guides the manipulator along a path through joint space. The navigation function sees only the
//! hand, and so knows nothing of joint limits or of what the rest of the arm would hit.

use super::controller::{RAMP_TIME, SPEED_SHARE};
use super::grasp::Grasp;
use super::joint_path::{PathSearch, Pose};
use super::model::{FINGERS, Joints, State, duration, sweep};
use super::{Action, Manipulator, TIME_STEP};
use crate::robots::{Guide, Nudge, Random, Route, Situation, Task};

const HOLD: f64 = 0.05;
/// After this many collision checks in vain, a path is sought only now and then.
const PERSISTENCE: u64 = 1_500_000;
/// Seconds without headway after which another path is sought.
const PATIENCE: f64 = 5.0;

#[derive(Default)]
pub struct Reacher {
    path: Vec<Joints>,
    /// The seconds from each corner of the path to its end.
    remaining: Vec<f64>,
    /// What the searches since the last success have grown from the grasps.
    from_goal: Vec<Pose>,
    checks_in_vain: u64,
    stalled_when_planned: f64,
}

impl Reacher {
    /// The edge of the path that the arm is nearest to, and the nearest pose on it. Of two edges about
    /// as near, as they are at a corner, it is the later.
    fn locate(&self, joints: &Joints) -> Option<(usize, Joints)> {
        let lever = Joints::from_fn(|joint, _| {
            if joint < 3 {
                3.0 - joint as f64
            } else if joint < FINGERS {
                1.0
            } else {
                0.3
            }
        });
        let (mut nearest, mut least) = (None, f64::INFINITY);
        for (index, edge) in self.path.windows(2).enumerate() {
            let (along, offset) = ((edge[1] - edge[0]).component_mul(&lever), (joints - edge[0]).component_mul(&lever));
            let share = (offset.dot(&along) / along.norm_squared().max(1e-18)).clamp(0.0, 1.0);
            let distance = (offset - along * share).norm() - 0.012 * index as f64;
            if distance < least {
                (nearest, least) = (Some((index, edge[0].lerp(&edge[1], share))), distance);
            }
        }
        nearest
    }
}

impl Guide<Manipulator> for Reacher {
    fn cost_to_go(&self, _: &Manipulator, _: &Task, state: &State) -> f64 {
        let Some((edge, on_path)) = self.locate(&state.joints) else { return f64::INFINITY };
        self.remaining[edge + 1] + duration(&(self.path[edge + 1] - on_path)) + 3.0 * sweep(&(on_path - state.joints))
    }

    fn toll(&self, _: &Manipulator, _: &Task, _: &State, _: &State) -> f64 {
        0.0
    }

    fn steer(&self, _: &Manipulator, task: &Task, state: &State, &[faster, looser, _]: &Nudge) -> (Action, f64) {
        let Some((edge, on_path)) = self.locate(&state.joints) else {
            return (Action::Rates(Joints::zeros()), 10.0 * HOLD);
        };
        let caution = if task.disturbed { 0.6 } else { 1.0 };
        let speed = Route::nudged_speed(0.85 * caution, faster, 0.5).min(SPEED_SHARE * caution);
        let to_corner = self.path[edge + usize::from(speed >= 0.0)] - on_path;
        // It slows for the corner as an exponential would, which the velocity loop follows without overshoot.
        let closing_time = (HOLD + RAMP_TIME) * (1.0 - 0.4 * looser);
        let along = to_corner / (duration(&to_corner) / speed.abs().max(1e-9)).max(closing_time);
        (Action::Rates(along + (on_path - state.joints) / (HOLD + RAMP_TIME)), HOLD)
    }

    fn preview(&self, arm: &Manipulator, state: &State, action: &Action, steps: u64) -> Option<State> {
        let Action::Rates(rates) = action else { return None };
        let step = |state: State, _| {
            let gained = arm.controller.accelerations(&state, rates) * TIME_STEP;
            State { joints: state.joints + (state.rates + gained * 0.75) * TIME_STEP, rates: state.rates + gained }
        };
        Some((0..steps).fold(*state, step))
    }

    fn update(
        &mut self,
        arm: &Manipulator,
        task: &Task,
        situation: Situation<Manipulator>,
        random: &mut Random,
    ) -> u64 {
        self.stalled_when_planned = self.stalled_when_planned.min(situation.stalled_for);
        let stalled = situation.stalled_for > self.stalled_when_planned + PATIENCE;
        let waiting = self.path.is_empty() && self.checks_in_vain < PERSISTENCE;
        if !(situation.task_changed || stalled || waiting) {
            return 0;
        }
        let Some(grasp) = Grasp::best_for(task.goal.radius) else { return 0 };
        let mut search = PathSearch::new(task, arm.base.xy(), random);
        if situation.task_changed || self.checks_in_vain >= PERSISTENCE {
            self.from_goal.clear();
        }
        match search.find(&situation.state.joints, &grasp, &mut self.from_goal, situation.allowance) {
            Some(path) => (self.path, self.from_goal, self.checks_in_vain) = (path, Vec::new(), 0),
            None => self.checks_in_vain += search.checks,
        }
        self.remaining = vec![0.0; self.path.len()];
        for corner in (1..self.path.len()).rev() {
            self.remaining[corner - 1] =
                self.remaining[corner] + duration(&(self.path[corner] - self.path[corner - 1])) + RAMP_TIME;
        }
        self.stalled_when_planned = situation.stalled_for;
        search.checks
    }
}
