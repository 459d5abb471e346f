//! Timed planar paths, and the legs that they are made of.

use crate::geometry::{Vec2, bearing, direction, left_of, wrap_angle};
use crate::robots::{DriveLimits, Waypoint};

/// A lower speed is what rounding leaves of a stop.
const STILL: f64 = 1e-6;
/// An eased move of unit length and duration peaks at this speed, and at this acceleration.
const PEAK_SPEED: f64 = 1.5;
const PEAK_ACCELERATION: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
enum Motion {
    Parabola {
        velocity: Vec2,
        acceleration: Vec2,
    },
    /// At constant speed; the curvature is positive to the left.
    Arc {
        curvature: f64,
    },
    /// On the spot, easing in and out.
    Pivot {
        angle: f64,
    },
    /// From rest to rest, forward or backward, eased in the same way.
    Shunt {
        run: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub from: Waypoint,
    /// Never negative, though rounding may ask for that.
    pub duration: f64,
    motion: Motion,
}

impl Leg {
    /// From rest it sets off along the acceleration, whichever way `from` faces.
    pub fn parabola(mut from: Waypoint, acceleration: Vec2, duration: f64) -> Self {
        if from.speed == 0.0 && acceleration != Vec2::zeros() {
            from.heading = bearing(acceleration);
        }
        Self { from, duration: duration.max(0.0), motion: Motion::Parabola { velocity: from.velocity(), acceleration } }
    }

    pub fn straight(from: Waypoint, acceleration: f64, duration: f64) -> Self {
        Self { from, ..Self::parabola(from, direction(from.heading) * acceleration, duration) }
    }

    pub fn stop(from: Waypoint, braking: f64) -> Self {
        Self::straight(from, -braking, from.speed / braking)
    }

    pub fn arc(from: Waypoint, curvature: f64, duration: f64) -> Self {
        Self { from, duration: duration.max(0.0), motion: Motion::Arc { curvature } }
    }

    /// What a robot at rest does before it can set off along `heading`.
    pub fn pivot(from: Waypoint, heading: f64, limits: &DriveLimits) -> Self {
        let angle = wrap_angle(heading - from.heading);
        let duration = (PEAK_SPEED * angle.abs() / limits.turn_rate).max(limits.notice);
        Self { from, duration, motion: Motion::Pivot { angle } }
    }

    /// A move by `run` along the heading, backward if that is negative, at half of the limits.
    pub fn shunt(from: Waypoint, run: f64, limits: &DriveLimits) -> Self {
        let duration = (2.0 * PEAK_ACCELERATION * run.abs() / limits.along)
            .sqrt()
            .max(2.0 * PEAK_SPEED * run.abs() / limits.speed);
        Self { from, duration, motion: Motion::Shunt { run } }
    }

    /// How much of an eased move is done at `time`, and how fast that grows.
    fn eased(&self, time: f64) -> (f64, f64) {
        if time >= self.duration {
            return (1.0, 0.0);
        }
        let share = time / self.duration;
        (share * share * (3.0 - 2.0 * share), 6.0 * share * (1.0 - share) / self.duration)
    }

    pub fn position(&self, time: f64) -> Vec2 {
        let Waypoint { position, heading, speed } = self.from;
        match self.motion {
            Motion::Parabola { velocity, acceleration } => position + (velocity + acceleration * (time / 2.0)) * time,
            Motion::Arc { curvature } => {
                position + left_of(direction(heading) - direction(heading + curvature * speed * time)) / curvature
            }
            Motion::Pivot { .. } => position,
            Motion::Shunt { run } => position + direction(heading) * run * self.eased(time).0,
        }
    }

    /// Where it is `time` after its start; outside its duration, its nearer end.
    pub fn at(&self, time: f64) -> Waypoint {
        let (time, Waypoint { heading, speed, .. }) = (time.clamp(0.0, self.duration), self.from);
        let (heading, speed) = match self.motion {
            Motion::Parabola { velocity, acceleration } => {
                let velocity = velocity + acceleration * time;
                if velocity.norm() < STILL { (heading, 0.0) } else { (bearing(velocity), velocity.norm()) }
            }
            Motion::Arc { curvature } => (wrap_angle(heading + curvature * speed * time), speed),
            Motion::Pivot { angle } => (wrap_angle(heading + angle * self.eased(time).0), 0.0),
            Motion::Shunt { run } => (heading, run * self.eased(time).1),
        };
        Waypoint { position: self.position(time), heading, speed }
    }

    pub fn end(&self) -> Waypoint {
        self.at(self.duration)
    }

    pub fn top_speed(&self) -> f64 {
        self.from.speed.max(self.end().speed).max(self.at(self.duration / 2.0).speed.abs())
    }

    /// The distance covered in the first `time` seconds, by Simpson's rule: exact on lines and arcs.
    pub fn distance(&self, time: f64) -> f64 {
        const SLICES: u32 = 8;
        let slice = time.clamp(0.0, self.duration) / f64::from(SLICES);
        let speed = |i: u32, share: f64| self.at((f64::from(i) + share) * slice).speed.abs();
        (0..SLICES).map(|i| speed(i, 0.0) + 4.0 * speed(i, 0.5) + speed(i, 1.0)).sum::<f64>() * slice / 6.0
    }

    /// Points along it, for pictures.
    pub fn trace(&self, segments: u32) -> impl Iterator<Item = Vec2> + '_ {
        (0..=segments).map(move |i| self.position(self.duration * f64::from(i) / f64::from(segments)))
    }
}

/// Legs, each with the time since launch at which it takes over. There is at least one.
#[derive(Clone, Debug)]
pub struct Path {
    legs: Vec<(f64, Leg)>,
}

impl Path {
    /// One that is at `from` at `time`, and as yet goes no farther.
    pub fn new(time: f64, from: Waypoint) -> Self {
        Self { legs: vec![(time, Leg::straight(from, 0.0, 0.0))] }
    }

    /// Replaces whatever comes from `time` on.
    pub fn splice(&mut self, mut time: f64, legs: &[Leg]) {
        self.legs.truncate(self.legs.partition_point(|(start, _)| *start < time).max(1));
        for leg in legs {
            self.legs.push((time, *leg));
            time += leg.duration;
        }
    }

    pub fn at(&self, time: f64) -> Waypoint {
        let (start, leg) = &self.legs[self.legs.partition_point(|(start, _)| *start <= time).saturating_sub(1)];
        leg.at(time - start)
    }

    pub fn start_time(&self) -> f64 {
        self.legs[0].0
    }

    pub fn end_time(&self) -> f64 {
        let (start, leg) = &self.legs[self.legs.len() - 1];
        start + leg.duration
    }

    pub fn top_speed(&self) -> f64 {
        self.legs.iter().map(|(_, leg)| leg.top_speed()).fold(0.0, f64::max)
    }

    /// The distance covered from its start until `time`.
    pub fn distance(&self, time: f64) -> f64 {
        let ends = self.legs[1..].iter().map(|(start, _)| *start).chain([f64::INFINITY]);
        self.legs.iter().zip(ends).map(|((start, leg), end)| leg.distance(end.min(time) - start)).sum()
    }
}
