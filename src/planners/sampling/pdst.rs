//! The path-directed subdivision tree (Tsianos 2008, section 3.2.1).
//!
//! It needs no metric. Samples are trajectory segments, filed in the cells of a binary partition.
//! Each iteration branches from the sample with the lowest `cost to go * priority / cell volume`, then
//! doubles that sample's priority and halves its cell, so the search heads for the goal but keeps
//! turning to what is little explored.
//!
//! An iteration propagates one random action and, with probability `planner.goal_bias` (1 by default),
//! one branch that the [`ShootingOptimizer`] has screened.

use super::axes::{Axis, axes};
use super::random_action;
use super::subdivision::Subdivision;
use crate::agenda::Agenda;
use crate::planners::shooting::ShootingOptimizer;
use crate::planners::{Found, NodeId, Planner, Search, SearchTrace};

pub struct Pdst {
    axes: Vec<Axis>,
    subdivision: Subdivision,
    /// One for each sample.
    scores: Vec<f64>,
    /// Samples by their scores. An entry whose score is no longer its sample's is skipped.
    queue: Agenda<usize>,
    iteration: f64,
    shooting: ShootingOptimizer,
}

impl Pdst {
    pub fn new() -> Self {
        Self {
            axes: Vec::new(),
            subdivision: Subdivision::default(),
            scores: Vec::new(),
            queue: Agenda::new(),
            iteration: 0.0,
            shooting: ShootingOptimizer::default(),
        }
    }

    /// Files the tree's nodes from `first` on as new samples.
    fn absorb(&mut self, search: &Search, first: NodeId) {
        for node in first..search.tree.len() {
            let values = &search.tree[node].state.values;
            let scaled = |axis: &Axis| ((values[axis.index] - axis.low) / (axis.high - axis.low)) as f32;
            self.subdivision.add_point(self.axes.iter().map(scaled));
        }
        for mut nodes in search.tree.segments(first) {
            // A mission ends in the goal, so nothing branches from there.
            nodes.end -= usize::from(search.tree[nodes.end - 1].in_goal);
            if !nodes.is_empty() {
                self.subdivision.insert(nodes, self.iteration).for_each(|sample| self.score(search, sample));
            }
        }
    }

    fn score(&mut self, search: &Search, index: usize) {
        /// Keeps a sample beside the goal from scoring zero for ever, in seconds.
        const OFFSET: f64 = 0.5;
        const NO_WAY: f64 = 1e9;
        let sample = &self.subdivision.samples[index];
        let cost_to_go = search.tree[sample.nodes.end - 1].cost_to_go.min(NO_WAY);
        let score = (cost_to_go + OFFSET) * sample.priority / self.subdivision.volume(sample.cell);
        self.scores.resize(self.subdivision.samples.len(), 0.0);
        self.scores[index] = score;
        self.queue.push(score, index);
    }

    fn select(&mut self) -> Option<usize> {
        let mut entries = std::iter::from_fn(|| self.queue.pop());
        entries.find(|&(score, sample)| self.scores[sample] == score).map(|(_, sample)| sample)
    }
}

impl Planner for Pdst {
    fn begin(&mut self, search: &mut Search) {
        self.axes = axes(search, |signal| signal.subdivided);
        self.subdivision = Subdivision::new(self.axes.len());
        self.queue = Agenda::new();
        self.iteration = 1.0;
        self.absorb(search, 0);
        self.shooting.begin();
    }

    fn grow(&mut self, search: &mut Search) -> Found {
        let Some(selected) = self.select() else { return Found::Exhausted };
        let (nodes, first_new) = (self.subdivision.samples[selected].nodes.clone(), search.tree.len());
        let branch_point = |search: &mut Search| nodes.start + search.random.below(nodes.len());

        let from = branch_point(search);
        let (action, steps) = random_action(search, from);
        search.explore(from, &action, steps);
        let from = search.random.chance(search.problem.settings.goal_bias.unwrap_or(1.0)).then(|| branch_point(search));
        let branch = from.and_then(|from| self.shooting.branch(search, from));

        // A sample from which nothing grew is put off for longer.
        let factor = if search.tree.len() == first_new { 4.0 } else { 2.0 };
        let sample = &mut self.subdivision.samples[selected];
        sample.priority = factor * sample.priority + 1.0;
        let cell = sample.cell;
        self.absorb(search, first_new);
        for moved in self.subdivision.subdivide(cell) {
            self.score(search, moved);
        }
        self.iteration += 1.0;
        branch.map_or(Found::Nothing, Found::Branch)
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        self.shooting.trace(trace);
    }
}
