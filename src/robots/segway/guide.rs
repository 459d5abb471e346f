//! Drives the no-slip model down the navigation function: slower for bends and the goal, and with a
//! lean for whatever hangs lower than the mast.

use super::model::{State, small_sin_cos};
use super::{Action, DEEPEST, MAX_YAW_RATE, Segway};
use crate::geometry::{Vec2, Vec3, bearing, direction, wrap_angle};
use crate::robots::adapter::Preview;
use crate::robots::{self, Approach, Ducks, Guide, Perturbation, Profile, Robot, Route, Task};

/// Shares of the limits that the driver uses; the rest is left for perturbations and for the unexpected.
const CRUISE: f64 = 0.9;
const BRISK: f64 = 0.93;
const LEAN: f64 = 0.8;
const CORNERING: f64 = 0.62;
const BRAKING: f64 = 0.55;
const REVERSING: f64 = 0.35;
/// Seconds to hold a set-point, and that the body takes to reach a new tilt.
const HOLD: f64 = 0.2;
const LEAN_TIME: f64 = 0.4;

/// How hard it drives. Swings jolt the wheels, and are where a real robot parts most from its model, so one that
/// has been seen to stray is driven more gently.
struct Style {
    /// Multiplies the shares above, and the fastest turn.
    pace: f64,
    turning: f64,
    /// The rate at which a missing speed is made up, in 1/s.
    urgency: f64,
    /// The largest change of tilt that one set-point asks for, in tilt limits.
    swing: f64,
    /// In seconds, on the integral of the squared tilt rate.
    swing_cost: f64,
    /// The share of the tipping acceleration that a turn under a lintel may take at top speed, which a duck soon reaches.
    ducked_cornering: f64,
    /// In seconds a metre, on the share of its top speed by which it is over [`BRISK`].
    haste_cost: f64,
}

impl Style {
    fn of(task: &Task) -> Self {
        match task.disturbed {
            false => Self {
                pace: 1.0,
                turning: 1.0,
                urgency: 2.6,
                swing: 2.0,
                swing_cost: 0.03,
                ducked_cornering: f64::INFINITY,
                haste_cost: 0.0,
            },
            true => Self {
                pace: 0.88,
                turning: 0.7,
                urgency: 1.8,
                swing: 0.4,
                swing_cost: 0.3,
                ducked_cornering: 0.4,
                haste_cost: 10.0,
            },
        }
    }
}

impl Segway {
    /// The yaw rate that turns it to the bearing `aim`, and the angle by which the heading is off that.
    fn turn(&self, style: &Style, state: &State, aim: f64, [faster, leftward, ..]: &Perturbation) -> (f64, f64) {
        /// The rate at which it turns off an error in heading, in 1/s, and what a full perturbation adds to that error.
        const GAIN: f64 = 3.0;
        const LEFTWARD: f64 = 0.8;
        /// In m/s for each radian: a lean turns into speed before a turn can be let off.
        const SPEED_OF_A_LEAN: f64 = 2.0;
        let momentum = self.pendulum.momentum(state);
        let off_course = wrap_angle(aim - state.heading - self.controller.lags().1 * state.yaw_rate);
        let gaining = SPEED_OF_A_LEAN * state.tilt.abs() * f64::from(state.tilt * momentum >= 0.0);
        let cornering = CORNERING * style.pace * self.pendulum.tipping_acceleration;
        let most = (MAX_YAW_RATE * style.turning).min(cornering / state.speed.abs().max(momentum.abs() + gaining));
        // Backing up is for getting room to turn in, so it goes straight.
        let turn = if *faster < Route::REVERSE { 0.0 } else { off_course };
        ((GAIN * (turn + LEFTWARD * leftward)).clamp(-most, most), off_course)
    }

    /// The tilt that makes for `speed`, where an object may take the share `load` of its strength.
    fn lean(&self, style: &Style, state: &State, speed: f64, load: f64) -> f64 {
        let (pendulum, momentum, swing) =
            (&self.pendulum, self.pendulum.momentum(state), style.swing * self.build.max_tilt());
        // The present lean goes on accelerating until the body has swung to the new one.
        let coming = momentum + self.controller.lags().0 * pendulum.steady_acceleration(state.tilt);
        let tilt = style.urgency * (speed - coming) / pendulum.acceleration_per_tilt();
        // Only an object that is in the way keeps it below that speed.
        let against = if load > 0.0 && speed > 0.0 { load * (1.0 - momentum / speed).clamp(0.0, 1.0) } else { 0.0 };
        let tilt = tilt + against * pendulum.steepest_lean;
        let (least, most) = self.controller.lean_range(momentum, LEAN * style.pace * pendulum.steepest_lean);
        tilt.clamp(state.tilt - swing, state.tilt + swing).clamp(least, most)
    }
}

impl Guide for Segway {
    fn cost_to_go(&self, task: &Task, state: &robots::State) -> f64 {
        /// The seconds that a quarter turn on the spot costs.
        const TURNING: f64 = 0.4;
        let state = &state.native(self);
        let (cruise, position) = (CRUISE * self.build.max_speed, state.position.push(0.0));
        if let Some(turn) = task.final_turn(state.position.push(task.goal.position.z), state.heading) {
            return TURNING * turn.abs();
        }
        let alignment = task.navigation.downhill(position).xy().dot(&direction(state.heading));
        let shortfall = cruise - self.pendulum.momentum(state) * alignment;
        let acceleration = self.pendulum.steady_acceleration(LEAN * self.pendulum.steepest_lean);
        task.navigation.value(position) / cruise
            + shortfall.powi(2) / (2.0 * acceleration * cruise)
            + TURNING * (1.0 - alignment)
    }

    fn running_cost(&self, task: &Task, from: &robots::State, to: &robots::State) -> f64 {
        let (from, to) = (from.native(self), to.native(self));
        let (distance, swing) = ((to.position - from.position).norm(), (to.tilt - from.tilt) * to.tilt_rate);
        let cramped = task.navigation.running_cost(to.position.push(0.0)) * distance / (CRUISE * self.build.max_speed);
        // A plan that all but lifts a wheel leaves no room for error.
        let rocking = (to.footing.lift - from.footing.lift).abs() / self.build.max_roll();
        let (haste, style) = ((to.speed.abs() / self.build.max_speed - BRISK).max(0.0) * distance, Style::of(task));
        cramped + (swing.abs() + rocking) * style.swing_cost + haste * style.haste_cost
    }

    fn steer(&self, task: &Task, state: &robots::State, perturbation: &Perturbation) -> (robots::Action, f64) {
        /// In radians off course: it stands from here on, and slows down from one radian less.
        const STANDING: f64 = 1.25;
        /// It aims this many half widths along the route, and so many seconds' travel beyond that.
        const AIM: (f64, f64) = (1.6, 0.3);
        let (state, style, pendulum) = (&self.as_if_level(&state.native(self)), Style::of(task), &self.pendulum);
        let route = Route::downhill(task, state.position.push(0.0), self.half_width());
        let ahead = route.point_at(AIM.0 * self.half_width() + AIM.1 * pendulum.momentum(state).max(0.0)).xy();
        let last_turn = task.goal.final_heading(state.position.push(task.goal.position.z));
        let (yaw_rate, off_course) =
            self.turn(&style, state, last_turn.unwrap_or(bearing(ahead - state.position)), perturbation);
        let set_points = |tilt, yaw_rate| robots::Action::new(Action::SetPoints { tilt, yaw_rate });

        let (top_speed, momentum) = (CRUISE * style.pace * self.build.max_speed, pendulum.momentum(state));
        let (braking, reaction) =
            (BRAKING * pendulum.steady_acceleration(pendulum.steepest_lean), momentum.max(0.0) * LEAN_TIME);
        let mut speed = route
            .speed_limit(task, CORNERING * style.pace * pendulum.tipping_acceleration, braking, reaction)
            .min(top_speed * (STANDING - off_course.abs()).clamp(0.0, 1.0))
            .min(task.speed_within_sight(self.half_width() + self.half_length() / 2.0, LEAN_TIME, braking));
        speed *= f64::from(last_turn.is_none());
        let (mut hold, seconds) = (HOLD, |steps: u64| steps as f64 * self.build.time_step);
        match self.ducking.approach(self, (task, &route), (state, direction(state.heading), momentum), perturbation) {
            Some(Approach::Duck { strength, steps }) => {
                let most = style.ducked_cornering * pendulum.tipping_acceleration / self.build.max_speed;
                let tilt = strength * DEEPEST * self.build.max_tilt();
                return (set_points(tilt, yaw_rate.clamp(-most, most)), seconds(steps));
            }
            Some(Approach::Drive { entry, distance, most_steps }) => {
                speed = speed.min(Route::speed_before(entry, distance - reaction, braking));
                hold = hold.min(seconds(most_steps));
            }
            Some(Approach::BackOff) => speed = -REVERSING * top_speed,
            None => {}
        }
        let speed = Route::perturbed_speed(speed, perturbation[0], REVERSING * top_speed).min(top_speed);
        (set_points(self.lean(&style, state, speed, task.navigation.load(state.position.push(0.0))), yaw_rate), hold)
    }
}

impl Ducks for Segway {
    type State = State;

    fn scale(&self) -> Profile {
        self.profile()
    }

    fn cruising(&self, speed: f64) -> Option<State> {
        Some(State { speed, ..State::default() })
    }

    fn duck(&self, state: &State, strength: f64, steps: u64) -> Option<State> {
        self.preview(
            state,
            &Action::SetPoints { tilt: strength * DEEPEST * self.build.max_tilt(), yaw_rate: 0.0 },
            steps,
        )
    }

    fn is_legal(&self, state: &State) -> bool {
        self.violation(state).is_none()
    }

    fn foot_and_top(&self, state: &State) -> (Vec2, Vec3) {
        let top = state.position + direction(state.heading) * self.build.mast_length * small_sin_cos(state.tilt).0;
        (state.position, top.push(self.height(state.tilt)))
    }
}

impl Preview for Segway {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        /// Beyond this share of the tipping acceleration, a swing is apt to lift a wheel.
        const LIFTING: f64 = 0.8;
        let time_step = self.build.time_step;
        let Action::SetPoints { tilt, yaw_rate } = *action else { return None };
        let (mut next, mut distance) = (*state, 0.0);
        for _ in 0..steps {
            let (mut tilting, mut turning) = self.controller.accelerations(&next, tilt, yaw_rate);
            if !self.motors.are_ideal() {
                let torques = self.motors.allocate(&next, self.pendulum.torques(&next, tilting, turning));
                (tilting, turning) = self.pendulum.accelerations(&next, torques);
                if self.motors.lag() {
                    next.delivered = torques;
                }
            }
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
        ((next.speed * next.yaw_rate).abs() < LIFTING * self.pendulum.tipping_acceleration).then_some(next)
    }
}
