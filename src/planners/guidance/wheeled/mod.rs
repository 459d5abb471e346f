//! Guidance for a robot that declares its wheels: a path of arcs from hybrid A*, and a driver that follows it.
//! The navigation function alone cannot lead to a heading, nor see that a dead end needs a three-point turn.

mod endings;
mod gaps;
mod guide;
mod itinerary;
mod lattice;

use super::closures::Closures;
use super::{GlobalPlanner, Revision, Situation};
use crate::geometry::arcs::{self, PlanarPose, Segment, Sweep};
use crate::planners::vehicle::Vehicle;
use crate::planners::{Problem, RESOLUTION};
use crate::robots::{Guide, Random, State};
use guide::Driver;
use lattice::{Lattice, Room};
use std::cell::{Cell, RefCell};
use std::sync::Arc;

/// What a path leaves for corrections: a factor on the turning radius, and room as a share of the body's
/// width. The second is for where the first finds no way.
const ALLOWANCES: [(f64, f64); 2] = [(1.15, 0.12), (1.02, 0.03)];
/// The nodes that the first is given before the second joins in.
const HEAD_START: usize = 1000;
/// A path with no more reversals than a three-point turn and a parking move is not worth a tighter one.
const FEW_REVERSALS: usize = 3;
/// The collision checks that a first search may take while the robot waits: four seconds of the default budget.
const PERSISTENCE: u64 = 1_000_000;
/// The collision checks that take as long as drawing a node's moves and endings.
const CHECKS_A_NODE: u64 = 24;

pub struct HybridAStar {
    car: Arc<Vehicle>,
    driver: Arc<Driver>,
    /// The path that was last handed over, and where it starts.
    path: Option<(PlanarPose, Vec<Segment>)>,
    search: Option<Attempt>,
    /// The searches that have failed since one succeeded.
    failures: u32,
    closures: Closures,
}

/// A search that may take several periods.
struct Attempt {
    start: PlanarPose,
    /// One for each of the [`ALLOWANCES`] that it has come to.
    lattices: Vec<Lattice>,
    checks_left: u64,
}

impl HybridAStar {
    pub fn new(car: Arc<Vehicle>, start: &State) -> Self {
        let driver = Driver::new(&car, car.pose(start), &[], false);
        Self { car, driver, path: None, search: None, failures: 0, closures: Closures::default() }
    }

    pub fn guide(&self) -> Arc<dyn Guide> {
        self.driver.clone()
    }

    /// If a new search is called for, the collision checks that it may take.
    fn effort(&mut self, problem: &Problem, situation: &Situation) -> Option<u64> {
        /// Bounds the memory of a search.
        const MOST_DOUBLINGS: u32 = 3;
        let stuck = self.closures.is_stuck(problem, situation.stalled_for);
        let lost = self.driver.is_lost(&problem.task, situation.state);
        let Some((start, path)) = &self.path else { return Some(PERSISTENCE) };
        let (size, here) = (self.car.size.norm() / 2.0, self.car.pose(situation.state).position);
        if stuck && !path.is_empty() {
            let along = (0..).map(|i| f64::from(i) * size / 2.0).take_while(|&along| along < arcs::length(path));
            let points = along.map(|along| start.after_all(&arcs::stretch(path, 0.0, along)).position.push(0.0));
            let ahead = points.skip_while(|point| (point.xy() - here).norm() > size);
            self.closures.note_failure(here.push(0.0), size, ahead, problem.task.goal.position.xy().push(0.0));
        }
        // A robot that gets along with no path does not stop for another long search.
        let needs_path = stuck || self.failures == 0;
        let effort =
            if needs_path { PERSISTENCE << self.failures.min(MOST_DOUBLINGS) } else { situation.allowance / 2 };
        (stuck || lost || situation.task_changed).then_some(effort)
    }

    /// Goes on with `attempt` until it is over or has used the `allowance`. Returns the checks that it took.
    fn pursue(&self, attempt: &mut Attempt, problem: &Problem, speed: f64, allowance: u64) -> u64 {
        /// Shares of a path's spare room: the most that it may ask of what its ends have, and what counts as none.
        const OF_THE_ENDS: f64 = 0.7;
        const NONE: f64 = 0.2;
        let (task, car, region) = (&problem.task, &self.car, problem.robot.capabilities().region);
        let (parts, checks) = (RefCell::new(Vec::new()), Cell::new(0));
        let clearance = |pose: PlanarPose| {
            // One long shot along a wall could take any number of checks, so past the allowance all is blocked.
            if checks.get() >= allowance
                || region.is_some_and(|(low, high)| !(pose.position >= low && pose.position <= high))
            {
                return 0.0;
            }
            let mut parts = parts.borrow_mut();
            checks.set(checks.get() + 1);
            parts.clear();
            let place = pose.placing();
            parts.extend(car.body.iter().map(|part| part.placed(&place)));
            task.scene
                .clearance(&parts, car.size.y + task.margin)
                .min(self.closures.clearance(|| pose.position.push(0.0)))
        };
        let goal = task.goal.heading.map(|(heading, _)| PlanarPose { position: task.goal.position.xy(), heading });
        let at_ends = clearance(attempt.start).min(goal.map_or(f64::INFINITY, clearance));
        // The last tenth lets the node in hand be finished.
        while checks.get() < (allowance - allowance / 10).min(attempt.checks_left)
            && let Some(turn) = attempt.turn()
        {
            let (wider, spare) = ALLOWANCES[turn];
            let spare = (task.margin + spare * car.size.y).min(OF_THE_ENDS * at_ends);
            let least_room = (NONE * spare).max(RESOLUTION / 2.0);
            let room: Room = Sweep { room: &|pose| clearance(pose) - spare, least_room, extent: car.extent };
            if turn == attempt.lattices.len() {
                let radius = wider * car.turning_radius.max(car.wheels.towing_radius.unwrap_or_default());
                attempt.lattices.push(Lattice::new(car, radius, (attempt.start, speed), problem, &room));
            }
            attempt.lattices[turn].expand(task, &room, &checks);
            checks.set(checks.get() + CHECKS_A_NODE);
        }
        attempt.checks_left = attempt.checks_left.saturating_sub(checks.get());
        checks.get()
    }
}

impl Attempt {
    /// Whether the best path so far is one with little to spare, and that path.
    fn best(&self) -> Option<(bool, Vec<Segment>)> {
        // Of two that are as good, the first has more to spare.
        let paths = self.lattices.iter().enumerate().filter_map(|(turn, lattice)| Some((turn > 0, lattice.path()?)));
        paths.min_by_key(|(_, path)| arcs::cusps(path).max(FEW_REVERSALS))
    }

    /// The lattice to expand next, unless the search is over.
    fn turn(&self) -> Option<usize> {
        let mut solved = (0..self.lattices.len()).filter(|&turn| self.lattices[turn].path().is_some());
        if let Some(polishing) = solved.find(|&turn| !self.lattices[turn].is_over()) {
            return Some(polishing);
        }
        if let Some((_, path)) = self.best() {
            // With less to spare, a path that shunts a lot may shunt much less.
            let may_improve =
                self.lattices.get(1).is_none_or(|tight| !tight.is_over() && tight.expansions() < HEAD_START);
            return (arcs::cusps(&path) > FEW_REVERSALS && may_improve).then_some(1);
        }
        let open = (0..ALLOWANCES.len()).filter(|&turn| !self.lattices.get(turn).is_some_and(Lattice::is_over));
        open.min_by_key(|&turn| self.lattices.get(turn).map_or(0, Lattice::expansions) + turn * HEAD_START)
    }
}

impl GlobalPlanner for HybridAStar {
    fn revise(&mut self, problem: &Problem, situation: &Situation, _: &mut Random) -> Revision {
        let (start, speed) = (self.car.pose(situation.state), self.car.motion(situation.state)[0].unwrap_or_default());
        let mut attempt = match self.search.take() {
            Some(attempt) if attempt.start == start && !situation.task_changed => attempt,
            Some(Attempt { checks_left, .. }) => Attempt { start, lattices: Vec::new(), checks_left },
            None => match self.effort(problem, situation) {
                Some(checks_left) => Attempt { start, lattices: Vec::new(), checks_left },
                None => return Revision::default(),
            },
        };
        self.closures.renew_patience(situation.stalled_for);
        let checks = self.pursue(&mut attempt, problem, speed, situation.allowance);
        let (is_tight, path) = attempt.best().unzip();
        let goes_on = attempt.checks_left > 0 && attempt.turn().is_some();
        if path.is_none() && (goes_on || self.closures.reopen()) {
            self.search =
                Some(if goes_on { attempt } else { Attempt { start, lattices: Vec::new(), checks_left: PERSISTENCE } });
            return Revision { guide: None, checks, is_searching: true };
        }
        self.failures = if path.is_some() { 0 } else { self.failures + 1 };
        let (_, path) = self.path.insert((start, path.unwrap_or_default()));
        self.driver = Driver::new(&self.car, start, path, is_tight.unwrap_or_default());
        Revision { guide: Some(self.guide()), checks, is_searching: false }
    }

    fn needs_whole_navigation(&self) -> bool {
        true
    }
}
