//! Shots through gaps that are hardly wider than the vehicle. A lattice's few headings seldom line up with
//! one, so its middle line is measured, and the vehicle is steered onto that line before it enters.

use super::lattice::Room;
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::{Part, Vec2, bearing, direction, left_of};
use crate::planners::vehicle::Vehicle;
use crate::robots::{Route, Task};
use std::cell::Cell;
use std::collections::HashMap;
use std::f64::consts::PI;

/// A gap is narrow if it is less than this many body widths across.
const NARROW: f64 = 1.5;

/// What has been measured, by squares of half a body width: any narrow gap's middle, facing along it, and its width.
#[derive(Default)]
pub struct Gaps(HashMap<[i64; 2], Option<(PlanarPose, f64)>>);

impl Gaps {
    /// A free path from `from` through the narrowest place ahead on the way to the goal, if that is narrow.
    pub fn shot(
        &mut self,
        (car, radius): (&Vehicle, f64),
        from: PlanarPose,
        (task, checks): (&Task, &Cell<u64>),
        room: &Room,
    ) -> Option<Vec<Segment>> {
        // Far enough to see a gap while there is still room to line up with it.
        let spacing = (car.size.y / 2.0).max((car.size.x + radius) / 3.0);
        let route = Route::downhill(task, from.position.push(0.0), spacing);
        let narrow =
            route.points().windows(2).filter(|pair| task.navigation.clearance(pair[1]) < NARROW * car.size.y / 2.0);
        let gaps = narrow.filter_map(|pair| {
            let near = PlanarPose { position: pair[1].xy(), heading: bearing((pair[1] - pair[0]).xy()) };
            let square = (near.position / (car.size.y / 2.0)).map(|coordinate| coordinate.round() as i64);
            *self.0.entry(square.into()).or_insert_with(|| measure(car, near, task, checks))
        });
        let (gap, _) = gaps.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let gear = if from.sees(gap).heading.cos() < 0.0 { -1.0 } else { 1.0 };
        (gear > 0.0 || car.reverses()).then(|| thread((car, radius), from, (gap, gear), room))?
    }
}

/// Steers onto the line through `gap` in this `gear`, and on until the body has passed it, if that is free.
/// A turn at full lock would swing the leading end across the line, so the offset is left to die away.
fn thread(
    (car, radius): (&Vehicle, f64),
    mut pose: PlanarPose,
    (gap, gear): (PlanarPose, f64),
    room: &Room,
) -> Option<Vec<Segment>> {
    /// The arcs within the distance over which the offset dies away.
    const ARCS: f64 = 3.0;
    const MOST_ARCS: usize = 100;
    let line = PlanarPose { heading: gap.heading + if gear < 0.0 { PI } else { 0.0 }, ..gap };
    let settling = (car.size.x / 2.0 + gear * car.middle.x).max(radius / 2.0);
    let mut path = Vec::new();
    while path.len() < MOST_ARCS {
        let seen = line.sees(pose);
        if gear * (seen.position.x + car.middle.x) > car.size.x / 2.0 {
            return Some(path);
        }
        let aim = PlanarPose::new(seen.position.x, -car.middle.y, 0.0);
        let curvature = seen.sees(aim).correction(gear, settling).clamp(-1.0 / radius, 1.0 / radius);
        let arc = Some(Segment { curvature, length: gear * settling / ARCS })
            .filter(|&arc| room.free_part(pose, arc) == arc)?;
        pose = pose.after(arc);
        path.push(arc);
    }
    None
}

/// The middle of the gap beside `near`, facing along it, and its width, if it is narrow and the body fits.
fn measure(car: &Vehicle, near: PlanarPose, task: &Task, checks: &Cell<u64>) -> Option<(PlanarPose, f64)> {
    /// Enough halvings to find the middle to a thousandth of the body's width.
    const HALVINGS: i32 = 10;
    let (width, across) = (car.size.y, left_of(direction(near.heading)));
    let distance = |point: Vec2| {
        checks.set(checks.get() + 1);
        task.scene.clearance(&[Part::cylinder(point, 0.0, car.body[0].height_range())], NARROW * width)
    };
    let tiny = width * 0.5_f64.powi(HALVINGS);
    let slope = |point: Vec2, axis: Vec2| distance(point + axis * tiny) - distance(point - axis * tiny);
    let climb =
        |point: Vec2, halvings| point + across * (width * 0.5_f64.powi(halvings)).copysign(slope(point, across));
    let position = (2..=HALVINGS).fold(near.position, climb);
    // The distance rises towards the middle from both sides, and the gap runs across those two slopes.
    let [right, left] = [-1.0, 1.0].map(|side| position + across * side * width / 4.0);
    let [right, left] = [right, left].map(|point| Vec2::new(slope(point, Vec2::x()), slope(point, Vec2::y())));
    let (heading, found) = (bearing(left_of(left - right)), 2.0 * distance(position));
    ((width..NARROW * width).contains(&found) && right.dot(&left) < 0.0)
        .then_some((PlanarPose { position, heading }, found))
}
