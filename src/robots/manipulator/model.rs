//! The manipulator's joints, links and masses, and its kinematics in the frame of its base.

use super::Build;
use crate::geometry::planar::convex_distance;
use crate::geometry::{Part, Vec2, direction, left_of};

/// One number a joint: the three arm angles, the three extensions, then the left and the right finger.
pub type Joints = nalgebra::SVector<f64, 10>;

/// The indices of the first extension and of the first finger joint.
pub const EXTENSIONS: usize = 3;
pub const FINGERS: usize = 6;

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
#[derive(Clone, Copy, Debug)]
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

/// A [`Build`] laid out joint by joint, in SI units.
#[derive(Clone, Debug)]
pub struct Arm {
    pub build: Build,
    pub low: Joints,
    pub high: Joints,
    pub top_speed: Joints,
    pub max_effort: Joints,
    /// The most that any point moves for each radian or metre of a joint.
    pub levers: Joints,
    pub bodies: [Body; 10],
}

impl Arm {
    pub fn new(build: &Build) -> Self {
        let joints = |arm: [f64; 3], extensions: [f64; 3], left: [f64; 2], right: [f64; 2]| {
            Joints::from_iterator(arm.into_iter().chain(extensions).chain(left).chain(right))
        };
        let [arm_low, arm_high] = [0, 1].map(|end| build.arm_range_deg.map(|range| range[end].to_radians()));
        let [finger_low, finger_high] = [0, 1].map(|end| build.finger_range_deg.map(|range| range[end].to_radians()));
        let [upper, middle, last] = [0, 1, 2].map(|i| build.segment_length[i] + build.max_extension[i]);
        let finger = [build.finger_length[0] + build.finger_length[1], build.finger_length[1]];
        let (forearm, finger_speed) = (last.hypot(build.palm) + finger[0], [build.max_finger_speed; 2]);
        let finger_torque = build.max_finger_torque;
        Self {
            low: joints(arm_low, [0.0; 3], finger_low, finger_high.map(|angle| -angle)),
            high: joints(arm_high, build.max_extension, finger_high, finger_low.map(|angle| -angle)),
            top_speed: joints(build.max_arm_speed, build.max_extension_speed, finger_speed, finger_speed),
            max_effort: joints(build.max_arm_torque, build.max_extension_force, finger_torque, finger_torque),
            levers: joints([upper + middle + forearm, middle + forearm, forearm], [1.0; 3], finger, finger),
            bodies: std::array::from_fn(|index| body(build, index)),
            build: build.clone(),
        }
    }

    /// From the base to the farthest fingertip.
    pub fn reach(&self) -> f64 {
        self.levers[0]
    }

    /// The pose with each joint at this share of its range.
    pub fn pose_at(&self, shares: [f64; 10]) -> Joints {
        self.low + (self.high - self.low).component_mul(&Joints::from(shares))
    }

    /// An upper bound on how far any point of the arm moves while the joints change by `change`.
    pub fn sweep(&self, change: &Joints) -> f64 {
        let moves = self.levers.component_mul(&change.abs());
        let finger = |first: usize| moves[first] + moves[first + 1];
        moves.fixed_rows::<FINGERS>(0).sum() + finger(FINGERS).max(finger(FINGERS + 2))
    }

    /// The seconds that a change takes with its slowest joint at top speed.
    pub fn duration(&self, change: &Joints) -> f64 {
        change.iter().zip(&self.top_speed).map(|(change, speed)| change.abs() / speed).fold(0.0, f64::max)
    }

    pub fn links(&self, joints: &Joints) -> Links {
        let Build { segment_length, finger_length, palm, segment_radius, finger_radius, .. } = self.build;
        let (mut ends, mut wrist, mut angle, mut along) = ([[Vec2::zeros(); 2]; 7], Vec2::zeros(), 0.0, Vec2::x());
        for (segment, link) in ends.iter_mut().enumerate().take(3) {
            angle += joints[segment];
            along = direction(angle);
            *link = [wrist, wrist + along * (segment_length[segment] + joints[EXTENSIONS + segment])];
            wrist = link[1];
        }
        for (first, side) in [(0, palm), (2, -palm)] {
            let (root, bend) = (wrist + left_of(along) * side, angle + joints[FINGERS + first]);
            let knuckle = root + direction(bend) * finger_length[0];
            ends[3 + first] = [root, knuckle];
            ends[4 + first] = [knuckle, knuckle + direction(bend + joints[FINGERS + first + 1]) * finger_length[1]];
        }
        Links { ends, segment_radius, finger_radius }
    }
}

/// Each segment is a sleeve that turns, and a rod that slides out of it.
fn body(build: &Build, index: usize) -> Body {
    let (half, half_finger) = (build.segment_length.map(|length| length / 2.0), build.finger_length.map(|x| x / 2.0));
    let (parent, on_parent, reach) = match index {
        0 => (None, Vec2::zeros(), half[0]),
        1 | 2 => (Some(index + 2), Vec2::new(half[index - 1], 0.0), half[index]),
        3..6 => (Some(index - 3), Vec2::zeros(), 0.0),
        6 | 8 => (Some(5), Vec2::new(half[2], if index == 6 { build.palm } else { -build.palm }), half_finger[0]),
        _ => (Some(index - 1), Vec2::new(half_finger[0], 0.0), half_finger[1]),
    };
    let (mass, inertia) = match index {
        FINGERS.. => (build.finger_mass[index % 2], build.finger_inertia[index % 2]),
        _ => (build.segment_mass, build.segment_inertia),
    };
    Body { parent, on_parent, reach, mass, inertia }
}

/// The arm's links in one pose.
pub struct Links {
    /// Of the three segments, then of the left finger's two links, then of the right's.
    pub ends: [[Vec2; 2]; 7],
    segment_radius: f64,
    finger_radius: f64,
}

impl Links {
    fn radius(&self, link: usize) -> f64 {
        if link < 3 { self.segment_radius } else { self.finger_radius }
    }

    /// The arm works in a plane, so obstacles of any height are in its way.
    pub fn parts(&self, base: Vec2) -> [Part; 7] {
        std::array::from_fn(|i| {
            Part::upright(&self.ends[i].map(|end| base + end), self.radius(i), (f64::NEG_INFINITY, f64::INFINITY))
        })
    }

    /// The thesis's reference point: the mean position of the four finger links.
    pub fn grip(&self) -> Vec2 {
        self.ends[3..].as_flattened().iter().sum::<Vec2>() / 8.0
    }

    /// The least gap between two links that share no joint, or `reach` if that is less.
    pub fn self_clearance(&self, reach: f64) -> f64 {
        const JOINED: [(usize, usize); 6] = [(0, 1), (1, 2), (2, 3), (2, 5), (3, 4), (5, 6)];
        let boxes = self.ends.map(|[a, b]| (a.inf(&b), a.sup(&b)));
        let mut least = reach;
        for (i, j) in (0..7).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|pair| !JOINED.contains(pair)) {
            let thickness = self.radius(i) + self.radius(j);
            if (boxes[i].0 - boxes[j].1).sup(&(boxes[j].0 - boxes[i].1)).max() < least + thickness {
                least = least.min(convex_distance(&self.ends[i], &self.ends[j]) - thickness);
            }
        }
        least
    }

    /// How much the grasp of a cylinder has to spare, in metres; negative if it is no grasp. The centre
    /// has to lie between the fingers, each finger within 0.02 m, and the tips closer than the diameter.
    pub fn grasp_slack(&self, center: Vec2, radius: f64) -> f64 {
        const NEAR: f64 = 0.02;
        let [_, _, _, left, left_tip, right, right_tip] = self.ends;
        let cage = [left[0], left[1], left_tip[1], right_tip[1], right[1], right[0]];
        let crossings = crate::geometry::planar::edges(&cage)
            .filter(|(a, b)| (a.y > center.y) != (b.y > center.y) && (b - a).perp(&(center - a)) * (b.y - a.y) > 0.0);
        if crossings.count() % 2 == 0 {
            return -1.0;
        }
        let gap = |links: [[Vec2; 2]; 2]| {
            links.iter().map(|link| convex_distance(link, &[center])).fold(f64::INFINITY, f64::min)
        };
        let farther = gap([left, left_tip]).max(gap([right, right_tip])) - self.finger_radius - radius;
        (NEAR - farther).min(2.0 * radius - (left_tip[1] - right_tip[1]).norm())
    }
}
