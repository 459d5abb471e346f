//! Flies the blimp's equations down the navigation function, by pointing its axis along the force that
//! it needs.

use super::model::State;
use super::{Action, Blimp};
use crate::geometry::{bearing, direction, left_of, wrap_angle};
use crate::robots::adapter::Preview;
use crate::robots::{self, Guide, Perturbation, Robot, Route, Task};
use std::f64::consts::PI;

/// Shares of the thrust that the guide counts on for bends and for braking.
const CORNERING: f64 = 0.35;
const BRAKING: f64 = 0.5;
/// Seconds in which to make up a missing velocity, and to hold a set-point.
const CATCH_UP: f64 = 2.2;
const HOLD: f64 = 0.6;
/// The share of its cruising speed that a blimp keeps to once it has been seen to stray.
const WHEN_DISTURBED: f64 = 0.8;
/// What a full perturbation does: a turn in radians, and shares of the cruising speed.
const LEFTWARD: f64 = 0.7;
const UPWARD: f64 = 0.3;
const BACKWARD: f64 = 0.5;
/// In hull radii: the route's points lie this far apart.
const SPACING: f64 = 1.25;
/// It aims this many hull radii along the route, and so many seconds' travel beyond that.
const AIM: (f64, f64) = (1.5, 1.5);
/// It steers as if it needed at least this share of its thrust along the route. That thrust counts as reversed once it
/// has to brake with the second share of it.
const LEAST_ALONG: f64 = 0.75;
const BRAKES_FROM: f64 = 0.25;
/// As a share of the wind: below this airspeed along the route, the crab does not swing right round.
const LEAST_AIRSPEED: f64 = 0.1;
/// For a longer turn than this, thrust in reverse is quicker. It is over a right angle so that the nose leads.
const LONGEST_TURN: f64 = 0.6 * PI;

impl Guide for Blimp {
    fn cost_to_go(&self, task: &Task, state: &robots::State) -> f64 {
        let state = state.native(self);
        let (cruise, braking) = (self.cruise(), BRAKING * self.build.acceleration());
        if let Some(turn) = task.final_turn(state.position, state.heading) {
            return turn.abs() + state.velocity.norm() / braking;
        }
        let distance = task.navigation.value(state.position);
        let wanted = task.navigation.downhill(state.position) * cruise.min((braking * distance).sqrt());
        distance / cruise + (wanted - state.velocity).norm_squared() / (2.0 * braking * cruise)
    }

    fn running_cost(&self, task: &Task, from: &robots::State, to: &robots::State) -> f64 {
        let (from, to) = (from.native(self), to.native(self));
        task.navigation.running_cost(to.position) * (to.position - from.position).norm() / self.cruise()
    }

    fn steer(
        &self,
        task: &Task,
        state: &robots::State,
        &[faster, leftward, upward, ..]: &Perturbation,
    ) -> (robots::Action, f64) {
        let state = state.native(self);
        let (build, speed_now) = (&self.build, state.velocity.norm());
        let (cornering, braking) = (CORNERING * build.acceleration(), BRAKING * build.acceleration());
        if let Some(heading) = task.goal.final_heading(state.position) {
            let back = (task.goal.position - state.position) / (2.0 * CATCH_UP);
            let surge = back.xy().dot(&direction(state.heading)) + UPWARD * self.cruise() * faster;
            let climb = if task.goal.has_height { back.z } else { 0.0 };
            return (
                robots::Action::new(Action::SetPoints { surge, climb, heading: heading + LEFTWARD * leftward }),
                HOLD,
            );
        }
        let route = Route::downhill(task, state.position, SPACING * build.radius);
        let speed = route
            .speed_limit(task, cornering, braking, speed_now * CATCH_UP)
            .min(self.cruise() * if task.disturbed { WHEN_DISTURBED } else { 1.0 })
            .min(task.speed_within_sight(build.length / 2.0 + build.radius / 2.0, CATCH_UP, braking));
        let speed = Route::perturbed_speed(speed, faster, BACKWARD * self.cruise());

        let aim = route.point_at(AIM.0 * build.radius + AIM.1 * speed_now) - state.position;
        let aim = aim.try_normalize(1e-9).unwrap_or_default();
        let ahead = direction(bearing(aim.xy()) + LEFTWARD * leftward);
        let wanted = ahead * speed * aim.xy().norm();
        let wind = self.controller.conditions.wind.xy();
        let against_drag = (state.velocity.xy() - wind) * build.drag / build.mass;
        let push = (wanted - state.velocity.xy()) / CATCH_UP + against_drag;
        // In a crosswind it crabs, with its axis along the air that meets it.
        let airspeed = (wanted - wind).dot(&ahead);
        let crab = wind.perp(&ahead) * airspeed
            / (airspeed.powi(2) + (LEAST_AIRSPEED * wind.norm()).powi(2)).max(f64::MIN_POSITIVE);
        let ahead = direction(bearing(ahead) + crab.atan());

        // While little force is needed along the route, a small one across it must not swing the hull round.
        let (along, least) = (push.dot(&ahead), LEAST_ALONG * build.acceleration());
        let along = if along > -BRAKES_FROM * least { along.max(least) } else { along.min(-least) };
        let mut turn = wrap_angle(bearing(ahead) + (push.dot(&left_of(ahead)) / along).atan() - state.heading);
        if turn.abs() > LONGEST_TURN {
            turn -= PI.copysign(turn);
        }
        let axis = direction(state.heading + state.yaw_rate * HOLD / 2.0);
        let acceleration = (push - against_drag).dot(&axis);
        let surge = state.velocity.xy().dot(&axis) + acceleration * (1.0 / self.controller.k_surge + HOLD / 2.0);
        let climb = speed * aim.z + UPWARD * self.cruise() * upward;
        (robots::Action::new(Action::SetPoints { surge, climb, heading: state.heading + turn }), HOLD)
    }
}

impl Preview for Blimp {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        const STEPS_AT_ONCE: u64 = 5;
        let moved = |from: &State, rates_at: &State, seconds: f64| {
            let (force, torque) =
                self.build.load(rates_at, &self.control(rates_at, action), self.controller.conditions.wind);
            State {
                position: from.position + rates_at.velocity * seconds,
                heading: wrap_angle(from.heading + rates_at.yaw_rate * seconds),
                velocity: from.velocity + force * (seconds / self.build.mass),
                yaw_rate: from.yaw_rate + torque * seconds / self.build.yaw_inertia,
            }
        };
        if steps == 1 {
            return Some(moved(state, state, self.build.time_step));
        }
        let pieces = steps.div_ceil(STEPS_AT_ONCE);
        let seconds = steps as f64 * self.build.time_step / pieces as f64;
        Some((0..pieces).fold(*state, |state, _| moved(&state, &moved(&state, &state, seconds / 2.0), seconds)))
    }
}
