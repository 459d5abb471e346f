//! The cells on the wavefront, lowest value first to within a small share of a cell.
//!
//! Values close to the lowest go unsorted into a ring of buckets, which takes constant time where a heap
//! was most of a pass's cost (Yatziv, Bartesaghi and Sapiro 2006).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const BUCKETS_A_CELL: f32 = 16.0;
const RING: usize = 1024;

#[derive(Clone)]
pub struct Front {
    buckets_a_metre: f32,
    /// The bucket being emptied, and how many of its cells have been taken.
    current: u64,
    taken: usize,
    ring: Vec<Vec<u32>>,
    in_ring: usize,
    /// Cells beyond the ring, with their buckets.
    distant: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Front {
    pub fn new(cell: f64) -> Self {
        let (buckets_a_metre, ring) = (BUCKETS_A_CELL / cell as f32, vec![Vec::new(); RING]);
        Self { buckets_a_metre, current: 0, taken: 0, ring, in_ring: 0, distant: BinaryHeap::new() }
    }

    pub fn bucket(&self, value: f32) -> u64 {
        (value * self.buckets_a_metre) as i64 as u64
    }

    /// No cell on the front has a lower value; infinite once it has run out.
    pub fn level(&self) -> f32 {
        if self.is_empty() { f32::INFINITY } else { self.current as f32 / self.buckets_a_metre }
    }

    fn is_empty(&self) -> bool {
        self.in_ring == 0 && self.distant.is_empty()
    }

    #[inline]
    pub fn push(&mut self, value: f32, cell: u32) {
        self.file(self.bucket(value).max(self.current), cell);
    }

    #[inline]
    fn file(&mut self, bucket: u64, cell: u32) {
        if bucket - self.current < RING as u64 {
            self.ring[bucket as usize % RING].push(cell);
            self.in_ring += 1;
        } else {
            self.distant.push(Reverse((bucket, cell)));
        }
    }

    /// The next cell of the current bucket.
    pub fn pop(&mut self) -> Option<u32> {
        let cell = *self.ring[self.current as usize % RING].get(self.taken)?;
        (self.taken, self.in_ring) = (self.taken + 1, self.in_ring - 1);
        Some(cell)
    }

    /// Goes on from a bucket that has been emptied. Returns whether any cell is left.
    pub fn next_bucket(&mut self) -> bool {
        self.ring[self.current as usize % RING].clear();
        (self.current, self.taken) = (self.current + 1, 0);
        while let Some(&Reverse((bucket, cell))) = self.distant.peek() {
            if self.in_ring == 0 {
                self.current = bucket;
            } else if bucket - self.current >= RING as u64 {
                break;
            }
            self.distant.pop();
            self.file(bucket, cell);
        }
        !self.is_empty()
    }

    /// Takes out every cell, and goes back to the bucket of `level` if it is past that.
    pub fn drain_to(&mut self, level: f32) -> impl Iterator<Item = u32> {
        (self.current, self.taken, self.in_ring) = (self.current.min(self.bucket(level)), 0, 0);
        let distant = self.distant.drain().map(|Reverse((_, cell))| cell);
        self.ring.iter_mut().flat_map(|bucket| bucket.drain(..)).chain(distant)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_come_out_in_order_however_far_apart_their_values_are() {
        let values = [3.0, 1e9, 0.0, 40.0, 0.5, 41.5, 2e5, 1.59];
        let (mut front, mut found) = (Front::new(0.1), Vec::new());
        (0..).zip(values).for_each(|(cell, value)| front.push(value, cell));
        while front.level().is_finite() {
            match front.pop() {
                Some(cell) => found.push(values[cell as usize]),
                None => assert!(front.next_bucket()),
            }
        }
        assert_eq!(found, [0.0, 0.5, 1.59, 3.0, 40.0, 41.5, 2e5, 1e9]);
    }
}
