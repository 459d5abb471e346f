//! Poses in which the hand holds a cylinder, and the inverse kinematics that puts it there.

use super::model::{Arm, EXTENSIONS, FINGERS, Joints};
use crate::geometry::planar::convex_distance;
use crate::geometry::{Vec2, bearing, direction, wrap_angle};
use crate::robots::{Goal, Random};
use std::f64::consts::PI;
use std::sync::Mutex;

/// A symmetric shape of the hand round a cylinder.
#[derive(Clone, Copy)]
pub struct Grasp {
    /// From the wrist to the cylinder's centre.
    pub depth: f64,
    /// The left finger's two angles.
    pub finger: [f64; 2],
}

impl Grasp {
    /// The shape with the most to spare between touching a cylinder of this radius and not holding it.
    pub fn best_for(arm: &Arm, radius: f64) -> Option<Self> {
        /// In metres: less would not leave a plan its margin.
        const LEAST_SLACK: f64 = 0.003;
        /// A random search, whose steps are halved after each so many attempts.
        const ATTEMPTS: i32 = 3000;
        const ATTEMPTS_A_SIZE: i32 = 400;
        /// In radians, from a joint's limits.
        const OFF_LIMITS: f64 = 0.03;
        let (mut random, build) = (Random::new(0), &arm.build);
        let half_closed = Self { depth: radius + 2.0 * build.segment_radius, finger: [0.5, -1.0] };
        let (mut best, mut most) = (half_closed, f64::NEG_INFINITY);
        for attempt in 0..ATTEMPTS {
            let spread = 0.5_f64.powi(attempt / ATTEMPTS_A_SIZE);
            let finger = [0, 1].map(|i| {
                let angle = best.finger[i] + random.within(spread);
                angle.max(arm.low[FINGERS + i] + OFF_LIMITS).min(arm.high[FINGERS + i] - OFF_LIMITS)
            });
            let trial = Self { depth: best.depth + random.within(build.finger_length[1] * spread), finger };
            let slack = trial.slack(arm, radius);
            if slack > most {
                (best, most) = (trial, slack);
            }
        }
        (most >= LEAST_SLACK).then_some(best)
    }

    /// This grasp of a cylinder at `center`, from a random side; then the hand opened, drawn back, and
    /// with its fingers straight.
    fn sample(&self, arm: &Arm, center: Vec2, radius: f64, random: &mut Random) -> Option<Vec<Vec<f64>>> {
        /// In radians: how much a finger opens to let go, and the most that its tip then stays bent.
        const RELEASE: f64 = 0.15;
        const BENT: f64 = 0.5;
        let (heading, anywhere) = (random.within(PI), arm.pose_at([(); 10].map(|()| random.between(0.0, 1.0))));
        let wrist_at = |depth: f64| center - direction(heading) * depth;
        let holding = reach(arm, with_fingers(anywhere, self.finger), wrist_at(self.depth), heading)?;
        let opened = with_fingers(holding, [self.finger[0] + RELEASE, -self.finger[0].min(BENT)]);
        let drawn_back = reach(arm, opened, wrist_at(radius + arm.levers[FINGERS] + arm.build.palm), heading);
        let poses =
            [Some(holding), Some(opened), drawn_back, Some(with_fingers(drawn_back.unwrap_or(opened), [0.0; 2]))];
        Some(poses.into_iter().flatten().map(|pose| pose.as_slice().to_vec()).collect())
    }

    /// The left finger's angles that press on the cylinder. One that is no wider than the palm would slip back
    /// and let the fingertips meet, so it is pinched between the knuckles.
    pub fn squeezed(&self, arm: &Arm, radius: f64) -> [f64; 2] {
        /// In metres: how far into the cylinder the fingers are asked to go, from a grasp that leaves it some room.
        const SQUEEZE: f64 = 0.025;
        let (build, [inner, outer]) = (&arm.build, arm.build.finger_length);
        // The root's angle that puts the point `along` a straight finger at the distance `apart` from the hand's middle.
        let angle = |along: f64, apart: f64| ((apart - build.palm) / along).clamp(-1.0, 1.0).asin();
        if radius > build.palm + build.finger_radius {
            return [self.finger[0] - SQUEEZE / self.depth, self.finger[1]];
        }
        let root = angle(inner, radius + build.finger_radius - SQUEEZE / 2.0);
        [root, angle(outer, 1.7 * build.finger_radius - inner * root.sin()) - root]
    }

    fn slack(&self, arm: &Arm, radius: f64) -> f64 {
        let links = arm.links(&with_fingers(Joints::zeros(), self.finger));
        let center = links.ends[2][1] + Vec2::x() * self.depth;
        let fingers = links.ends[3..].iter().map(|link| convex_distance(link, &[center]) - arm.build.finger_radius);
        let clearance = fingers.fold(self.depth - arm.build.segment_radius, f64::min) - radius;
        // Clearance counts for less, so that there is more of it: plans must keep a margin.
        links.grasp_slack(center, radius).min(0.5 * clearance).min(0.5 * links.self_clearance(1.0))
    }
}

/// The sampler of goal poses for an arm at `base`.
pub fn sampler(arm: Arm, base: Vec2) -> impl Fn(&Goal, &mut Random) -> Vec<Vec<f64>> {
    // The hand's shape takes a search, and depends only on the cylinder's radius.
    let shape_for = Mutex::new((f64::NAN, None));
    move |goal, random| {
        let mut known = shape_for.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if known.0 != goal.radius {
            *known = (goal.radius, Grasp::best_for(&arm, goal.radius));
        }
        known.1.and_then(|grasp| grasp.sample(&arm, goal.position.xy() - base, goal.radius, random)).unwrap_or_default()
    }
}

/// `joints` with the left finger at these angles and the right as its mirror image.
pub fn with_fingers(mut joints: Joints, [root, tip]: [f64; 2]) -> Joints {
    joints.fixed_rows_mut::<4>(FINGERS).copy_from_slice(&[root, tip, -root, -tip]);
    joints
}

/// `joints` with the three arm angles changed so that the wrist is at `wrist` and points along
/// `heading`. The extensions stay, and the elbow bends the way that it did.
pub fn reach(arm: &Arm, mut joints: Joints, wrist: Vec2, heading: f64) -> Option<Joints> {
    let [upper, middle, last] =
        [0, 1, 2].map(|segment| arm.build.segment_length[segment] + joints[EXTENSIONS + segment]);
    let target = wrist - direction(heading) * last;
    let elbow =
        ((target.norm_squared() - upper * upper - middle * middle) / (2.0 * upper * middle)).acos().copysign(joints[1]);
    joints[0] = wrap_angle(bearing(target) - (middle * elbow.sin()).atan2(upper + middle * elbow.cos()));
    (joints[1], joints[2]) = (elbow, wrap_angle(heading - joints[0] - elbow));
    // An elbow that is not a number, for a wrist out of reach, is within no range.
    (0..3).all(|joint| (arm.low[joint]..=arm.high[joint]).contains(&joints[joint])).then_some(joints)
}
