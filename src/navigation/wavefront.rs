//! Dijkstra's algorithm outward from the goal, with the fast-marching update, so that a diagonal in
//! any direction costs its true length.
//!
//! Raising the cost of some cells cannot change a value lower than theirs. The front is therefore
//! rewound to that level and run forward only as far as is needed; cells beyond keep their old values.

use super::grid::Grid;
use super::terrain::Terrain;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// Its value, if any, is from an earlier pass.
    Stale,
    Queued,
    Settled,
}

#[derive(Clone)]
pub struct Wavefront {
    pub values: Vec<f32>,
    pub settled_ever: u64,
    status: Vec<Status>,
    /// The settled cells, lowest value first.
    order: Vec<u32>,
    /// Each entry is a value's bits above a cell's index; the bits of positive floats sort as they do.
    queue: BinaryHeap<Reverse<u64>>,
    seeds: Vec<(usize, f32)>,
    /// Cells that a rewind has unsettled and that may border on settled ones.
    reopened: Vec<u32>,
}

impl Wavefront {
    pub fn new(cells: usize) -> Self {
        Self {
            values: vec![f32::INFINITY; cells],
            settled_ever: 0,
            status: vec![Status::Stale; cells],
            order: Vec::new(),
            queue: BinaryHeap::new(),
            seeds: Vec::new(),
            reopened: Vec::new(),
        }
    }

    pub fn is_settled(&self, index: usize) -> bool {
        self.status[index] == Status::Settled
    }

    /// Forgets every value, and starts again from cells whose values are given.
    pub fn restart(&mut self, seeds: Vec<(usize, f32)>) {
        *self = Self { seeds, settled_ever: self.settled_ever, ..Self::new(self.values.len()) };
    }

    /// Unsettles every cell whose value is `level` or more.
    pub fn rewind(&mut self, level: f32) {
        let kept = self.order.partition_point(|&index| self.values[index as usize] < level);
        self.reopened.extend(self.order.drain(kept..));
        self.reopened.extend(self.queue.drain().map(|Reverse(entry)| entry as u32));
        let (values, status) = (&self.values, &mut self.status);
        self.reopened.retain(|&index| {
            let index = index as usize;
            let stays = status[index] == Status::Settled && values[index] < level;
            !stays && std::mem::replace(&mut status[index], Status::Stale) != Status::Stale
        });
    }

    /// Settles cells in order of value until `far_enough` says so of the next value.
    pub fn advance(
        &mut self,
        grid: &Grid,
        terrain: &Terrain,
        penalties: &[f32],
        far_enough: impl Fn(&Self, f32) -> bool,
    ) {
        for seed in 0..self.seeds.len() {
            self.offer(self.seeds[seed].0, self.seeds[seed].1);
        }
        while let Some(index) = self.reopened.pop() {
            self.update(grid, terrain, penalties, grid.coordinates(index as usize));
        }
        while let Some(&Reverse(entry)) = self.queue.peek() {
            let (value, index) = (f32::from_bits((entry >> 32) as u32), entry as u32 as usize);
            if far_enough(self, value) {
                break;
            }
            self.queue.pop();
            if self.is_settled(index) {
                continue;
            }
            self.status[index] = Status::Settled;
            self.order.push(index as u32);
            self.settled_ever += 1;
            let cell = grid.coordinates(index);
            for axis in 0..grid.axes() {
                for coordinate in [cell[axis].wrapping_sub(1), cell[axis] + 1] {
                    if coordinate < grid.size[axis] {
                        let mut neighbour = cell;
                        neighbour[axis] = coordinate;
                        self.update(grid, terrain, penalties, neighbour);
                    }
                }
            }
        }
    }

    /// Works out a cell's value from its settled neighbours.
    fn update(&mut self, grid: &Grid, terrain: &Terrain, penalties: &[f32], cell: [usize; 3]) {
        let index = grid.index(cell);
        if self.is_settled(index) || terrain.is_solid(index) {
            return;
        }
        // A robot's nose can take it into cells too narrow to pass through. These get a value from
        // the roomier cells beside them, but hand it on only towards the obstacle.
        let feeds = |other: usize| terrain.is_open(other) || terrain.clearance[other] > terrain.clearance[index] + 1e-4;
        let from =
            |other: usize| if self.is_settled(other) && feeds(other) { self.values[other] } else { f32::INFINITY };
        let mut upwind = [f32::INFINITY; 3];
        for (axis, stride) in grid.strides().into_iter().enumerate() {
            if cell[axis] > 0 {
                upwind[axis] = from(index - stride);
            }
            if cell[axis] + 1 < grid.size[axis] {
                upwind[axis] = upwind[axis].min(from(index + stride));
            }
        }
        if upwind.iter().any(|value| value.is_finite()) {
            self.offer(index, eikonal(upwind, (terrain.slowness(index) + penalties[index]) * grid.cell as f32));
        }
    }

    fn offer(&mut self, index: usize, value: f32) {
        if self.status[index] == Status::Stale || (self.status[index] == Status::Queued && value < self.values[index]) {
            (self.values[index], self.status[index]) = (value, Status::Queued);
            self.queue.push(Reverse(u64::from(value.to_bits()) << 32 | index as u64));
        }
    }
}

/// The value at which the gradient from the best neighbour on each axis has length `step`.
fn eikonal([x, y, z]: [f32; 3], step: f32) -> f32 {
    let (least, middle, most) = (x.min(y).min(z), x.min(y).max(x.max(y).min(z)), x.max(y).max(z));
    let (b, c) = (middle - least, most - least);
    if b >= step {
        return least + step;
    }
    let from_two = (b + (2.0 * step * step - b * b).sqrt()) / 2.0;
    if c >= from_two {
        return least + from_two;
    }
    least + (b + c + ((b + c).powi(2) - 3.0 * (b * b + c * c - step * step)).max(0.0).sqrt()) / 3.0
}
