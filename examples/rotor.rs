//! A planar rotor flies over a wall. It names its resting state, and has no contingency of its own.

use kinobox::{
    Actions, Capabilities, ModelError, Part, Profile, Random, Robot, Run, Signal, Stepper, Unit, Vec3, World,
};

pub const WORLD: &str = "World(format: 1, bounds: (x: (0, 10), y: (-1, 1), z: (0, 4)),
    goal: Reach(x: 9, y: 0, z: 1, radius: 0.5), obstacles: [Box(center: (5, 0), size: (0.4, 2), z: (0, 2))])";
pub const HOVERING: [f64; 6] = [1.0, 1.0, 0.0, 0.0, 0.0, 0.0];
const DT: f64 = 0.02;

/// Its mass, in kg. Its rotors are 0.2 m either side of the centre, and its radius of gyration is 0.14 m.
pub struct Rotor(pub f64);

impl Robot for Rotor {
    type State = [f64; 6];
    /// A tilt and a vertical speed.
    type Action = [f64; 2];
    type Control = [f64; 2];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        let mut profile = Profile::new("rotor", DT, 0.25, 2.0);
        profile.flies = true;
        profile
    }
    fn simulator(&self, start: &[f64; 6], error: &ModelError) -> Stepper<Self> {
        let mass = self.0 * error.mass_scale;
        let step = move |s: &mut [f64; 6], [rear, front]: [f64; 2]| {
            let (lift, spin) = ((rear + front) / mass, 10.0 * (rear - front) / mass);
            for (i, acceleration) in [lift * s[2].sin(), lift * s[2].cos() - 9.81, spin].into_iter().enumerate() {
                s[i + 3] += acceleration * DT;
                s[i] += s[i + 3] * DT;
            }
        };
        Stepper::<Self>::new(*start, step, move |s, push| (s[3], s[4]) = (s[3] + push.x / mass, s[4] + push.z / mass))
    }
    fn signals(&self) -> Vec<Signal> {
        let [x, z] = [Signal::position("x", 0), Signal::position("z", 2)];
        let [vx, vz] = ["vx", "vz"].map(|name| Signal::new(name, Unit::MetresPerSecond, -3.0, 3.0));
        let [rear, front] = ["rear", "front"].map(|name| Signal::limited(name, Unit::Newtons, 0.0, 8.0));
        let tilt = Signal::new("tilt", Unit::Radians, -0.6, 0.6);
        vec![x, z, tilt, vx, vz, Signal::new("tilt_rate", Unit::RadiansPerSecond, -6.0, 6.0), rear, front]
    }
    fn values(&self, state: &[f64; 6], values: &mut [f64]) {
        values[..6].copy_from_slice(state);
    }
    fn state(&self, values: &[f64]) -> [f64; 6] {
        std::array::from_fn(|i| values[i])
    }
    fn sample_action(&self, _: &[f64; 6], _: Actions, random: &mut Random) -> [f64; 2] {
        [random.within(0.5), random.within(2.0)]
    }
    fn control(&self, s: &[f64; 6], [tilt, climb]: &[f64; 2]) -> [f64; 2] {
        let (lift, turn) = ((4.9 + 2.0 * (climb - s[4])) / s[2].cos(), 5.0 * (tilt - s[2]) - 0.9 * s[5]);
        [lift + turn, lift - turn].map(|thrust| (thrust * self.0).clamp(0.0, 8.0))
    }
    fn position(&self, state: &[f64; 6]) -> Vec3 {
        Vec3::new(state[0], 0.0, state[1])
    }
    fn speed(&self, state: &[f64; 6]) -> f64 {
        state[3].hypot(state[4])
    }
    fn outline(&self, state: &[f64; 6], parts: &mut Vec<Part>) {
        parts.push(Part::capsule(self.position(state), self.position(state), 0.25));
    }
    fn begin_contingency(&self, _: &[f64; 6]) {}
    fn capabilities(&self) -> Capabilities {
        Capabilities::new().resting_state(self, &HOVERING)
    }
}

fn main() -> Result<(), kinobox::Error> {
    let summary = World::with_robot("rotor", WORLD, Rotor(1.0), HOVERING)?.run(&Run::new())?;
    println!("{} after {:.1} s", summary.outcome, summary.mission_s);
    Ok(())
}
