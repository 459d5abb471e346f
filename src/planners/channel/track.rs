//! A channel, and the primitives laid through as much of it as is known.

use super::cells::{Crossing, Grid, are_clear};
use super::primitives::{Primitive, speed_profile};
use crate::planners::path::{Job, Leg};
use std::collections::VecDeque;

#[derive(Clone)]
pub struct Track {
    pub grid: Grid,
    pub crossings: Vec<Crossing>,
    /// The crossing in whose middle the primitives end; one more than the last once they reach the target.
    reached: usize,
    /// The primitives that lie ahead, each with the crossing that its step leads to.
    ahead: VecDeque<(usize, Primitive)>,
}

impl Track {
    pub fn new(grid: Grid, crossings: Vec<Crossing>) -> Self {
        let ahead = [(0, Primitive::line(crossings[0].entry, crossings[0].middle()))].into();
        Self { grid, crossings, reached: 0, ahead }
    }

    /// The step from the middle of crossing `index`. It takes constant time.
    fn step_from(&self, index: usize) -> Vec<Primitive> {
        let from = &self.crossings[index];
        match self.crossings.get(index + 1) {
            Some(to) => self.grid.step(from, to).to_vec(),
            None => vec![Primitive::line(from.middle(), from.exit)],
        }
    }

    /// Lays primitives into each further cell whose entrance has been sensed, and returns how many
    /// cells that was.
    pub fn extend(&mut self, job: &Job) -> u64 {
        let is_known = |crossing: &Crossing| job.sensed.is_none_or(|sensed| sensed.contains(crossing.entry));
        let before = self.reached;
        while self.reached < self.crossings.len() && self.crossings.get(self.reached + 1).is_none_or(is_known) {
            let step = self.step_from(self.reached);
            self.reached += 1;
            self.ahead.extend(step.into_iter().map(|primitive| (self.reached, primitive)));
        }
        (self.reached - before) as u64
    }

    /// Drops the first `distance` of what lies ahead.
    pub fn advance(&mut self, mut distance: f64) {
        while let Some((_, passed)) = self.ahead.pop_front_if(|(_, first)| first.length <= distance + 1e-9) {
            distance -= passed.length;
        }
        if let Some((_, first)) = self.ahead.front_mut() {
            *first = first.after(distance.max(0.0));
        }
    }

    /// The crossing that the robot is heading for.
    fn next_crossing(&self) -> usize {
        self.ahead.front().map_or(self.reached, |(index, _)| *index)
    }

    fn primitives_until(&self, crossing: usize) -> impl Iterator<Item = Primitive> + '_ {
        self.ahead.iter().take_while(move |(index, _)| *index <= crossing).map(|(_, primitive)| *primitive)
    }

    /// The quickest motion over what lies ahead, from the speed `entry`.
    pub fn legs(&self, entry: f64, job: &Job) -> Option<Vec<Leg>> {
        speed_profile(self.primitives_until(self.reached), entry, &job.limits)
    }

    /// Whether the rest of the channel still leads to the target, for all that is known.
    pub fn is_open(&self, job: &Job) -> bool {
        self.crossings.last().is_some_and(|last| last.exit == job.target.position)
            && self
                .crossings
                .iter()
                .skip(self.next_crossing() + 1)
                .all(|crossing| self.grid.is_free(crossing.cell, job))
            && are_clear(&Vec::from_iter(self.primitives_until(self.reached)), job)
            && (self.reached..self.crossings.len()).all(|index| are_clear(&self.step_from(index), job))
    }

    /// The track with another channel, from the first crossing at which the robot is slow enough for
    /// what follows. If none leads on, it ends at the first where the robot can stop.
    pub fn rerouted(&self, job: &mut Job) -> Option<Self> {
        for fork in self.next_crossing()..=self.reached.min(self.crossings.len() - 1) {
            let (kept, crossings) = (self.crossings[fork], self.crossings[..fork].to_vec());
            let ahead = self.ahead.iter().copied().filter(|(index, _)| *index <= fork).collect();
            let mut stub = Self { grid: self.grid, crossings, reached: fork, ahead };
            if !are_clear(&Vec::from_iter(stub.primitives_until(fork)), job) {
                return None;
            }
            let is_last = fork + 1 == self.crossings.len();
            if !is_last && let Some(route) = self.grid.search_onward(&kept, job) {
                let mut track = stub.clone();
                track.crossings.extend(route.crossings);
                job.report.pieces += track.extend(job);
                if track.legs(job.from.speed, job).is_some() {
                    return Some(track);
                }
            }
            if stub.legs(job.from.speed, job).is_some() {
                stub.crossings.push(Crossing { entry: kept.middle(), exit: kept.middle(), ..kept });
                return Some(stub);
            }
        }
        None
    }
}
