//! Guidance for any mobile robot, learnt from its simulator alone.
//!
//! Three things are learnt, each from the one before. Random motion in the simulator is fitted by a sparse
//! polynomial [`Model`] (as in SINDy, Brunton and colleagues 2016). Probing that model shows which actions
//! drive, turn and climb: the [`Channels`]. A [`Policy`] that follows the navigation function through those
//! channels is then tuned by CMA-ES, on a practice course that is scaled to the robot. The shooting optimiser
//! uses the model and the policy as it would a robot's own; no tree edge or proof comes from them.

mod body_frame;
mod cache;
mod channels;
mod ducking;
mod model;
mod policy;
mod practice;
mod regression;
#[cfg(test)]
mod tests;

pub use cache::keep_on_disk;

use super::{Guidance, Problem};
use crate::robots::{Action, CheapModel, DynRobot, Guide, Perturbation, Random, State, Task};
use channels::Channels;
use model::{Dynamics, Model};
use policy::Policy;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Not the mission's seed, so that all missions can share the result.
const SEED: u64 = 1;

/// All that is learnt about a robot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Learnt {
    dynamics: Dynamics,
    channels: Channels,
    parameters: Vec<f64>,
}

/// The guidance for the problem's robot, unless it cannot be learnt to get anywhere.
pub fn guidance(problem: &Problem, start: &State) -> Option<Guidance> {
    let (robot, start) = &problem.bare(start);
    let rest = body_frame::at_origin(&**robot, start)?;
    let Some(Learnt { dynamics, channels, parameters }) = cache::get_or_learn(problem, &rest, || learn(robot, &rest))
    else {
        tracing::info!(robot = robot.name(), "no steering could be learnt, so the planner only samples");
        return None;
    };
    let model = Arc::new(Model { robot: robot.clone(), dynamics });
    let policy = Policy::new(model.clone(), channels, &parameters);
    Some(match problem.robot.capabilities().situated {
        None => Guidance { guide: Arc::new(policy), model: Some(model) },
        Some(_) => Guidance { guide: Arc::new(OnSite { policy, bare_size: rest.values.len() }), model: None },
    })
}

/// A policy that is shown only the signals that its robot has on a level floor.
struct OnSite {
    policy: Policy,
    bare_size: usize,
}

impl OnSite {
    fn bare(&self, state: &State) -> State {
        State::new(&state.values[..self.bare_size])
    }
}

impl Guide for OnSite {
    fn cost_to_go(&self, task: &Task, state: &State) -> f64 {
        self.policy.cost_to_go(task, &self.bare(state))
    }

    fn running_cost(&self, task: &Task, from: &State, to: &State) -> f64 {
        self.policy.running_cost(task, &self.bare(from), &self.bare(to))
    }

    fn steer(&self, task: &Task, state: &State, perturbation: &Perturbation) -> (Action, f64) {
        self.policy.steer(task, &self.bare(state), perturbation)
    }
}

/// The cheap model alone, for a robot that needs no policy. It is too quick to fit to be worth keeping.
pub fn model(problem: &Problem, start: &State) -> Option<Arc<dyn CheapModel>> {
    let (robot, rest) = (problem.robot.clone(), body_frame::at_origin(&*problem.robot, start)?);
    Some(Arc::new(Model { dynamics: Dynamics::fit(&*robot, &rest, &mut Random::new(SEED))?, robot }))
}

fn learn(robot: &Arc<dyn DynRobot>, rest: &State) -> Option<Learnt> {
    tracing::info!(robot = robot.name(), "learning to steer");
    let model =
        Arc::new(Model { robot: robot.clone(), dynamics: Dynamics::fit(&**robot, rest, &mut Random::new(SEED))? });
    let channels = Channels::probe(&model, rest)?;
    let parameters = practice::train(&model, &channels, rest, SEED)?;
    Some(Learnt { dynamics: model.dynamics.clone(), channels, parameters })
}
