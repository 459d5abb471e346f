//! Steers any robot that travels down the navigation function, within the limits that its file gives it.

use super::base::Base;
use super::controller::{Controller, Course, Limits, Stop};
use super::{Command, tilted_too_far};
use crate::geometry::{Vec3, bearing, direction, wrap_angle};
use crate::robots::{Action, CheapModel, Contingency, Guide, Perturbation, Route, State, Task};
use std::any::Any;

/// Shares of the limits that are counted on for braking and for bends.
const BRAKING: f64 = 0.7;
const CORNERING: f64 = 0.7;
/// The share of its speed that a robot keeps to once it has been seen to stray.
const WHEN_DISTURBED: f64 = 0.8;

impl Controller {
    /// The seconds by which its speed follows what is asked.
    fn lag(&self) -> f64 {
        1.0 / self.loops.speed
    }

    fn hold(&self) -> f64 {
        self.design.response_time() / 2.5
    }

    fn speed_along(&self, task: &Task, route: &Route, speed: f64) -> f64 {
        let Limits { cruise, acceleration, cornering, .. } = self.design.limits;
        let (braking, reaction) = (BRAKING * acceleration, self.lag() + self.hold());
        let for_bends = route.speed_limit(task, CORNERING * cornering.min(acceleration), braking, speed * reaction);
        let in_sight = task.speed_within_sight(self.design.silhouette.high.x, reaction, acceleration);
        for_bends.min(in_sight).min(cruise * if task.disturbed { WHEN_DISTURBED } else { 1.0 })
    }

    fn drive(&self, task: &Task, base: &Base, &[faster, leftward, ..]: &Perturbation) -> Course {
        /// It aims this many half widths along the route, and so many seconds' travel beyond that.
        const AIM: (f64, f64) = (1.3, 0.25);
        /// In radians: what a full perturbation turns it by. It slows from the first angle off course, and stands from the second.
        const LEFTWARD: f64 = 0.8;
        const OFF_COURSE: (f64, f64) = (0.25, 1.2);
        const REVERSING: f64 = 0.35;
        let (radius, limits, speed) =
            (self.design.silhouette.half_width(), &self.design.limits, self.design.motion(base)[1].x.max(0.0));
        if let Some(heading) = task.goal.final_heading(base.position) {
            return Course { velocity: Vec3::zeros(), heading };
        }
        let route = Route::downhill(task, base.position, radius);
        let aim = (route.point_at(AIM.0 * radius + AIM.1 * speed) - base.position).xy();
        let off_course = wrap_angle(bearing(aim) - base.heading());
        // The arc to the point that it aims at must not need more than its fastest turn.
        let on_arc = limits.yaw_rate * aim.norm() / (2.0 * off_course.abs()).max(f64::MIN_POSITIVE);
        let share = ((OFF_COURSE.1 - off_course.abs()) / (OFF_COURSE.1 - OFF_COURSE.0)).clamp(0.0, 1.0);
        let speed = Route::perturbed_speed(
            (self.speed_along(task, &route, speed) * share).min(on_arc),
            faster,
            REVERSING * limits.cruise,
        );
        // Backing up is for getting room to turn in, so it goes straight.
        let turn = if faster < Route::REVERSE { 0.0 } else { off_course };
        Course { velocity: Vec3::x() * speed, heading: base.heading() + turn + LEFTWARD * leftward }
    }

    fn fly(&self, task: &Task, base: &Base, &[faster, leftward, upward, ..]: &Perturbation) -> Course {
        /// In radii: the route's points lie this far apart, and it aims so far along it.
        const SPACING: f64 = 1.5;
        const AIM: f64 = 2.0;
        /// As a share of its speed: what a full perturbation adds across its way.
        const ACROSS: f64 = 0.6;
        let (radius, limits) = (self.design.silhouette.circumradius, &self.design.limits);
        // It steers from where it will be once it responds.
        let coming = base.position + base.to_world(base.velocity) * self.lag() / 2.0;
        let from =
            if task.navigation.value(coming) < task.navigation.value(base.position) { coming } else { base.position };
        let route = Route::downhill(task, from, SPACING * radius);
        let speed = self.speed_along(task, &route, base.velocity.norm() / 2.0);
        let speed = Route::perturbed_speed(speed, faster, limits.cruise / 4.0);
        let aim = (route.point_at(AIM * radius + base.velocity.norm() * self.lag() / 2.0) - from)
            .try_normalize(1e-9)
            .unwrap_or_default();
        let across = Vec3::z().cross(&aim) * leftward + Vec3::z() * upward;
        // A scanner may not see behind it.
        let looking = (task.sight.is_some() && aim.xy().norm() > 0.5).then(|| bearing(aim.xy()));
        let wanted = task.goal.heading.map_or(base.heading(), |(heading, _)| heading);
        let heading = task.goal.final_heading(base.position).or(looking).unwrap_or(wanted);
        Course { velocity: aim * speed + across * ACROSS * speed.abs().max(limits.cruise / 8.0), heading }
    }
}

impl Guide for Controller {
    fn cost_to_go(&self, task: &Task, state: &State) -> f64 {
        let (base, Limits { cruise, acceleration, yaw_rate, .. }) =
            (Base::from_values(&state.values), self.design.limits);
        if let Some(turn) = task.final_turn(base.position, base.heading()) {
            return turn.abs() / yaw_rate;
        }
        let (distance, downhill) = (task.navigation.value(base.position), task.navigation.downhill(base.position));
        let wanted = downhill * cruise.min((acceleration * distance + task.goal.max_speed.powi(2)).sqrt());
        let missing = wanted - base.to_world(self.design.motion(&base)[1]);
        let turn =
            if self.design.flies() { 0.0 } else { (1.0 - downhill.xy().dot(&direction(base.heading()))) / yaw_rate };
        distance / cruise + missing.norm_squared() / (2.0 * acceleration * cruise) + turn
    }

    fn running_cost(&self, task: &Task, from: &State, to: &State) -> f64 {
        let [from, to] = [from, to].map(|state| Vec3::from_column_slice(&state.values[..3]));
        task.navigation.running_cost(to) * (to - from).norm() / self.design.limits.cruise
    }

    fn steer(&self, task: &Task, state: &State, perturbation: &Perturbation) -> (Action, f64) {
        let base = Base::from_values(&state.values);
        let course = if self.design.flies() {
            self.fly(task, &base, perturbation)
        } else {
            self.drive(task, &base, perturbation)
        };
        (Action::new(Command::Course(course)), self.hold())
    }
}

impl Controller {
    fn previewed(&self, state: &State, course: &Course, steps: u64) -> Option<State> {
        let (base, mut next) =
            (self.preview(Base::from_values(&state.values), course, steps), State::new(&state.values));
        base.write(&mut next.values);
        next.values[Base::SIGNALS..].fill(0.0);
        (!tilted_too_far(&self.design, &base)).then_some(next)
    }
}

impl CheapModel for Controller {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        let Command::Course(course) = action.native() else { return None };
        self.previewed(state, course, steps)
    }

    fn preview_contingency(&self, contingency: &mut Box<dyn Contingency>, state: &State, steps: u64) -> Option<State> {
        let stop: &mut Stop = (&mut **contingency as &mut dyn Any).downcast_mut()?;
        self.previewed(
            state,
            &stop.course(&Base::from_values(&state.values), steps as f64 * self.design.time_step),
            steps,
        )
    }
}
