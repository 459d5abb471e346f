//! The cascade of proportional loops that every robot which travels has: from place to speed to tilt, and from heading
//! to yaw rate. Its drive turns what they ask for into torques or thrusts.

use super::base::Base;
use super::design::{Design, Drive};
use crate::geometry::{Part, Vec3, wrap_angle};
use crate::robots::closed_loop::peak_response;
use crate::robots::{Contingency, Control, Gains, State};
use nalgebra::DMatrix;
use std::sync::Arc;

/// Under the default gains, the most tilt rate and tilt acceleration for each radian of a change in tilt: in natural
/// rates, and in natural rates squared.
pub const SWING: (f64, f64) = (1.0, 4.9);

/// A velocity and a heading. On the floor the velocity's x is the speed ahead, and in the air it is in the world's frame.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub velocity: Vec3,
    pub heading: f64,
}

/// What a robot may be asked for, with enough held back for it to stay upright and keep its grip.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The speed that it must not pass, and the one that it is asked for.
    pub max_speed: f64,
    pub cruise: f64,
    pub acceleration: f64,
    pub cornering: f64,
    pub yaw_rate: f64,
    pub yaw_acceleration: f64,
    /// In 1/s: the unit of its gains.
    pub natural_rate: f64,
}

/// The gains in 1/s. Those of the tilt are zero for a robot that does not lean.
#[derive(Clone, Copy, Debug)]
pub struct Loops {
    pub position: f64,
    pub speed: f64,
    pub tilt: f64,
    pub tilt_rate: f64,
    pub heading: f64,
    pub yaw_rate: f64,
}

impl Loops {
    /// The yaw rate that makes for `heading`, and can be stopped there.
    pub fn wanted_yaw_rate(&self, limits: &Limits, base: &Base, heading: f64) -> f64 {
        let error = wrap_angle(heading - base.heading());
        let most = limits
            .yaw_rate
            .min((limits.yaw_acceleration * error.abs()).sqrt())
            .min(limits.cornering / base.velocity.x.abs());
        (self.heading * error).clamp(-most, most)
    }

    pub fn yaw_acceleration(&self, limits: &Limits, base: &Base, heading: f64) -> f64 {
        let wanted = self.yaw_rate * (self.wanted_yaw_rate(limits, base, heading) - base.spin.z);
        wanted.clamp(-limits.yaw_acceleration, limits.yaw_acceleration)
    }
}

/// Bounds the motion that is left in a row of integrators under such loops.
struct Chain(Option<DMatrix<f64>>);

impl Chain {
    /// The outermost gain is the first.
    fn new(gains: &[f64], time_step: f64) -> Self {
        let (size, mut step) = (gains.len(), DMatrix::identity(gains.len(), gains.len()));
        (0..size).for_each(|index| step[(size - 1, index)] -= time_step * gains[index..].iter().product::<f64>());
        for row in (0..size - 1).rev() {
            (0..size).for_each(|column| step[(row, column)] += time_step * step[(row + 1, column)]);
        }
        Self(peak_response(step))
    }

    /// The most that integrator `index` will ever be from where it is now.
    fn reach(&self, index: usize, errors: &[f64]) -> f64 {
        let peak = |peaks: &DMatrix<f64>| {
            peaks.row(index).iter().zip(errors).map(|(peak, error)| peak * error.abs()).sum::<f64>()
        };
        self.0.as_ref().map_or(f64::INFINITY, peak) + errors[index].abs()
    }
}

pub struct Controller {
    pub design: Arc<Design>,
    pub loops: Loops,
    /// For a level axis, the vertical one, and the heading.
    chains: [Chain; 3],
}

impl Controller {
    pub fn new(design: &Arc<Design>, gains: &Gains) -> Arc<Self> {
        let gain =
            |name| gains.table.index_of(name).map_or(0.0, |index| gains.values[index] * design.limits.natural_rate);
        let [position, speed, tilt, tilt_rate, heading, yaw_rate] =
            ["k_position", "k_speed", "k_tilt", "k_tilt_rate", "k_heading", "k_yaw_rate"].map(gain);
        let level = &[position, speed, tilt, tilt_rate][..if tilt > 0.0 { 4 } else { 2 }];
        let chains = [level, &[position, speed], &[heading, yaw_rate]].map(|gains| Chain::new(gains, design.time_step));
        Arc::new(Self {
            design: design.clone(),
            loops: Loops { position, speed, tilt, tilt_rate, heading, yaw_rate },
            chains,
        })
    }

    pub fn control(&self, state: &State, course: &Course) -> Control {
        let (design, base, rates) = (&*self.design, Base::from_values(&state.values), &state.values[Base::SIGNALS..]);
        let efforts = match &design.drive {
            Drive::Wheels(rolling) => rolling.torques(&self.loops, &design.limits, (&base, rates), course),
            Drive::Rotors(rotors) => rotors.thrusts(&self.loops, &design.limits, &base, course),
        };
        design.within_limits(efforts)
    }

    /// Where `course` takes the robot if its wheels do not slip and its motors suffice.
    pub fn preview(&self, base: Base, course: &Course, steps: u64) -> Base {
        let Design { drive, limits, time_step, .. } = &*self.design;
        (0..steps).fold(base, |base, _| match drive {
            Drive::Wheels(rolling) => rolling.preview(&self.loops, limits, &base, course, *time_step),
            Drive::Rotors(rotors) => rotors.preview(&self.loops, limits, &base, course, *time_step),
        })
    }

    /// The course that makes up for being `offset` short of a place.
    pub fn corrected(&self, base: &Base, course: &Course, offset: Vec3) -> Course {
        let more = (offset * self.loops.position).cap_magnitude(self.design.limits.cruise / 3.0);
        if self.design.flies() {
            return Course { velocity: course.velocity + more, ..*course };
        }
        // It can move sideways only by steering, and only while it rolls.
        let (more, speed) = (base.to_level(more), base.velocity.x);
        let turn = 2.0 * more.y * speed / (speed * speed + (self.design.limits.cruise / 4.0).powi(2));
        Course { velocity: course.velocity + Vec3::x() * more.x, heading: course.heading + turn }
    }
}

/// As a share of its half width: the motion of a settled robot that its loops do not account for.
const PLAY: f64 = 0.015;

/// The contingency: it brakes, and then holds the place that it has come to.
#[derive(Clone)]
pub struct Stop {
    controller: Arc<Controller>,
    heading: f64,
    anchor: Option<Vec3>,
    /// Under a steady disturbance it would never be still, so braking has a time limit.
    seconds_to_brake: f64,
    /// The seconds since a robot on wheels last rocked or bounced, which no loop of its own would stop.
    steady_for: f64,
}

impl Stop {
    pub fn new(controller: &Arc<Controller>, base: &Base) -> Self {
        let (Controller { design, loops, .. }, yaw_rate) = (&**controller, base.spin.z);
        let heading =
            base.heading() + yaw_rate * (yaw_rate.abs() / design.limits.yaw_acceleration).max(1.0 / loops.yaw_rate);
        Self {
            controller: controller.clone(),
            heading,
            anchor: None,
            seconds_to_brake: design.settling_time() / 2.0,
            steady_for: 0.0,
        }
    }

    /// For the next `seconds`.
    pub fn course(&mut self, base: &Base, seconds: f64) -> Course {
        /// As a share of its cruising speed.
        const NEARLY_STILL: f64 = 0.03;
        let Controller { design, loops, .. } = &*self.controller;
        let ([place, velocity, acceleration, _], halt) =
            (design.motion(base), Course { velocity: Vec3::zeros(), heading: self.heading });
        self.seconds_to_brake -= seconds;
        let pitching = if design.drive.acceleration_per_tilt().is_some() { 0.0 } else { base.spin.y };
        let rocking = base.spin.x.hypot(pitching) * design.silhouette.size + base.velocity.z.abs();
        let is_steady = design.flies() || rocking < PLAY * design.silhouette.half_width() * design.limits.natural_rate;
        self.steady_for = if is_steady { self.steady_for + seconds } else { 0.0 };
        if velocity.norm() + acceleration.norm() / loops.speed < NEARLY_STILL * design.limits.cruise
            || self.seconds_to_brake < 0.0
        {
            self.anchor.get_or_insert(place + base.to_world(velocity) / loops.speed);
        }
        let held = self.anchor.map_or(halt, |anchor| self.controller.corrected(base, &halt, anchor - place));
        Course { heading: self.heading, ..held }
    }
}

impl Contingency for Stop {
    fn control(&mut self, state: &State) -> Control {
        let course = self.course(&Base::from_values(&state.values), self.controller.design.time_step);
        self.controller.control(state, &course)
    }

    fn settled(&self, state: &State, room: &mut Vec<Part>) -> bool {
        /// As a share of its half width: the most creep that counts as settled.
        const STILL: f64 = 0.15;
        let (Controller { design, chains: [level, vertical, turning], .. }, Some(anchor)) =
            (&*self.controller, self.anchor)
        else {
            return false;
        };
        let (base, silhouette) = (Base::from_values(&state.values), &design.silhouette);
        let mut motion = design.motion(&base);
        motion[0] = base.to_level(motion[0] - anchor);
        // Wheels hold it sideways.
        let errors = motion.map(|error| if design.flies() { error.xy().norm() } else { error.x });
        let tilt = design.drive.acceleration_per_tilt().map_or(0.0, |per_tilt| level.reach(2, &errors) / per_tilt);
        let turn = turning.reach(0, &[wrap_angle(base.heading() - self.heading), base.spin.z]);
        let play = PLAY * silhouette.half_width();
        let rise = if design.flies() { vertical.reach(0, &[motion[0].z, motion[1].z]) } else { 0.0 }
            + tilt * silhouette.circumradius;
        let creep = level.reach(0, &errors) + tilt * silhouette.size + turn * silhouette.circumradius;
        let is_settled = self.steady_for * design.limits.natural_rate >= 1.0
            && creep.max(rise) < STILL * silhouette.half_width()
            && (design.flies() || base.velocity.y.abs() < play);
        let mut part = silhouette.part(&base).grown(creep + play);
        part.z = (part.z.0 - rise - play, part.z.1 + rise + play);
        room.extend(is_settled.then_some(part));
        is_settled
    }

    fn fork(&self) -> Box<dyn Contingency> {
        Box::new(self.clone())
    }
}
