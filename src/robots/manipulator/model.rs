//! The manipulator's joints, links and masses, and its kinematics in the frame of its base.

use crate::geometry::planar::convex_distance;
use crate::geometry::{Part, Vec2, direction, left_of};
use std::f64::consts::PI;

/// One number a joint: the three arm angles, the three extensions, then the left and the right finger.
pub type Joints = nalgebra::SVector<f64, 10>;

/// The indices of the first extension and of the first finger joint.
pub const EXTENSIONS: usize = 3;
pub const FINGERS: usize = 6;

const DEGREE: f64 = PI / 180.0;
pub const LOW: [f64; 10] = [
    -PI,
    -150.0 * DEGREE,
    -150.0 * DEGREE,
    0.0,
    0.0,
    0.0,
    -10.0 * DEGREE,
    -120.0 * DEGREE,
    -90.0 * DEGREE,
    -10.0 * DEGREE,
];
pub const HIGH: [f64; 10] =
    [PI, 150.0 * DEGREE, 150.0 * DEGREE, 0.5, 0.5, 0.5, 90.0 * DEGREE, 10.0 * DEGREE, 10.0 * DEGREE, 120.0 * DEGREE];
pub const TOP_SPEED: [f64; 10] = [1.5, 1.5, 1.5, 0.5, 0.5, 0.5, 3.0, 3.0, 3.0, 3.0];
/// In N m and N. They stop the stretched arm from top speed within 0.2 s.
pub const MAX_EFFORT: [f64; 10] = [2000.0, 1200.0, 500.0, 800.0, 800.0, 500.0, 60.0, 20.0, 60.0, 20.0];

pub const SEGMENT_LENGTH: f64 = 0.6;
pub const SEGMENT_RADIUS: f64 = 0.04;
pub const FINGER_LENGTHS: [f64; 2] = [0.2, 0.15];
pub const FINGER_RADIUS: f64 = 0.015;
/// From the wrist to the root of each finger.
pub const PALM: f64 = 0.05;

pub fn is_prismatic(joint: usize) -> bool {
    (EXTENSIONS..FINGERS).contains(&joint)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub joints: Joints,
    pub rates: Joints,
}

/// A rigid body, which has the index of the joint that moves it. Its frame is at its centre of mass,
/// with x along it.
pub struct Body {
    /// `None` for the base.
    pub parent: Option<usize>,
    /// Where the joint is on the parent, before any extension.
    pub on_parent: Vec2,
    /// From the joint to the centre of mass.
    pub reach: f64,
    pub mass: f64,
    /// With the motor's.
    pub inertia: f64,
}

/// The bodies, each after its parent.
pub const OUTWARD: [usize; 10] = [0, 3, 1, 4, 2, 5, 6, 7, 8, 9];

/// Each segment is a sleeve that turns, and a rod that slides out of it.
pub fn body(index: usize) -> Body {
    let half = SEGMENT_LENGTH / 2.0;
    let (parent, on_parent, reach, mass, inertia) = match index {
        0 => (None, Vec2::zeros(), half, 1.5, 0.3),
        1 | 2 => (Some(index + 2), Vec2::new(half, 0.0), half, 1.5, 0.3),
        3..6 => (Some(index - 3), Vec2::zeros(), 0.0, 1.5, 0.3),
        6 | 8 => (Some(5), Vec2::new(half, if index == 6 { PALM } else { -PALM }), FINGER_LENGTHS[0] / 2.0, 0.4, 0.03),
        _ => (Some(index - 1), Vec2::new(FINGER_LENGTHS[0] / 2.0, 0.0), FINGER_LENGTHS[1] / 2.0, 0.3, 0.02),
    };
    Body { parent, on_parent, reach, mass, inertia }
}

/// The ends of the three segments, then of the left finger's two links, then of the right's.
pub struct Links(pub [[Vec2; 2]; 7]);

impl Links {
    pub fn at(joints: &Joints) -> Self {
        let (mut links, mut wrist, mut angle, mut along) = ([[Vec2::zeros(); 2]; 7], Vec2::zeros(), 0.0, Vec2::x());
        for (segment, link) in links.iter_mut().enumerate().take(3) {
            angle += joints[segment];
            along = direction(angle);
            *link = [wrist, wrist + along * (SEGMENT_LENGTH + joints[EXTENSIONS + segment])];
            wrist = link[1];
        }
        for (first, side) in [(0, PALM), (2, -PALM)] {
            let (root, bend) = (wrist + left_of(along) * side, angle + joints[FINGERS + first]);
            let knuckle = root + direction(bend) * FINGER_LENGTHS[0];
            links[3 + first] = [root, knuckle];
            links[4 + first] = [knuckle, knuckle + direction(bend + joints[FINGERS + first + 1]) * FINGER_LENGTHS[1]];
        }
        Self(links)
    }

    fn radius(link: usize) -> f64 {
        if link < 3 { SEGMENT_RADIUS } else { FINGER_RADIUS }
    }

    /// The arm works in a plane, so obstacles of any height are in its way.
    pub fn parts(&self, base: Vec2) -> [Part; 7] {
        std::array::from_fn(|i| {
            Part::upright(&self.0[i].map(|end| base + end), Self::radius(i), (f64::NEG_INFINITY, f64::INFINITY))
        })
    }

    /// The thesis's reference point: the mean position of the four finger links.
    pub fn grip(&self) -> Vec2 {
        self.0[3..].as_flattened().iter().sum::<Vec2>() / 8.0
    }

    /// The least gap between two links that share no joint, or `reach` if that is less.
    pub fn self_clearance(&self, reach: f64) -> f64 {
        const JOINED: [(usize, usize); 6] = [(0, 1), (1, 2), (2, 3), (2, 5), (3, 4), (5, 6)];
        let boxes = self.0.map(|[a, b]| (a.inf(&b), a.sup(&b)));
        let mut least = reach;
        for (i, j) in (0..7).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|pair| !JOINED.contains(pair)) {
            let thickness = Self::radius(i) + Self::radius(j);
            if (boxes[i].0 - boxes[j].1).sup(&(boxes[j].0 - boxes[i].1)).max() < least + thickness {
                least = least.min(convex_distance(&self.0[i], &self.0[j]) - thickness);
            }
        }
        least
    }

    /// How much the grasp of a cylinder has to spare, in metres; negative if it is no grasp. The centre
    /// has to lie between the fingers, each finger within 0.02 m, and the tips closer than the diameter.
    pub fn grasp_slack(&self, center: Vec2, radius: f64) -> f64 {
        const NEAR: f64 = 0.02;
        let [_, _, _, left, left_tip, right, right_tip] = self.0;
        let cage = [left[0], left[1], left_tip[1], right_tip[1], right[1], right[0]];
        let crossings = crate::geometry::planar::edges(&cage)
            .filter(|(a, b)| (a.y > center.y) != (b.y > center.y) && (b - a).perp(&(center - a)) * (b.y - a.y) > 0.0);
        if crossings.count() % 2 == 0 {
            return -1.0;
        }
        let gap = |links: [[Vec2; 2]; 2]| {
            links.iter().map(|link| convex_distance(link, &[center])).fold(f64::INFINITY, f64::min)
        };
        let farther = gap([left, left_tip]).max(gap([right, right_tip])) - FINGER_RADIUS - radius;
        (NEAR - farther).min(2.0 * radius - (left_tip[1] - right_tip[1]).norm())
    }
}

/// An upper bound on how far any point of the arm moves while the joints change by `change`.
pub fn sweep(change: &Joints) -> f64 {
    const LEVERS: [f64; 6] = [3.66, 2.56, 1.46, 1.0, 1.0, 1.0];
    let finger = |first: usize| {
        change[first].abs() * (FINGER_LENGTHS[0] + FINGER_LENGTHS[1]) + change[first + 1].abs() * FINGER_LENGTHS[1]
    };
    LEVERS.iter().zip(change.iter()).map(|(lever, change)| lever * change.abs()).sum::<f64>()
        + finger(FINGERS).max(finger(FINGERS + 2))
}

/// The seconds that a change takes with its slowest joint at top speed.
pub fn duration(change: &Joints) -> f64 {
    change.iter().zip(TOP_SPEED).map(|(change, speed)| change.abs() / speed).fold(0.0, f64::max)
}
