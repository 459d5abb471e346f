//! The first stage of a period: where its search starts.

use super::{Held, Replanner};
use crate::executive::Flaws;
use crate::executive::plan::Playback;
use crate::planners::{Problem, ROOT, Tree};
use crate::robots::{Snapshot, State};
use std::sync::Arc;

/// Of a tree with more nodes than this, only the plan is retained, so that memory stays bounded.
const MOST_RETAINED: usize = 8000;

impl Replanner {
    pub(super) fn note_surprise(&mut self, step: u64, observed: &State) {
        let (predicted, robot) = (self.tree.root(), &self.problem.robot);
        if predicted.step == step && predicted.state != *observed {
            self.margin.note_surprise(&robot.parts(&predicted.state), &robot.parts(observed));
            self.problem.task.disturbed = true;
        }
    }

    /// Roots the tree where the robot will be at the end of this period, keeping the subtree there if
    /// the robot is exactly on its plan.
    pub(super) fn move_root(
        &mut self,
        step: u64,
        (observed, snapshot): (&State, Option<Snapshot>),
        flaws: Flaws,
        mut playback: Playback,
    ) {
        let (next_step, tree) = (step + self.problem.period_steps, &mut self.tree);
        let on_plan = tree.root().step == step && tree.root().state == *observed;
        if let Some(held) = self.held.take().filter(|held| on_plan && Arc::ptr_eq(&held.plan, &playback.plan))
            && let Some(root) = tree.path_to(held.last).into_iter().find(|&node| tree[node].step == next_step)
        {
            let (path, crowded) = (tree.path_to(held.last), tree.len() > MOST_RETAINED);
            let places = tree.retain(root, |node| !crowded || path.binary_search(&node).is_ok());
            self.held = places[held.last].filter(|&last| last != ROOT).map(|last| Held { last, ..held });
            return;
        }
        let (Problem { robot, task, .. }, simulator) = (&self.problem, &mut self.propagator.simulator);
        match snapshot.filter(|_| flaws == Flaws::default() && self.flaws == flaws) {
            Some(snapshot) => simulator.restore(&snapshot),
            None => *simulator = flaws.simulator(robot, observed),
        }
        self.flaws = flaws;
        let mut state = observed.clone();
        for step in step..next_step {
            simulator.step(&playback.control(step, &state));
            state = simulator.state();
        }
        if flaws.wind != [0.0; 3] {
            // No contingency settles in a wind, so plans are made for still air.
            *simulator = Flaws { wind: [0.0; 3], ..flaws }.simulator(robot, &state);
        }
        // A robot that will be in the goal by then needs no further plan.
        if robot.in_goal(&state, &task.goal) && !task.disturbed {
            self.held = Some(Held { plan: playback.plan, last: ROOT, satisfying: true });
        }
        *tree = Tree::new(next_step, state, simulator.save());
        self.propagator.work.prediction_steps += next_step - step;
    }
}
