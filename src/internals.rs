//! What the benchmarks need to see inside. It is no part of the public API, and may change at any time.

use crate::geometry::Footprint;
use crate::geometry::planar::extent;
use crate::world::World;

pub use crate::executive::Operation;
pub use crate::record::svg::{Chart, PALETTE, Series, Svg};

/// The operations that a mission in `world` is made of.
pub fn operations(world: &World) -> Vec<Operation> {
    crate::executive::operations(world.scenario.briefing())
}

/// A segway world of upright boxes as plain numbers, for the peer. The first line has the x and y
/// bounds, the start's x, y and heading, and the goal's x, y and radius; each other has a box's lowest
/// and highest corner.
pub fn boxes(world: &World) -> String {
    let (scene, goal, start) = (&world.scenario.mapped, world.scenario.goal, world.layout().start());
    let (low, high) = (scene.bounds.low, scene.bounds.high);
    let mut rows = vec![vec![
        low.x,
        high.x,
        low.y,
        high.y,
        start[0],
        start[1],
        start[2],
        goal.position.x,
        goal.position.y,
        goal.radius,
    ]];
    for obstacle in &scene.obstacles {
        let Footprint::Polygon(corners) = &obstacle.footprint else { panic!("the peer knows only boxes") };
        let (low, high) = extent(corners);
        rows.push(vec![low.x, low.y, obstacle.z.0, high.x, high.y, obstacle.z.1]);
    }
    rows.iter().map(|row| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n").collect()
}
