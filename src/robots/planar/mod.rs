//! The ideal robot of the path-planning papers: a disc of unit mass that can accelerate in any
//! direction, within a friction ellipse that turns with its velocity.

mod build;

pub use build::Build;

use super::{Actions, Capabilities, Drive, DriveLimits, ModelError, Profile, Random, Robot};
use super::{Shape, Signal, Solid, Stepper, Unit, Waypoint};
use crate::geometry::{Part, Pose, Vec2, Vec3, bearing, direction};

/// The last of its speed dies away at this rate, in 1/s.
const DAMPING: f64 = 10.0;

#[derive(Clone, Debug)]
struct Planar {
    radius: f64,
    max_speed: f64,
    /// The half axes of the friction ellipse, in m/s².
    along: f64,
    across: f64,
    /// The height of the ground.
    floor: f64,
    time_step: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct State {
    position: Vec2,
    velocity: Vec2,
}

impl Planar {
    fn height(&self) -> f64 {
        /// In metres, so that a wide disc still passes under lintels.
        const TALLEST: f64 = 0.5;
        self.radius.min(TALLEST)
    }

    fn strongest(&self) -> f64 {
        self.along.max(self.across)
    }
}

impl Robot for Planar {
    type State = State;
    /// The acceleration that is asked for.
    type Action = Vec2;
    type Control = [f64; 2];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        /// In time constants of the damping, after the braking.
        const DYING_AWAY: f64 = 20.0;
        Profile {
            heights: (self.height(), self.height()),
            settling_time: self.max_speed / self.along + DYING_AWAY / DAMPING,
            ..Profile::new("planar robot", self.time_step, self.radius, self.max_speed)
        }
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Stepper<Self> {
        let (mass, time_step) = (error.mass_scale, self.time_step);
        let step = move |state: &mut State, force: [f64; 2]| {
            let gain = Vec2::from(force) * (time_step / mass);
            state.position += (state.velocity + gain / 2.0) * time_step;
            state.velocity += gain;
        };
        Stepper::new(*start, step, move |state: &mut State, impulse: Vec3| state.velocity += impulse.xy() / mass)
    }

    fn signals(&self) -> Vec<Signal> {
        // A velocity counts for as much as the distance in which it can be changed.
        let weight = (self.max_speed / (2.0 * self.along)).powi(2);
        let velocity =
            |name| Signal::new(name, Unit::MetresPerSecond, -self.max_speed, self.max_speed).weighted(weight);
        let push = |name| Signal::limited(name, Unit::MetresPerSecondSquared, -self.strongest(), self.strongest());
        vec![Signal::position("x", 0), Signal::position("y", 1), velocity("vx"), velocity("vy"), push("ax"), push("ay")]
    }

    fn values(&self, &State { position, velocity }: &State, values: &mut [f64]) {
        values[..4].copy_from_slice(&[position.x, position.y, velocity.x, velocity.y]);
    }

    fn state(&self, values: &[f64]) -> State {
        State { position: Vec2::new(values[0], values[1]), velocity: Vec2::new(values[2], values[3]) }
    }

    fn sample_action(&self, _: &State, _: Actions, random: &mut Random) -> Vec2 {
        direction(random.within(std::f64::consts::PI)) * self.strongest() * random.between(0.0, 1.0).sqrt()
    }

    fn control(&self, state: &State, wanted: &Vec2) -> [f64; 2] {
        let governed = (state.velocity + wanted * self.time_step).cap_magnitude(self.max_speed);
        let wanted = (governed - state.velocity) / self.time_step;
        let ahead = state.velocity.try_normalize(1e-9).or(wanted.try_normalize(1e-9)).unwrap_or_default();
        let load = (ahead.dot(&wanted) / self.along).hypot(ahead.perp(&wanted) / self.across);
        (wanted / load.max(1.0)).into()
    }

    fn track(&self, action: &Vec2, planned: &State, observed: &State) -> Vec2 {
        /// Of the critically damped return to the plan, in rad/s.
        const FREQUENCY: f64 = 4.0;
        let (offset, slip) = (planned.position - observed.position, planned.velocity - observed.velocity);
        action + (offset * FREQUENCY + slip * 2.0) * FREQUENCY
    }

    fn begin_contingency(&self, _: &State) {}

    fn contingency(&self, (): &mut (), state: &State) -> Vec2 {
        -state.velocity * DAMPING
    }

    fn settled(&self, (): &(), state: &State, room: &mut Vec<Part>) -> bool {
        /// The share of its grip below which the braking is surely linear.
        const GENTLE: f64 = 0.1;
        let speed = state.velocity.norm();
        let still = speed * DAMPING < GENTLE * self.along;
        if still {
            let reach = self.radius + 2.0 * speed / DAMPING;
            room.push(Part::cylinder(state.position, reach, (self.floor, self.floor + self.height())));
        }
        still
    }

    fn position(&self, state: &State) -> Vec3 {
        state.position.push(self.floor + self.height() / 2.0)
    }

    fn speed(&self, state: &State) -> f64 {
        state.velocity.norm()
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.push(Part::cylinder(state.position, self.radius, (self.floor, self.floor + self.height())));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        (to.position - from.position).norm()
    }

    fn solids(&self) -> Vec<Solid> {
        vec![Solid::new(0, Shape::Cylinder { radius: self.radius, length: self.height() }, 0xf2711c)]
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        vec![self.position(state).into()]
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities { drive: Some(std::sync::Arc::new(self.clone())), ..Capabilities::new() }
    }
}

impl Drive for Planar {
    fn limits(&self) -> DriveLimits {
        /// The rest makes up for controls that are held while the path's acceleration changes.
        const SHARE: f64 = 0.98;
        /// In s²: how far it strays from a path for each m/s² of such a change.
        const STRAYING: f64 = 0.005;
        DriveLimits {
            speed: SHARE * self.max_speed,
            along: SHARE * self.along,
            across: SHARE * self.across,
            turn_rate: f64::INFINITY,
            radius: self.radius + STRAYING * self.strongest(),
            notice: 0.0,
        }
    }

    fn waypoint(&self, state: &super::State) -> Waypoint {
        let state = state.native(self);
        Waypoint { position: state.position, heading: bearing(state.velocity), speed: state.velocity.norm() }
    }

    fn follow(&self, state: &super::State, path: &dyn Fn(f64) -> Waypoint, hold: f64) -> super::Action {
        let now = path(0.0);
        let planned = State { position: now.position, velocity: now.velocity() };
        let acceleration = (path(hold).velocity() - planned.velocity) / hold;
        super::Action::new(self.track(&acceleration, &planned, &state.native(self)))
    }
}
