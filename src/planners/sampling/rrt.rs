//! The kinodynamic rapidly-exploring random tree (LaValle and Kuffner; Tsianos 2008, section 4.1).
//!
//! Each iteration draws a random state and extends the node nearest to it, in the weighted Euclidean
//! metric of the robot's signals, by a random action for a random time. With probability
//! `planner.goal_bias` (3% when replanning, 7% offline) it heads for the goal instead.
//!
//! With a guide, the action is the best of a few on the cheap model, and heading for the goal means
//! a branch that the [`ShootingOptimizer`] has screened.

use super::axes::{Axis, axes};
use super::random_action;
use crate::agenda::Agenda;
use crate::geometry::wrap_angle;
use crate::planners::shooting::ShootingOptimizer;
use crate::planners::{Branch, Found, NodeId, Planner, ROOT, Search, SearchTrace};
use crate::robots::{Numbers, Span};
use rstar::primitives::GeomWithData;
use rstar::{PointDistance, RTree};

type Values = [f64];
/// The leading axes, scaled by their weights. Distances there never exceed the metric's.
type Key = [f64; 3];

pub struct Rrt {
    axes: Vec<Axis>,
    index: RTree<GeomWithData<Key, NodeId>>,
    /// Nodes not yet in the index. Rebuilding it now and then is far cheaper than inserting each.
    recent: Vec<GeomWithData<Key, NodeId>>,
    /// Nodes that have not yet been extended towards the goal, by their cost to go.
    untried: Agenda<NodeId>,
    /// The tip of the last branch towards a pose, if that gained ground.
    gaining: Option<NodeId>,
    shooting: ShootingOptimizer,
}

impl Rrt {
    /// The nearest node is sought among this many that are nearest by position.
    const NEIGHBOURS: usize = 48;
    const SCREENED_ACTIONS: usize = 6;
    const GOAL_BIAS: f64 = 0.03;
    const OFFLINE_GOAL_BIAS: f64 = 0.07;

    pub fn new() -> Self {
        Self {
            axes: Vec::new(),
            index: RTree::new(),
            recent: Vec::new(),
            untried: Agenda::new(),
            gaining: None,
            shooting: ShootingOptimizer::default(),
        }
    }

    fn key(&self, values: &Values) -> Key {
        let mut straight = self.axes.iter().filter(|axis| axis.span != Span::Heading);
        [(); 3].map(|()| straight.next().map_or(0.0, |axis| values[axis.index] * axis.weight.sqrt()))
    }

    fn squared_distance(&self, a: &Values, b: &Values) -> f64 {
        let term = |axis: &Axis| {
            let gap = a[axis.index] - b[axis.index];
            axis.weight * if axis.span == Span::Heading { wrap_angle(gap) } else { gap }.powi(2)
        };
        self.axes.iter().map(term).sum()
    }

    /// Indexes the end of each trajectory segment among the nodes from `first` on.
    fn absorb(&mut self, search: &Search, first: NodeId) {
        for node in search.tree.segments(first).map(|nodes| nodes.end - 1).filter(|&node| !search.tree[node].in_goal) {
            let key = self.key(&search.tree[node].state.values);
            self.recent.push(GeomWithData::new(key, node));
            self.untried.push(search.tree[node].cost_to_go, node);
        }
        if self.recent.len() > 64 + 12 * self.index.size().isqrt() {
            self.recent.extend(std::mem::take(&mut self.index));
            self.index = RTree::bulk_load(std::mem::take(&mut self.recent));
        }
    }

    fn nearest(&self, search: &Search, target: &Values) -> NodeId {
        let (key, mut nearest) = (self.key(target), (ROOT, f64::INFINITY));
        // Returns whether the node was near enough by its key to be worth measuring.
        let mut consider = |node: NodeId, at_least: f64| {
            let worth_it = at_least < nearest.1;
            if worth_it {
                let distance = self.squared_distance(&search.tree[node].state.values, target);
                nearest = if distance < nearest.1 { (node, distance) } else { nearest };
            }
            worth_it
        };
        for (entry, at_least) in self.index.nearest_neighbor_iter_with_distance_2(key).take(Self::NEIGHBOURS) {
            if !consider(entry.data, at_least) {
                break;
            }
        }
        for entry in &self.recent {
            consider(entry.data, entry.distance_2(&key));
        }
        nearest.0
    }

    fn extend_towards(&self, search: &mut Search, target: &Values) {
        let from = self.nearest(search, target);
        let (mut best, mut least) = (random_action(search, from), f64::INFINITY);
        let (robot, model) =
            (&search.problem.robot, search.problem.guidance.as_ref().and_then(|guidance| guidance.model.as_ref()));
        for model in model.into_iter().cycle().take(Self::SCREENED_ACTIONS) {
            let (action, steps) = random_action(search, from);
            search.propagator.work.preview_steps += steps;
            let legal =
                model.preview(&search.tree[from].state, &action, steps).filter(|end| robot.violation(end).is_none());
            let distance = legal.map_or(f64::INFINITY, |end| self.squared_distance(&end.values, target));
            if distance < least {
                (best, least) = ((action, steps), distance);
            }
        }
        search.explore(from, &best.0, best.1);
    }

    fn head_for_goal(&mut self, search: &mut Search) -> Option<Branch> {
        /// In seconds of cost to go.
        const PROGRESS: f64 = 0.5;
        let best = self.untried.pop().map_or(ROOT, |(_, node)| node);
        if !search.problem.offline || search.problem.task.goal.heading.is_none() {
            return self.shooting.branch(search, best);
        }
        // The nodes nearest to a pose are often too near to line up with it. So a branch starts
        // somewhere before them, and the next carries it on for as long as it gains.
        let way = search.tree.path_to(best);
        let from = self.gaining.take().unwrap_or_else(|| way[search.random.below(way.len())]);
        let branch = self.shooting.branch(search, from)?;
        let gains = search.tree[branch.tip].cost_to_go <= search.tree[from].cost_to_go - PROGRESS;
        self.gaining = (branch.good_enough && gains).then_some(branch.tip);
        Some(branch)
    }

    /// A random state, at the goal's position if `at_goal`.
    fn target(&self, search: &mut Search, at_goal: bool) -> Numbers {
        let (mut target, goal) = (Numbers::zeros(search.problem.robot.state_size()), search.problem.task.goal);
        for axis in &self.axes {
            target[axis.index] = match (axis.span, goal.heading) {
                (Span::Position(along), _) if at_goal => goal.position[along],
                (Span::Heading, Some((heading, _))) if at_goal => heading,
                _ => search.random.between(axis.low, axis.high),
            };
        }
        target
    }
}

impl Planner for Rrt {
    fn begin(&mut self, search: &mut Search) {
        self.axes = axes(search, |signal| signal.weight > 0.0);
        self.index = RTree::new();
        self.recent.clear();
        self.gaining = None;
        self.untried = Agenda::new();
        self.absorb(search, 0);
        self.shooting.begin();
    }

    fn grow(&mut self, search: &mut Search) -> Found {
        let first_new = search.tree.len();
        let usual_bias = if search.problem.offline { Self::OFFLINE_GOAL_BIAS } else { Self::GOAL_BIAS };
        let bias = search.problem.settings.goal_bias.unwrap_or(usual_bias);
        // A guided period opens by heading for the goal, so that no period goes without.
        let opening = search.problem.guidance.is_some() && bias > 0.0 && !self.shooting.has_branched();
        let at_goal = search.random.chance(bias) || opening;
        let mut branch = None;
        if at_goal && search.problem.guidance.is_some() {
            branch = self.head_for_goal(search);
        } else {
            let target = self.target(search, at_goal);
            self.extend_towards(search, &target);
        }
        self.absorb(search, first_new);
        branch.map_or(Found::Nothing, Found::Branch)
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        self.shooting.trace(trace);
    }
}
