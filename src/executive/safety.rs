//! Safety proofs.
//!
//! A node is safe if the contingency from it, simulated by the physics, stays legal until it has
//! settled with room to spare. That makes the path to it safe too, but only as a whole.

use crate::geometry::{Blocker, Vec3};
use crate::planners::{Hindrance, NodeId, Proof, Rest, Search, Setback};
use crate::robots::{Contingency, DynRobot, ModelError};

/// Simulates the contingency from `node`, unless its verdict is known. It gives up, leaving the node
/// untried, if the budget runs out. The way taken is put in `trace` if pictures are wanted.
pub fn prove(search: &mut Search, node: NodeId, trace: &mut Vec<Vec3>) -> Option<Rest> {
    if search.tree[node].proof == Proof::Untried {
        let contingency = search.problem.robot.begin_contingency(&search.tree[node].state);
        search.tree[node].proof = simulate_contingency(search, node, contingency, trace);
    }
    if let Proof::Safe(rest) = search.tree[node].proof { Some(rest) } else { None }
}

pub fn simulate_contingency(
    search: &mut Search,
    node: NodeId,
    mut contingency: Box<dyn Contingency>,
    trace: &mut Vec<Vec3>,
) -> Proof {
    let (problem, profile) = (search.problem, &search.problem.profile);
    let (mut state, first_step) = (search.tree[node].state.clone(), search.tree[node].step);
    let (horizon, mut slack) = (problem.lane_horizon(search.tree[node].in_goal), 0.0);
    let mut exposure = search.exposure_to(node);
    search.restore(node);
    let propagator = &mut *search.propagator;
    propagator.work.proofs += 1;
    trace.clear();
    for taken in 0..profile.steps(profile.settling_time) {
        let step = first_step + taken;
        if taken % profile.stride() == 0 {
            trace.extend(problem.tracing.then(|| problem.robot.position(&state)));
            let time = profile.time(step);
            if let Err(blocker) =
                exposure.as_mut().map_err(|blocker| *blocker).and_then(|so_far| so_far.extend(problem, time, &state))
            {
                propagator.setbacks.note(Setback::Stopping(Hindrance::Blocked(blocker)));
                return Proof::Unsafe;
            }
            if let Some(rest) = propagator.checker.rest(&problem.surroundings(), &*contingency, &state, time, horizon) {
                if rest.is_none() {
                    propagator.setbacks.note(Setback::InALane);
                }
                return rest.map_or(Proof::Unsafe, Proof::Safe);
            }
            if propagator.is_exhausted(profile.stride()) {
                return Proof::Untried;
            }
        }
        propagator.work.proof_steps += 1;
        match propagator.advance(problem, (&state, step), &contingency.control(&state), &mut slack) {
            Ok(next) => state = next,
            Err(hindrance) => {
                propagator.setbacks.note(Setback::Stopping(hindrance));
                return Proof::Unsafe;
            }
        }
    }
    let mut room = Vec::new();
    let setback = if contingency.settled(&state, &mut room) {
        let nearest = problem.task.scene.nearest(&room, profile.radius);
        Setback::Stopping(Hindrance::Blocked(if nearest.distance <= problem.task.margin {
            nearest.blocker
        } else {
            Blocker::Unsensed
        }))
    } else {
        Setback::Unsettled
    };
    propagator.setbacks.note(setback);
    Proof::Unsafe
}

/// What goes wrong when the contingency has to stop `robot` from an ordinary state in open space, if
/// anything does.
pub fn failure_to_stop(robot: &dyn DynRobot) -> Option<String> {
    let robot = robot.bare();
    let ((start, description), profile) = (robot.capabilities().tunable.as_ref()?.stop_test()?, robot.profile());
    let (mut simulator, mut contingency) =
        (robot.simulator(&start, &ModelError::default()), robot.begin_contingency(&start));
    for step in 0..profile.steps(profile.settling_time) {
        let state = simulator.state();
        if let Some(violation) = robot.violation(&state) {
            return Some(format!("from {description} it {} after {:.2} s", violation.text(), profile.time(step)));
        }
        if contingency.settled(&state, &mut Vec::new()) {
            return None;
        }
        simulator.step(&contingency.control(&state));
    }
    Some(format!(
        "from {description} it has not settled after {} s",
        profile.time(profile.steps(profile.settling_time))
    ))
}
