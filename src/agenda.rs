//! What the tree searches share: a best-first queue, and the way back to a root.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Hands out the item of least cost, and of two that cost the same, the lesser. No cost may be negative.
pub struct Agenda<T>(BinaryHeap<Reverse<(u64, T)>>);

impl<T: Ord> Agenda<T> {
    pub fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub fn push(&mut self, cost: f64, item: T) {
        // The bits of positive floats sort as the floats do.
        self.0.push(Reverse((cost.abs().to_bits(), item)));
    }

    pub fn pop(&mut self) -> Option<(f64, T)> {
        self.0.pop().map(|Reverse((cost, item))| (f64::from_bits(cost), item))
    }
}

/// The nodes of a tree from its root, which is its own parent, to `last`.
pub fn lineage(last: usize, parent: impl Fn(usize) -> usize) -> Vec<usize> {
    let mut nodes =
        Vec::from_iter(std::iter::successors(Some(last), |&node| Some(parent(node)).filter(|&up| up != node)));
    nodes.reverse();
    nodes
}
