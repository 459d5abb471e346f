//! The commented worlds that `kinobox new` writes.

use super::ros_map;
use crate::files::ron_file::FORMAT;
use crate::files::{Error, Problem};
use crate::geometry::{Bounds, Footprint, Obstacle, OccupancyGrid, Part, Scene, Vec2};
use crate::navigation::{Navigation, Passage};
use crate::robots::Starter;
use std::path::Path;
use std::sync::Arc;

/// How to set a robot up in a world.
pub struct Setup {
    /// Its name in world files.
    pub name: &'static str,
    pub starter: Starter,
    /// Of the room.
    pub height: f64,
    /// The text of the robot's fields and of the goal, given the two ends. It takes the place of `starter.fields`.
    pub fields: Box<dyn Fn([Vec2; 2]) -> [String; 2]>,
}

impl Setup {
    pub fn built_in(&(name, starter): &(&'static str, Starter)) -> Self {
        Self { name, starter, height: 3.0, fields: Box::new(starter.fields) }
    }
}

/// A room with one obstacle of each plain kind.
pub fn room(robot: &Setup) -> String {
    let Starter { scale, ends: [start, goal], .. } = robot.starter;
    let pair = |x: f64, y: f64| format!("({:.2}, {:.2})", x * scale, y * scale);
    let obstacles = [
        format!("Box(center: {}, size: {}, yaw_deg: 0.0),", pair(7.0, 1.5), pair(0.4, 3.0)),
        format!("Cylinder(center: {}, radius: {:.2}, z: (0.0, 1.0)),", pair(11.0, 5.5), 0.7 * scale),
        format!("Polygon(points: [{}, {}, {}]),", pair(5.0, 10.0), pair(7.0, 6.5), pair(9.0, 10.0)),
    ];
    text(robot, (Vec2::zeros(), Vec2::new(16.0, 10.0) * scale), (start, goal), &obstacles)
}

/// A world round the map at `path`, which it refers to as `written`. Its start and goal are far apart
/// in the map's largest open area.
pub fn round_map(robot: &Setup, path: &Path, written: &str, warnings: &mut Vec<Problem>) -> Result<String, Error> {
    if !robot.starter.travels {
        return Err(Problem::new("--map places a robot that travels")
            .help(format!("leave it out, and add the map to the {}'s `obstacles`", robot.name.to_lowercase()))
            .into());
    }
    let grid = Arc::new(ros_map::load(path, warnings)?);
    let (low, high) = grid.extent();
    let no_room = || {
        Problem::new(format!("the map has no two connected places with {} m free all round", robot.starter.room))
            .in_file(path)
    };
    let ends = far_apart(robot, grid, (low, high)).ok_or_else(no_room)?;
    Ok(text(robot, (low, high), ends, &[format!("Map(path: {}),", serde_json::json!(written))]))
}

fn far_apart(robot: &Setup, grid: Arc<OccupancyGrid>, (low, high): (Vec2, Vec2)) -> Option<(Vec2, Vec2)> {
    const PLACES_A_SIDE: usize = 80;
    const AREAS_TRIED: usize = 8;
    let Starter { radius, room, .. } = robot.starter;
    let map = Obstacle::new("map", Footprint::Map(grid), (0.0, 3.0));
    let scene = Scene::new(Bounds { low: low.push(0.0), high: high.push(3.0) }, vec![Arc::new(map)], Vec::new(), false);
    let share = |index: usize| (index as f64 + 0.5) / PLACES_A_SIDE as f64;
    let mut places: Vec<Vec2> = (0..PLACES_A_SIDE.pow(2))
        .map(|index| {
            low + (high - low).component_mul(&Vec2::new(share(index % PLACES_A_SIDE), share(index / PLACES_A_SIDE)))
        })
        .filter(|&place| scene.clearance(&[Part::cylinder(place, room, (0.0, 1.0))], 0.1) > 0.0)
        .collect();
    let passage = Passage { radius, inflation: 1.3 * radius, heights: (1.0, 1.0), flies: false };
    let cost_from = |place: Vec2| {
        let mut navigation = Navigation::new(&scene, passage, radius / 3.0, place.push(0.0), radius);
        navigation.complete();
        move |other: &Vec2| navigation.value(other.push(0.0))
    };
    let mut largest = Vec::new();
    for _ in 0..AREAS_TRIED {
        let Some(cost) = places.get(places.len() / 2).filter(|_| places.len() > largest.len()).copied().map(cost_from)
        else {
            break;
        };
        let area: Vec<_> = places.extract_if(.., |place| cost(place).is_finite()).collect();
        largest = if area.len() > largest.len() { area } else { largest };
    }
    let farthest_from = |place: Vec2| {
        let cost = cost_from(place);
        largest.iter().copied().max_by(|a, b| cost(a).total_cmp(&cost(b)))
    };
    let start = farthest_from(*largest.first()?)?;
    Some((start, farthest_from(start)?)).filter(|(start, goal)| (start - goal).norm() > 1.0)
}

fn text(robot: &Setup, (low, high): (Vec2, Vec2), (start, goal): (Vec2, Vec2), obstacles: &[String]) -> String {
    let (sensor_range, height) = ((3.0 * robot.starter.room).max(4.0), robot.height);
    let (name, [robot, goal], obstacles) = (robot.name, (robot.fields)([start, goal]), obstacles.join("\n        "));
    let place = |share: [f64; 2]| low + (high - low).component_mul(&Vec2::from(share));
    let [hidden, lane_start, lane_end] =
        [[0.62, 0.85], [0.85, 0.1], [0.85, 0.5]].map(place).map(|at| format!("({:.1}, {:.1})", at.x, at.y));
    let [x, y] = [0, 1].map(|axis| format!("({:.2}, {:.2})", low[axis], high[axis]));
    format!(
        "// Metres, seconds and kilograms. z is up; heading 0 is along +x, and angles run counter-clockwise.
// `kinobox check` lists any mistakes, `kinobox run` runs it, and `kinobox view` follows your edits live.
World(
    format: {FORMAT},
    // Solid walls, floor and ceiling.
    bounds: (x: {x}, y: {y}, z: (0.0, {height:.1})),
    // A run's world.ron lists every parameter of the robot and every setting, with its default.
    robot: {name}({robot}),
    goal: {goal},
    // Upright prisms, from floor to ceiling unless they have `z: (low, high)`.
    obstacles: [
        {obstacles}
    ],

    // Obstacles that the planner learns of only within `sensor_range`:
    //   sensor_range: {sensor_range:.1},
    //   unmapped: [Cylinder(center: {hidden}, radius: 0.4)],
    // Cylinders that walk a path and back:
    //   movers: [(radius: 0.3, height: 1.8, speed: 0.5, path: [{lane_start}, {lane_end}])],
    // What the planner's model lacks:
    //   disturbance: (delay: 0.02, pushes: [(at: 3.0, impulse: (0.0, 1.0, 0.0))]),
    // Seconds between plans, and the longest mission:
    //   executive: (period: 0.5),
    //   time_limit: 600.0,
)
"
    )
}
