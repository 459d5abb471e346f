//! What `Car(...)` and `Unicycle(...)` have in common.

use super::{Body, Car, Model, State};
use crate::files::{Problem, Review, review_ring};
use crate::geometry::Vec2;
use crate::geometry::planar::{convex_distance, convex_parts, tidy_ring};
use crate::robots::description::require_goal;
use crate::robots::{Arrival, Goal, GoalKind, Placed};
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
pub struct Unchecked<'a> {
    pub model: Model,
    pub body: &'a [[f64; 2]],
    pub height: f64,
    pub region: Option<Region>,
}

impl Unchecked<'_> {
    const MOST_VERTICES: usize = 64;

    fn ring(&self) -> Vec<Vec2> {
        tidy_ring(&self.body.iter().map(|&point| point.into()).collect::<Vec<_>>())
    }

    pub fn review(&self, goal: &Goal, review: &mut Review) {
        let suits = [GoalKind::Reach, GoalKind::Pose].contains(&goal.kind) && !goal.has_height;
        require_goal(suits, "Pose(x: 20.0, y: 5.0, heading_deg: 90.0)", review);
        let Model { speed, second_order, trailer, wheelbase, .. } = self.model;
        let slowest = if second_order.is_some() { 0.0 } else { speed.1.clamp(0.0, 100.0) * 0.99 };
        review.within("robot.speed[0]", speed.0, -100.0, slowest);
        review.within("robot.speed[1]", speed.1, 0.01, 100.0);
        let Arrival { hitch, speed, yaw_rate, .. } = goal.arrival;
        let moving = [("goal.speed", speed), ("goal.yaw_rate_deg", yaw_rate)];
        require_zero(second_order.is_none(), &moving, "second_order", review);
        require_zero(trailer.is_none(), &[("goal.hitch_deg", hitch)], "trailer", review);
        let written = format_args!("{:.1}", yaw_rate.to_degrees());
        review.require(wheelbase.is_none() || yaw_rate == 0.0, "goal.yaw_rate_deg", "left out for a car", written);
        if let Some(Region { x, y }) = self.region {
            review.range("robot.region.x", x);
            review.range("robot.region.y", y);
            let at = goal.position;
            if at.x < x.0 || at.x > x.1 || at.y < y.0 || at.y > y.1 {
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

    pub fn build(self, start: State, floor: f64) -> Placed {
        let body = Body::new(self.ring(), (floor, floor + self.height));
        let region = self.region.map(|Region { x, y }| (Vec2::new(x.0, y.0), Vec2::new(x.1, y.1)));
        Placed::new(Car { model: self.model, body, region }, &start)
    }
}

/// Reports values that would be ignored because the robot `lacks` the section that gives them meaning.
pub fn require_zero(lacks: bool, values: &[(&str, f64)], section: &str, review: &mut Review) {
    for (name, _) in values.iter().filter(|(_, value)| lacks && *value != 0.0) {
        let problem = Problem::new(format!("`{name}` means nothing without `robot.{section}`"));
        review.report(name, problem.help(format!("remove it, or add `{section}: (...)`")));
    }
}
