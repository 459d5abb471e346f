//! One search for a path of arcs: the paper's algorithm 4.2, and its extension to tight places.

use super::boxes::Obstacles;
use super::pose_tree::PoseTree;
use super::{BrRrtSettings, Form};
use crate::geometry::arcs::{self, PlanarPose, Segment, Sweep};
use crate::geometry::{Vec2, reeds_shepp};
use crate::robots::Random;
use std::f64::consts::PI;

/// The most collision samples on one path, so that no check takes long however far apart the trees are.
const MOST_SAMPLES: f64 = 1e6;
/// In metres.
const ROUNDING: f64 = 1e-9;

/// All that stays the same from one search to the next, in the floor plan's frame.
pub struct Problem {
    pub obstacles: Obstacles,
    pub settings: BrRrtSettings,
    pub goal_bias: f64,
    /// The vehicle's extent, and its turning radius.
    pub extent: Vec2,
    pub radius: f64,
    pub margin: f64,
    /// A pose with less than this beyond the margin is blocked.
    pub least_room: f64,
    pub start: PlanarPose,
    /// Any of these will do; there is at least one.
    pub goals: Vec<PlanarPose>,
}

impl Problem {
    pub fn sweep(&self) -> Sweep<impl Fn(PlanarPose) -> f64> {
        let reach = self.margin + self.settings.spacing.max(2.0 * self.least_room);
        let room = move |pose| self.obstacles.clearance(pose, reach) - self.margin;
        Sweep { room, least_room: self.least_room, extent: self.extent }
    }

    /// The first `most` metres of the Reeds-Shepp path, if they are free.
    fn steer(&self, from: PlanarPose, to: PlanarPose, most: f64) -> Option<Vec<Segment>> {
        let path = arcs::stretch(&reeds_shepp::shortest(from, to, self.radius), 0.0, most);
        (arcs::length(&path) < MOST_SAMPLES * self.settings.spacing && self.sweep().is_free(from, &path))
            .then_some(path)
    }

    fn edge_length(&self) -> f64 {
        self.settings.edge_length.unwrap_or(self.radius)
    }

    /// The poses that the tree on this side grows from.
    fn roots(&self, side: usize) -> &[PlanarPose] {
        if side == 0 { std::slice::from_ref(&self.start) } else { &self.goals }
    }

    fn new_tree(&self, side: usize) -> PoseTree {
        /// The turning radii that a radian of heading counts as. The paper ignores the heading, but with no
        /// weight at all the R-tree's boxes would have no volume to be split by.
        const SWING: f64 = 0.5;
        const PAPERS_SWING: f64 = 1e-6;
        let swing = if self.settings.form == Form::Paper { PAPERS_SWING } else { SWING };
        PoseTree::new(self.roots(side), swing * self.radius)
    }

    /// A random pose, in free space unless that is very scarce.
    fn sample(&self, random: &mut Random) -> PlanarPose {
        const TRIES: usize = 20;
        /// In turning radii: the room for manoeuvres round the start and the goal.
        const MANOEUVRING: f64 = 4.0;
        // In a vast world, samples spread over all of it would all pull the same few nodes outward.
        let (region, goal) = (self.obstacles.plan.region, self.goals[0].position);
        let around = (goal.norm() + MANOEUVRING * self.radius) / random.between(1.0, 0.0);
        let (low, high) =
            (region.0.sup(&(goal / 2.0).add_scalar(-around)), region.1.inf(&(goal / 2.0).add_scalar(around)));
        let draw = || PlanarPose::new(random.between(low.x, high.x), random.between(low.y, high.y), random.within(PI));
        let mut poses = std::iter::repeat_with(draw).enumerate();
        let found = poses.find(|&(tries, pose)| tries == TRIES || self.obstacles.clearance(pose, ROUNDING) > 0.0);
        found.map_or(self.start, |(_, pose)| pose)
    }
}

pub struct Growth {
    /// From the start and from the goal. In the paper's form the second never grows.
    pub trees: [PoseTree; 2],
    /// A shunt's length over the side of the cells by which its end is judged to be new.
    fineness: f64,
    /// For each tree, a running share of its edges that were blocked.
    blocked: [f64; 2],
    /// The tree that grows next.
    turn: usize,
}

impl Growth {
    pub fn new(problem: &Problem) -> Self {
        const FIRST_FINENESS: f64 = 3.0;
        Self { trees: [0, 1].map(|side| problem.new_tree(side)), fineness: FIRST_FINENESS, blocked: [0.0; 2], turn: 0 }
    }

    /// Takes one iteration, and returns a path from the start to the goal if that has made one.
    pub fn iterate(&mut self, problem: &Problem, random: &mut Random) -> Option<Vec<Segment>> {
        /// The weight of the latest edge in the running share that were blocked.
        const RECENT: f64 = 0.05;
        /// Shunts are dear, so their chance is that share to this power: they come when nearly all is blocked.
        const RELUCTANCE: i32 = 8;
        let (side, first_new) = (self.turn, self.trees[self.turn].nodes.len());
        let at_goal = random.chance(problem.goal_bias);
        let ends = problem.roots(1 - side);
        let target = if at_goal { ends[random.below(ends.len())] } else { problem.sample(random) };
        let tree = &mut self.trees[side];
        let from = tree.near(target, problem.settings.neighbours, random);
        let edge = problem.steer(tree.nodes[from].pose, target, problem.edge_length());
        let (is_blocked, is_whole) =
            (edge.is_none(), edge.as_deref().is_some_and(|edge| arcs::length(edge) < problem.edge_length() - ROUNDING));
        if let Some(edge) = edge {
            tree.add(from, edge, false);
        }
        if problem.settings.form == Form::Paper {
            return (at_goal && is_whole).then(|| tree.path_to(first_new));
        }
        self.blocked[side] += RECENT * (f64::from(is_blocked) - self.blocked[side]);
        if is_blocked {
            (0..2).for_each(|_| self.wander(problem, side, from, random));
            if random.chance(self.blocked[side].powi(RELUCTANCE)) {
                self.shunt(problem, side);
            }
        }
        // The tree that is hemmed in gets most of the turns.
        let weights = self.blocked.map(|blocked| 1.0 / (1.0 + RECENT - blocked));
        self.turn = usize::from(random.chance(weights[1] / (weights[0] + weights[1])));
        let mut roomy = (first_new..self.trees[side].nodes.len()).filter(|&node| !self.trees[side].nodes[node].cramped);
        roomy.find_map(|node| self.connect(problem, side, node, random))
    }

    /// Drives a random arc, and stops well short of anything in its way. Gentle arcs follow a winding
    /// passage, which those of a Reeds-Shepp path, all at full lock, seldom do.
    fn wander(&mut self, problem: &Problem, side: usize, from: usize, random: &mut Random) {
        /// The least share of the free way that is kept, and of an edge's length that is worth a node.
        const LEAST_KEPT: f64 = 0.4;
        const SHORTEST: f64 = 0.1;
        let (tree, length) = (&mut self.trees[side], problem.edge_length());
        let arc =
            Segment { curvature: random.within(1.0) / problem.radius, length: length.copysign(random.within(1.0)) };
        let kept = problem.sweep().free_part(tree.nodes[from].pose, arc).length.abs() * random.between(LEAST_KEPT, 1.0);
        if kept > SHORTEST * length {
            tree.add_if_new(from, arc.cut(kept), self.fineness);
        }
    }

    /// From one node, drives each way at full lock and straight until the car all but touches.
    fn shunt(&mut self, problem: &Problem, side: usize) {
        const REFINEMENT: f64 = 1.5;
        /// As a multiple of the least room: a shorter shunt only probes the same contact again.
        const SHORTEST: f64 = 4.0;
        let tree = &mut self.trees[side];
        let Some(from) = tree.next_to_shunt() else {
            // Every cell within reach has been tried, so only smaller ones can help.
            *tree = problem.new_tree(side);
            self.fineness *= REFINEMENT;
            return;
        };
        for segment in Segment::fan(problem.radius, problem.edge_length().min(problem.radius) / 2.0) {
            let shunt = problem.sweep().free_part(tree.nodes[from].pose, segment);
            if shunt.length.abs() > SHORTEST * problem.least_room {
                tree.add_if_new(from, shunt, self.fineness);
            }
        }
    }

    fn connect(&self, problem: &Problem, side: usize, node: usize, random: &mut Random) -> Option<Vec<Segment>> {
        let new = &self.trees[side].nodes[node];
        let other = self.trees[1 - side].near(new.pose, problem.settings.neighbours, random);
        let [early, late] = if side == 0 { [node, other] } else { [other, node] };
        let bridge = problem.steer(self.trees[0].nodes[early].pose, self.trees[1].nodes[late].pose, f64::INFINITY)?;
        let (opening, exit) = (self.trees[0].path_to(early), self.trees[1].path_to(late));
        Some(opening.into_iter().chain(bridge).chain(arcs::reversed(&exit)).collect())
    }
}
