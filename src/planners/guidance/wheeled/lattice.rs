//! One search of hybrid A* (Dolgov, Thrun, Montemerlo and Diebel): short arcs, one pose to a cell, led by
//! the navigation function and finished by a shot at the goal. It goes a node at a time, so that it can be
//! spread over several periods.

use super::endings::{Ending, Endings};
use super::gaps::Gaps;
use crate::agenda::{Agenda, lineage};
use crate::geometry::arcs::{self, PlanarPose, Segment, Sweep};
use crate::planners::Problem;
use crate::planners::vehicle::Vehicle;
use crate::robots::Task;
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// How much more the way ahead weighs than the way so far.
const GREED: f64 = 1.4;
/// The first way found is seldom the neatest, so the search goes on for this many nodes.
const POLISHING: usize = 300;
/// As a share of the body's length: a shorter shunt is lost in the error of following it.
pub const SHORTEST_SHUNT: f64 = 0.03;

pub type Room<'a> = Sweep<&'a dyn Fn(PlanarPose) -> f64>;

#[derive(Clone, Copy)]
struct Node {
    pose: PlanarPose,
    cost: f64,
    parent: usize,
    /// What led here; for the start, only its gear counts.
    segment: Segment,
}

pub struct Lattice {
    car: Arc<Vehicle>,
    /// Of its arcs.
    radius: f64,
    /// The length of a move that nothing cuts short.
    step: f64,
    /// A factor on the time of driving backward.
    backing: f64,
    endings: Endings,
    gaps: Gaps,
    nodes: Vec<Node>,
    /// Each node with the crowding that its rank allows for.
    open: Agenda<(usize, usize)>,
    closed: HashSet<[i64; 4]>,
    /// The nodes expanded in each square that is as long as the robot.
    visits: HashMap<[i64; 2], usize>,
    best: Option<(usize, Vec<Segment>)>,
    least_cost: f64,
    /// The number of expansions at which the search is over.
    deadline: usize,
}

impl Lattice {
    pub fn new(
        car: &Arc<Vehicle>,
        radius: f64,
        (start, speed): (PlanarPose, f64),
        problem: &Problem,
        room: &Room,
    ) -> Self {
        /// A move turns by at most this many radians, and is no longer than that share of two body lengths.
        const TURN: f64 = 0.3;
        /// A robot that is blind behind can back only over ground that it has seen, or else creep.
        const BACKING_BLIND: f64 = 8.0;
        let is_blind_behind = problem.sensed.as_ref().is_some_and(|sensed| sensed.is_blind_behind);
        let scale = if car.pivots() { radius.max(car.size.x) } else { radius };
        let mut open = Agenda::new();
        open.push(0.0, (0, 0));
        Self {
            car: car.clone(),
            gaps: Gaps::default(),
            radius,
            step: TURN * scale.min(2.0 * car.size.x),
            backing: if is_blind_behind { BACKING_BLIND } else { 1.0 },
            endings: Endings::new(car, radius, problem.task.goal, room),
            nodes: vec![Node { pose: start, cost: 0.0, parent: 0, segment: Segment { curvature: 0.0, length: speed } }],
            open,
            closed: HashSet::new(),
            visits: HashMap::new(),
            best: None,
            least_cost: f64::INFINITY,
            deadline: usize::MAX,
        }
    }

    pub fn expansions(&self) -> usize {
        self.closed.len()
    }

    /// Whether it has run out of nodes, or has polished a path for long enough.
    pub fn is_over(&self) -> bool {
        self.expansions() >= self.deadline
    }

    /// The best way found so far.
    pub fn path(&self) -> Option<Vec<Segment>> {
        let (last, ending) = self.best.as_ref()?;
        let opening = lineage(*last, |node| self.nodes[node].parent).into_iter().skip(1);
        Some(arcs::joined(opening.map(|node| self.nodes[node].segment).chain(ending.iter().copied())))
    }

    pub fn expand(&mut self, task: &Task, room: &Room, checks: &Cell<u64>) {
        /// In radians.
        const PIVOT: f64 = std::f64::consts::FRAC_PI_8;
        /// One node in so many looks for a narrow gap ahead.
        const LOOKS: usize = 4;
        let Some(index) = self.next_node() else {
            self.deadline = 0;
            return;
        };
        let node = self.nodes[index];
        for Ending { path, unchecked, penalty } in self.endings.from(node.pose, self.expansions() - 1, room) {
            let cost = node.cost + self.cost(node.segment, &path) + penalty;
            if cost < self.least_cost && room.is_free(node.pose, &path[..unchecked]) {
                self.deadline = self.deadline.min(self.expansions() + POLISHING);
                (self.best, self.least_cost) = (Some((index, path)), cost);
            }
        }
        let pivots = [PIVOT, -PIVOT].map(Segment::pivot).into_iter().filter(|_| self.car.pivots());
        let pivots = pivots.filter(|&pivot| room.free_part(node.pose, pivot) == pivot);
        for segment in Vec::from_iter(moves(&self.car, self.radius, room, node.pose, self.step).chain(pivots)) {
            self.offer(task, index, &[segment]);
        }
        if self.expansions() % LOOKS == 1
            && let Some(shot) = self.gaps.shot((&self.car, self.radius), node.pose, (task, checks), room)
        {
            self.offer(task, index, &shot);
        }
    }

    /// Adds a node for each segment of a free `path`, and opens the last.
    fn offer(&mut self, task: &Task, mut parent: usize, path: &[Segment]) {
        let (navigation, count) = (&task.navigation, self.nodes.len());
        for &segment in path {
            let (node, pose) = (self.nodes[parent], self.nodes[parent].pose.after(segment));
            let cramped = navigation.running_cost(pose.position.push(0.0)) * segment.length.abs().min(self.step);
            let cost = node.cost + self.cost(node.segment, &[segment]) + cramped;
            self.nodes.push(Node { pose, cost, parent, segment });
            parent = self.nodes.len() - 1;
        }
        let last = self.nodes[parent];
        if self.closed.contains(&self.cell(&last)) {
            return self.nodes.truncate(count);
        }
        let to_go = self.endings.estimate(last.pose, navigation.value(last.pose.position.push(0.0)));
        self.open.push(last.cost + GREED * to_go, (parent, 0));
    }

    /// The best node in a cell that is still open. The navigation function may lead to a gap that the robot
    /// cannot take, so nodes are put off where the search has crowded, and it spills over to other ways.
    fn next_node(&mut self) -> Option<usize> {
        /// Each so many visits to a square cost the nodes in it a body length.
        const CROWD: usize = 40;
        loop {
            let (rank, (index, allowed_for)) = self.open.pop()?;
            let (cell, length) = (self.cell(&self.nodes[index]), self.car.size.x);
            if self.closed.contains(&cell) {
                continue;
            }
            let place = (self.nodes[index].pose.position - self.nodes[0].pose.position) / length;
            let visits = self.visits.entry(place.map(|coordinate| coordinate.round() as i64).into()).or_default();
            let crowding = *visits / CROWD;
            if crowding > allowed_for {
                self.open.push(rank + (crowding - allowed_for) as f64 * length, (index, crowding));
            } else {
                *visits += 1;
                self.closed.insert(cell);
                return Some(index);
            }
        }
    }

    /// A cell is half a move across. So a move that is cut short ends in a smaller one, and shunts add up.
    fn cell(&self, Node { pose, segment, parent, .. }: &Node) -> [i64; 4] {
        /// In radians, after a whole move.
        const HEADING: f64 = 0.15;
        let is_whole = segment.is_pivot() || *parent == 0 && *pose == self.nodes[0].pose;
        let halvings = if is_whole { 0.0 } else { (self.step / segment.length.abs()).log2().round() };
        let place = (pose.position - self.nodes[0].pose.position) / (self.step / 2.0);
        let [x, y, heading] = [place.x, place.y, pose.heading / HEADING].map(|at| at * halvings.exp2());
        [x, y, heading, halvings].map(|coordinate| coordinate.round() as i64)
    }

    /// The time that a path takes, in metres of driving forward.
    fn cost(&self, mut before: Segment, path: &[Segment]) -> f64 {
        /// In turning radii: what a change of gear costs besides stopping, and turning the wheels to full lock.
        const CUSP: f64 = 1.0;
        const STEERING: f64 = 0.1;
        let (car, fastest) = (&*self.car, self.car.top_speed(1.0));
        let stopping_distance = fastest * fastest / (2.0 * car.acceleration);
        let cost = |&segment: &Segment| {
            let last = std::mem::replace(&mut before, segment);
            let change = if last.gear() != segment.gear() && last.length != 0.0 {
                CUSP * self.radius + stopping_distance
            } else if segment.is_pivot() {
                0.0
            } else {
                STEERING * (segment.curvature - last.curvature).abs() * self.radius * self.radius
            };
            let seconds = segment.length.abs() / car.top_speed(segment.length)
                * if segment.length < 0.0 { self.backing } else { 1.0 };
            change + fastest * seconds.max(segment.turn().abs() / car.yaw_rate)
        };
        path.iter().map(cost).sum()
    }
}

/// Each way to drive `distance` at full lock or straight, or as far as there is room for.
pub fn moves(
    car: &Vehicle,
    radius: f64,
    room: &Room,
    from: PlanarPose,
    distance: f64,
) -> impl Iterator<Item = Segment> {
    let fan = Segment::fan(radius, distance).into_iter().filter(|segment| segment.length > 0.0 || car.reverses());
    let shortest = (SHORTEST_SHUNT * car.size.x).min(distance / 2.0);
    fan.map(move |segment| room.free_part(from, segment)).filter(move |free| free.length.abs() > shortest)
}
