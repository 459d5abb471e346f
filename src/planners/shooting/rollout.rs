//! One try at the way ahead on a robot's cheap model: the guide steers, changed by a row of perturbations.

use super::mutation::Perturbations;
use crate::geometry::{Blocker, Vec3};
use crate::planners::{Guidance, Hindrance, NodeId, Problem, Rest, Search, Setback, Surroundings};
use crate::robots::{Action, Control, DynRobot, Snapshot, State};
use std::rc::Rc;

/// Previews are checked more coarsely than real motion, and kept a little farther off to allow for
/// their error; in metres.
const RESOLUTION: f64 = 0.03;
const EXTRA_MARGIN: f64 = 0.002;

/// Steering once costs about as much as this many steps of a cheap model.
const STEPS_A_STEER: u64 = 16;

/// The stretch of time that rollouts cover, in steps since launch.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub slot_steps: u64,
    /// The plan should reach at least this far before it relies on its contingency.
    pub commit: u64,
    pub end: u64,
}

/// A moment of a rollout.
#[derive(Clone)]
pub struct Mark {
    pub step: u64,
    pub state: State,
    /// Present if the rollout runs on the simulator, and has left its node.
    snapshot: Option<Rc<Snapshot>>,
    node: NodeId,
    slack: f64,
    running_cost: f64,
    /// Whether everything up to here lies in sensed space.
    sensed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Horizon,
    Goal,
    Illegal,
}

pub struct Rollout {
    /// Each action with the moment at which it starts.
    pub legs: Vec<(Mark, Action)>,
    /// The period boundaries that it passes, and the goal.
    stops: Vec<Mark>,
    pub last: Mark,
    pub ending: Ending,
    /// The cost to go from its end, plus the running costs on the way.
    pub lookahead_cost: f64,
    /// The step at which a plan along it could end, as the contingency from there looks safe.
    pub safe_stop: Option<u64>,
}

impl Rollout {
    /// One that has not yet left `node`.
    pub fn at(search: &Search, node: NodeId) -> Self {
        let (step, state) = (search.tree[node].step, search.tree[node].state.clone());
        let last = Mark { step, state, snapshot: None, node, slack: 0.0, running_cost: 0.0, sensed: true };
        Self {
            legs: Vec::new(),
            stops: Vec::new(),
            last,
            ending: Ending::Illegal,
            lookahead_cost: f64::INFINITY,
            safe_stop: None,
        }
    }

    /// Becomes what `other` was before any action that starts at or after `step`.
    pub fn rewind_from(&mut self, other: &Self, step: u64) {
        let kept = other.legs.partition_point(|(mark, _)| mark.step < step).min(other.legs.len().saturating_sub(1));
        self.legs.clear();
        self.legs.extend_from_slice(&other.legs[..kept]);
        self.last = other.legs.get(kept).map_or(&other.last, |(mark, _)| mark).clone();
        self.stops.clear();
        self.stops.extend(other.stops.iter().filter(|stop| stop.step <= self.last.step).cloned());
        self.safe_stop = other.safe_stop.filter(|&safe_stop| safe_stop <= self.last.step);
    }

    /// Carries on to the horizon, the goal or the first illegal move.
    pub fn roll(&mut self, search: &mut Search, guidance: &Guidance, perturbations: &Perturbations, horizon: &Horizon) {
        let (problem, first_step) = (search.problem, self.last.step);
        self.ending = loop {
            if self.last.step >= horizon.end {
                break Ending::Horizon;
            }
            let perturbation = perturbations.at(self.last.step / horizon.slot_steps);
            let (action, seconds) = guidance.guide.steer(&problem.task, &self.last.state, &perturbation);
            self.legs.push((self.last.clone(), action.clone()));
            let until = (self.last.step + problem.profile.steps(seconds)).min(horizon.end);
            if let Some(ending) = self.hold(search, guidance, &action, until) {
                break ending;
            }
        };
        search.propagator.work.preview_steps += self.last.step - first_step + STEPS_A_STEER * self.legs.len() as u64;
        let to_go = if self.ending == Ending::Goal { 0.0 } else { problem.cost_to_go(&self.last.state) };
        self.lookahead_cost = self.last.running_cost + to_go;
    }

    fn hold(&mut self, search: &mut Search, guidance: &Guidance, action: &Action, until: u64) -> Option<Ending> {
        let (problem, stride) = (search.problem, search.problem.profile.stride());
        while self.last.step < until {
            let boundary = problem.boundary_after(self.last.step);
            let steps = until.min(boundary).min(self.last.step + stride) - self.last.step;
            let next = match &guidance.model {
                Some(model) => model.preview(&self.last.state, action, steps),
                None => self.last.simulate(search, steps, |state| problem.robot.control(state, action)),
            };
            let Some(next) = next else {
                return Some(Ending::Illegal);
            };
            self.last.running_cost += guidance.guide.running_cost(&problem.task, &self.last.state, &next);
            let mut moved = self.last.move_to(search, &next, steps);
            if moved == Err(Hindrance::Blocked(Blocker::Unsensed)) {
                // No plan may end beyond here, but the rollout goes on, to rank the way ahead.
                self.last.sensed = false;
                moved = self.last.move_to(search, &next, steps);
            }
            if let Err(hindrance) = moved {
                search.propagator.setbacks.note(Setback::Moving(hindrance));
                return Some(Ending::Illegal);
            }
            let in_goal = problem.robot.in_goal(&next, &problem.task.goal);
            if self.last.sensed && (in_goal || self.last.step == boundary) {
                self.stops.push(self.last.clone());
            }
            if in_goal {
                return Some(Ending::Goal);
            }
        }
        None
    }

    /// Whether it ends within the robot's width of where it starts, and not much nearer to the goal. A car
    /// that shunts stays in one place, and yet gets on.
    pub fn goes_nowhere(&self, problem: &Problem) -> bool {
        let start = self.legs.first().map_or(&self.last, |(mark, _)| mark);
        let [from, to] = [start, &self.last].map(|mark| problem.robot.position(&mark.state));
        let gets_on = || problem.cost_to_go(&start.state) - self.lookahead_cost > problem.profile.lookahead() / 2.0;
        self.ending != Ending::Goal && (to - from).norm() < 2.0 * problem.profile.radius && !gets_on()
    }

    /// Whether it ends within the robot's own height of something to duck under.
    pub fn ends_near_a_lintel(&self, problem: &Problem) -> bool {
        /// Spread from half a height behind it to a whole height ahead.
        const SAMPLES: u32 = 16;
        let (navigation, position) = (&problem.task.navigation, problem.robot.position(&self.last.state));
        let is_low = |i: u32| {
            let share = f64::from(i) / f64::from(SAMPLES) * 1.5 - 0.5;
            navigation
                .headroom(position + navigation.downhill(position) * share * problem.profile.heights.1)
                .is_finite()
        };
        navigation.has_low_ceilings() && (0..=SAMPLES).any(is_low)
    }

    /// Whether it runs on to the horizon among movers or on ice, with nowhere to rest from its commitment on.
    pub fn has_nowhere_to_rest(&self, problem: &Problem, horizon: &Horizon) -> bool {
        let scene = &problem.task.scene;
        (scene.has_lanes() || scene.ground.as_ref().is_some_and(|ground| !ground.patches.is_empty()))
            && self.ending == Ending::Horizon
            && self.last.sensed
            && self.safe_stop.is_none_or(|stop| stop < horizon.commit)
    }

    /// Looks for a safe stop: the goal, else the first boundary from the commitment on, else one before.
    /// A goal that cannot be stopped at makes the rollout illegal.
    pub fn find_safe_stop(&mut self, search: &mut Search, guidance: &Guidance, horizon: &Horizon) {
        let mut stops = &self.stops[..];
        if let (Ending::Goal, [before @ .., goal]) = (self.ending, stops)
            && goal.step == self.last.step
        {
            if goal.stops_safely(search, guidance, &self.legs, true).is_some() {
                self.safe_stop = Some(goal.step);
                return;
            }
            // With a sensor the fault may lie in what is not yet seen.
            if search.problem.sensed.is_none() {
                self.ending = Ending::Illegal;
            }
            stops = before;
        }
        if self.safe_stop.is_some_and(|safe_stop| safe_stop >= horizon.commit) {
            return;
        }
        let (early, late) = stops.split_at(stops.partition_point(|stop| stop.step < horizon.commit));
        let spacing = (2 * horizon.slot_steps / search.problem.period_steps).max(1) as usize;
        self.safe_stop = None;
        for stop in late
            .iter()
            .step_by(spacing)
            .chain(early.iter().rev().step_by(spacing))
            .chain(early.first().filter(|_| spacing > 1))
        {
            match stop.stops_safely(search, guidance, &self.legs, false) {
                Some(Rest::ForEver) => {
                    self.safe_stop = Some(stop.step);
                    return;
                }
                Some(Rest::ForHorizon) => self.safe_stop = self.safe_stop.or(Some(stop.step)),
                None => {}
            }
        }
    }

    pub fn trace(&self, robot: &dyn DynRobot) -> Vec<Vec3> {
        self.legs.iter().map(|(mark, _)| mark).chain([&self.last]).map(|mark| robot.position(&mark.state)).collect()
    }
}

impl Mark {
    /// The state after `steps` of the simulator, whose snapshot it keeps; none if a limit is passed or the budget
    /// runs short.
    fn simulate(
        &mut self,
        search: &mut Search,
        steps: u64,
        mut control: impl FnMut(&State) -> Control,
    ) -> Option<State> {
        /// The rest of a period's budget is left for propagating and proving the best rollout.
        const MOST: f64 = 0.8;
        let (propagator, robot) = (&mut *search.propagator, &search.problem.robot);
        if propagator.spent() > if search.problem.offline { 1.0 } else { MOST } {
            return None;
        }
        propagator.restore(self.snapshot.as_deref().unwrap_or(&search.tree[self.node].snapshot));
        let mut state = self.state.clone();
        for _ in 0..steps {
            propagator.work.tree_steps += 1;
            propagator.simulator.step(&control(&state));
            state = propagator.simulator.state();
            if let Some(violation) = robot.violation(&state) {
                propagator.setbacks.note(Setback::Moving(Hindrance::Violated(violation)));
                return None;
            }
        }
        self.snapshot = Some(Rc::new(propagator.simulator.save()));
        Some(state)
    }

    /// Moves on to `next`, `steps` later, unless that is illegal.
    fn move_to(&mut self, search: &mut Search, next: &State, steps: u64) -> Result<(), Hindrance> {
        /// The extra margin must not trap a robot that already stands within it, so it has this many
        /// strides to get out.
        const GRACE: u64 = 10;
        let (problem, profile) = (search.problem, &search.problem.profile);
        let mut around = Surroundings { resolution: RESOLUTION, ..problem.surroundings() };
        around.sensed = around.sensed.filter(|_| self.sensed);
        if self.step > search.tree.root().step + GRACE * profile.stride() {
            around.margin += problem.guidance.iter().fold(EXTRA_MARGIN, |most, by| most.min(by.guide.spare_room()));
        }
        let time = |step: u64| step as f64 * profile.time_step;
        let (from, to) = ((&self.state, time(self.step)), (next, time(self.step + steps)));
        search.propagator.checker.check(&*problem.robot, &around, &mut self.slack, from, to)?;
        (self.state, self.step) = (next.clone(), self.step + steps);
        Ok(())
    }

    /// Previews the contingency from here, which `legs` lead to.
    fn stops_safely(
        &self,
        search: &mut Search,
        guidance: &Guidance,
        legs: &[(Mark, Action)],
        in_goal: bool,
    ) -> Option<Rest> {
        let (problem, profile) = (search.problem, &search.problem.profile);
        let mut exposure = problem.exposure.clone();
        for (mark, _) in legs.iter().take_while(|(mark, _)| mark.step < self.step) {
            exposure.note(&*problem.robot, profile.time(mark.step), &mark.state);
        }
        exposure.note(&*problem.robot, profile.time(self.step), &self.state);
        let (mut mark, stride, horizon) = (self.clone(), profile.stride(), problem.lane_horizon(in_goal));
        let mut contingency = problem.robot.begin_contingency(&mark.state);
        let around = Surroundings { resolution: RESOLUTION, ..problem.surroundings() };
        while mark.step < self.step + profile.steps(profile.settling_time) {
            // Each step also runs the contingency's own controller.
            search.propagator.work.preview_steps += 2 * stride;
            let next = match &guidance.model {
                Some(model) => model.preview_contingency(&mut contingency, &mark.state, stride)?,
                None => mark.simulate(search, stride, |state| contingency.control(state))?,
            };
            mark.move_to(search, &next, stride).ok()?;
            exposure.extend(problem, profile.time(mark.step), &next).ok()?;
            if let Some(rest) =
                search.propagator.checker.rest(&around, &*contingency, &next, profile.time(mark.step), horizon)
            {
                return rest;
            }
        }
        None
    }
}
