//! What `Car(...)` and `Unicycle(...)` have in common.

use super::{require_goal, review_ranges};
use crate::files::{Problem, Review};
use crate::geometry::planar::{convex_distance, convex_parts, tidy_ring};
use crate::geometry::{Bounds, Vec2};
use crate::robots::car::{Body, Car, Model, State};
use crate::world::file::GoalFile;
use crate::world::obstacles::review_ring;
use crate::world::pose_goal::PoseGoal;
use crate::world::vehicle::{Placed, Vehicle};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Integrator {
    RungeKutta,
    Euler,
}

/// A rectangular body that extends so far behind and ahead of the reference point.
pub fn oblong(behind: f64, ahead: f64, width: f64) -> Vec<[f64; 2]> {
    let side = width / 2.0;
    vec![[-behind, -side], [ahead, -side], [ahead, side], [-behind, side]]
}

/// A car or a unicycle that has not yet been checked.
pub struct Chassis<'a> {
    pub model: Model,
    pub body: &'a [[f64; 2]],
    pub height: f64,
    pub region: Option<Region>,
}

impl Chassis<'_> {
    const MOST_VERTICES: usize = 64;

    fn ring(&self) -> Vec<Vec2> {
        tidy_ring(&self.body.iter().map(|&point| point.into()).collect::<Vec<_>>())
    }

    pub fn review(&self, goal: &GoalFile, review: &mut Review) {
        let suits = matches!(goal, GoalFile::Pose(_) | GoalFile::Reach { z: None, .. });
        require_goal(suits, "Pose(x: 20.0, y: 5.0, heading_deg: 90.0)", review);
        let Model { speed, time_step, second_order, trailer, wheelbase, .. } = self.model;
        let slowest = if second_order.is_some() { 0.0 } else { speed.1.clamp(0.0, 100.0) * 0.99 };
        let limits = [
            ("speed[0]", speed.0, -100.0, slowest),
            ("speed[1]", speed.1, 0.01, 100.0),
            ("height", self.height, 0.01, 50.0),
            ("time_step", time_step, 0.001, 0.5),
        ];
        review_ranges(&limits, review);
        if let GoalFile::Pose(goal) = goal {
            let moving = [("goal.speed", goal.speed), ("goal.yaw_rate_deg", goal.yaw_rate_deg)];
            require_zero(second_order.is_none(), &moving, "second_order", review);
            require_zero(trailer.is_none(), &[("goal.hitch_deg", goal.hitch_deg)], "trailer", review);
            let holds = wheelbase.is_none() || goal.yaw_rate_deg == 0.0;
            review.require(holds, "goal.yaw_rate_deg", "left out for a car", goal.yaw_rate_deg);
        }
        if let Some(Region { x, y }) = self.region {
            review.range("robot.region.x", x);
            review.range("robot.region.y", y);
            if let GoalFile::Pose(PoseGoal { x: goal_x, y: goal_y, .. }) | GoalFile::Reach { x: goal_x, y: goal_y, .. } =
                *goal
                && (goal_x < x.0 || goal_x > x.1 || goal_y < y.0 || goal_y > y.1)
            {
                let problem = Problem::new("the goal is outside the region that the robot must stay in");
                review.report("goal", problem.help(format!("the region is x: {x:?}, y: {y:?}")));
            }
        }
        review.at_most("robot.body", self.body.len(), Self::MOST_VERTICES, "vertices");
        if self.body.len() <= Self::MOST_VERTICES
            && let Some(ring) = review_ring(self.body, "robot.body", review)
        {
            let holds_origin = convex_parts(&ring).iter().any(|part| convex_distance(part, &[Vec2::zeros()]) == 0.0);
            let body = Body::new(ring, (0.0, 0.0));
            if !holds_origin || body.inner_radius < 0.005 {
                let help = "give the corners from the middle of the rear axle, with x ahead and y to the left";
                let problem = Problem::new("the body must reach at least 5 mm all round (0, 0)");
                review.report("robot.body", problem.help(help));
            }
            review.require(body.size.max() <= 100.0, "robot.body", "at most 100 m long", body.size.max());
        }
    }

    pub fn build(self, start: State, bounds: &Bounds) -> Box<dyn Vehicle> {
        let body = Body::new(self.ring(), (bounds.low.z, bounds.low.z + self.height));
        let region = self.region.map(|Region { x, y }| (Vec2::new(x.0, y.0), Vec2::new(x.1, y.1)));
        Placed::boxed(Car { model: self.model, body, region }, start, None)
    }
}

/// Reports values that would be ignored because the robot `lacks` the section that gives them meaning.
pub fn require_zero(lacks: bool, values: &[(&str, f64)], section: &str, review: &mut Review) {
    for (name, _) in values.iter().filter(|(_, value)| lacks && *value != 0.0) {
        let problem = Problem::new(format!("`{name}` means nothing without `robot.{section}`"));
        review.report(name, problem.help(format!("remove it, or add `{section}: (...)`")));
    }
}
