//! The next few metres of the way down the navigation function, for guides to steer along.

use super::Task;
use crate::geometry::Vec3;
use crate::robots::Profile;

const POINTS: usize = 13;

pub struct Route {
    points: [Vec3; POINTS],
    count: usize,
    spacing: f64,
    reaches_goal: bool,
}

impl Route {
    /// A perturbation of the speed that brings a robot to a halt, and one below which it backs up.
    pub const HALT: f64 = -0.6;
    pub const REVERSE: f64 = -0.8;

    /// Fine enough for the robot's gaps, and long enough to cover half its lookahead.
    pub fn spacing_for(profile: &Profile) -> f64 {
        profile.radius.max(profile.reach() / (2 * POINTS) as f64)
    }

    /// The way from `start`, as points `spacing` apart.
    pub fn downhill(task: &Task, start: Vec3, spacing: f64) -> Self {
        /// The weight of the last direction in the next, which smooths the grid's steps.
        const INERTIA: f64 = 0.3;
        let mut route = Self { points: [start; POINTS], count: 1, spacing, reaches_goal: false };
        let mut slope = task.navigation.downhill(start);
        while route.count < POINTS && !route.reaches_goal {
            let last = route.points[route.count - 1];
            let mut to_goal = task.goal.position - last;
            if !task.goal.has_height {
                to_goal.z = 0.0;
            }
            route.reaches_goal = to_goal.norm() <= spacing;
            // Looking half a step ahead keeps the route from zigzagging across a narrow valley.
            slope = task.navigation.downhill(last + slope * (spacing / 2.0)) + slope * INERTIA;
            slope = slope.try_normalize(1e-9).unwrap_or_default();
            route.points[route.count] = last + if route.reaches_goal { to_goal } else { slope * spacing };
            route.count += 1;
        }
        route
    }

    pub fn length(&self) -> f64 {
        (self.count - 1) as f64 * self.spacing
    }

    /// The point `distance` along the route, or its end.
    pub fn point_at(&self, distance: f64) -> Vec3 {
        let along = distance.clamp(0.0, self.length()) / self.spacing;
        let before = (along as usize).min(self.count - 2);
        self.points[before] + (self.points[before + 1] - self.points[before]) * (along - before as f64)
    }

    pub fn points(&self) -> &[Vec3] {
        &self.points[..self.count]
    }

    /// The speed from which a robot that covers `reaction` metres before it starts `braking` can take
    /// every bend within its `cornering` acceleration, and enter the goal as it should.
    pub fn speed_limit(&self, task: &Task, cornering: f64, braking: f64, reaction: f64) -> f64 {
        /// A bend is measured between points this many apart.
        const SPAN: usize = 2;
        /// The share of `braking` that a contingency is counted on for, and of the goal's speed limit that is used.
        const STOPPING: f64 = 0.6;
        const ARRIVING: f64 = 0.7;
        let from_afar =
            |squared_speed: f64, distance: f64| squared_speed + 2.0 * braking * (distance - reaction).max(0.0);
        let mut squared_limit = f64::INFINITY;
        for middle in SPAN..self.count.saturating_sub(SPAN + 1) {
            let bend = self.points[middle - SPAN] + self.points[middle + SPAN] - self.points[middle] * 2.0;
            let radius = (SPAN as f64 * self.spacing).powi(2) / bend.xy().norm();
            squared_limit = squared_limit.min(from_afar(cornering * radius, (middle - 1) as f64 * self.spacing));
        }
        if task.navigation.has_speed_limits() || !task.scene.zones.is_empty() {
            for (index, &point) in self.points().iter().enumerate() {
                let limit = from_afar(task.speed_limit(point, self.spacing).powi(2), index as f64 * self.spacing);
                squared_limit = squared_limit.min(limit);
            }
        }
        if self.reaches_goal && task.goal.heading.is_some() {
            // It has to turn on the spot, and so makes for the very centre.
            let distance = task.goal.distance(self.points[0]);
            squared_limit = squared_limit.min(from_afar(0.0, distance).max(STOPPING * braking * distance));
        } else if self.reaches_goal {
            // The contingency from the edge of the goal needs room to stop in.
            let goal = &task.goal;
            let run_out = goal.radius + (task.navigation.clearance(goal.position) - self.spacing).max(0.0);
            let entry = (2.0 * STOPPING * braking * run_out).min((ARRIVING * goal.max_speed).powi(2));
            squared_limit = squared_limit.min(from_afar(entry, goal.distance(self.points[0]) - goal.radius));
        }
        squared_limit.sqrt()
    }

    /// The speed from which `braking` over `distance` leaves the speed `then`.
    pub fn speed_before(then: f64, distance: f64, braking: f64) -> f64 {
        (then * then + 2.0 * braking * distance.max(0.0)).sqrt()
    }

    /// `speed` changed by the first number of a perturbation: faster above zero, and `reverse` backward at -1.
    pub fn perturbed_speed(speed: f64, faster: f64, reverse: f64) -> f64 {
        /// At 1 it goes this share faster, and adds this share of `reverse` so as to leave a standstill.
        const HASTE: f64 = 0.4;
        const CREEP: f64 = 0.2;
        if faster >= 0.0 {
            speed * (1.0 + HASTE * faster) + CREEP * reverse * faster
        } else {
            speed * (1.0 - faster / Self::HALT).max(0.0)
                + reverse * (faster - Self::REVERSE).min(0.0) / (1.0 + Self::REVERSE)
        }
    }
}
