//! Finds the way that the guide steers along: A* over short arcs, one pose to a cell, led by the
//! navigation function and finished by a Reeds-Shepp path.

use super::{Car, State};
use crate::agenda::Agenda;
use crate::geometry::arcs::{self, PlanarPose, Segment, Sweep};
use crate::geometry::{bearing, reeds_shepp};
use crate::robots::Task;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;

const MOST_EXPANSIONS: usize = 12_000;
/// After this many everything counts as blocked, which soon ends the search.
const MOST_CHECKS: u64 = 1_000_000;
/// How much more the way ahead weighs than the way so far.
const GREED: f64 = 1.4;

#[derive(Clone, Copy)]
struct Node {
    pose: PlanarPose,
    cost: f64,
    parent: usize,
    /// What led here; for the start, only its gear counts.
    segment: Segment,
}

/// A way from `start` to the goal. If it can, it leaves room and steering to spare for corrections.
pub fn find_way(car: &Car, task: &Task, start: &State, checks: &Cell<u64>) -> Option<Vec<Segment>> {
    let parts = RefCell::new(Vec::new());
    let clearance = |pose: PlanarPose| {
        let mut parts = parts.borrow_mut();
        checks.set(checks.get() + 1);
        parts.clear();
        car.body.outline(pose, &mut parts);
        let inside = car.region.is_none_or(|(low, high)| pose.position >= low && pose.position <= high);
        if inside && checks.get() < MOST_CHECKS { task.scene.clearance(&parts, car.body.size.y) } else { 0.0 }
    };
    let goal = task.goal.heading.map(|(heading, _)| PlanarPose { position: task.goal.position.xy(), heading });
    let at_ends = clearance(start.pose).min(goal.map_or(f64::INFINITY, clearance));
    // On a tighter circle a trailer would fold past its limit.
    let towing = car.model.trailer.map_or(0.0, |trailer| trailer.distance / trailer.max_hitch.min(1.5).sin());
    [(1.15, 0.12), (1.02, 0.03)].into_iter().find_map(|(wider, spare)| {
        let spare = (task.margin + spare * car.body.size.y).min(0.7 * at_ends);
        let least_room = (0.2 * spare).max(1e-3);
        let sweep = Sweep { room: |pose| clearance(pose) - spare, least_room, extent: car.body.extent };
        let reverses = car.model.speed.0 < 0.0 && car.model.trailer.is_none();
        Lattice { car, task, sweep, goal, reverses, radius: wider * car.model.turning_radius().max(towing) }
            .search(start)
    })
}

struct Lattice<'a, F> {
    car: &'a Car,
    task: &'a Task,
    sweep: Sweep<F>,
    /// Absent if any heading will do.
    goal: Option<PlanarPose>,
    reverses: bool,
    radius: f64,
}

impl<F: Fn(PlanarPose) -> f64> Lattice<'_, F> {
    fn search(&self, start: &State) -> Option<Vec<Segment>> {
        let (step, approaches) = (0.3 * self.radius.min(2.0 * self.car.body.size.x), self.approaches());
        let cell = |pose: PlanarPose| {
            let place = (pose.position - start.pose.position) / (0.5 * step);
            [place.x, place.y, pose.heading / 0.15].map(|coordinate| coordinate.round() as i64)
        };
        let moving = Segment { curvature: 0.0, length: start.speed };
        let mut nodes = vec![Node { pose: start.pose, cost: 0.0, parent: 0, segment: moving }];
        let (mut open, mut closed) = (Agenda::new(), HashSet::new());
        open.push(0.0, 0);
        let (mut best, mut least, mut deadline) = (None, f64::INFINITY, MOST_EXPANSIONS);
        while let Some((_, index)) = open.pop().filter(|_| closed.len() < deadline) {
            let node = nodes[index];
            if !closed.insert(cell(node.pose)) {
                continue;
            }
            for approach in [&[][..], &approaches[closed.len() % approaches.len()]] {
                let (shot, ending) = self.finish(node.pose, approach);
                let cost = node.cost + self.cost(node.segment, &ending);
                if cost < least && self.sweep.is_free(node.pose, &ending[..shot]) {
                    // The first way found is seldom the neatest, so the search goes on a little.
                    deadline = deadline.min(closed.len() + 300);
                    (best, least) = (Some((index, ending)), cost);
                }
            }
            for segment in self.moves(node.pose, step) {
                let pose = node.pose.after(segment);
                let toll = self.task.navigation.toll(pose.position.push(0.0)) * segment.length.abs();
                let cost = node.cost + self.cost(node.segment, &[segment]) + toll;
                if !closed.contains(&cell(pose)) {
                    open.push(cost + GREED * self.estimate(pose), nodes.len());
                    nodes.push(Node { pose, cost, parent: index, segment });
                }
            }
        }
        let (last, ending) = best?;
        let back = std::iter::successors(Some(last), |&index| Some(nodes[index].parent)).take_while(|&index| index > 0);
        let opening: Vec<_> = back.map(|index| nodes[index].segment).collect();
        Some(arcs::joined(opening.into_iter().rev().chain(ending)))
    }

    /// Each way to drive `distance`, or as far as there is room for.
    fn moves(&self, from: PlanarPose, distance: f64) -> impl Iterator<Item = Segment> {
        let fan = Segment::fan(self.radius, distance).into_iter().take(if self.reverses { 6 } else { 3 });
        let worth_it = 0.03 * self.car.body.size.x;
        fan.map(move |segment| self.sweep.free_part(from, segment)).filter(move |free| free.length.abs() > worth_it)
    }

    /// Paths of a few shunts that end at the goal, for when no Reeds-Shepp path can enter it.
    fn approaches(&self) -> Vec<Vec<Segment>> {
        let Some(goal) = self.goal.filter(|_| self.reverses) else {
            return vec![Vec::new()];
        };
        let (mut exits, mut next): (Vec<Vec<Segment>>, _) = (vec![Vec::new()], 0);
        while let Some(exit) = exits.get(next).filter(|exit| exit.len() < 4).cloned() {
            let turns_back = |segment: &Segment| {
                exit.last().is_none_or(|last| last.length * segment.length < 0.0 && last.curvature != segment.curvature)
            };
            let moves = self.moves(goal.after_all(&exit), 0.7 * self.car.body.size.x).filter(turns_back);
            exits.extend(moves.map(|segment| [&exit[..], &[segment]].concat()));
            next += 1;
        }
        exits.iter().map(|exit| arcs::reversed(exit).collect()).collect()
    }

    /// The way to the goal by `approach`, obstacles aside, and how many segments come before the approach.
    fn finish(&self, from: PlanarPose, approach: &[Segment]) -> (usize, Vec<Segment>) {
        let position = self.task.goal.position.xy();
        let goal = self.goal.unwrap_or(PlanarPose { position, heading: bearing(position - from.position) });
        let entry = arcs::reversed(approach).fold(goal, PlanarPose::after);
        let steer = if self.reverses { reeds_shepp::shortest } else { reeds_shepp::shortest_forward };
        let shot = steer(from, entry, self.radius);
        (shot.len(), [&shot, approach].concat())
    }

    fn estimate(&self, pose: PlanarPose) -> f64 {
        let round_obstacles = self.task.navigation.value(pose.position.push(0.0));
        if round_obstacles > 4.0 * self.radius {
            return round_obstacles;
        }
        round_obstacles.max(arcs::length(&self.finish(pose, &[]).1))
    }

    /// In metres of driving forward. Changing gear or steering takes time too.
    fn cost(&self, mut before: Segment, path: &[Segment]) -> f64 {
        let (slowest, fastest) = self.car.model.speed;
        let cost = |&segment: &Segment| {
            let last = std::mem::replace(&mut before, segment);
            let cusp = if last.length * segment.length < 0.0 { 0.6 } else { 0.0 };
            let steering = 0.1 * (segment.curvature - last.curvature).abs() * self.radius;
            segment.length.max(segment.length * fastest / slowest.min(-1e-9)) + (cusp + steering) * self.radius
        };
        path.iter().map(cost).sum()
    }
}
