//! What a robot can hit, moved to the origin, so that a planner's arithmetic
//! is as good in UTM coordinates as anywhere.

use super::Search;
use crate::geometry::{Piece, Vec2};

pub struct FloorPlan {
    /// The world's coordinates of this plan's origin, which is where the robot starts unless it is fixed in place.
    pub origin: Vec2,
    pub pieces: Vec<Piece>,
    /// The lowest and highest corner of the box that the outline must stay in.
    pub walls: (Vec2, Vec2),
    /// The same for the reference point.
    pub region: (Vec2, Vec2),
}

impl FloorPlan {
    pub fn new(search: &Search) -> Self {
        let (scene, start, profile) = (&search.problem.task.scene, &search.tree.root().state, search.problem.profile);
        let origin = if profile.is_mounted { Vec2::zeros() } else { search.problem.robot.position(start).xy() };
        let (parts, margin) =
            (search.problem.robot.parts(start), if profile.flies { f64::INFINITY } else { search.problem.task.margin });
        let in_the_way =
            |piece: &&Piece| parts.iter().any(|part| piece.z.0 <= part.z.1 + margin && piece.z.1 >= part.z.0 - margin);
        let moved = |piece: &Piece| {
            Piece::new(piece.core.iter().map(|corner| corner - origin).collect(), piece.radius, piece.z, piece.obstacle)
        };
        let walls = (scene.bounds.low.xy() - origin, scene.bounds.high.xy() - origin);
        let region = search.problem.robot.capabilities().region;
        let region = region.map(|(low, high)| (walls.0.sup(&(low - origin)), walls.1.inf(&(high - origin))));
        Self {
            origin,
            pieces: scene.pieces().filter(in_the_way).map(moved).collect(),
            walls,
            region: region.unwrap_or(walls),
        }
    }
}
