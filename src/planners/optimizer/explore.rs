//! The tree search that gives the optimiser its first guess: random controls, the most promising node
//! first, and only the soonest arrival in each cell of the state space. It need only end near the goal.

use super::problem::{Knot, Problem, Trajectory};
use crate::geometry::{Part, Vec2, wrap_angle};
use crate::planners::Search;
use crate::robots::{ControlVector, Random, Robot, StateVector};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MOST_NODES: usize = 500_000;
const BRANCHES: usize = 7;
/// The most cells' worth of time for which a control is held.
const LONGEST_HOLD: f64 = 7.0;

struct Node {
    state: StateVector,
    parent: usize,
    control: ControlVector,
    /// Knots since the parent, and since the start.
    held: u32,
    time: u32,
}

/// What differs from one search to the next.
pub struct Style {
    /// The side of a cell, as a multiple of the robot's resolution.
    pub cell: f64,
    /// How much more the way ahead weighs than the way so far.
    pub greed: f64,
    /// How near the goal is near enough, in the robot's resolution.
    pub near: f64,
}

pub struct Exploration {
    nodes: Vec<Node>,
    /// The node that is near the goal, if there is one.
    arrival: Option<usize>,
}

impl Exploration {
    pub fn run<R: Robot>(search: &mut Search<R>, problem: &Problem, style: &Style) -> Self {
        let offset = StateVector::from_fn(|_, _| search.random.between(0.0, 1.0));
        let cell = |state: &StateVector| -> [i32; 6] {
            let mut state = *state;
            state[2] = wrap_angle(state[2]);
            (state.component_mul(&problem.scale) / style.cell + offset).map(|at| at.floor() as i32).into()
        };
        let mut nodes = vec![Node { state: problem.start, parent: 0, control: Vec2::zeros(), held: 0, time: 0 }];
        let (mut open, mut soonest) = (BinaryHeap::from([Reverse((0, 0))]), HashMap::from([(cell(&problem.start), 0)]));
        let mut parts = Vec::new();
        while let Some(Reverse((_, parent))) = open.pop().filter(|_| nodes.len() < MOST_NODES && !search.should_stop())
        {
            let (from, began) = (nodes[parent].state, nodes[parent].time);
            if soonest[&cell(&from)] < began {
                continue;
            }
            if parent > 0 && problem.cells_from_goal(&from).norm() <= style.near {
                return Self { nodes, arrival: Some(parent) };
            }
            search.tally().iterations += 1;
            // The start gets more tries, as all depends on it.
            for _ in 0..if parent == 0 { 5 * BRANCHES } else { BRANCHES } {
                let control = random_control(problem, &mut search.random);
                let states = hold(problem, &from, control, style.cell * search.random.between(1.0, 2.0));
                let Some(&state) = states.last() else { continue };
                let (held, time) = (states.len() as u32, began + states.len() as u32);
                if soonest.get(&cell(&state)).is_some_and(|&soonest| soonest <= time) {
                    continue;
                }
                search.checker.queries += u64::from(held);
                if states.iter().rev().step_by(2).all(|state| is_free(problem, state, &mut parts)) {
                    let round_obstacles = search.task.navigation.value((state.xy() + problem.origin).push(0.0));
                    let cells = (round_obstacles * problem.scale[0]).max(problem.cells_from_goal(&state).norm());
                    let promise = f64::from(time) * problem.knot_seconds + style.greed * cells * problem.cell_seconds;
                    soonest.insert(cell(&state), time);
                    open.push(Reverse((promise.to_bits(), nodes.len())));
                    nodes.push(Node { state, parent, control, held, time });
                }
            }
        }
        Self { nodes, arrival: None }
    }

    /// The way to near the goal.
    pub fn guess(&self, problem: &Problem) -> Option<Trajectory> {
        let back = std::iter::successors(Some(self.arrival?), |&node| Some(self.nodes[node].parent));
        let edges = back.take_while(|&node| node > 0).map(|node| &self.nodes[node]);
        let knot = |node: &Node| Knot { control: node.control, seconds: problem.knot_seconds };
        let mut knots: Vec<_> = edges.flat_map(|node| (0..node.held).map(move |_| knot(node))).collect();
        knots.reverse();
        let mut states = vec![problem.start];
        for knot in &knots {
            states.push(problem.equations.advance(&states[states.len() - 1], &knot.control, knot.seconds));
        }
        Some(Trajectory { states, knots })
    }

    /// The ends of at most `most` edges, spread over the tree.
    pub fn edges(&self, most: usize) -> impl Iterator<Item = [Vec2; 2]> + '_ {
        let ends = |node: &Node| [self.nodes[node.parent].state.xy(), node.state.xy()];
        self.nodes.iter().step_by(self.nodes.len().div_ceil(most)).map(ends)
    }
}

/// The quickest motions keep their controls at the limits or at zero, so those are favoured.
fn random_control(problem: &Problem, random: &mut Random) -> ControlVector {
    let (low, high) = problem.equations.control_limits();
    low.zip_map(&high, |low, high| match random.below(10) {
        0..3 => low,
        3..6 => high,
        6 => 0.0_f64.clamp(low, high),
        _ => random.between(low, high),
    })
}

/// The states on the way until the robot has moved by `cells`, or is about to pass a limit.
fn hold(problem: &Problem, from: &StateVector, control: ControlVector, cells: f64) -> Vec<StateVector> {
    let most = (LONGEST_HOLD * problem.cell_seconds / problem.knot_seconds).ceil() as usize;
    let (mut states, mut state) = (Vec::with_capacity(most), *from);
    while states.len() < most && (state - from).component_mul(&problem.scale).norm() < cells {
        state = problem.equations.advance(&state, &control, problem.knot_seconds);
        if !(state >= problem.limits.0 && state <= problem.limits.1) {
            break;
        }
        states.push(state);
    }
    states
}

fn is_free(problem: &Problem, state: &StateVector, parts: &mut Vec<Part>) -> bool {
    let mut free = true;
    parts.clear();
    problem.equations.outline_at(state, parts);
    problem.obstacles.contacts([parts], problem.margin, |_, _, _| free = false);
    free
}
