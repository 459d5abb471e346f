//! The first stage of a period: where its search starts.

use super::{Held, Replanner};
use crate::executive::Flaws;
use crate::executive::plan::Playback;
use crate::geometry::Vec3;
use crate::planners::{Exposure, Problem, ROOT, Tree};
use crate::robots::{Conditions, Snapshot, State};
use std::sync::Arc;

/// Of a tree with more nodes than this, only the plan is retained, so that memory stays bounded.
const MOST_RETAINED: usize = 8000;

impl Replanner {
    pub(super) fn note_surprise(&mut self, step: u64, observed: &State) {
        let (predicted, robot) = (self.tree.root(), &self.problem.robot);
        if predicted.step == step && predicted.state != *observed {
            self.margin.note_surprise(&robot.parts(&predicted.state), &robot.parts(observed));
            if !self.problem.task.disturbed {
                self.margin.expect_flaws(&self.problem.profile, self.problem.profile.time(step));
            }
            self.problem.task.disturbed = true;
        }
    }

    /// Has the robot allow for the wind and for strangers, and returns whether that has changed it. Learnt steering
    /// is for still air.
    pub(super) fn adapt_robot(&mut self) -> bool {
        let Problem { robot, task, settings, .. } = &mut self.problem;
        let wind = if settings.hints { self.flaws.wind.into() } else { Vec3::zeros() };
        let conditions = Conditions { wind, cramped: task.scene.strangers().next().is_some() };
        let adaptable = robot.capabilities().adaptable.clone().filter(|robot| robot.conditions() != conditions);
        adaptable.map(|adaptable| *robot = adaptable.under(conditions)).is_some()
    }

    /// Starts the robot's exposure to any strangers afresh, since they have just been seen.
    pub(super) fn expose(&mut self, time: f64, state: &State) {
        if self.problem.task.scene.strangers().next().is_some() {
            self.problem.exposure = Exposure::since(&*self.problem.robot, time, state);
        }
    }

    /// Puts the simulator where the robot is: exactly, if it has a snapshot and no flaws.
    pub(super) fn simulate_from(&mut self, (observed, snapshot): (&State, Option<Snapshot>), flaws: Flaws) {
        match snapshot.filter(|_| flaws == Flaws::default() && self.flaws == flaws) {
            Some(snapshot) => self.propagator.simulator.restore(&snapshot),
            None => self.propagator.simulator = flaws.simulator(&self.problem.robot, observed),
        }
    }

    /// Roots the tree where the robot will be at the end of this period, keeping the subtree there if
    /// the robot is exactly on its plan.
    pub(super) fn move_root(
        &mut self,
        step: u64,
        (observed, snapshot): (&State, Option<Snapshot>),
        flaws: Flaws,
        playback: &mut Playback,
    ) {
        let (next_step, tree) = (step + self.problem.period_steps, &mut self.tree);
        // Strangers void every proof as they move.
        let on_plan =
            tree.root().step == step && tree.root().state == *observed && !self.problem.exposure.is_watching();
        if let Some(held) = self.held.take().filter(|held| on_plan && Arc::ptr_eq(&held.plan, &playback.plan))
            && let Some(root) = tree.path_to(held.last).into_iter().find(|&node| tree[node].step == next_step)
        {
            let (path, crowded) = (tree.path_to(held.last), tree.len() > MOST_RETAINED);
            let places = tree.retain(root, |node| !crowded || path.binary_search(&node).is_ok());
            self.held = places[held.last].filter(|&last| last != ROOT).map(|last| Held { last, ..held });
            return;
        }
        self.expose(self.problem.profile.time(step), observed);
        self.simulate_from((observed, snapshot), flaws);
        let (Problem { robot, profile, exposure, task, .. }, simulator) =
            (&mut self.problem, &mut self.propagator.simulator);
        let mut state = observed.clone();
        for step in step..next_step {
            if task.disturbed {
                playback.allow_for(flaws.wind.into());
            }
            simulator.step(&playback.control(step, &state));
            state = simulator.state();
            if (step + 1).is_multiple_of(profile.stride()) {
                exposure.note(&**robot, profile.time(step + 1), &state);
            }
        }
        if std::mem::replace(&mut self.flaws, flaws).wind != flaws.wind && self.adapt_robot() {
            self.choose_guidance();
        }
        let (Problem { robot, task, .. }, simulator) = (&self.problem, &mut self.propagator.simulator);
        if flaws.wind
            != robot.capabilities().adaptable.as_ref().map_or([0.0; 3], |robot| robot.conditions().wind.into())
        {
            // Steering and a contingency that know nothing of the wind need plans that are made for still air.
            *simulator = Flaws { wind: [0.0; 3], ..flaws }.simulator(robot, &state);
        }
        // A robot that will be in the goal by then needs no further plan.
        if robot.in_goal(&state, &task.goal) && !task.disturbed {
            self.held = Some(Held { plan: playback.plan.clone(), last: ROOT, satisfying: true });
        }
        self.tree = Tree::new(next_step, state, simulator.save());
        self.propagator.work.prediction_steps += next_step - step;
    }
}
