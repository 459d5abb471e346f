//! The tree search that gives the optimiser a first guess: random controls, the most promising node
//! first, and late comers to a cell of the state space last. It need only end near the goal.

use super::problem::{Knot, Problem, Trajectory};
use super::ways::Ways;
use crate::agenda::{Agenda, lineage};
use crate::geometry::{Part, wrap_angle};
use crate::planners::Search;
use crate::robots::{ControlVector, Random, StateVector};
use std::collections::HashMap;

const MOST_NODES: usize = 500_000;
/// What each earlier visit to its cell adds to a node's rank, in cells' worth of time. One visit a cell
/// would be quicker, but could lose the only way through a tight spot.
const REVISIT: f64 = 20.0;
/// The controls tried from a node, and from the start, on which all depends.
const BRANCHES: usize = 7;
const FIRST_BRANCHES: usize = 35;
/// The most cells' worth of time for which a control is held.
const LONGEST_HOLD: f64 = 7.0;

#[derive(Clone, Copy)]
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
    /// How deep the robot may go into an obstacle, likewise. The optimiser pushes it out again.
    pub graze: f64,
    /// The work after which it gives up.
    pub most_work: u64,
}

impl Style {
    /// No one style suits every problem, so each is drawn from a range. After `failures` the problem may be
    /// tight, and so its lengths may be finer.
    pub fn random(failures: u32, random: &mut Random) -> Self {
        const FINER: f64 = 0.85;
        const MOST_REFINEMENTS: u32 = 10;
        /// The work of the first search, and its growth with each failure.
        const WORK: (f64, f64) = (30_000.0, 1.2);
        let fineness = FINER.powi(failures.min(MOST_REFINEMENTS) as i32).powf(random.between(0.0, 1.0));
        Self {
            cell: fineness * random.between(1.0, 1.5),
            greed: random.between(0.0, 1.2).exp(),
            near: fineness * random.between(0.0, 1.3).exp() * 0.8,
            graze: fineness * random.between(0.0, 0.4),
            most_work: (WORK.0 * WORK.1.powi(failures as i32)) as u64,
        }
    }
}

pub struct Exploration {
    nodes: Vec<Node>,
    /// The node that is near the goal, if there is one.
    arrival: Option<usize>,
}

impl Exploration {
    pub fn run(search: &mut Search, problem: &Problem, ways: &Ways, style: &Style) -> Self {
        let most_work = search.propagator.work().cost().saturating_add(style.most_work);
        let offset = StateVector::from_fn(|_, _| search.random.between(0.0, 1.0));
        let cell = |state: &StateVector| -> [i32; 13] {
            let mut state = *state;
            problem.coordinates.angles.iter().for_each(|&axis| state[axis] = wrap_angle(state[axis]));
            (state.component_mul(&problem.scale) / style.cell + offset).map(|at| at.floor() as i32).into()
        };
        let mut nodes =
            vec![Node { state: problem.start, parent: 0, control: ControlVector::zeros(), held: 0, time: 0 }];
        // Each entry has a node's index, and the visits to its cell that its rank allows for.
        let (mut open, mut visits) = (Agenda::new(), HashMap::new());
        open.push(0.0, (0, 0_u32));
        let (revisit, mut parts) = (REVISIT * problem.cell_seconds, Vec::new());
        while let Some((rank, (index, counted))) = open.pop().filter(|_| nodes.len() < MOST_NODES) {
            let Node { state, parent, control, held, time } = nodes[index];
            let visited = visits.entry(cell(&state)).or_insert(0);
            if *visited > counted {
                open.push(rank + revisit * f64::from(*visited - counted), (index, *visited));
                continue;
            }
            search.propagator.checker.queries += u64::from(held);
            if !motion(problem, nodes[parent].state, control)
                .take(held as usize)
                .all(|at| is_free(problem, &at, style, &mut parts))
            {
                continue;
            }
            if index > 0 && problem.cells_from_goal(&state).norm() <= style.near {
                return Self { nodes, arrival: Some(index) };
            }
            *visited += 1;
            search.propagator.work.iterations += 1;
            if super::refine::is_out_of_budget(search) || search.propagator.work().cost() > most_work {
                break;
            }
            for _ in 0..if index == 0 { FIRST_BRANCHES } else { BRANCHES } {
                let control = random_control(problem, search.random);
                let cells = style.cell * search.random.between(1.0, 2.0);
                let Some((held, state)) = hold(problem, state, control, cells) else { continue };
                let round_obstacles = if problem.rolls { ways.length(problem.place(&state)) } else { 0.0 };
                let cells = (round_obstacles / problem.coordinates.cell).max(problem.cells_from_goal(&state).norm());
                let rank = f64::from(time + held) * problem.knot_seconds + style.greed * cells * problem.cell_seconds;
                if rank.is_finite() {
                    open.push(rank, (nodes.len(), 0));
                    nodes.push(Node { state, parent: index, control, held, time: time + held });
                }
            }
        }
        Self { nodes, arrival: None }
    }

    /// The way to near the goal.
    pub fn guess(&self, problem: &Problem) -> Option<Trajectory> {
        let edges = lineage(self.arrival?, |node| self.nodes[node].parent).into_iter().map(|node| &self.nodes[node]);
        let knot = |node: &Node| Knot { control: node.control, seconds: problem.knot_seconds };
        let knots: Vec<_> = edges.flat_map(|node| (0..node.held).map(move |_| knot(node))).collect();
        let mut states = vec![problem.start];
        for knot in &knots {
            states.push(problem.advance(states[states.len() - 1], knot, 1));
        }
        Some(Trajectory { states, knots })
    }

    /// The ends of at most `most` edges, spread over the tree.
    pub fn edges(&self, most: usize) -> impl Iterator<Item = [&StateVector; 2]> {
        let ends = |node: usize| [&self.nodes[self.nodes[node].parent].state, &self.nodes[node].state];
        // Only nodes that have been expanded are known to be free.
        let expanded: Vec<_> =
            self.nodes.chunk_by(|a, b| a.parent == b.parent).map(|children| children[0].parent).collect();
        let thinning = expanded.len().div_ceil(most);
        expanded.into_iter().step_by(thinning).map(ends)
    }
}

/// The quickest motions keep their controls at the limits or at zero, so of ten draws three go to
/// each limit and one to zero.
fn random_control(problem: &Problem, random: &mut Random) -> ControlVector {
    let (low, high) = problem.coordinates.control_limits;
    low.zip_map(&high, |low, high| match if low < high { random.below(10) } else { 0 } {
        0..3 => low,
        3..6 => high,
        6 => 0.0_f64.clamp(low, high),
        _ => random.between(low, high),
    })
}

/// The state after each knot, for as long as `control` is held.
fn motion(problem: &Problem, from: StateVector, control: ControlVector) -> impl Iterator<Item = StateVector> {
    let advance = move |state: &mut StateVector, ()| {
        problem.equations.advance(state, &control, problem.knot_seconds);
        Some(*state)
    };
    std::iter::repeat(()).scan(from, advance)
}

/// The knots until the robot has moved by `cells` or is about to pass a limit, and the state then.
fn hold(problem: &Problem, from: StateVector, control: ControlVector, cells: f64) -> Option<(u32, StateVector)> {
    let most = (LONGEST_HOLD * problem.cell_seconds / problem.knot_seconds).ceil() as u32;
    let (low, high) = &problem.coordinates.state_limits;
    let legal = motion(problem, from, control).take_while(|state| state >= low && state <= high);
    let mut last = None;
    for (held, state) in (1..=most).zip(legal) {
        last = Some((held, state));
        if (state - from).component_mul(&problem.scale).norm() >= cells {
            break;
        }
    }
    last
}

fn is_free(problem: &Problem, state: &StateVector, style: &Style, parts: &mut Vec<Part>) -> bool {
    let mut free = true;
    parts.clear();
    problem.equations.outline_at(state, parts);
    problem
        .obstacles
        .contacts([parts], problem.margin, |_, _, depth| free &= depth <= style.graze * problem.coordinates.cell);
    free
}
