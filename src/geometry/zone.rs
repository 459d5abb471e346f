//! A part of the world in which a robot's reference point has to keep to a speed.

use super::{Obstacle, Part, Piece, Vec3};

#[derive(Clone, Debug)]
pub struct Zone {
    pub area: Obstacle,
    pub pieces: Vec<Piece>,
    pub max_speed: f64,
    /// What a metre in it costs beyond its length, for being slow.
    pub delay: f64,
}

impl Zone {
    pub fn new(area: Obstacle, max_speed: f64, usual_speed: f64) -> Self {
        Self { pieces: area.pieces(0), area, max_speed, delay: (usual_speed / max_speed - 1.0).max(0.0) }
    }

    /// Zero or less inside.
    pub fn distance(&self, place: Vec3) -> f64 {
        self.pieces
            .iter()
            .map(|piece| piece.distance_to(&Part::capsule(place, place, 0.0)))
            .fold(f64::INFINITY, f64::min)
    }
}
