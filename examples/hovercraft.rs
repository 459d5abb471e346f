//! A robot of your own: a hovercraft that slides freely, pushed by one fan and turned by a rudder.
//! It has a contingency of its own, and gains to tune.
//! Run it with `cargo run --example hovercraft -- runs/hovercraft`.

use kinobox::{Actions, Capabilities, Gain, ModelError, Part, Pose, Profile, Random, Robot, Run, Shape, Signal, Solid};
use kinobox::{Stepper, Unit, Vec2, Vec3, World, wrap_angle};

pub const WORLD: &str = "World(
    format: 1,
    bounds: (x: (0, 14), y: (0, 8)),
    goal: Reach(x: 12, y: 6, radius: 0.6),
    obstacles: [Box(center: (5, 2.5), size: (0.4, 5)), Cylinder(center: (9, 5.5), radius: 1)],
)";

const TIME_STEP: f64 = 0.02;
const RADIUS: f64 = 0.35;
const MASS: f64 = 5.0;
const INERTIA: f64 = 0.3;
/// In N s/m.
const DRAG: f64 = 4.0;
const MAX_THRUST: f64 = 8.0;
const MAX_TORQUE: f64 = 1.5;

const GAINS: &[Gain] = &[
    Gain::new("k_yaw", "N m s", "torque per yaw-rate error", (0.5, 10.0)),
    Gain::new("k_brake", "N s/m", "reverse thrust per speed, when stopping", (2.0, 100.0)),
];

pub struct Hovercraft {
    pub k_yaw: f64,
    pub k_brake: f64,
}

pub const HOVERCRAFT: Hovercraft = Hovercraft { k_yaw: 3.0, k_brake: 20.0 };
pub const START: State =
    State { position: Vec2::new(2.0, 2.0), heading: 0.0, velocity: Vec2::new(0.0, 0.0), yaw_rate: 0.0 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    position: Vec2,
    heading: f64,
    velocity: Vec2,
    yaw_rate: f64,
}

fn ahead(state: &State) -> Vec2 {
    Vec2::new(state.heading.cos(), state.heading.sin())
}

impl Robot for Hovercraft {
    type State = State;
    /// A thrust and a yaw rate.
    type Action = (f64, f64);
    type Control = [f64; 2];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        Profile::new("hovercraft", TIME_STEP, RADIUS, 1.5)
    }
    // The equations of motion. For a physics engine, implement `Simulator` instead.
    fn simulator(&self, start: &State, &ModelError { mass_scale, wind, .. }: &ModelError) -> Stepper<Self> {
        let step = move |state: &mut State, [thrust, torque]: [f64; 2]| {
            let force = ahead(state) * thrust - (state.velocity - wind.xy()) * DRAG;
            state.velocity += force * TIME_STEP / (MASS * mass_scale);
            state.yaw_rate += torque * TIME_STEP / (INERTIA * mass_scale);
            state.position += state.velocity * TIME_STEP;
            state.heading = wrap_angle(state.heading + state.yaw_rate * TIME_STEP);
        };
        Stepper::<Self>::new(*start, step, move |state, impulse| state.velocity += impulse.xy() / (MASS * mass_scale))
    }
    fn signals(&self) -> Vec<Signal> {
        vec![
            Signal::position("x", 0),
            Signal::position("y", 1),
            Signal::heading("heading").weighted(0.2).subdivided(),
            Signal::new("vx", Unit::MetresPerSecond, -2.0, 2.0).weighted(0.1),
            Signal::new("vy", Unit::MetresPerSecond, -2.0, 2.0).weighted(0.1),
            Signal::new("yaw_rate", Unit::RadiansPerSecond, -2.0, 2.0),
            Signal::limited("thrust", Unit::Newtons, -MAX_THRUST, MAX_THRUST),
            Signal::limited("torque", Unit::NewtonMetres, -MAX_TORQUE, MAX_TORQUE),
        ]
    }
    fn values(&self, &State { position, heading, velocity, yaw_rate }: &State, values: &mut [f64]) {
        values[..6].copy_from_slice(&[position.x, position.y, heading, velocity.x, velocity.y, yaw_rate]);
    }
    fn state(&self, v: &[f64]) -> State {
        State { position: Vec2::new(v[0], v[1]), heading: v[2], velocity: Vec2::new(v[3], v[4]), yaw_rate: v[5] }
    }
    fn sample_action(&self, _: &State, _: Actions, random: &mut Random) -> (f64, f64) {
        (random.between(-0.3, 1.0) * MAX_THRUST, random.within(2.0))
    }
    fn control(&self, state: &State, &(thrust, yaw_rate): &(f64, f64)) -> [f64; 2] {
        let torque = self.k_yaw * (yaw_rate - state.yaw_rate);
        [thrust.clamp(-MAX_THRUST, MAX_THRUST), torque.clamp(-MAX_TORQUE, MAX_TORQUE)]
    }

    // The contingency: reverse the fan against the motion, and let drag end the sideways slide.
    fn begin_contingency(&self, _: &State) {}
    fn contingency(&self, (): &mut (), state: &State) -> (f64, f64) {
        // A higher gain would overshoot within one step, and `settled` would not hold.
        (-self.k_brake.min(MASS / TIME_STEP / 2.0) * state.velocity.dot(&ahead(state)), 0.0)
    }
    fn settled(&self, (): &(), state: &State, room: &mut Vec<Part>) -> bool {
        let coasting = state.velocity.norm() * MASS / DRAG;
        room.push(Part::cylinder(state.position, RADIUS + coasting, (0.0, 0.3)));
        coasting < 0.05
    }

    fn position(&self, state: &State) -> Vec3 {
        state.position.push(0.15)
    }
    fn speed(&self, state: &State) -> f64 {
        state.velocity.norm()
    }
    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.push(Part::cylinder(state.position, RADIUS, (0.0, 0.3)));
    }
    fn solids(&self) -> Vec<Solid> {
        let fan = Solid::new(0, Shape::Cylinder { radius: 0.13, length: 0.06 }, 0x23272f).along(0).at(-0.2, 0.0, 0.02);
        vec![Solid::new(0, Shape::Cylinder { radius: RADIUS, length: 0.12 }, 0xf2711c).at(0.0, 0.0, -0.09), fan]
    }
    fn poses(&self, state: &State) -> Vec<Pose> {
        vec![Pose::new(self.position(state), Vec3::z() * state.heading)]
    }
    fn capabilities(&self) -> Capabilities {
        Capabilities::new().gains(GAINS, &[self.k_yaw, self.k_brake], |k| Self { k_yaw: k[0], k_brake: k[1] })
    }
}

fn main() -> Result<(), kinobox::Error> {
    let run = std::env::args_os().nth(1).map_or(Run::new(), |folder| Run::new().out(folder));
    let summary = World::with_robot("hovercraft", WORLD, HOVERCRAFT, START)?.run(&run)?;
    println!("{} after {:.1} s", summary.outcome, summary.mission_s);
    Ok(())
}
