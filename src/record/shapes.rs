//! The geometry that the 3D pictures share.

use crate::geometry::{Footprint, Obstacle, Vec2, Vec3, direction};
use crate::mission::Layout;
use std::f64::consts::TAU;

/// The point on the floor under the robot's `start`. Graphics cards work in `f32`, so they are given
/// positions relative to it.
pub fn origin(layout: &Layout, start: &[f64]) -> Vec3 {
    layout.figure.position(start).xy().map(f64::round).push(layout.scenario.mapped.bounds.low.z)
}

/// Counter-clockwise rings that cover the footprint of a prism. `among` is the number of obstacles in its list; discs
/// get fewer sides when that is large.
pub fn outlines(obstacle: &Obstacle, among: usize) -> Vec<Vec<Vec2>> {
    match &obstacle.footprint {
        Footprint::Disc { center, radius } => {
            let sides = if among > 2000 { 12 } else { 48 };
            vec![(0..sides).map(|i| center + direction(TAU * f64::from(i) / f64::from(sides)) * *radius).collect()]
        }
        Footprint::Polygon(ring) => vec![ring.clone()],
        Footprint::Map(grid) => grid.blocked_rectangles().map(Vec::from).collect(),
        Footprint::Mesh(_) | Footprint::Section(_) => Vec::new(),
    }
}
