//! The outline of a robot that travels: one upright prism over a rounded rectangle, which grows as the robot tilts.

use super::super::model::Bulk;
use super::base::Base;
use crate::geometry::planar::rectangle;
use crate::geometry::{Part, Vec2, Vec3, direction};
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, Debug)]
pub struct Silhouette {
    /// The corners of the box round it, in the frame of its base.
    pub low: Vec3,
    pub high: Vec3,
    rounding: f64,
    /// How far it extends from the base's origin, on the floor plan and in space.
    pub circumradius: f64,
    pub size: f64,
}

impl Silhouette {
    pub fn new(bulk: &Bulk) -> Self {
        const DIRECTIONS: usize = 96;
        let ((low, high), mut circumradius) = (bulk.bounds(), 0.0);
        let (center, half) = (low.lerp(&high, 0.5).xy(), (high - low).xy() / 2.0);
        let mut rounding = 0.99 * half.min();
        for way in (0..DIRECTIONS).map(|step| direction(TAU * (step as f64 + 0.5) / DIRECTIONS as f64)) {
            let reach = bulk.reach(way.push(0.0));
            rounding = rounding.min((center.dot(&way) + half.dot(&way.abs()) - reach) / (way.abs().sum() - 1.0));
            circumradius = reach.max(circumradius);
        }
        // A corner may stick out this far between two directions.
        let slack = (rounding * (PI / DIRECTIONS as f64).powi(2)).max(0.0) * Vec3::new(1.0, 1.0, 0.0);
        let (low, high, rounding) = (low - slack, high + slack, rounding.max(0.0));
        Self { low, high, rounding, circumradius, size: low.abs().sup(&high.abs()).norm() }
    }

    pub fn half_width(&self) -> f64 {
        self.high.y.max(-self.low.y)
    }

    pub fn part(&self, base: &Base) -> Part {
        // Where the base's own axes point in the level frame.
        let ((sin_roll, cos_roll), (sin_pitch, cos_pitch)) = (base.angles.x.sin_cos(), base.angles.y.sin_cos());
        let (up, farthest) = (Vec2::new(sin_pitch * cos_roll, -sin_roll), self.low.abs().sup(&self.high.abs()));
        let skew = Vec2::new(farthest.y * (sin_pitch * sin_roll).abs(), 0.0);
        let (bottom, top) = (up * self.low.z, up * self.high.z);
        let (low, high) = (self.low.xy() + bottom.inf(&top) - skew, self.high.xy() + bottom.sup(&top) + skew);
        let (ahead, half) = (direction(base.heading()), ((high - low) / 2.0).add_scalar(-self.rounding));
        let center = low.lerp(&high, 0.5);
        let center = base.position.xy() + ahead * center.x + crate::geometry::left_of(ahead) * center.y;
        let rise = farthest.x * sin_pitch.abs() + farthest.y * sin_roll.abs();
        let [bottom, top] = [self.low.z, self.high.z].map(|z| base.position.z + z * cos_pitch * cos_roll);
        Part::upright(
            &rectangle(center, ahead, half.x, half.y),
            self.rounding,
            (bottom.min(top) - rise, top.max(bottom) + rise),
        )
    }
}
