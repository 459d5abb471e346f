//! The kinodynamic rapidly-exploring random tree (LaValle and Kuffner; Tsianos 2008, section 4.1).
//!
//! Each iteration draws a random state and extends the node nearest to it, in the weighted Euclidean
//! metric of the robot's signals, by a random action for a random time. With probability
//! `planner.goal_bias` (3% when replanning, 7% offline) it heads for the goal instead.
//!
//! With a guide, the action is the best of a few on the cheap model, and heading for the goal means
//! a branch that the [`Scout`] has screened.

use super::axes::{Axis, axes};
use super::scout::Scout;
use super::{NodeId, ROOT, random_action};
use crate::agenda::Agenda;
use crate::geometry::wrap_angle;
use crate::planners::{Planner, Search, Sketch};
use crate::robots::{MOST_SIGNALS, Robot, Span, values};
use rstar::primitives::GeomWithData;
use rstar::{PointDistance, RTree};

type Values = [f64; MOST_SIGNALS];
/// The leading axes, scaled by their weights. Distances there never exceed the metric's.
type Key = [f64; 3];

pub struct Rrt {
    axes: Vec<Axis>,
    index: RTree<GeomWithData<Key, NodeId>>,
    /// Nodes not yet in the index. Rebuilding it now and then is far cheaper than inserting each.
    recent: Vec<GeomWithData<Key, NodeId>>,
    /// Nodes that have not yet been extended towards the goal, by their cost to go.
    untried: Agenda<NodeId>,
    scout: Scout,
}

impl Rrt {
    /// The nearest node is sought among this many that are nearest by position.
    const NEIGHBOURS: usize = 48;
    const SCREENED_ACTIONS: usize = 6;

    pub fn new() -> Self {
        Self {
            axes: Vec::new(),
            index: RTree::new(),
            recent: Vec::new(),
            untried: Agenda::new(),
            scout: Scout::default(),
        }
    }

    fn key(&self, values: &Values) -> Key {
        let mut straight = self.axes.iter().filter(|axis| axis.signal.span != Span::Heading);
        [(); 3].map(|()| straight.next().map_or(0.0, |axis| values[axis.index] * axis.signal.weight.sqrt()))
    }

    fn squared_distance(&self, a: &Values, b: &Values) -> f64 {
        let term = |axis: &Axis| {
            let gap = a[axis.index] - b[axis.index];
            axis.signal.weight * if axis.signal.span == Span::Heading { wrap_angle(gap) } else { gap }.powi(2)
        };
        self.axes.iter().map(term).sum()
    }

    /// Indexes the end of each trajectory segment among the nodes from `first` on.
    fn absorb<R: Robot>(&mut self, search: &Search<R>, first: NodeId) {
        for node in search.tree.segments(first).map(|nodes| nodes.end - 1).filter(|&node| !search.tree[node].in_goal) {
            let key = self.key(&values(&*search.robot, &search.tree[node].state));
            self.recent.push(GeomWithData::new(key, node));
            self.untried.push(search.tree[node].cost_to_go, node);
        }
        if self.recent.len() > 64 + 12 * self.index.size().isqrt() {
            self.recent.extend(std::mem::take(&mut self.index));
            self.index = RTree::bulk_load(std::mem::take(&mut self.recent));
        }
    }

    fn nearest<R: Robot>(&self, search: &Search<R>, target: &Values) -> NodeId {
        let (key, mut nearest) = (self.key(target), (ROOT, f64::INFINITY));
        // Returns whether the node was near enough by its key to be worth measuring.
        let mut consider = |node: NodeId, at_least: f64| {
            let worth_it = at_least < nearest.1;
            if worth_it {
                let distance = self.squared_distance(&values(&*search.robot, &search.tree[node].state), target);
                nearest = if distance < nearest.1 { (node, distance) } else { nearest };
            }
            worth_it
        };
        let mut indexed = self.index.nearest_neighbor_iter_with_distance_2(key).take(Self::NEIGHBOURS);
        let _ = indexed.all(|(entry, at_least)| consider(entry.data, at_least));
        for entry in &self.recent {
            consider(entry.data, entry.distance_2(&key));
        }
        nearest.0
    }

    fn extend_towards<R: Robot>(&self, search: &mut Search<R>, target: &Values) {
        let from = self.nearest(search, target);
        let (mut best, mut least) = (random_action(search, from), f64::INFINITY);
        for _ in 0..if search.guide.is_some() { Self::SCREENED_ACTIONS } else { 0 } {
            let (action, steps) = random_action(search, from);
            search.tally().preview_steps += steps;
            let (robot, state) = (&*search.robot, &search.tree[from].state);
            let end = search.guide.as_ref().and_then(|guide| guide.preview(robot, state, &action, steps));
            let legal = end.filter(|end| robot.violation(end).is_none());
            let distance = legal.map_or(f64::INFINITY, |end| self.squared_distance(&values(robot, &end), target));
            if distance < least {
                (best, least) = ((action, steps), distance);
            }
        }
        search.extend(from, best.0, best.1);
    }

    fn head_for_goal<R: Robot>(&mut self, search: &mut Search<R>) {
        const HEADWAY: f64 = 0.5;
        let best = self.untried.pop().map_or(ROOT, |(_, node)| node);
        if !search.offline || search.task.goal.heading.is_none() {
            return self.scout.branch(search, best);
        }
        // The nodes nearest to a pose are often too near to line up with it. So a branch starts
        // somewhere before them, and the next carries it on for as long as it gains.
        let way = search.tree.path_to(best);
        let from = search.proposal.take().unwrap_or_else(|| way[search.random.below(way.len())]);
        self.scout.branch(search, from);
        search.proposal.take_if(|tip| search.tree[*tip].cost_to_go > search.tree[from].cost_to_go - HEADWAY);
    }

    /// A random state, at the goal's position if `at_goal`.
    fn target<R: Robot>(&self, search: &mut Search<R>, at_goal: bool) -> Values {
        let (mut target, goal) = ([0.0; MOST_SIGNALS], search.task.goal);
        for axis in &self.axes {
            target[axis.index] = match (axis.signal.span, goal.heading) {
                (Span::Position(along), _) if at_goal => goal.position[along],
                (Span::Heading, Some((heading, _))) if at_goal => heading,
                _ => search.random.between(axis.low, axis.high),
            };
        }
        target
    }
}

impl<R: Robot> Planner<R> for Rrt {
    fn begin(&mut self, search: &mut Search<R>) {
        self.axes = axes(search, |signal| signal.weight > 0.0);
        self.index = RTree::new();
        self.recent.clear();
        self.untried = Agenda::new();
        self.absorb(search, 0);
        self.scout.begin();
    }

    fn grow(&mut self, search: &mut Search<R>) -> bool {
        let first_new = search.tree.len();
        let bias = search.settings.goal_bias.unwrap_or(if search.offline { 0.07 } else { 0.03 });
        // A guided period opens by heading for the goal, so that no period goes without.
        let opening = search.guide.is_some() && bias > 0.0 && !self.scout.has_branched();
        let at_goal = search.random.chance(bias) || opening;
        if at_goal && search.guide.is_some() {
            self.head_for_goal(search);
        } else {
            let target = self.target(search, at_goal);
            self.extend_towards(search, &target);
        }
        self.absorb(search, first_new);
        true
    }

    fn sketch(&mut self, sketch: &mut Sketch) {
        self.scout.sketch(sketch);
    }
}
