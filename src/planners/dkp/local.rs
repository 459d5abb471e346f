//! The local planner: the pieces that may follow a state, and how promising a state is.

use super::space::{Constraints, Horizons, nearest};
use crate::geometry::{Vec2, bearing, direction, left_of};
use crate::navigation::Navigation;
use crate::planners::path::{ClearanceMap, Dash, Leg, Target};
use crate::robots::{DriveLimits, Waypoint};
use std::f64::consts::FRAC_PI_4;

/// How far along the way a piece aims, as shares of what it could cover. The paper's pieces all go as
/// far as they can, which leaves no way to slow down for a corner.
const AIMS: [f64; 3] = [1.2, 0.8, 0.45];

/// How far to either side two more pieces aim, for each metre ahead.
const SWERVE: f64 = 0.2;

pub struct Local<'a> {
    pub map: &'a ClearanceMap,
    /// With the acceleration that is possible in every direction as `along`.
    pub limits: DriveLimits,
    pub horizons: Horizons,
    pub depth: u32,
    pub target: Target,
    /// Without it, pieces aim straight at the target and the heuristic is the distance, as in the paper.
    pub navigation: Option<&'a Navigation>,
}

impl Local<'_> {
    /// The length of the way from `position` to the target, and its direction.
    fn way(&self, position: Vec2) -> (f64, Vec2) {
        let offset = self.target.position - position;
        match self.navigation.filter(|navigation| offset.norm() > 2.0 * navigation.cell()) {
            Some(navigation) => (navigation.value(position.push(0.0)), navigation.downhill(position.push(0.0)).xy()),
            None => (offset.norm(), offset.try_normalize(1e-12).unwrap_or_default()),
        }
    }

    pub fn has_arrived(&self, at: Waypoint) -> bool {
        at.speed == 0.0 && self.target.holds(at.position)
    }

    /// The seconds to rest at the target if the way there were straight; infinite if there is no way.
    pub fn time_to_go(&self, from: Waypoint) -> f64 {
        let (DriveLimits { speed, along, .. }, (length, ahead)) = (self.limits, self.way(from.position));
        let (towards, tolerance) = (from.velocity().dot(&ahead), self.target.tolerance);
        let dash = |length: f64, entry: f64| Dash::new(length, (entry, 0.0), speed, along).duration();
        let left_after_stopping = length - towards * towards.abs() / (2.0 * along);
        if towards > 0.0 && left_after_stopping > tolerance {
            dash(length - tolerance, towards)
        } else {
            from.speed / along + dash((left_after_stopping.abs() - tolerance).max(0.0), 0.0)
        }
    }

    /// Points `spacing` apart down the navigation function, for `length` or as far as the target.
    fn route(&self, start: Vec2, length: f64, spacing: f64) -> Vec<Vec2> {
        /// The weight of the last direction. With the look half a step ahead, it keeps the route from
        /// zigzagging across a narrow valley.
        const MOMENTUM: f64 = 0.3;
        let (mut route, mut at, mut ahead) = (vec![start], start, self.way(start).1);
        while (route.len() as f64) < length / spacing + 2.0 && at != self.target.position {
            ahead =
                (self.way(at + ahead * (spacing / 2.0)).1 + ahead * MOMENTUM).try_normalize(1e-9).unwrap_or_default();
            let is_near = (self.target.position - at).norm() <= spacing;
            at = if is_near { self.target.position } else { self.map.centered(at + ahead * spacing, left_of(ahead)) };
            route.push(at);
        }
        route
    }

    /// The best piece for each horizon, aim and connected part of the parameter space; then the stops.
    pub fn pieces(&self, from: Waypoint, mut time: f64) -> Vec<Leg> {
        const MOST_ROUTE_POINTS: f64 = 50.0;
        let (DriveLimits { speed, along, .. }, Horizons { step, count, .. }) = (self.limits, self.horizons);
        let (longest, goal) = (step * count as f64, self.target.position);
        let spacing = (self.map.radius / 2.0).max(speed * longest / MOST_ROUTE_POINTS);
        let route = self.navigation.map(|_| self.route(from.position, AIMS[0] * speed * longest, spacing));
        if from.speed == 0.0 {
            time += Leg::pivot(from, bearing(self.way(from.position).1), &self.limits).duration;
        }
        let constraints = Constraints::new(self.map, self.limits, self.horizons, from, time);
        let (space, mut pieces) = (constraints.tile(self.depth), Vec::new());
        for horizon in 1..=count {
            let duration = step * horizon as f64;
            let reach = duration * speed.min(from.speed + along * duration / 2.0);
            let mut aims = match &route {
                Some(route) => AIMS.map(|share| point_along(route, share * reach / spacing)).to_vec(),
                None => vec![goal],
            };
            aims.dedup();
            // Both ways round an obstacle may be equally long, and then the route favours neither.
            let offset = (aims[aims.len() / 2] - from.position).cap_magnitude(reach);
            aims.extend([SWERVE, -SWERVE].map(|share| from.position + offset + left_of(offset) * share));
            if from.speed == 0.0 && horizon == 1 {
                aims.extend((0..8).map(|i| from.position + direction(f64::from(i) * FRAC_PI_4) * reach));
            }
            if (goal - from.position).norm() < 2.0 * reach {
                // From here a stop that takes as long again ends on the target.
                aims.push((from.position + goal) / 2.0 + from.velocity() * (duration / 4.0));
            }
            let parts = space.parts(horizon);
            for aim in aims {
                let direct = constraints.direct(aim, duration);
                let piece = |parameters: Vec2| Leg::parabola(from, parameters * 2.0, duration);
                let mut best: Vec<_> = parts.iter().map(|part| nearest(part, direct)).collect();
                if constraints.allow(direct, horizon) {
                    // It is the best of the part that it lies in or beside.
                    best.sort_by(|a, b| (b - direct).norm_squared().total_cmp(&(a - direct).norm_squared()));
                    best.pop();
                    best.push(direct);
                }
                pieces.extend(best.into_iter().map(piece));
            }
        }
        pieces.extend(self.stops(from));
        pieces
    }

    /// Braking hard, braking so as to rest beside the target, and waiting for movers to pass.
    fn stops(&self, from: Waypoint) -> impl Iterator<Item = Leg> {
        let (moves, along, ahead) = (from.speed > 0.0, self.limits.along, direction(from.heading));
        let run = (self.target.position - from.position).dot(&ahead);
        let braking = from.speed.powi(2) / (2.0 * run);
        let is_near = run < self.limits.speed * self.horizons.step * self.horizons.count as f64;
        let arrives = is_near && braking > 0.0 && braking < along && self.target.holds(from.position + ahead * run);
        let waits = !moves && !self.map.movers.is_empty();
        let wait = Leg::straight(from, 0.0, 2.0 * self.horizons.step);
        [moves.then(|| Leg::stop(from, along)), arrives.then(|| Leg::stop(from, braking)), waits.then_some(wait)]
            .into_iter()
            .flatten()
    }
}

/// The point at a fractional index, or the last.
fn point_along(route: &[Vec2], index: f64) -> Vec2 {
    let [before, after] = [0, 1].map(|i| route[(index as usize + i).min(route.len() - 1)]);
    before + (after - before) * index.fract()
}
