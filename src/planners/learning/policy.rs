//! A guide that suits any robot. It picks a velocity along the navigation function, slower for bends and for
//! the goal, and a linear law on each channel then asks for that velocity. All its numbers are learnt.

use super::channels::{Channel, Channels, Motion};
use super::ducking::DuckingChannel;
use super::model::Model;
use crate::geometry::{Vec2, Vec3, bearing, direction, left_of, wrap_angle};
use crate::robots::{Action, Approach, CheapModel, Ducking, Guide, Numbers, Perturbation, Route, State, Task};
use std::sync::Arc;

/// The strides for which an action is held.
const HOLD: u64 = 2;
/// The shares of its learnt pace and of its strongest commands that a robot keeps to once it has been seen to stray.
const CAREFUL_PACE: f64 = 0.85;
const CAREFUL_COMMANDS: f64 = 0.7;

/// The most that it cruises at, as a share of the usual speed.
const FASTEST: f64 = 1.15;

/// How the velocity is picked.
struct Pace {
    cruise: f64,
    cornering: f64,
    braking: f64,
    /// The seconds before a change in speed takes hold.
    lag: f64,
    /// It aims this many metres along the route, and the distance of so many seconds beyond that.
    aim: (f64, f64),
    /// It slows down from the first of these angles off course, and stands at the sum of both.
    off_course: (f64, f64),
    /// The strongest command to go ahead.
    authority: f64,
}

pub struct Policy {
    pub model: Arc<Model>,
    pub channels: Channels,
    pace: Pace,
    /// Those of each channel's features, one channel after another.
    weights: Vec<f64>,
    ducking: Option<(DuckingChannel, Ducking)>,
}

impl Policy {
    const PACE_PARAMETERS: usize = 9;

    /// The parameters that training starts from: each channel only opposes its own error.
    pub fn untrained(channels: &Channels) -> Vec<f64> {
        let weights = |channel: &Channel| {
            (0..features(channel.motion, Vec3::zeros(), Vec3::zeros(), 0.0).count() + channel.signals.len())
                .map(|index| f64::from(index == 0))
        };
        [0.0; Self::PACE_PARAMETERS].into_iter().chain(channels.0.iter().flat_map(weights)).collect()
    }

    /// One that does not duck, which is all that training needs.
    pub fn upright(model: Arc<Model>, channels: Channels, parameters: &[f64]) -> Self {
        let (profile, (logarithms, weights)) = (model.robot.profile(), parameters.split_at(Self::PACE_PARAMETERS));
        // Each is the logarithm of its ratio to a first guess from the profile, which only has to be roughly right.
        let [cruise, cornering, braking, lag, aim, preview, on_course, off_course, authority] =
            std::array::from_fn(|i| logarithms[i].exp());
        let acceleration = 1.2 * profile.speed / profile.lookahead();
        let pace = Pace {
            cruise: (0.7 * cruise).min(FASTEST) * profile.speed,
            cornering: cornering * acceleration,
            braking: braking * acceleration / 2.0,
            lag: 1.5 * lag * profile.response_time,
            aim: (aim * 2.0 * profile.radius, preview * profile.response_time),
            off_course: (on_course / 4.0, off_course),
            authority: (0.85 * authority).min(1.0),
        };
        Self { model, channels, pace, weights: weights.into(), ducking: None }
    }

    pub fn new(model: Arc<Model>, channels: Channels, parameters: &[f64]) -> Self {
        Self {
            ducking: DuckingChannel::find(&model, &channels).map(|channel| (channel, Ducking::default())),
            ..Self::upright(model, channels, parameters)
        }
    }

    /// The command on each channel for a `wanted` velocity and an angle `off_course`, in the body frame.
    /// None is stronger than this share of its most.
    fn commands(&self, relative: &[f64], velocity: Vec3, wanted: Vec3, off_course: f64, strength: f64) -> [f64; 4] {
        let usual = self.model.robot.profile().speed;
        let (missing, wanted) = ((wanted - velocity) / usual, wanted / usual);
        let (mut commands, mut weights) = ([0.0; 4], self.weights.iter());
        for (command, channel) in commands.iter_mut().zip(&self.channels.0) {
            let signals = channel.signals.iter().map(|&(signal, scale)| relative[signal] * scale);
            let sum: f64 = features(channel.motion, wanted, missing, off_course)
                .chain(signals)
                .zip(&mut weights)
                .map(|(feature, weight)| feature * weight)
                .sum();
            let most = strength * if channel.motion == Motion::Ahead { self.pace.authority } else { 1.0 };
            *command = sum.clamp(-most, most);
        }
        commands
    }

    /// The action that asks for this speed along the heading.
    pub fn straight_on(&self, state: &State, speed: f64) -> Action {
        let (_, relative, velocity) = self.perceive(state);
        self.channels.action(
            &*self.model.robot,
            state,
            &self.commands(&relative, velocity, Vec3::x() * speed, 0.0, 1.0),
        )
    }

    /// The mean share of the usual speed by which it misses a few steady speeds, once it has had time to reach each.
    pub fn speed_error(&self) -> f64 {
        /// Shares of the usual speed, each asked for during one lookahead.
        const SPEEDS: [f64; 4] = [0.4, 0.9, 0.5, 0.1];
        let (profile, mut state) = (self.model.robot.profile(), State::new(&self.model.dynamics.rest));
        let (steps, mut errors) = (HOLD * profile.stride(), Vec::new());
        let holds = profile.steps(profile.lookahead()).div_ceil(steps);
        for (wanted, hold) in SPEEDS.iter().flat_map(|share| (0..holds).map(move |hold| (share * profile.speed, hold)))
        {
            let Some(next) = self.model.preview(&state, &self.straight_on(&state, wanted), steps) else { return 1.0 };
            state = next;
            errors.extend((2 * hold >= holds).then(|| (self.perceive(&state).2.x - wanted).abs() / profile.speed));
        }
        errors.iter().sum::<f64>() / errors.len() as f64
    }

    fn turns(&self) -> bool {
        self.channels.0.iter().any(|channel| channel.motion == Motion::Turn)
    }

    /// The heading as a unit vector, the state in the body frame, and the velocity there.
    fn perceive(&self, state: &State) -> (Vec2, Numbers, Vec3) {
        let frame = &self.model.dynamics.frame;
        let ahead = frame.ahead(&state.values);
        let relative = frame.relative(&state.values, ahead);
        let velocity = self.model.velocity(&relative);
        (ahead, relative, velocity)
    }
}

/// What a channel's command is linear in, besides the signals that it moves. The velocities are shares of the
/// usual speed, and the first feature is the channel's own error.
fn features(motion: Motion, wanted: Vec3, missing: Vec3, off_course: f64) -> impl Iterator<Item = f64> {
    // Half the usual speed missing calls for a full command.
    let missing = 2.0 * missing;
    let (pair, third) = match motion {
        Motion::Ahead => ([missing.x, wanted.x], None),
        // A robot that drifts has to turn its thrust against the drift, one way to speed up and the other to brake.
        Motion::Turn => ([off_course, missing.y], Some(missing.y * missing.x)),
        Motion::Climb => ([missing.z, wanted.z], None),
        Motion::Sideways => ([missing.y, wanted.y], None),
    };
    pair.into_iter().chain(third)
}

fn seen_along(ahead: Vec2, vector: Vec3) -> Vec3 {
    Vec3::new(vector.xy().dot(&ahead), vector.xy().dot(&left_of(ahead)), vector.z)
}

impl Guide for Policy {
    fn cost_to_go(&self, task: &Task, state: &State) -> f64 {
        /// The response times that a quarter turn costs.
        const TURNING: f64 = 2.0;
        let (robot, &Pace { cruise, braking, .. }) = (&self.model.robot, &self.pace);
        // Its braking is planned at half of what it can do.
        let acceleration = 2.0 * braking;
        let ((ahead, _, velocity), position) = (self.perceive(state), robot.position(state));
        if let Some(turn) = task.final_turn(position, bearing(ahead)) {
            return TURNING * robot.profile().response_time * turn.abs();
        }
        let (distance, downhill) =
            (task.navigation.value(position), seen_along(ahead, task.navigation.downhill(position)));
        let arrival = task.goal.max_speed.powi(2) + 2.0 * braking * (distance - task.goal.radius).max(0.0);
        let missing = downhill * cruise.min(arrival.sqrt()) - velocity;
        let turning = if self.turns() {
            TURNING * robot.profile().response_time * (downhill.xy().norm() - downhill.x)
        } else {
            0.0
        };
        distance / cruise + missing.norm_squared() / (2.0 * acceleration * cruise) + turning
    }

    fn running_cost(&self, task: &Task, from: &State, to: &State) -> f64 {
        let [from, to] = [from, to].map(|state| self.model.robot.position(state));
        task.navigation.running_cost(to) * (to - from).norm() / self.pace.cruise
    }

    fn steer(&self, task: &Task, state: &State, perturbation: &Perturbation) -> (Action, f64) {
        /// What a full perturbation does: a turn in radians, and shares of the cruising speed.
        const LEFTWARD: f64 = 0.8;
        const UPWARD: f64 = 0.3;
        const BACKWARD: f64 = 0.4;
        const WHILE_TURNING: f64 = 0.3;
        let &[faster, leftward, upward, ..] = perturbation;
        let (robot, profile, pace) = (&*self.model.robot, self.model.robot.profile(), &self.pace);
        let ((ahead, relative, velocity), position) = (self.perceive(state), robot.position(state));
        let (caution, strength) = if task.disturbed { (CAREFUL_PACE, CAREFUL_COMMANDS) } else { (1.0, 1.0) };
        let (cruise, reaction) = (caution * pace.cruise, pace.lag * velocity.norm());
        if let Some(turn) = task.final_turn(position, bearing(ahead)) {
            let wanted = Vec3::x() * WHILE_TURNING * cruise * faster;
            let commands = self.commands(&relative, velocity, wanted, turn + LEFTWARD * leftward, strength);
            return (self.channels.action(robot, state, &commands), profile.time(HOLD * profile.stride()));
        }
        let route = Route::downhill(task, position, Route::spacing_for(profile));

        let aim = seen_along(ahead, route.point_at(pace.aim.0 + pace.aim.1 * velocity.norm()) - position);
        let aim = aim.try_normalize(1e-9).unwrap_or_default();
        let off_course = if self.turns() { bearing(aim.xy()) } else { 0.0 };
        let on_course = (1.0 - (off_course.abs() - pace.off_course.0) / pace.off_course.1).clamp(0.0, 1.0);
        let mut speed = route
            .speed_limit(task, caution * pace.cornering, pace.braking, reaction)
            .min(cruise * on_course)
            .min(task.speed_within_sight(2.0 * profile.radius, pace.lag, pace.braking));
        let (mut steps, mut ducked) = (HOLD * profile.stride(), None);
        if let Some((channel, ducking)) = &self.ducking {
            match ducking.approach(&(self, *channel), (task, &route), (state, ahead, velocity.x), perturbation) {
                Some(Approach::Drive { entry, distance, most_steps }) => {
                    speed = speed.min(Route::speed_before(entry, distance - reaction, pace.braking));
                    steps = steps.min(most_steps);
                }
                Some(Approach::BackOff) => speed = -BACKWARD * cruise,
                Some(Approach::Duck { strength, steps: held }) => (steps, ducked) = (held, Some((channel, strength))),
                None => {}
            }
        }
        let speed = Route::perturbed_speed(speed, faster, BACKWARD * cruise);

        // Backing up is for getting room to turn in, so it goes straight.
        let backs_up = speed < 0.0 && self.turns();
        let course = wrap_angle(if backs_up { 0.0 } else { bearing(aim.xy()) } + LEFTWARD * leftward);
        let flat = direction(course) * aim.xy().norm();
        let wanted = (flat * speed).push(aim.z * speed + UPWARD * cruise * upward);
        let commands = self.commands(&relative, velocity, wanted, course, strength);
        let commands = ducked.map_or(commands, |(channel, strength)| channel.commands(commands, strength));
        (self.channels.action(robot, state, &commands), profile.time(steps))
    }
}
