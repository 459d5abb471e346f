//! Hybrid A* (Dolgov, Thrun, Montemerlo and Diebel): a search over short arcs, one pose to a cell, led by
//! the navigation function and finished by a Reeds-Shepp path. The navigation function alone cannot lead
//! to a heading, nor see that a dead end needs a three-point turn.

use super::{GlobalPlanner, Patience, Revision, Situation};
use crate::agenda::Agenda;
use crate::geometry::arcs::{self, PlanarPose, Segment, Sweep};
use crate::geometry::{bearing, reeds_shepp};
use crate::planners::Problem;
use crate::robots::{ArcDriving, Chassis, Random, Task};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Arc;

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

pub struct HybridAStar {
    robot: Arc<dyn ArcDriving>,
    has_planned: bool,
    patience: Patience,
}

impl HybridAStar {
    pub fn new(robot: Arc<dyn ArcDriving>) -> Self {
        Self { robot, has_planned: false, patience: Patience::default() }
    }
}

impl GlobalPlanner for HybridAStar {
    fn revise(&mut self, problem: &Problem, situation: &Situation, _: &mut Random) -> Revision {
        /// In lookaheads. A car may rightly wait this long for its wheels or for a mover.
        const PATIENCE: f64 = 3.0;
        let &Situation { state, task_changed, stalled_for, .. } = situation;
        let stuck = self.patience.has_run_out(stalled_for, PATIENCE * problem.profile.lookahead());
        let lost = problem.guidance.as_ref().is_some_and(|guidance| guidance.guide.is_lost(&problem.task, state));
        if std::mem::replace(&mut self.has_planned, true) && !(task_changed || stuck || lost) {
            return Revision::default();
        }
        self.patience.renew(stalled_for);
        let (start, checks) = (self.robot.pose(state), Cell::new(0));
        let path = find_way(&*self.robot, problem, start, &checks).unwrap_or_default();
        Revision { guide: Some(self.robot.guide_along(start.0, &path)), checks: checks.get() }
    }

    fn needs_whole_navigation(&self) -> bool {
        true
    }
}

/// A way from `start`, a pose and a speed, to the goal. If it can, it leaves room and steering to spare
/// for corrections.
fn find_way(
    robot: &dyn ArcDriving,
    problem: &Problem,
    start: (PlanarPose, f64),
    checks: &Cell<u64>,
) -> Option<Vec<Segment>> {
    let (task, chassis, region) = (&problem.task, robot.chassis(), problem.robot.capabilities().region);
    let parts = RefCell::new(Vec::new());
    let clearance = |pose: PlanarPose| {
        let mut parts = parts.borrow_mut();
        checks.set(checks.get() + 1);
        parts.clear();
        robot.outline(pose, &mut parts);
        let inside = region.is_none_or(|(low, high)| pose.position >= low && pose.position <= high);
        if inside && checks.get() < MOST_CHECKS { task.scene.clearance(&parts, chassis.size.y) } else { 0.0 }
    };
    let goal = task.goal.heading.map(|(heading, _)| PlanarPose { position: task.goal.position.xy(), heading });
    let at_ends = clearance(start.0).min(goal.map_or(f64::INFINITY, clearance));
    [(1.15, 0.12), (1.02, 0.03)].into_iter().find_map(|(wider, spare)| {
        let spare = (task.margin + spare * chassis.size.y).min(0.7 * at_ends);
        let least_room = (0.2 * spare).max(1e-3);
        let sweep = Sweep { room: |pose| clearance(pose) - spare, least_room, extent: chassis.extent };
        Lattice { chassis, task, sweep, goal, radius: wider * chassis.steady_radius }.search(start)
    })
}

struct Lattice<'a, F> {
    chassis: Chassis,
    task: &'a Task,
    sweep: Sweep<F>,
    /// Absent if any heading will do.
    goal: Option<PlanarPose>,
    radius: f64,
}

impl<F: Fn(PlanarPose) -> f64> Lattice<'_, F> {
    fn search(&self, (start, speed): (PlanarPose, f64)) -> Option<Vec<Segment>> {
        let (step, approaches) = (0.3 * self.radius.min(2.0 * self.chassis.size.x), self.approaches());
        let cell = |pose: PlanarPose| {
            let place = (pose.position - start.position) / (0.5 * step);
            [place.x, place.y, pose.heading / 0.15].map(|coordinate| coordinate.round() as i64)
        };
        let moving = Segment { curvature: 0.0, length: speed };
        let mut nodes = vec![Node { pose: start, cost: 0.0, parent: 0, segment: moving }];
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
                let cramped = self.task.navigation.running_cost(pose.position.push(0.0)) * segment.length.abs();
                let cost = node.cost + self.cost(node.segment, &[segment]) + cramped;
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
        let fan = Segment::fan(self.radius, distance).into_iter().take(if self.chassis.reverses { 6 } else { 3 });
        let worth_it = 0.03 * self.chassis.size.x;
        fan.map(move |segment| self.sweep.free_part(from, segment)).filter(move |free| free.length.abs() > worth_it)
    }

    /// Paths of a few shunts that end at the goal, for when no Reeds-Shepp path can enter it.
    fn approaches(&self) -> Vec<Vec<Segment>> {
        let Some(goal) = self.goal.filter(|_| self.chassis.reverses) else {
            return vec![Vec::new()];
        };
        let (mut exits, mut next): (Vec<Vec<Segment>>, _) = (vec![Vec::new()], 0);
        while let Some(exit) = exits.get(next).filter(|exit| exit.len() < 4).cloned() {
            let turns_back = |segment: &Segment| {
                exit.last().is_none_or(|last| last.length * segment.length < 0.0 && last.curvature != segment.curvature)
            };
            let moves = self.moves(goal.after_all(&exit), 0.7 * self.chassis.size.x).filter(turns_back);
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
        let steer = if self.chassis.reverses { reeds_shepp::shortest } else { reeds_shepp::shortest_forward };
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
        let (slowest, fastest) = self.chassis.speed;
        let cost = |&segment: &Segment| {
            let last = std::mem::replace(&mut before, segment);
            let cusp = if last.length * segment.length < 0.0 { 0.6 } else { 0.0 };
            let steering = 0.1 * (segment.curvature - last.curvature).abs() * self.radius;
            segment.length.max(segment.length * fastest / slowest.min(-1e-9)) + (cusp + steering) * self.radius
        };
        path.iter().map(cost).sum()
    }
}
