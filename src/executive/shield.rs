//! A pilot that passes on someone else's controls, but only those after which the contingency can be proven.

use super::estimation::Estimator;
use super::messages::News;
use super::period::Replanner;
use super::plan::Playback;
use super::{Briefing, Observation, Order, Pilot, RunOptions, Substitute, Survey};
use crate::planners::{PlannerKind, Rest};
use crate::robots::{Control, Profile, State};

/// A policy can go to the very edge of what the model can stop from. A robot that differs from its model is kept this
/// many strides short of that edge.
const SPARE_STRIDES: u64 = 2;

pub struct Shield {
    /// If not, every control passes.
    is_on: bool,
    /// What is asked for. It is read once a stride, and held in between.
    pub wanted: Control,
    passes: bool,
    /// The contingency that was proven last.
    fallback: Playback,
    replanner: Replanner,
    estimator: Estimator,
    news: News,
    profile: Profile,
}

impl Shield {
    pub fn new(briefing: Briefing, is_on: bool) -> Self {
        let robot = briefing.placed.robot.clone();
        let replanner = Replanner::new(briefing, &RunOptions::new(0, PlannerKind::None, false), &|_| Ok(None));
        let mut replanner = replanner.expect("only a planner can refuse a robot");
        let fallback = if is_on { replanner.first_playback() } else { Playback::stopping(robot.clone(), None) };
        let (wanted, profile, news) = (robot.idle(), *robot.profile(), News::default());
        Self { is_on, wanted, passes: true, fallback, replanner, estimator: Estimator::new(robot), news, profile }
    }

    /// Whether it holds a proven contingency.
    pub fn is_safe(&self) -> bool {
        self.fallback.plan.rest.is_some()
    }

    pub fn distance_to_go(&mut self, state: &State) -> f64 {
        self.replanner.distance_to_go(state)
    }

    fn decide(&mut self, step: u64, state: &State, Survey { snapshot, sighting, .. }: Survey) {
        self.estimator.shadow(state, snapshot.as_ref().filter(|_| self.is_on));
        self.news.sighting.append(sighting);
        let (flaws, news) = (self.estimator.flaws().unwrap_or_default(), std::mem::take(&mut self.news));
        self.replanner.look_from(step, (state, snapshot), flaws, news);
        if self.is_on {
            self.replanner.problem.may_rest_in_lanes = self.fallback.plan.rest != Some(Rest::ForEver);
            let spare = if self.estimator.flaws().is_some() { SPARE_STRIDES * self.profile.stride() } else { 0 };
            let rest = self.replanner.vet(&self.wanted, self.profile.stride(), spare);
            self.passes = rest.is_some();
            if self.passes {
                self.fallback = Playback::stopping(self.replanner.problem.robot.clone(), rest);
            }
        }
    }
}

impl Pilot for Shield {
    fn control(&mut self, Observation { step, mut state, survey }: Observation) -> Control {
        if self.is_on {
            survey.iter().for_each(|survey| self.estimator.check_sensors(survey.snapshot.is_some()));
            state = self.estimator.observe(state, false);
        }
        if let Some(survey) = survey {
            self.decide(step, &state, survey);
        }
        if let Some(flaws) = self.estimator.flaws() {
            self.fallback.allow_for(flaws.wind.into());
        }
        self.estimator.command(if self.passes { self.wanted.clone() } else { self.fallback.control(step, &state) })
    }

    fn wants_survey(&self, step: u64) -> bool {
        step.is_multiple_of(self.profile.stride())
    }

    fn in_contingency(&self) -> bool {
        !self.passes
    }

    fn substitute(&self) -> Option<&Substitute> {
        self.replanner.goals.substitute.as_ref()
    }

    fn obey(&mut self, order: &Order) {
        self.news.add(order, &*self.replanner.problem.robot);
    }
}
