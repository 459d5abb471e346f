//! Dijkstra's algorithm outward from the goal, with the fast-marching update, so that a diagonal in
//! any direction costs its true length.
//!
//! Raising the cost of some cells cannot change a value lower than theirs. The front is therefore
//! rewound to that level and run forward only as far as is needed.

use super::front::Front;
use super::grid::Grid;
use super::terrain::Terrain;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Status {
    /// Its value, if any, is from an earlier pass.
    Stale,
    Queued,
    Solid,
    /// Settled, but too narrow to pass through.
    Narrow,
    /// Settled.
    Open,
}

#[derive(Clone)]
pub struct Wavefront {
    pub settled_ever: u64,
    values: Vec<f32>,
    status: Vec<Status>,
    /// The settled cells, bucket by bucket.
    order: Vec<u32>,
    front: Front,
    /// No cell that is not settled can come to a lower value.
    level: f32,
    seeds: Vec<(usize, f32)>,
    /// Cells that a rewind has unsettled and that may border on settled ones.
    reopened: Vec<u32>,
}

impl Wavefront {
    /// One that has yet to set out from `seeds`, the cells whose values are given.
    pub fn new(grid: &Grid, terrain: &Terrain, seeds: Vec<(usize, f32)>) -> Self {
        let status = |index| if terrain.is_solid(index) { Status::Solid } else { Status::Stale };
        Self {
            settled_ever: 0,
            values: vec![f32::INFINITY; grid.len()],
            status: (0..grid.len()).map(status).collect(),
            order: Vec::with_capacity(grid.len()),
            front: Front::new(grid.cell),
            level: 0.0,
            seeds,
            reopened: Vec::new(),
        }
    }

    pub fn seeds(&self) -> &[(usize, f32)] {
        &self.seeds
    }

    pub fn is_settled(&self, index: usize) -> bool {
        self.status[index] > Status::Solid
    }

    /// Beyond the front this is an earlier value, raised so that it cannot lure a robot.
    pub fn value(&self, index: usize) -> f32 {
        if self.is_settled(index) { self.values[index] } else { self.values[index].max(self.level) }
    }

    /// Unsettles every cell whose value is about `level` or more.
    pub fn rewind(&mut self, level: f32) {
        if level.is_infinite() {
            return;
        }
        let (values, status, first) = (&self.values, &mut self.status, self.front.bucket(level));
        let kept = self.order.partition_point(|&index| self.front.bucket(values[index as usize]) < first);
        self.reopened.extend(self.order.drain(kept..).inspect(|&index| status[index as usize] = Status::Stale));
        for index in self.front.drain_to(level) {
            if status[index as usize] == Status::Queued {
                status[index as usize] = Status::Stale;
                self.reopened.push(index);
            }
        }
    }

    /// Closes a cell that is not settled.
    pub fn fill(&mut self, index: usize) {
        (self.status[index], self.values[index]) = (Status::Solid, f32::INFINITY);
    }

    /// Settles cells in order of value until `far_enough` says so of the front's level.
    pub fn advance(&mut self, grid: &Grid, terrain: &Terrain, far_enough: impl Fn(&Self, f32) -> bool) {
        let [x, y, z] = grid.strides();
        if grid.axes() == 2 {
            self.march([x, y], terrain, far_enough);
        } else {
            self.march([x, y, z], terrain, far_enough);
        }
        self.level = self.front.level();
    }

    fn march<const AXES: usize>(
        &mut self,
        strides: [usize; AXES],
        terrain: &Terrain,
        far_enough: impl Fn(&Self, f32) -> bool,
    ) {
        for seed in 0..self.seeds.len() {
            self.offer(self.seeds[seed].0, self.seeds[seed].1);
        }
        for index in std::mem::take(&mut self.reopened) {
            self.update(strides, terrain, index as usize);
        }
        while !far_enough(self, self.front.level()) {
            while let Some(index) = self.front.pop() {
                self.settle(strides, terrain, index as usize);
            }
            if !self.front.next_bucket() {
                return;
            }
        }
    }

    fn settle<const AXES: usize>(&mut self, strides: [usize; AXES], terrain: &Terrain, index: usize) {
        if self.status[index] == Status::Queued {
            self.status[index] = if terrain.is_open(index) { Status::Open } else { Status::Narrow };
            self.order.push(index as u32);
            self.settled_ever += 1;
            for stride in strides {
                self.update(strides, terrain, index - stride);
                self.update(strides, terrain, index + stride);
            }
        }
    }

    /// Works out a cell's value from its settled neighbours.
    #[inline(always)]
    fn update<const AXES: usize>(&mut self, strides: [usize; AXES], terrain: &Terrain, index: usize) {
        if self.status[index] >= Status::Solid {
            return;
        }
        let upwind =
            |from: &dyn Fn(usize) -> f32| strides.map(|stride| least(from(index - stride), from(index + stride)));
        let upwind = if terrain.is_open(index) {
            // A table in place of a branch that could not be predicted.
            upwind(&|other| self.values[other] + [f32::INFINITY, 0.0][usize::from(self.status[other] == Status::Open)])
        } else {
            // A robot's nose can take it into cells too narrow to pass through. These get a value from
            // the roomier cells beside them, but hand it on only towards the obstacle.
            let feeds =
                |other: usize| terrain.is_open(other) || terrain.clearance[other] > terrain.clearance[index] + 1e-4;
            upwind(&|other| if self.is_settled(other) && feeds(other) { self.values[other] } else { f32::INFINITY })
        };
        let value = eikonal(upwind, terrain.crossing(index));
        if value < f32::INFINITY {
            self.offer(index, value);
        }
    }

    #[inline(always)]
    fn offer(&mut self, index: usize, value: f32) {
        let is_new = self.status[index] == Status::Stale;
        if is_new || (self.status[index] == Status::Queued && value < self.values[index]) {
            if is_new || self.front.bucket(value) < self.front.bucket(self.values[index]) {
                self.front.push(value, index as u32);
            }
            (self.values[index], self.status[index]) = (value, Status::Queued);
        }
    }
}

/// Quicker than `f32::min`, which has to mind NaN.
fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The value at which the gradient from the best neighbour on each axis has length `step`.
#[inline(always)]
fn eikonal<const AXES: usize>(upwind: [f32; AXES], step: f32) -> f32 {
    let sorted = |a: f32, b: f32| (least(a, b), -least(-a, -b));
    let ((low, high), third) = (sorted(upwind[0], upwind[1]), upwind.get(2).copied().unwrap_or(f32::INFINITY));
    let ((low, other), most) = (sorted(low, third), -least(-high, -third));
    let b = least(least(other, high) - low, step);
    let (from_two, c) = ((b + (2.0 * step * step - b * b).sqrt()) / 2.0, most - low);
    if AXES == 3 && c < from_two {
        return low + (b + c + ((b + c).powi(2) - 3.0 * (b * b + c * c - step * step)).max(0.0).sqrt()) / 3.0;
    }
    low + from_two
}
