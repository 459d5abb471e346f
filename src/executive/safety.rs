//! Safety proofs.
//!
//! A node is safe if the contingency from it, simulated by the physics, stays legal until it has
//! settled with room to spare. That makes the path to it safe too, but only as a whole.

use crate::geometry::Vec3;
use crate::planners::{NodeId, Proof, RESOLUTION, Rest, Search, surroundings};
use crate::robots::{ModelError, Robot, Simulator};

/// Simulates the contingency from `node`, unless its verdict is known. It gives up, leaving the node
/// untried, if the budget runs out. The way taken is appended to `trace` when sketching.
pub fn prove<R: Robot>(search: &mut Search<R>, node: NodeId, trace: &mut Vec<Vec3>) -> Option<Rest> {
    if search.tree[node].proof == Proof::Untried {
        let memory = search.robot.begin_contingency(&search.tree[node].state);
        search.tree[node].proof = simulate_contingency(search, node, memory, trace);
    }
    if let Proof::Safe(rest) = search.tree[node].proof { Some(rest) } else { None }
}

pub fn simulate_contingency<R: Robot>(
    search: &mut Search<R>,
    node: NodeId,
    mut memory: R::Contingency,
    trace: &mut Vec<Vec3>,
) -> Proof {
    let (robot, profile) = (search.robot.clone(), search.profile);
    let (mut state, first_step) = (search.tree[node].state, search.tree[node].step);
    let horizon = search.lane_horizon(search.tree[node].in_goal);
    let mut slack = 0.0;
    search.restore(node);
    search.tally().proofs += 1;
    trace.clear();
    for taken in 0..profile.steps(profile.settling_time) {
        let step = first_step + taken;
        if taken % profile.stride() == 0 {
            if search.sketching {
                trace.push(robot.position(&state));
            }
            let around = surroundings(&search.task, search.sensed.as_ref(), RESOLUTION);
            if let Some(rest) = search.checker.rest(&*robot, &around, (&memory, &state), profile.time(step), horizon) {
                return rest.map_or(Proof::Unsafe, Proof::Safe);
            }
            if search.spent() >= 1.0 {
                return Proof::Untried;
            }
        }
        search.tally().proof_steps += 1;
        let action = robot.contingency(&mut memory, &state);
        let Some(next) = search.advance(&state, &action, step, &mut slack) else { break };
        state = next;
    }
    Proof::Unsafe
}

/// Runs the contingency from `start` in open space. Returns the seconds that it takes to settle, or
/// what goes wrong, as words that complete "the robot ...".
pub fn contingency_from_start<R: Robot>(robot: &R, start: &R::State) -> Result<f64, String> {
    let profile = robot.profile();
    let mut simulator = robot.simulator(start, &ModelError::default());
    let mut memory = robot.begin_contingency(start);
    for step in 0..profile.steps(profile.settling_time) {
        let state = simulator.state();
        if let Some(violation) = robot.violation(&state) {
            return Err(format!("{} after {:.2} s", violation.text(), profile.time(step)));
        }
        if robot.settled(&memory, &state, &mut Vec::new()) {
            return Ok(profile.time(step));
        }
        simulator.step(&robot.control(&state, &robot.contingency(&mut memory, &state)));
    }
    Err(format!("has not settled after {} s", profile.settling_time))
}
