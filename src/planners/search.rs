//! A planner's access to one search: the problem, the tree, and the physics that extends it.

use super::tree::Node;
use super::{Exposure, NodeId, Problem, Propagator, Setback, Tree};
use crate::geometry::{Blocker, Vec3};
use crate::robots::{Action, Random};

pub struct Search<'a> {
    pub problem: &'a Problem,
    pub tree: &'a mut Tree,
    pub propagator: &'a mut Propagator,
    pub random: &'a mut Random,
}

impl Search<'_> {
    /// Whether the tree should stop growing.
    pub fn should_stop(&self) -> bool {
        /// The rest of a period's budget is left for safety proofs.
        const GROWING_SHARE: f64 = 0.65;
        self.propagator.spent() >= if self.problem.offline { 1.0 } else { GROWING_SHARE } || self.out_of_memory()
    }

    pub fn out_of_memory(&self) -> bool {
        self.tree.bytes() >= self.propagator.budget().tree_bytes
    }

    pub fn position(&self, node: NodeId) -> Vec3 {
        self.problem.robot.position(&self.tree[node].state)
    }

    /// Puts the physics in the state of `node`.
    pub fn restore(&mut self, node: NodeId) {
        self.propagator.restore(&self.tree[node].snapshot);
    }

    /// Propagates `action` from `from` through the physics for `steps` steps, or until the goal, and
    /// adds the legal part of the motion to the tree. Returns the last node if all of it was legal.
    pub fn extend(&mut self, from: NodeId, action: &Action, steps: u64) -> Option<NodeId> {
        self.restore(from);
        let (mut parent, mut state, first_step) = (from, self.tree[from].state.clone(), self.tree[from].step);
        let (problem, stride, mut slack) = (self.problem, self.problem.profile.stride(), 0.0);
        for step in first_step + 1..=first_step + steps {
            if step % stride == 0 && !problem.offline && self.propagator.is_exhausted(stride) {
                return None;
            }
            self.propagator.work.tree_steps += 1;
            let control = problem.robot.control(&state, action);
            let next = self.propagator.advance(problem, (&state, step - 1), &control, &mut slack);
            state = next.map_err(|hindrance| self.propagator.setbacks.note(Setback::Moving(hindrance))).ok()?;
            let in_goal = problem.robot.in_goal(&state, &problem.task.goal);
            let on_boundary = step % problem.period_steps == 0;
            if in_goal || on_boundary || step % stride == 0 || step == first_step + steps {
                let node = Node::new(step, state.clone(), self.propagator.simulator.save(), problem.cost_to_go(&state));
                parent =
                    self.tree.add(parent, action, Node { in_goal, on_boundary, continues: parent != from, ..node });
            }
            if in_goal {
                break;
            }
        }
        Some(parent)
    }

    /// As [`Search::extend`], for an action that was drawn at random.
    pub fn explore(&mut self, from: NodeId, action: &Action, steps: u64) {
        let first_new = self.tree.len();
        self.extend(from, action, steps);
        (first_new..self.tree.len()).for_each(|node| self.tree[node].sampled = true);
    }

    /// The exposure to strangers on the way to `node`, unless one could be in that way.
    pub fn exposure_to(&self, node: NodeId) -> Result<Exposure, Blocker> {
        let (problem, mut exposure) = (self.problem, self.problem.exposure.clone());
        for &node in exposure.is_watching().then(|| self.tree.path_to(node)).iter().flatten().skip(1) {
            exposure.extend(problem, problem.profile.time(self.tree[node].step), &self.tree[node].state)?;
        }
        Ok(exposure)
    }

    /// Whether the edge into `node` is still clear of what is now known, judged from its two ends.
    pub fn edge_is_clear(&mut self, node: NodeId) -> bool {
        let timed = |node: NodeId| (&self.tree[node].state, self.problem.profile.time(self.tree[node].step));
        let (robot, around) = (&*self.problem.robot, self.problem.known_surroundings());
        self.propagator.checker.sweep(robot, &around, &mut 0.0, timed(self.tree[node].parent), timed(node)).is_ok()
    }
}
