//! An arm of three links reaches round a post. It declares its joints, and has no steering of its own.

use kinobox::{Actions, Capabilities, Joints, ModelError, Part, Profile, Random, Robot, Run};
use kinobox::{Signal, Stepper, Unit, Vec3, Violation, World};

pub const WORLD: &str = "World(format: 1, bounds: (x: (-1, 1), y: (-1, 1)), time_limit: 30,
    goal: Reach(x: 0.55, y: -0.3, radius: 0.02), obstacles: [Cylinder(center: (0.45, 0.1), radius: 0.08)])";
pub const UPRIGHT: [f64; 6] = [1.5, 0.0, 0.0, 0.0, 0.0, 0.0];
const JOINTS: [(&str, &str); 3] = [("shoulder", "shoulder_rate"), ("elbow", "elbow_rate"), ("wrist", "wrist_rate")];
const LINK: f64 = 0.25;
const RADIUS: f64 = 0.02;
/// In radians either way, which keeps the links off each other.
const RANGE: f64 = 2.0;
const DT: f64 = 0.01;
/// Of the loop on each joint's rate, in 1/s.
const GAIN: f64 = 10.0;

/// The top speed of its joints, in rad/s.
pub struct Arm(pub f64);

/// The base, and the end of each link.
fn points(state: &[f64; 6]) -> [Vec3; 4] {
    let (mut points, mut angle) = ([Vec3::new(0.0, 0.0, 0.1); 4], 0.0);
    for link in 0..3 {
        angle += state[link];
        points[link + 1] = points[link] + Vec3::new(angle.cos(), angle.sin(), 0.0) * LINK;
    }
    points
}

impl Robot for Arm {
    /// Three angles, then their rates.
    type State = [f64; 6];
    /// The rates that are asked for.
    type Action = [f64; 3];
    type Control = [f64; 3];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        Profile::new("arm", DT, RADIUS, self.0 * LINK)
    }
    fn simulator(&self, start: &[f64; 6], error: &ModelError) -> Stepper<Self> {
        let inertia = error.mass_scale;
        let step = move |state: &mut [f64; 6], torques: [f64; 3]| {
            for joint in 0..3 {
                state[joint + 3] += torques[joint] / inertia * DT;
                state[joint] += state[joint + 3] * DT;
            }
        };
        Stepper::<Self>::new(*start, step, |_, _| {})
    }
    fn signals(&self) -> Vec<Signal> {
        let angles = JOINTS.map(|(name, _)| Signal::limited(name, Unit::Radians, -RANGE, RANGE).subdivided());
        let rates = JOINTS.map(|(_, name)| Signal::limited(name, Unit::RadiansPerSecond, -self.0, self.0));
        let torques =
            ["torque_1", "torque_2", "torque_3"].map(|name| Signal::new(name, Unit::NewtonMetres, -40.0, 40.0));
        [angles, rates, torques].concat()
    }
    fn values(&self, state: &[f64; 6], values: &mut [f64]) {
        values[..6].copy_from_slice(state);
    }
    fn state(&self, values: &[f64]) -> [f64; 6] {
        std::array::from_fn(|i| values[i])
    }
    fn sample_action(&self, _: &[f64; 6], _: Actions, random: &mut Random) -> [f64; 3] {
        [(); 3].map(|()| random.within(self.0))
    }
    fn control(&self, state: &[f64; 6], rates: &[f64; 3]) -> [f64; 3] {
        std::array::from_fn(|joint| GAIN * (rates[joint].clamp(-self.0, self.0) - state[joint + 3]))
    }
    fn position(&self, state: &[f64; 6]) -> Vec3 {
        points(state)[3]
    }
    /// An upper bound.
    fn speed(&self, state: &[f64; 6]) -> f64 {
        LINK * (3.0 * state[3].abs() + 2.0 * state[4].abs() + state[5].abs())
    }
    fn outline(&self, state: &[f64; 6], parts: &mut Vec<Part>) {
        parts.extend(points(state).windows(2).map(|ends| Part::capsule(ends[0], ends[1], RADIUS)));
    }
    fn violation(&self, state: &[f64; 6]) -> Option<Violation> {
        state[..3].iter().any(|angle| angle.abs() > RANGE).then_some(Violation::Limit("has a joint past its limit"))
    }
    fn begin_contingency(&self, _: &[f64; 6]) {}
    fn contingency(&self, (): &mut (), _: &[f64; 6]) -> [f64; 3] {
        [0.0; 3]
    }
    fn settled(&self, (): &(), state: &[f64; 6], room: &mut Vec<Part>) -> bool {
        let (creep, mut parts) = (self.speed(state) / GAIN, Vec::new());
        let still = creep < 1e-4 && state[..3].iter().all(|angle| angle.abs() + creep / LINK < RANGE);
        self.outline(state, &mut parts);
        room.extend(parts.into_iter().filter(|_| still).map(|part| part.grown(creep)));
        still
    }
    fn capabilities(&self) -> Capabilities {
        Capabilities::new().joints(Joints::new(self, &JOINTS, |rates| [rates[0], rates[1], rates[2]]))
    }
}

fn main() -> Result<(), kinobox::Error> {
    let summary = World::with_robot("arm", WORLD, Arm(1.0), UPRIGHT)?.run(&Run::new())?;
    println!("{} after {:.1} s", summary.outcome, summary.mission_s);
    Ok(())
}
