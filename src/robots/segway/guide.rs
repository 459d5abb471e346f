//! Drives the no-slip model down the navigation function: slower for bends and the goal, and with a
//! lean for whatever hangs lower than the mast.

use super::model::State;
use super::{Action, MAX_YAW_RATE, Segway};
use crate::geometry::{Vec2, bearing, direction, wrap_angle};
use crate::robots::adapter::Preview;
use crate::robots::{self, Guide, Perturbation, Route, Task};

/// Shares of the limits that the driver uses; the rest is left for perturbations and for the unexpected.
const CRUISE: f64 = 0.9;
const LEAN: f64 = 0.8;
const CORNERING: f64 = 0.62;
const BRAKING: f64 = 0.55;
const WHEN_DISTURBED: f64 = 0.88;

/// Seconds to hold a set-point, in the open and when ducking.
const HOLD: f64 = 0.2;
const DUCKING_HOLD: f64 = 0.05;
/// Seconds that the body takes to reach a new tilt.
const LEAN_TIME: f64 = 0.4;

/// In seconds, on the integral of the squared tilt rate. Swings jolt the wheels, and are where a real
/// robot parts most from its model.
const SWING_COST: f64 = 0.03;

impl Guide for Segway {
    fn cost_to_go(&self, task: &Task, state: &robots::State) -> f64 {
        let state = &state.native(self);
        let (cruise, position) = (CRUISE * self.build.max_speed, state.position.push(0.0));
        let alignment = task.navigation.downhill(position).xy().dot(&direction(state.heading));
        let shortfall = cruise - self.pendulum.momentum(state) * alignment;
        let acceleration = self.pendulum.steady_acceleration(LEAN * self.pendulum.steepest_lean);
        task.navigation.value(position) / cruise
            + shortfall.powi(2) / (2.0 * acceleration * cruise)
            + 0.4 * (1.0 - alignment)
    }

    fn running_cost(&self, task: &Task, from: &robots::State, to: &robots::State) -> f64 {
        let (from, to) = (from.native(self), to.native(self));
        let (distance, swing) = ((to.position - from.position).norm(), (to.tilt - from.tilt) * to.tilt_rate);
        let cramped = task.navigation.running_cost(to.position.push(0.0)) * distance / (CRUISE * self.build.max_speed);
        cramped + swing.abs() * if task.disturbed { 10.0 * SWING_COST } else { SWING_COST }
    }

    fn steer(
        &self,
        task: &Task,
        state: &robots::State,
        &[faster, leftward, sooner, deeper, entry]: &Perturbation,
    ) -> (robots::Action, f64) {
        let state = &state.native(self);
        let (build, pendulum) = (&self.build, &self.pendulum);
        let caution = if task.disturbed { WHEN_DISTURBED } else { 1.0 };
        let (max_lean, momentum) = (LEAN * caution * pendulum.steepest_lean, pendulum.momentum(state));
        let cornering = CORNERING * caution * pendulum.tipping_acceleration;
        let braking = BRAKING * pendulum.steady_acceleration(pendulum.steepest_lean);
        let route = Route::downhill(task, state.position.push(0.0), self.half_width());

        let aim = route.point_at(1.6 * self.half_width() + 0.3 * momentum.max(0.0)).xy() - state.position;
        let off_course = wrap_angle(bearing(aim) - state.heading - 0.08 * state.yaw_rate);
        // A lean turns into speed before a turn can be let off.
        let coming_speed =
            state.speed.abs().max(momentum.abs() + 2.0 * state.tilt.abs() * f64::from(state.tilt * momentum >= 0.0));
        let max_yaw_rate = (MAX_YAW_RATE * if task.disturbed { 0.7 } else { 1.0 }).min(cornering / coming_speed);
        // Backing up is for getting room to turn in, so it goes straight.
        let turn = if faster < -0.8 { 0.0 } else { off_course };
        let yaw_rate = (3.0 * (turn + 0.8 * leftward)).clamp(-max_yaw_rate, max_yaw_rate);

        let top_speed = CRUISE * caution * build.max_speed;
        let reaction = momentum.max(0.0) * LEAN_TIME;
        let mut speed = route
            .speed_limit(task, cornering, braking, reaction)
            .min(top_speed * (1.25 - off_course.abs()).clamp(0.0, 1.0))
            .min(task.speed_within_sight(1.5 * self.half_width(), LEAN_TIME, braking));
        let mut hold = HOLD;
        if let Some(lintel) = Lintel::ahead(self, task, state, &route, deeper) {
            let lead = lintel.distance_to_lean(self, state) - crate::knob("SOONER", 0.25) * sooner;
            if lead < 1.0 {
                hold = DUCKING_HOLD;
            }
            if lead < 0.0 && faster > -0.6 {
                return (robots::Action::new(Action::SetPoints { tilt: lintel.tilt, yaw_rate }), hold);
            }
            let run_up = (lead - reaction).max(0.0);
            speed = speed.min(((lintel.entry_speed(self) * 4_f64.powf(entry)).powi(2) + 2.0 * braking * run_up).sqrt());
        }
        let speed = Route::perturbed_speed(speed, faster, 0.35 * top_speed).min(top_speed);

        // The present lean goes on accelerating until the body has swung to the new one.
        let coming = momentum + 0.15 * pendulum.steady_acceleration(state.tilt);
        let urgency = if task.disturbed { 1.8 } else { 2.6 };
        let tilt = urgency * (speed - coming) / pendulum.acceleration_per_tilt();
        let swing = if task.disturbed { 0.4 } else { 2.0 } * build.max_tilt();
        let tilt = tilt.clamp(state.tilt - swing, state.tilt + swing);
        let (least, most) = self.controller.lean_range(momentum, max_lean);
        (robots::Action::new(Action::SetPoints { tilt: tilt.clamp(least, most), yaw_rate }), hold)
    }
}

impl Preview for Segway {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        let time_step = self.build.time_step;
        let Action::SetPoints { tilt, yaw_rate } = *action else { return None };
        let (mut next, mut distance) = (*state, 0.0);
        for _ in 0..steps {
            let (tilting, turning) = self.controller.accelerations(&next, tilt, yaw_rate);
            let halfway = State { tilt: next.tilt + next.tilt_rate * time_step / 2.0, ..next };
            let forward = self.pendulum.forward_acceleration(&halfway, tilting);
            for (value, rate, acceleration) in [
                (&mut distance, &mut next.speed, forward),
                (&mut next.tilt, &mut next.tilt_rate, tilting),
                (&mut next.heading, &mut next.yaw_rate, turning),
            ] {
                *value += (*rate + acceleration * time_step / 2.0) * time_step;
                *rate += acceleration * time_step;
            }
        }
        next.position += direction((state.heading + next.heading) / 2.0) * distance;
        next.heading = wrap_angle(next.heading);
        ((next.speed * next.yaw_rate).abs() < 0.8 * self.pendulum.tipping_acceleration).then_some(next)
    }
}

/// A stretch of the route that the mast passes only when leaning.
struct Lintel {
    /// Distances along the route from the axle.
    begins: f64,
    ends: f64,
    tilt: f64,
}

impl Lintel {
    /// The first one that the top of the mast has not yet passed.
    fn ahead(segway: &Segway, task: &Task, state: &State, route: &Route, deeper: f64) -> Option<Self> {
        if !task.navigation.has_low_ceilings() {
            return None;
        }
        let (build, step) = (&segway.build, task.navigation.cell() / 2.0);
        let top = build.mast_length * state.tilt.sin() + 0.05 * state.speed;
        let place = |distance: f64| -> Vec2 {
            if distance < 0.0 {
                state.position + direction(state.heading) * distance
            } else {
                route.point_at(distance).xy()
            }
        };
        let mut low_stretch = (0..)
            .map(|i| top + f64::from(i) * step)
            .take_while(|&distance| distance < route.length())
            .map(|distance| (distance, task.navigation.headroom(place(distance).push(0.0))))
            .skip_while(|(_, headroom)| headroom.is_infinite())
            .take_while(|(_, headroom)| headroom.is_finite());
        let (begins, headroom) = low_stretch.next()?;
        let (ends, headroom) = low_stretch.fold((begins, headroom), |(_, lowest), (at, here)| (at, lowest.min(here)));
        let mast_room = headroom - task.margin - build.wheel_radius - build.mast_radius;
        let needed = (mast_room / build.mast_length).clamp(-1.0, 1.0).acos();
        Some(Self { begins, ends, tilt: (needed + 0.04 + deeper * if deeper > 0.0 { build.max_tilt() - needed } else { 0.04 }).min(0.985 * build.max_tilt()) })
    }

    /// How much farther the segway may roll before it has to start leaning.
    fn distance_to_lean(&self, segway: &Segway, state: &State) -> f64 {
        let (pendulum, to_go) = (&segway.pendulum, (self.tilt - state.tilt).max(0.0));
        let time = LEAN_TIME * (to_go / self.tilt).sqrt().min(1.2) + DUCKING_HOLD;
        let rolled = pendulum.momentum(state) * time + pendulum.steady_acceleration(self.tilt) * time * time / 4.0;
        let lead = self.begins - rolled + pendulum.recoil() * to_go - segway.build.mast_length * self.tilt.sin();
        // Once leaning, carry on.
        if state.tilt > 0.6 * self.tilt && lead < 0.4 { lead - 0.4 } else { lead }
    }

    /// The speed at which to start leaning, so as to be upright again before top speed.
    fn entry_speed(&self, segway: &Segway) -> f64 {
        let acceleration = segway.pendulum.steady_acceleration(self.tilt);
        let exit = segway.controller.governed_speed - 2.0 * self.tilt;
        let leaning = exit.powi(2) - 2.0 * acceleration * (self.ends - self.begins + 0.1);
        (leaning.max(0.0).sqrt() - 0.25 * acceleration).max(0.25)
    }
}
