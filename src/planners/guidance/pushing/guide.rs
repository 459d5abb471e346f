//! Steers one push: round to the face, square up against it, and along the object's path by pure pursuit.

use super::path::{Grip, Push, Rig};
use crate::geometry::planar::{closest_on_segment, convex_distance};
use crate::geometry::{Form, Vec2, bearing, direction, wrap_angle};
use crate::robots::{Action, DynRobot, Guide, Perturbation, Pusher, State, Task};
use std::sync::Arc;

pub struct PushGuide {
    pub robot: Arc<dyn DynRobot>,
    pub pusher: Arc<dyn Pusher>,
    pub rig: Rig,
    pub object: usize,
    pub push: Push,
    /// How far behind the face the robot lines up, and the robot's own guide with the task of getting there.
    pub standoff: f64,
    pub approach: (Arc<dyn Guide>, Task),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Approaching,
    /// It is too near to the object to turn.
    BackingOff,
    Docking,
    Pushing,
}

/// Where the robot and the object are.
pub struct Fix {
    pub phase: Phase,
    pub grip: Grip,
    /// The object's distance from its path, and along the rest of it.
    pub off_path: f64,
    pub remaining: f64,
    /// From the robot's front to the face, and from the face's middle to the robot's left.
    gap: f64,
    side: f64,
    /// The angle by which the robot should turn.
    off_course: f64,
}

/// In half widths: how far ahead the robot aims the object, and itself while it docks.
const AIM: f64 = 3.0;
const DOCKING_AIM: f64 = 1.0;
/// As a share of the pushing speed.
const DOCKING: f64 = 0.5;

impl PushGuide {
    /// The distance from the path, the length that is left, and the point to aim at.
    fn locate(&self, place: Vec2) -> (f64, f64, Vec2) {
        let points = &self.push.points;
        let feet = points.windows(2).map(|pair| closest_on_segment(place, pair[0], pair[1])).enumerate();
        let (edge, foot) =
            feet.min_by(|a, b| (a.1 - place).norm().total_cmp(&(b.1 - place).norm())).unwrap_or((0, points[0]));
        let (mut remaining, mut aim, mut last) = (0.0, foot, foot);
        for &point in &points[(edge + 1).min(points.len() - 1)..] {
            aim += (point - last).cap_magnitude((AIM * self.rig.step() - remaining).max(0.0));
            remaining += (point - std::mem::replace(&mut last, point)).norm();
        }
        ((foot - place).norm(), remaining, aim)
    }

    pub fn fix(&self, state: &State) -> Fix {
        /// In radians: it is square against the face within this.
        const SQUARE: f64 = 0.45;
        let (rig, width) = (&self.rig, self.rig.profile.radius);
        let mut grip = self.push.grip;
        grip.slide = self.robot.objects().map_or(grip.slide, |objects| objects.slide(state, self.object));
        let (off_path, remaining, aim) = self.locate(grip.slide.position);
        let (place, (heading, _)) = (self.robot.position(state).xy(), self.pusher.course(state));
        let offset = grip.slide.position - place;
        if let Form::Puck { .. } = rig.object.form {
            // Any side of a puck is a face: that which the robot touches, or else that of the plan.
            let touches = offset.dot(&direction(heading)) < rig.depth(0) + rig.front + width / 4.0
                && offset.perp(&direction(heading)).abs() < width
                && wrap_angle(heading - bearing(aim - grip.slide.position)).abs() < 2.0 * SQUARE;
            grip.slide.heading =
                self.push.grip.slide.heading + if touches { heading - rig.bearing(&self.push.grip) } else { 0.0 };
        }
        let ahead = direction(rig.bearing(&grip));
        let (gap, side) = (offset.dot(&ahead) - rig.depth(grip.face) - rig.front, offset.perp(&ahead));
        let is_behind = |most: f64| (-rig.front..most).contains(&gap) && side.abs() < 0.8 * width;
        let part = rig.object.part(&grip.slide);
        let (phase, wanted) = if is_behind(width / 4.0) && wrap_angle(heading - bearing(ahead)).abs() < SQUARE {
            (Phase::Pushing, bearing(aim - grip.slide.position))
        } else if is_behind(self.standoff - rig.front + 0.8 * width) && gap > rig.turning_radius - rig.front
            || is_behind(self.standoff) && wrap_angle(heading - bearing(ahead)).abs() < 2.0 * SQUARE
        {
            (Phase::Docking, bearing(ahead) - side.atan2(DOCKING_AIM * width))
        } else if convex_distance(part.core(), &[place]) - part.radius < 1.1 * rig.turning_radius
            && offset.dot(&direction(heading)) > 0.0
        {
            (Phase::BackingOff, heading)
        } else {
            (Phase::Approaching, heading)
        };
        Fix { phase, grip, off_path, remaining, gap, side, off_course: wrap_angle(wanted - heading) }
    }
}

impl Guide for PushGuide {
    fn cost_to_go(&self, _: &Task, state: &State) -> f64 {
        /// A metre of error costs as much as this many metres of pushing.
        const ERRORS: f64 = 2.0;
        /// In seconds for each radian.
        const TURNING: f64 = 0.7;
        let (fix, rig) = (self.fix(state), &self.rig);
        let docking =
            |gap: f64| gap.max(0.0) / (DOCKING * rig.speed()) + ERRORS * fix.side.abs().min(rig.step()) / rig.speed();
        let to_the_face = match fix.phase {
            Phase::Pushing => {
                docking(0.0) + TURNING * fix.off_course.abs() * (fix.remaining / (AIM * rig.step())).min(1.0)
            }
            Phase::Docking => docking(fix.gap) + TURNING * (1.0 + fix.off_course.abs()),
            _ => docking(self.standoff) + 4.0 * TURNING + self.approach.0.cost_to_go(&self.approach.1, state).min(1e3),
        };
        // Knocking the object on gains nothing.
        let knocked = (fix.grip.slide.position - self.push.points[0]).norm();
        let astray = if fix.phase == Phase::Pushing { fix.off_path } else { knocked.min(rig.step()) + fix.off_path };
        to_the_face + (fix.remaining + ERRORS * astray) / rig.speed() + self.push.later
    }

    fn steer(&self, task: &Task, state: &State, perturbation: &Perturbation) -> (Action, f64) {
        /// In radians: when it is this far off course, it stops docking and only turns.
        const ASKEW: f64 = 0.5;
        /// In response times: how far ahead it slows for a zone.
        const NOTICE: f64 = 5.0;
        let (fix, rig, &[faster, leftward, ..]) = (self.fix(state), &self.rig, perturbation);
        let (response, (_, speed_now)) = (rig.profile.response_time, self.pusher.course(state));
        let (speed, yaw_rate, load) = match fix.phase {
            Phase::Approaching => return self.approach.0.steer(&self.approach.1, state, perturbation),
            Phase::BackingOff => (-DOCKING * rig.speed(), 0.0, (0.0, 0.0)),
            Phase::Docking => {
                let speed = DOCKING * rig.speed() * (1.0 - fix.off_course.abs() / ASKEW).max(0.0);
                (speed, (0.75 * fix.off_course).clamp(-ASKEW, ASKEW) / response, (0.0, 0.0))
            }
            Phase::Pushing => {
                let (most, is_there) = (1.3 * rig.curvature(), fix.remaining < 0.1 * rig.step());
                let curvature =
                    (2.0 * fix.off_course.sin() / (AIM * rig.step())).clamp(-most, most) + leftward * most / 2.0;
                let speed = rig.speed().min(fix.remaining / (5.0 * response) + 0.1 * rig.speed());
                // Friction acts at the object's centre, against its motion.
                let (drag, lever) = (rig.object.drag(), rig.front + rig.depth(fix.grip.face));
                let torque = drag * (fix.side + curvature * (lever.powi(2) + rig.object.circumradius().powi(2) / 2.0));
                if is_there { (0.0, 0.0, (0.0, 0.0)) } else { (speed, curvature * speed_now.max(0.0), (drag, torque)) }
            }
        };
        let most = task.speed_limit(self.robot.position(state), NOTICE * response * rig.speed());
        (self.pusher.drive(state, speed.clamp(-most, most) * (1.0 + 0.6 * faster), yaw_rate, load), 0.4 * response)
    }
}
