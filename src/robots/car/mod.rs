//! Cars and unicycles: polygons that roll without slipping, integrated from their equations.

mod body;
mod build;
mod chassis;
mod equations;
mod model;
mod steering;
mod unicycle;

use body::Body;
pub use build::{CarBuild, CarRates, CarStart, TrailerFile};
pub use chassis::{Integrator, Region, oblong};
use model::{Model, SecondOrder, State, Trailer};
pub use unicycle::{UnicycleBuild, UnicycleStart};

use super::{Actions, Capabilities, Goal, ModelError, Profile, Random, Robot};
use super::{Signal, Solid, Stepper, Unit, Violation, Wheels, adapter};
use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Part, Pose, Vec2, Vec3, direction, wrap_angle};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
enum Action {
    /// A speed, and a steering angle or yaw rate, to reach as soon as the limits allow.
    SetPoints(Vec2),
    Controls(Vec2),
    /// Stops even a robot whose plans must keep above a lowest speed.
    Brake,
}

#[derive(Clone, Debug)]
struct Car {
    model: Model,
    body: Body,
    /// The lowest and highest corner of a box that the reference point must stay in.
    region: Option<(Vec2, Vec2)>,
}

impl Car {
    fn wheels(&self) -> Wheels {
        /// In radians. A hitch angle near a right angle would ask for a circle as tight as the trailer is long.
        const STEEPEST_HITCH: f64 = 1.5;
        let Model { wheelbase, trailer, .. } = self.model;
        let signals = ["speed", if wheelbase.is_some() { "steer" } else { "yaw_rate" }];
        let wheels = Wheels::new(self, signals, |speed, turn| Action::SetPoints(Vec2::new(speed, turn)));
        let towing_radius = trailer.map(|trailer| trailer.distance / trailer.max_hitch.min(STEEPEST_HITCH).sin());
        towing_radius.into_iter().fold(wheelbase.into_iter().fold(wheels, Wheels::wheelbase), Wheels::towing)
    }

    fn response_time(&self) -> f64 {
        /// A car responds at once, so its response time is taken as the time to drive this share of its length.
        const LENGTHS: f64 = 0.4;
        /// In seconds, which keeps lookaheads in proportion to a period.
        const RANGE: (f64, f64) = (0.2, 2.0);
        const FEWEST_STEPS: f64 = 4.0;
        (LENGTHS * self.body.size.x / self.model.speed.1)
            .clamp(RANGE.0, RANGE.1)
            .max(FEWEST_STEPS * self.model.time_step)
    }
}

impl Robot for Car {
    type State = State;
    type Action = Action;
    type Control = [f64; 2];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        let (model, height) = (&self.model, self.body.z.1 - self.body.z.0);
        let name = if model.wheelbase.is_some() { "car" } else { "unicycle" };
        let (low, high) = model.motion_limits();
        let stopping = model.second_order.map_or(0.0, |order| high.sup(&-low).component_div(&order.rates).max());
        Profile {
            heights: (height, height),
            response_time: self.response_time(),
            settling_time: 2.0 * (stopping + self.response_time()),
            ..Profile::new(name, model.time_step, self.body.inner_radius, model.speed.1)
        }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Stepper<Self> {
        let (model, second_order, mass_scale) = (self.model.clone(), self.model.second_order, error.mass_scale);
        let step = move |state: &mut State, [drive, turn]: [f64; 2]| {
            let drive = if second_order.is_some() { drive / mass_scale } else { drive };
            *state = model.step(state, &Vec2::new(drive, turn));
        };
        // The wheels take all of a push that is sideways, and a first-order robot has no momentum to change.
        let push = move |state: &mut State, impulse: Vec3| {
            if let Some(SecondOrder { mass, .. }) = second_order {
                state.speed += impulse.xy().dot(&direction(state.pose.heading)) / (mass * mass_scale);
            }
        };
        Stepper::new(*start, step, push)
    }

    fn signals(&self) -> Vec<Signal> {
        let Model { wheelbase, speed, turn, second_order, trailer, .. } = self.model;
        let (turning, turning_rate) = match wheelbase {
            Some(_) => (("steer", Unit::Radians), ("steer_rate", Unit::RadiansPerSecond)),
            None => (("yaw_rate", Unit::RadiansPerSecond), ("yaw_accel", Unit::RadiansPerSecondSquared)),
        };
        let swing = (0.5 * self.model.turning_radius()).powi(2);
        let mut signals = vec![
            Signal::position("x", 0),
            Signal::position("y", 1),
            Signal::heading("heading").weighted(swing).subdivided(),
        ];
        signals.extend(trailer.map(|_| Signal::heading("trailer_heading").weighted(swing / 2.0)));
        let speed = Signal::limited("speed", Unit::MetresPerSecond, speed.0, speed.1);
        let turn = Signal::limited(turning.0, turning.1, turn.0, turn.1);
        match second_order {
            None => signals.extend([speed, turn]),
            Some(SecondOrder { rates, .. }) => signals.extend([
                speed.weighted(self.response_time().powi(2)),
                turn.weighted(swing / 4.0),
                Signal::limited("accel", Unit::MetresPerSecondSquared, -rates[0], rates[0]),
                Signal::limited(turning_rate.0, turning_rate.1, -rates[1], rates[1]),
            ]),
        }
        signals
    }

    /// Speed and turn take the same columns whether they are states or controls.
    fn values(&self, state: &State, values: &mut [f64]) {
        let PlanarPose { position, heading } = state.pose;
        values[..4].copy_from_slice(&[position.x, position.y, heading, wrap_angle(heading - state.hitch)]);
        values[3 + usize::from(self.model.trailer.is_some())..][..2].copy_from_slice(&[state.speed, state.turn]);
    }

    fn state(&self, values: &[f64]) -> State {
        let (hitch, motion) = match self.model.trailer {
            Some(_) => (wrap_angle(values[2] - values[3]), &values[4..]),
            None => (0.0, &values[3..]),
        };
        let [speed, turn] = [0, 1].map(|index| motion.get(index).copied().unwrap_or_default());
        State { pose: PlanarPose::new(values[0], values[1], values[2]), hitch, speed, turn }
    }

    fn sample_action(&self, _: &State, kind: Actions, random: &mut Random) -> Action {
        let mut draw = |(low, high): (Vec2, Vec2)| low.zip_map(&high, |a, b| random.between(a, b));
        match kind {
            Actions::SetPoints => Action::SetPoints(draw(self.model.motion_limits())),
            Actions::Torques => Action::Controls(draw(self.model.control_limits())),
        }
    }

    fn control(&self, state: &State, action: &Action) -> [f64; 2] {
        let (model, (low, high)) = (&self.model, self.model.motion_limits());
        let towards = |target: Vec2| match model.second_order {
            Some(_) => (target - state.motion()) / model.time_step,
            None => target,
        };
        let wanted = match *action {
            Action::SetPoints(target) => towards(target.sup(&low).inf(&high)),
            Action::Controls(control) => control.sup(&towards(low)).inf(&towards(high)),
            // A car keeps its wheels as they are, and so stops on the arc that it is on.
            Action::Brake => towards(Vec2::new(0.0, if model.wheelbase.is_some() { state.turn } else { 0.0 })),
        };
        model.second_order.map_or(wanted, |order| wanted.sup(&-order.rates).inf(&order.rates)).into()
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        /// An offset is closed over at least this share of the turning radius, or the wheels would saturate.
        const SHORTEST: f64 = 0.3;
        /// Below this share of top speed the gear is in doubt, and the heading is corrected less.
        const CRAWL: f64 = 0.02;
        /// The loop on the speeds is this many times quicker than the one on the pose.
        const INNER: f64 = 3.0;
        let (ahead, lag) = (observed.pose.sees(planned.pose), self.response_time());
        let speed = match (action, self.model.second_order) {
            (Action::SetPoints(motion) | Action::Controls(motion), None) => motion[0],
            _ => planned.speed,
        };
        let distance = (SHORTEST * self.model.turning_radius()).max(speed.abs() * lag);
        let curvature = ahead.correction((speed / (CRAWL * self.model.speed.1)).clamp(-1.0, 1.0), distance);
        let more = Vec2::new(ahead.position.x / lag, self.model.turn_for(curvature, speed));
        match *action {
            Action::Controls(control) if self.model.second_order.is_some() => {
                Action::Controls(control + (planned.motion() + more - observed.motion()) * (INNER / lag))
            }
            Action::SetPoints(motion) | Action::Controls(motion) => Action::SetPoints(motion + more),
            Action::Brake => Action::Brake,
        }
    }

    fn begin_contingency(&self, _: &State) {}

    fn contingency(&self, (): &mut (), _: &State) -> Action {
        Action::Brake
    }

    fn settled(&self, (): &(), state: &State, room: &mut Vec<Part>) -> bool {
        const STILL: f64 = 1e-6;
        let still = state.speed.abs() < STILL && (self.model.wheelbase.is_some() || state.turn.abs() < STILL);
        if still {
            self.outline(state, room);
        }
        still
    }

    fn position(&self, state: &State) -> Vec3 {
        state.pose.position.push(self.body.z.0)
    }

    fn speed(&self, state: &State) -> f64 {
        state.speed.abs()
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        self.body.outline(state.pose, parts);
        parts.extend(self.model.trailer.map(|trailer| self.body.trailer_outline(&trailer, state)));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let turned = wrap_angle(to.pose.heading - from.pose.heading);
        let swung = self.model.trailer.map_or(0.0, |Trailer { distance, size, .. }| {
            (turned - (to.hitch - from.hitch)).abs() * (distance + (size[0] + size[1]) / 2.0)
        });
        (to.pose.position - from.pose.position).norm() + swung.max(turned.abs() * self.body.extent.norm())
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        const ROUNDING: f64 = 1e-9;
        let ((low, high), position) = (self.model.motion_limits(), state.pose.position);
        let excess = (state.motion() - high).sup(&(low - state.motion())).max();
        if self.model.trailer.is_some_and(|trailer| state.hitch.abs() > trailer.max_hitch) {
            Some(Violation::Limit("folds its trailer past the hitch's limit"))
        } else if self.region.is_some_and(|(low, high)| !(position >= low && position <= high)) {
            Some(Violation::Limit("is outside the region that it must stay in"))
        } else {
            let too_fast = self.model.second_order.is_some() && excess > ROUNDING;
            too_fast.then_some(Violation::Limit("is past its limit on speed or turning"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        // A first-order robot stops at once, so it is never too fast.
        let speed = if self.model.second_order.is_some() { state.speed } else { 0.0 };
        goal.admits(self.position(state), speed) && {
            let (target, tolerance) = self.aim(goal);
            let mut miss = state.vector() - target;
            miss[2] = wrap_angle(miss[2]);
            miss.abs() <= tolerance
        }
    }

    fn solids(&self) -> Vec<Solid> {
        self.body.solids(self.model.wheelbase, self.model.trailer)
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        let headings =
            [state.pose.heading].into_iter().chain(self.model.trailer.map(|_| state.pose.heading - state.hitch));
        headings.map(|heading| Pose::new(self.position(state), Vec3::z() * heading)).collect()
    }

    fn capabilities(&self) -> Capabilities {
        let (this, Model { wheelbase, speed, trailer, euler, .. }) = (Arc::new(self.clone()), &self.model);
        let drives_exactly = wheelbase.is_some() && speed.0 < 0.0 && trailer.is_none() && !euler;
        Capabilities {
            region: self.region,
            cheap_model: Some(adapter::cheap_model(self.clone())),
            steering: drives_exactly.then(|| this.clone() as _),
            equations: Some(this),
            ..Capabilities::new().wheels(self.wheels())
        }
    }
}

impl adapter::Preview for Car {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        Some((0..steps).fold(*state, |state, _| self.model.step(&state, &self.control(&state, action).into())))
    }
}

#[cfg(test)]
mod tests;
