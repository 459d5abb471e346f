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
use super::{NodeId, Planner, ROOT, Search, Sketch};
use crate::geometry::arcs::{self, PlanarPose, Segment};
use crate::geometry::{Vec2, Vec3, direction};
use crate::robots::{Goal, Robot};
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
    pub fn new<R: Robot>(search: &mut Search<R>) -> Result<Self, String> {
        let (robot, name) = (search.robot.clone(), search.profile.name);
        let steering = robot.extras().steering().ok_or(format!(
            "br-rrt needs a car that can reverse, tows nothing and is not stepped by Euler's method; for this {name} try --planner {}",
            if robot.extras().equations().is_some() { "ilqr" } else { "pdst" }
        ))?;
        search.guide = None;
        let (brake, steps) = steering.halt(&search.tree.root().state);
        let start = search.extend(ROOT, brake, steps);
        let start =
            start.ok_or(format!("br-rrt plans from rest, and this {name} cannot brake in time; try --planner ilqr"))?;
        let (plan, settings, goal) = (FloorPlan::new(search), search.settings.br_rrt.clone(), search.task.goal);
        let standing = steering.pose(&search.tree[start].state);
        let (from, position) = (standing.position - plan.origin, goal.position.xy() - plan.origin);
        let obstacles = Obstacles::new(plan, settings.obstacle_strip, steering.body(), settings.body_strip);
        let room = |pose: PlanarPose| obstacles.clearance(pose, 1.0 + search.task.margin) - search.task.margin;
        let goals = goal_poses(position, &goal, room);
        let (start_pose, size) = (PlanarPose { position: from, ..standing }, obstacles.extent().norm());
        let problem = Problem {
            least_room: (1e-3 * size).min(0.5 * room(start_pose).min(room(goals[0]))).max(1e-4 * size),
            goal_bias: search.settings.goal_bias.unwrap_or(0.1),
            radius: steering.turning_radius(),
            margin: search.task.margin,
            start: start_pose,
            obstacles,
            settings,
            goals,
        };
        Ok(Self { growth: Growth::new(&problem), problem, found: Vec::new(), floor: goal.position.z })
    }

    fn count_checks<R: Robot>(&self, search: &mut Search<R>) {
        search.checker.queries += self.problem.obstacles.checks.take();
    }

    fn drive<R: Robot>(search: &mut Search<R>, path: &[Segment]) -> Option<NodeId> {
        let robot = search.robot.clone();
        let halting = robot.extras().steering()?.halt(&search.tree.root().state);
        let halted = perform(search, ROOT, vec![halting])?;
        path.iter().try_fold(halted, |node, &segment| {
            let manoeuvre = robot.extras().steering()?.follow(&search.tree[node].state, segment);
            perform(search, node, manoeuvre)
        })
    }
}

/// Free poses within the goal: its own if that is free, and at least one pose in any case.
fn goal_poses(center: Vec2, goal: &Goal, room: impl Fn(PlanarPose) -> f64) -> Vec<PlanarPose> {
    let round = || (0..16).map(|i| f64::from(i) * TAU / 16.0);
    let headings = goal.heading.map_or(round().collect(), |(heading, _)| vec![heading]);
    let free_at = |distance: f64| {
        let places =
            round().take(if distance > 0.0 { 16 } else { 1 }).map(|angle| center + direction(angle) * distance);
        let poses = places.flat_map(|position| headings.iter().map(move |&heading| PlanarPose { position, heading }));
        Some(poses.filter(|&pose| room(pose) > 0.0).collect::<Vec<_>>()).filter(|free| !free.is_empty())
    };
    let found = [0.0, 0.45, 0.9].into_iter().find_map(|share| free_at(share * goal.radius));
    found.unwrap_or(vec![PlanarPose { position: center, heading: headings[0] }])
}

fn perform<R: Robot>(search: &mut Search<R>, from: NodeId, manoeuvre: Vec<(R::Action, u64)>) -> Option<NodeId> {
    /// The steps between two looks at the budget.
    const STRETCH: u64 = 1000;
    let mut node = from;
    for (action, mut steps) in manoeuvre {
        while steps > 0 && !search.tree[node].in_goal {
            node = search.extend(node, action, steps.min(STRETCH))?;
            steps = steps.saturating_sub(STRETCH);
            if steps > 0 && search.should_stop() {
                return None;
            }
        }
    }
    Some(node)
}

impl<R: Robot> Planner<R> for BrRrt {
    fn begin(&mut self, _: &mut Search<R>) {}

    fn grow(&mut self, search: &mut Search<R>) -> bool {
        let problem = &self.problem;
        let path = self.growth.iterate(problem, &mut search.random);
        let restart = path.is_some() || self.growth.trees.iter().any(|tree| tree.nodes.len() > MOST_NODES);
        self.count_checks(search);
        // What is left of the budget has to drive the path and prove its end safe.
        let hurry = |search: &Search<R>| search.spent() > 0.7;
        if let Some(mut path) = path.map(arcs::joined) {
            for _ in 0..problem.settings.shortcuts {
                if !hurry(search) {
                    search.tally().iterations += 1;
                    shortcut::try_one(problem, &mut path, &mut search.random);
                    self.count_checks(search);
                }
            }
            self.found.push(path);
        }
        let enough = self.found.len() >= problem.settings.paths as usize || search.work().cost() > ENOUGH_WORK;
        if !self.found.is_empty() && (enough || hurry(search)) {
            let mut found = std::mem::take(&mut self.found);
            found.sort_by(|a, b| shortcut::cost(problem, a).total_cmp(&shortcut::cost(problem, b)));
            if found.iter().any(|path| Self::drive(search, path).is_some()) {
                // The trees stay, for the picture.
                return true;
            }
        }
        if restart {
            self.growth = Growth::new(problem);
        }
        true
    }

    fn sketch(&mut self, sketch: &mut Sketch) {
        const MOST_EDGES: usize = 750;
        let lift = |pose: PlanarPose| -> Vec3 { (pose.position + self.problem.obstacles.plan.origin).push(self.floor) };
        for tree in &self.growth.trees {
            for node in tree.nodes.iter().step_by(tree.nodes.len().div_ceil(MOST_EDGES)) {
                let (from, length) = (tree.nodes[node.parent].pose, arcs::length(&node.edge));
                let at = |i: u8| from.after_all(&arcs::stretch(&node.edge, 0.0, length * f64::from(i) / 8.0));
                sketch.explored.push((0..=8).map(at).map(lift).collect());
            }
        }
    }
}
