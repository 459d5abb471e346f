//! What the descriptions of the rotors and the acrobot share.

use super::{Model, Modelled};
use crate::files::{Problem, Review};
use crate::geometry::{Bounds, Part, Pose, Vec2, Vec3};
use crate::robots::description::require_start;
use crate::robots::{Goal, GoalKind, Identity, Placed, Shape, Solid, State, require_goal};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How thick a robot is that moves in a plane, and how wide a pole or a link is, in metres.
pub const THICKNESS: f64 = 0.1;

/// A box that the reference point must stay in.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extent {
    pub x: (f64, f64),
    pub y: (f64, f64),
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<(f64, f64)>,
}

/// Checks the `start`, the `region` and the goal of `model`.
pub fn review(model: &dyn Model, (start, region): (Option<&[f64]>, Option<Extent>), goal: &Goal, review: &mut Review) {
    let (columns, size) = (model.columns(), model.rests()[0].len());
    let names = Vec::from_iter(columns[..size].iter().map(|column| &*column.name)).join(", ");
    let suits = goal.kind == GoalKind::State || goal.kind == GoalKind::Reach && !model.profile().is_mounted;
    require_goal(suits, &format!("State(values: [{names}], tolerance: 0.01)"), review);
    let target = &goal.arrival.state.as_slice()[..goal.arrival.size];
    let lists = [
        ("robot.start", require_start(start, review)),
        ("goal.values", (goal.kind == GoalKind::State).then_some(target)),
    ];
    for (path, values) in lists.into_iter().filter_map(|(path, values)| Some((path, values?))) {
        review.finite(path, values);
        let turn = model.quaternion().and_then(|first| values.get(first..first + 4));
        let length = turn.map_or(1.0, |turn| turn.iter().map(|value| value * value).sum::<f64>().sqrt());
        if values.len() != size {
            let problem = Problem::new(format!("`{path}` must have {size} numbers, but has {}", values.len()));
            review.report(path, problem.help(format!("write [{names}]")));
        } else if (length - 1.0).abs() > 0.01 {
            review
                .report(path, Problem::new(format!("qx, qy, qz and qw must have a length of 1, but have {length:.3}")));
        }
    }
    for (axis, range) in
        region.iter().flat_map(|it| [("x", it.x), ("y", it.y)].into_iter().chain(it.z.map(|z| ("z", z))))
    {
        review.range(format_args!("robot.region.{axis}"), range);
    }
}

pub fn place(model: impl Model + 'static, (start, region): (Option<&[f64]>, Option<Extent>)) -> Placed {
    let region = region.map(|Extent { x, y, z }| {
        let z = z.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        Bounds { low: Vec3::new(x.0, y.0, z.0), high: Vec3::new(x.1, y.1, z.1) }
    });
    let start = State::new(start.unwrap_or_default());
    Placed { robot: Modelled::robot(Arc::new(model), region), start, identity: Identity::unique() }
}

/// A rectangle in the plane, which lies on the floor.
#[derive(Clone, Copy)]
pub struct Plate {
    pub center: Vec2,
    pub heading: f64,
    pub size: [f64; 2],
}

impl Plate {
    pub fn part(self, floor: f64) -> Part {
        Part::block(self.center, self.heading, self.size[0], self.size[1], (floor, floor + THICKNESS))
    }

    pub fn pose(self, floor: f64) -> Pose {
        Pose::new(self.center.push(floor + THICKNESS / 2.0), Vec3::z() * self.heading)
    }

    pub fn solid((body, plate): (usize, Self)) -> Solid {
        let size = [plate.size[0], plate.size[1], THICKNESS];
        Solid::new(body, Shape::Box { size }, [0xf2711c, 0x3b82c4][body % 2])
    }
}
