//! How `kinobox new` sets a robot up in a world, for each way of getting about.

use crate::geometry::{Vec2, bearing};

#[derive(Clone, Copy)]
pub struct Starter {
    /// Its half width, and the radius of a circle that it can stand and turn in.
    pub radius: f64,
    pub room: f64,
    /// The size of its example room as a multiple of 16 by 10 m, and the start and the goal in that.
    pub scale: f64,
    pub ends: [Vec2; 2],
    /// False for a robot on a fixed base.
    pub travels: bool,
    /// The robot's fields and the whole goal, given the start and the goal.
    pub fields: fn([Vec2; 2]) -> [String; 2],
}

fn place(point: Vec2) -> String {
    format!("x: {:.2}, y: {:.2}", point.x, point.y)
}

/// The fields of the start, of the goal, and of the heading from one to the other.
fn way([start, goal]: [Vec2; 2]) -> [String; 3] {
    [place(start), place(goal), format!("heading_deg: {:.1}", bearing(goal - start).to_degrees().round())]
}

impl Starter {
    pub const ROLLING: Self = Self {
        radius: 0.31,
        room: 0.55,
        scale: 1.0,
        ends: [Vec2::new(2.0, 2.0), Vec2::new(14.0, 8.0)],
        travels: true,
        fields: |ends| {
            let [from, to, heading] = way(ends);
            [format!("start: ({from}, {heading})"), format!("Reach({to}, radius: 0.5)")]
        },
    };

    pub const SLIDING: Self = Self {
        fields: |[from, to]| [format!("start: ({})", place(from)), format!("Reach({}, radius: 0.5)", place(to))],
        ..Self::ROLLING
    };

    pub const FLYING: Self = Self {
        radius: 0.4,
        room: 1.6,
        fields: |ends| {
            let [from, to, heading] = way(ends);
            [format!("start: ({from}, z: 1.5, {heading})"), format!("Reach({to}, z: 1.5, radius: 0.5, max_speed: 0.2)")]
        },
        ..Self::ROLLING
    };

    pub const PARKING: Self = Self {
        radius: 1.2,
        room: 4.0,
        scale: 4.0,
        ends: [Vec2::new(6.0, 6.0), Vec2::new(54.0, 32.0)],
        travels: true,
        fields: |ends| {
            let [from, to, heading] = way(ends);
            [format!("start: ({from}, {heading})"), format!("Pose({to}, {heading})")]
        },
    };

    pub const GRASPING: Self = Self {
        scale: 0.4,
        ends: [Vec2::new(1.0, 1.2), Vec2::new(3.7, 1.6)],
        travels: false,
        fields: |[base, to]| {
            let robot = format!("base: ({:.2}, {:.2}), start: (arm_deg: (120.0, -30.0, -30.0))", base.x, base.y);
            [robot, format!("Grasp({}, radius: 0.08)", place(to))]
        },
        ..Self::ROLLING
    };
}
