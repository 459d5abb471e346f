//! BR-RRT: an RRT of Reeds-Shepp paths over boxes in R-trees ("Kinodynamic Motion Planning", 2022).
//!
//! An iteration draws a pose, or the goal with probability `planner.goal_bias`, picks at random among
//! the nodes nearest to it, and adds the start of the Reeds-Shepp path from there if that is free. The
//! random pick keeps a node that is near the goal but faces the wrong way from trapping the search.
//! Paths are shortened, and the best is driven through the robot's simulator.
//!
//! Longer edges suit open ground. `planner.br_rrt.form: Paper` turns off what was added for tight slots.

mod boxes;
mod growth;
mod pose_tree;
mod settings;
mod shortcut;

pub use settings::{BrRrtSettings, Form};

use super::floor_plan::FloorPlan;
use super::vehicle::Vehicle;
use super::{Found, NodeId, Planner, ROOT, Search, SearchTrace};
use crate::geometry::arcs::{self, PlanarPose, Segment};
use crate::geometry::{Vec2, Vec3, direction};
use crate::robots::{Action, Goal};
use boxes::Obstacles;
use growth::{Growth, Problem};
use std::f64::consts::TAU;

/// A search with more nodes than this starts again, which bounds its memory.
const MOST_NODES: usize = 300_000;
/// With a path in hand, no other is sought after this much work.
const ENOUGH_WORK: u64 = 25_000;

pub struct BrRrt {
    problem: Problem,
    growth: Growth,
    found: Vec<Vec<Segment>>,
    floor: f64,
}

impl BrRrt {
    pub fn new(search: &mut Search) -> Result<Self, String> {
        const GOAL_BIAS: f64 = 0.1;
        /// Shares of the body's size: the room that counts as none, and the least that a tight end lowers it to.
        const NO_ROOM: (f64, f64) = (1e-3, 1e-4);
        let (robot, name) = (&search.problem.robot, search.problem.robot.name());
        let has = robot.capabilities().steering.as_deref().zip(Vehicle::new(robot, &search.tree.root().state));
        let (steering, vehicle) = has.expect("the kind of planner has been checked");
        let (brake, steps) = steering.halt(&search.tree.root().state);
        let start = search.extend(ROOT, &brake, steps);
        let start =
            start.ok_or(format!("br-rrt plans from rest, and this {name} cannot brake in time; try --planner ilqr"))?;
        let (plan, settings) = (FloorPlan::new(search), search.problem.settings.br_rrt.clone());
        let (goal, margin) = (search.problem.task.goal, search.problem.task.margin);
        let standing = vehicle.pose(&search.tree[start].state);
        let (from, position) = (standing.position - plan.origin, goal.position.xy() - plan.origin);
        let obstacles = Obstacles::new(plan, settings.obstacle_strip, vehicle.body.clone(), settings.body_strip);
        let room = |pose: PlanarPose| obstacles.clearance(pose, 1.0 + margin) - margin;
        let goals = goal_poses(position, &goal, room);
        let (start_pose, size) = (PlanarPose { position: from, ..standing }, vehicle.extent.norm());
        let problem = Problem {
            least_room: (NO_ROOM.0 * size).min(room(start_pose).min(room(goals[0])) / 2.0).max(NO_ROOM.1 * size),
            goal_bias: search.problem.settings.goal_bias.unwrap_or(GOAL_BIAS),
            extent: vehicle.extent,
            radius: vehicle.turning_radius,
            margin,
            start: start_pose,
            obstacles,
            settings,
            goals,
        };
        Ok(Self { growth: Growth::new(&problem), problem, found: Vec::new(), floor: goal.position.z })
    }

    fn count_checks(&self, search: &mut Search) {
        search.propagator.checker.queries += self.problem.obstacles.checks.take();
    }

    fn drive(search: &mut Search, path: &[Segment]) -> Option<NodeId> {
        let steering = search.problem.robot.capabilities().steering.as_deref()?;
        let halting = steering.halt(&search.tree.root().state);
        let halted = perform(search, ROOT, vec![halting])?;
        path.iter().try_fold(halted, |node, &segment| {
            let manoeuvre = steering.follow(&search.tree[node].state, segment);
            perform(search, node, manoeuvre)
        })
    }
}

/// Free poses within the goal: its own if that is free, and at least one pose in any case.
fn goal_poses(center: Vec2, goal: &Goal, room: impl Fn(PlanarPose) -> f64) -> Vec<PlanarPose> {
    const DIRECTIONS: usize = 16;
    /// The rings of places to try, as shares of the goal's radius.
    const RINGS: [f64; 3] = [0.0, 0.45, 0.9];
    let round = || (0..DIRECTIONS).map(|i| i as f64 * TAU / DIRECTIONS as f64);
    let headings = goal.heading.map_or(round().collect(), |(heading, _)| vec![heading]);
    let free_at = |distance: f64| {
        let places =
            round().take(if distance > 0.0 { DIRECTIONS } else { 1 }).map(|angle| center + direction(angle) * distance);
        let poses = places.flat_map(|position| headings.iter().map(move |&heading| PlanarPose { position, heading }));
        Some(poses.filter(|&pose| room(pose) > 0.0).collect::<Vec<_>>()).filter(|free| !free.is_empty())
    };
    let found = RINGS.into_iter().find_map(|share| free_at(share * goal.radius));
    found.unwrap_or(vec![PlanarPose { position: center, heading: headings[0] }])
}

/// Extends the tree by each action for its steps, as far as the goal.
fn perform(search: &mut Search, from: NodeId, manoeuvre: Vec<(Action, u64)>) -> Option<NodeId> {
    /// The steps between two looks at the budget.
    const STRETCH: u64 = 1000;
    let mut node = from;
    for (action, mut steps) in manoeuvre {
        while steps > 0 && !search.tree[node].in_goal {
            node = search.extend(node, &action, steps.min(STRETCH))?;
            steps = steps.saturating_sub(STRETCH);
            if steps > 0 && search.should_stop() {
                return None;
            }
        }
    }
    Some(node)
}

impl Planner for BrRrt {
    fn grow(&mut self, search: &mut Search) -> Found {
        /// The rest of the budget has to drive the path and prove its end safe.
        const SEARCHING_SHARE: f64 = 0.7;
        let problem = &self.problem;
        let path = self.growth.iterate(problem, search.random);
        let restart = path.is_some() || self.growth.trees.iter().any(|tree| tree.nodes.len() > MOST_NODES);
        self.count_checks(search);
        let hurry = |search: &Search| search.propagator.spent() > SEARCHING_SHARE;
        if let Some(mut path) = path.map(arcs::joined) {
            for _ in 0..problem.settings.shortcuts {
                if !hurry(search) {
                    search.propagator.work.iterations += 1;
                    shortcut::try_one(problem, &mut path, search.random);
                    self.count_checks(search);
                }
            }
            self.found.push(path);
        }
        let enough =
            self.found.len() >= problem.settings.paths as usize || search.propagator.work().cost() > ENOUGH_WORK;
        if !self.found.is_empty() && (enough || hurry(search)) {
            let mut found = std::mem::take(&mut self.found);
            found.sort_by(|a, b| shortcut::cost(problem, a).total_cmp(&shortcut::cost(problem, b)));
            if let Some(last) = found.iter().find_map(|path| Self::drive(search, path)) {
                if search.problem.robot.capabilities().steering.as_ref().is_some_and(|it| it.stops_to_steer()) {
                    super::ilqr::quicken(search, last);
                }
                // The trees stay, for the picture.
                return Found::Nothing;
            }
        }
        if restart {
            self.growth = Growth::new(problem);
        }
        Found::Nothing
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        const MOST_EDGES: usize = 750;
        const CHORDS: u8 = 8;
        let lift = |pose: PlanarPose| -> Vec3 { (pose.position + self.problem.obstacles.plan.origin).push(self.floor) };
        for tree in &self.growth.trees {
            for node in tree.nodes.iter().step_by(tree.nodes.len().div_ceil(MOST_EDGES)) {
                let (from, length) = (tree.nodes[node.parent].pose, arcs::length(&node.edge));
                let at =
                    |i: u8| from.after_all(&arcs::stretch(&node.edge, 0.0, length * f64::from(i) / f64::from(CHORDS)));
                trace.explored.push((0..=CHORDS).map(at).map(lift).collect());
            }
        }
    }
}
