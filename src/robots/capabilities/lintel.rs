//! Finds what hangs over a robot's way, lower than its top.

use super::Task;
use crate::geometry::planar::extent;
use crate::geometry::{Bounds, Vec2};
use crate::robots::Profile;

/// A stretch of a way that the robot passes only by ducking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lintel {
    /// Distances along the way.
    pub begins: f64,
    pub ends: f64,
    /// The height of its underside above the floor.
    pub headroom: f64,
}

impl Lintel {
    /// The first one over the polyline `way` that ends beyond the distance `from`. Those that leave no room to
    /// straighten up between them count as one.
    pub fn over(task: &Task, profile: &Profile, way: &[Vec2], from: f64) -> Option<Self> {
        let ((low, high), mut found) = (extent(way), Vec::new());
        let floor_at = |place: Vec2| task.navigation.ground_height(place.push(0.0));
        let (lowest, highest) =
            way.iter().map(|&at| floor_at(at)).fold((f64::MAX, f64::MIN), |(a, b), z| (a.min(z), b.max(z)));
        let within = Bounds { low: low.push(lowest), high: high.push(highest + profile.heights.1 + task.margin) };
        task.scene.visit_slices(&within, |piece| {
            let floor = floor_at(piece.low.lerp(&piece.high, 0.5).sup(&low).inf(&high));
            let (headroom, mut covered) = (piece.z.0 - floor, 0.0);
            if !(profile.heights.0..profile.heights.1 + task.margin).contains(&headroom) {
                return;
            }
            for (index, pair) in way.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
                let length = (pair[1] - pair[0]).norm();
                let chord = piece.chord(pair[0], (pair[1] - pair[0]) / length);
                if let Some((begins, ends)) = chord.filter(|&(begins, ends)| begins <= length && ends >= 0.0) {
                    // A lintel that the way starts or ends under has its whole thickness.
                    let begins = if index == 0 { begins } else { begins.max(0.0) };
                    let ends = if index + 2 == way.len() { ends } else { ends.min(length) };
                    found.push(Self { begins: covered + begins, ends: covered + ends, headroom });
                }
                covered += length;
            }
        });
        found.retain(|lintel| lintel.ends > from);
        found.sort_by(|a, b| a.begins.total_cmp(&b.begins));
        found.into_iter().reduce(|first, next| match next.begins < first.ends + profile.radius {
            true => Self { ends: first.ends.max(next.ends), headroom: first.headroom.min(next.headroom), ..first },
            false => first,
        })
    }
}
