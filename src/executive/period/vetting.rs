//! Proves a control that no planner has chosen.

use super::Replanner;
use crate::executive::Flaws;
use crate::executive::messages::News;
use crate::executive::safety::prove;
use crate::planners::{ROOT, Rest, Tree};
use crate::robots::{Snapshot, State};

impl Replanner {
    /// Roots the tree where the robot is at `step`, and takes in the news.
    pub fn look_from(
        &mut self,
        step: u64,
        (observed, snapshot): (&State, Option<Snapshot>),
        flaws: Flaws,
        mut news: News,
    ) {
        self.goals.anticipate(&mut news, None, step..=step);
        self.note_surprise(step, observed);
        self.margin.note_delay(&self.problem, flaws.delay_s);
        self.expose(self.problem.profile.time(step), observed);
        self.simulate_from((observed, snapshot), flaws);
        (self.flaws, self.tree) = (flaws, Tree::new(step, observed.clone(), self.propagator.simulator.save()));
        self.take_in(news);
        self.adapt_robot();
        self.set_margin(0.0);
    }

    /// Whether the robot can hold `control` from the root for so many steps and then settle, and for how long. With
    /// `spare_steps`, it must also be able to settle after holding it that much longer.
    pub fn vet(&mut self, control: &[f64], steps: u64, spare_steps: u64) -> Option<Rest> {
        self.tree = self.after_holding(control, steps)?;
        let rest = prove(&mut self.search(), ROOT, &mut Vec::new())?;
        if spare_steps > 0 {
            // The root stays the prediction that the next observation is compared with.
            let later = self.after_holding(control, spare_steps)?;
            let prediction = std::mem::replace(&mut self.tree, later);
            let spare = prove(&mut self.search(), ROOT, &mut Vec::new());
            self.tree = prediction;
            spare?;
        }
        Some(rest)
    }

    /// A tree rooted where holding `control` from the present root leads, if that motion is legal.
    fn after_holding(&mut self, control: &[f64], steps: u64) -> Option<Tree> {
        self.search().restore(ROOT);
        let (mut state, first_step) = (self.tree.root().state.clone(), self.tree.root().step);
        let (mut exposure, mut slack) = (self.problem.exposure.clone(), 0.0);
        for step in first_step..first_step + steps {
            state = self.propagator.advance(&self.problem, (&state, step), control, &mut slack).ok()?;
        }
        exposure.extend(&self.problem, self.problem.profile.time(first_step + steps), &state).ok()?;
        self.problem.exposure = exposure;
        Some(Tree::new(first_step + steps, state, self.propagator.simulator.save()))
    }

    /// The metres to the goal by the navigation function.
    pub fn distance_to_go(&mut self, state: &State) -> f64 {
        self.problem.task.navigation.cover(self.problem.robot.position(state), 0.0);
        self.problem.cost_to_go(state) * self.problem.profile.speed
    }
}
