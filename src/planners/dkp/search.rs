//! The A*-like search over pieces, with its discretisation filter (the paper's algorithms 1 and 2).

use super::local::Local;
use crate::agenda::{Agenda, lineage};
use crate::planners::path::Leg;
use crate::robots::Waypoint;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// The filter's bins in a full turn, and up to top speed.
const HEADINGS: f64 = 16.0;
const SPEEDS: f64 = 5.0;
/// Until there is a path, the greed doubles after each so many expansions.
const PATIENCE: u32 = 500;
const MOST_GREED: f64 = 100.0;

/// Pieces that end in the same bin of position, heading, speed and, among movers, time, coincide.
type Bin = [i64; 5];

struct Node {
    parent: usize,
    piece: Leg,
    /// At the end of the piece, since launch.
    time: f64,
    to_go: f64,
    expanded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Arrived(usize),
    Exhausted,
    OutOfWork,
}

pub struct Exploration<'a> {
    local: &'a Local<'a>,
    /// How much more the time to go counts than the time spent: 1 for A*.
    greed: f64,
    /// The side of a bin, in metres.
    cell: f64,
    nodes: Vec<Node>,
    bins: HashMap<Bin, usize>,
    open: Agenda<usize>,
}

impl<'a> Exploration<'a> {
    pub fn new(local: &'a Local<'a>, from: Waypoint, time: f64, greed: f64, cell: f64) -> Self {
        let mut search = Self { local, greed, cell, nodes: Vec::new(), bins: HashMap::new(), open: Agenda::new() };
        search.offer(0, Leg::straight(from, 0.0, 0.0), time, f64::INFINITY);
        search
    }

    /// Searches for a path that arrives before `deadline`, for as long as `expand` allows.
    pub fn run(&mut self, deadline: f64, expand: &mut dyn FnMut() -> bool) -> Ending {
        let mut expansions = 0;
        while let Some((_, id)) = self.open.pop() {
            let Node { parent, piece, time, .. } = self.nodes[id];
            let (end, bin) = (piece.end(), self.bin(piece.end(), time));
            if self.bins.get(&bin) != Some(&id) {
                continue;
            }
            // The parameter space is only sampled in time, so each piece is checked before it is built on.
            if id > 0 && !self.is_clear(self.nodes[parent].time, &self.legs_of(id)) {
                self.bins.remove(&bin);
                continue;
            }
            self.nodes[id].expanded = true;
            if self.local.has_arrived(end) {
                return Ending::Arrived(id);
            }
            for piece in self.local.pieces(end, time) {
                let setting_off = self.pivot(end, &piece).map_or(0.0, |pivot| pivot.duration);
                self.offer(id, piece, time + setting_off + piece.duration, deadline);
            }
            if !expand() {
                return Ending::OutOfWork;
            }
            expansions += 1;
            if deadline.is_infinite() && expansions % PATIENCE == 0 {
                self.grow_greedier();
            }
        }
        Ending::Exhausted
    }

    /// A delay that the heuristic cannot foresee, such as a mover in a doorway, would otherwise have the
    /// search try every way of passing the time.
    fn grow_greedier(&mut self) {
        self.greed = (2.0 * self.greed).min(MOST_GREED);
        let mut earlier = std::mem::replace(&mut self.open, Agenda::new());
        while let Some((_, id)) = earlier.pop() {
            self.enqueue(id);
        }
    }

    fn enqueue(&mut self, id: usize) {
        self.open.push(self.nodes[id].time + self.greed * self.nodes[id].to_go, id);
    }

    /// The filter: of the pieces in one bin, only the most promising is kept.
    fn offer(&mut self, parent: usize, piece: Leg, time: f64, deadline: f64) {
        let end = piece.end();
        let (to_go, bin) = (self.local.time_to_go(end), self.bin(end, time));
        let is_rival = |&rival: &usize| {
            let rival = &self.nodes[rival];
            rival.expanded || rival.time + rival.to_go <= time + to_go
        };
        if time + to_go < deadline && !self.bins.get(&bin).is_some_and(is_rival) {
            self.bins.insert(bin, self.nodes.len());
            self.nodes.push(Node { parent, piece, time, to_go, expanded: false });
            self.enqueue(self.nodes.len() - 1);
        }
    }

    fn bin(&self, at: Waypoint, time: f64) -> Bin {
        let Local { map, limits, horizons, .. } = self.local;
        let heading = if at.speed > 0.0 { (at.heading / TAU * HEADINGS).round().rem_euclid(HEADINGS) } else { 0.0 };
        let speed = if self.local.has_arrived(at) { -1.0 } else { (at.speed / limits.speed * SPEEDS).ceil() };
        let time = if map.movers.is_empty() { 0.0 } else { time / (2.0 * horizons.step) };
        [at.position.x / self.cell, at.position.y / self.cell, heading, speed, time].map(|value| value.floor() as i64)
    }

    /// The turn on the spot between a rest at `at` and a piece that sets off from there.
    fn pivot(&self, at: Waypoint, piece: &Leg) -> Option<Leg> {
        (at.speed == 0.0 && piece.top_speed() > 0.0).then(|| Leg::pivot(at, piece.from.heading, &self.local.limits))
    }

    fn legs_of(&self, id: usize) -> Vec<Leg> {
        let Node { parent, piece, .. } = self.nodes[id];
        self.pivot(self.nodes[parent].piece.end(), &piece).into_iter().chain([piece]).collect()
    }

    fn is_clear(&self, mut time: f64, legs: &[Leg]) -> bool {
        legs.iter().all(|leg| {
            time += leg.duration;
            self.local.map.clears_leg(leg, time - leg.duration)
        })
    }

    pub fn time_of(&self, id: usize) -> f64 {
        self.nodes[id].time
    }

    pub fn legs_to(&self, last: usize) -> Vec<Leg> {
        lineage(last, |id| self.nodes[id].parent).into_iter().skip(1).flat_map(|id| self.legs_of(id)).collect()
    }

    /// The path, ending in a stop, that gets nearest to the target.
    pub fn best_effort(&self) -> Option<Vec<Leg>> {
        let stops = self.nodes.iter().enumerate().skip(1).filter(|(_, node)| node.expanded).filter_map(|(id, node)| {
            let stop = Leg::stop(node.piece.end(), self.local.limits.along);
            self.is_clear(node.time, &[stop]).then(|| (self.local.time_to_go(stop.end()), id, stop))
        });
        let (_, id, stop) = stops.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some([self.legs_to(id), vec![stop]].concat())
    }

    /// Every piece that has passed the filter.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Leg> + '_ {
        self.nodes.iter().map(|node| node.piece)
    }
}
