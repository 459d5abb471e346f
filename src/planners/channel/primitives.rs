//! Path primitives, and the quickest motion along them.
//!
//! Lines join the midpoints of the edges that a channel crosses, and an arc rounds each bend. The
//! paper centres its circles on those midpoints, or on cell corners. Here they are moved inward until
//! their common tangents pass through the midpoints, so that the path runs straight wherever the
//! channel does, along the grid or diagonally.

use crate::geometry::{Vec2, bearing, direction, wrap_angle};
use crate::planners::path::{Dash, Leg};
use crate::robots::{DriveLimits, Waypoint};
use std::f64::consts::FRAC_PI_4;

/// Lengths and angles below this are rounding.
const TINY: f64 = 1e-7;

/// The radii for bends of 45 degrees, and for sharper ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radii {
    pub wide: f64,
    pub tight: f64,
}

/// The speed at which an arc takes all the grip (equations 6 and 11), or all the turn rate.
pub fn critical_speed(radius: f64, limits: &DriveLimits) -> f64 {
    (limits.across * radius).sqrt().min(limits.turn_rate * radius).min(limits.speed)
}

/// A line, or an arc whose curvature is positive to the left.
#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub start: Vec2,
    pub heading: f64,
    pub curvature: f64,
    pub length: f64,
}

impl Primitive {
    pub fn line(start: Vec2, end: Vec2) -> Self {
        Self { start, heading: bearing(end - start), curvature: 0.0, length: (end - start).norm() }
    }

    /// The primitives from `from` by way of `corner` to `to`. The radius shrinks if it has to, which
    /// after Proposition 3 happens only next to the start and the goal.
    pub fn bend(from: Vec2, corner: Vec2, to: Vec2, radii: Radii) -> [Self; 3] {
        /// In radians: a bend that needs no arc, and the sharpest that counts as one of 45 degrees.
        const STRAIGHT: f64 = 1e-5;
        const WIDE: f64 = 1.01 * FRAC_PI_4;
        /// An arc leaves some of each line, to start or stop on.
        const MOST_CUT: f64 = 0.99;
        let (before, after) = (Self::line(from, corner), Self::line(corner, to));
        let (angle, room) = (wrap_angle(after.heading - before.heading), before.length.min(after.length));
        if angle.abs() < STRAIGHT || room < TINY {
            return [before, Self { length: 0.0, ..before }, after];
        }
        let tangent = (angle.abs() / 2.0).tan();
        let radius = if angle.abs() < WIDE { radii.wide } else { radii.tight };
        let radius = radius.min(MOST_CUT * room / tangent);
        let cut = radius * tangent;
        let start = corner - direction(before.heading) * cut;
        [
            Self { length: before.length - cut, ..before },
            Self { start, curvature: angle.signum() / radius, length: angle.abs() * radius, ..before },
            after.after(cut),
        ]
    }

    /// As a leg at constant `speed`.
    pub fn at_speed(&self, speed: f64) -> Leg {
        let (from, duration) = (Waypoint { position: self.start, heading: self.heading, speed }, self.length / speed);
        if self.curvature == 0.0 {
            Leg::straight(from, 0.0, duration)
        } else {
            Leg::arc(from, self.curvature, duration)
        }
    }

    /// What is left of it after `distance`.
    pub fn after(&self, distance: f64) -> Self {
        let (start, heading) = (self.at_speed(1.0).position(distance), self.heading + self.curvature * distance);
        Self { start, heading, length: (self.length - distance).max(0.0), ..*self }
    }

    /// Roughly the seconds that it adds to a run at top speed.
    pub fn cost(&self, limits: &DriveLimits) -> f64 {
        if self.curvature == 0.0 {
            return self.length / limits.speed;
        }
        let speed = critical_speed(1.0 / self.curvature.abs(), limits);
        self.length / speed + (limits.speed - speed).powi(2) / (limits.along * limits.speed)
    }
}

/// The quickest motion along `primitives` from the speed `entry` to rest, with each arc at constant
/// speed (Proposition 2); `None` if `entry` is too fast.
pub fn speed_profile(
    primitives: impl IntoIterator<Item = Primitive>,
    entry: f64,
    limits: &DriveLimits,
) -> Option<Vec<Leg>> {
    /// In m/s: an excess that rounding explains.
    const TOLERANCE: f64 = 1e-3;
    let mut joined: Vec<Primitive> = Vec::new();
    for primitive in primitives.into_iter().filter(|primitive| primitive.length > TINY) {
        match joined.last_mut() {
            Some(line) if line.curvature == 0.0 && primitive.curvature == 0.0 => line.length += primitive.length,
            _ => joined.push(primitive),
        }
    }
    // The highest speed at one end of a primitive, given that at the other.
    let across = |primitive: &Primitive, speed: f64| match primitive.curvature {
        0.0 => (speed * speed + 2.0 * limits.along * primitive.length).sqrt().min(limits.speed),
        curvature => speed.min(critical_speed(1.0 / curvature.abs(), limits)),
    };
    let mut highest = vec![0.0; joined.len() + 1];
    for (index, primitive) in joined.iter().enumerate().rev() {
        highest[index] = across(primitive, highest[index + 1]);
    }
    if entry > highest[0] + TOLERANCE {
        return None;
    }
    let (mut legs, mut speed) = (Vec::new(), entry.min(highest[0]));
    for (primitive, &limit) in joined.iter().zip(&highest[1..]) {
        let exit = across(primitive, speed).min(limit);
        if primitive.curvature == 0.0 {
            let mut from = Waypoint { position: primitive.start, heading: primitive.heading, speed };
            let dash = Dash::new(primitive.length, (speed, exit), limits.speed, limits.along);
            for (seconds, acceleration) in dash.phases.into_iter().filter(|(seconds, _)| *seconds > 1e-12) {
                legs.push(Leg::straight(from, acceleration, seconds));
                from = legs[legs.len() - 1].end();
            }
        } else {
            legs.push((speed > 0.0).then(|| primitive.at_speed(speed))?);
        }
        speed = exit;
    }
    Some(legs)
}
