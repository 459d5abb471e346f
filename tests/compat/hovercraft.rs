//! A robot of your own: a hovercraft that slides freely, pushed by one fan and turned by a rudder.
//! Run it with `cargo run --release --example hovercraft -- runs/hovercraft`.

use kinobox::{Actions, ModelError, Part, Pose, Profile, Random, Robot, Run, Shape, Signal, Simulator, Solid};
use kinobox::{Unit, Vec2, Vec3, World, wrap_angle};

const WORLD: &str = "World(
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

struct Hovercraft;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct State {
    position: Vec2,
    heading: f64,
    velocity: Vec2,
    yaw_rate: f64,
}

/// The equations of motion. A physics engine would do as well, if it can be restored exactly.
struct Slide(State, ModelError);

impl Simulator<Hovercraft> for Slide {
    type Snapshot = State;

    fn step(&mut self, &[thrust, torque]: &[f64; 2]) {
        let Self(state, error) = self;
        let force = ahead(state) * thrust - (state.velocity - error.wind.xy()) * DRAG;
        state.velocity += force * TIME_STEP / (MASS * error.mass_scale);
        state.yaw_rate += torque * TIME_STEP / (INERTIA * error.mass_scale);
        state.position += state.velocity * TIME_STEP;
        state.heading = wrap_angle(state.heading + state.yaw_rate * TIME_STEP);
    }
    fn state(&self) -> State {
        self.0
    }
    fn save(&self) -> State {
        self.0
    }
    fn restore(&mut self, snapshot: &State) {
        self.0 = *snapshot;
    }
    fn push(&mut self, impulse: Vec3) {
        self.0.velocity += impulse.xy() / (MASS * self.1.mass_scale);
    }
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
    type Simulator = Slide;

    fn profile(&self) -> Profile {
        Profile::new("hovercraft", TIME_STEP, RADIUS, 1.5)
    }
    fn simulator(&self, start: &State, error: &ModelError) -> Slide {
        Slide(*start, *error)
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
        [thrust.clamp(-MAX_THRUST, MAX_THRUST), (3.0 * (yaw_rate - state.yaw_rate)).clamp(-MAX_TORQUE, MAX_TORQUE)]
    }

    // The contingency: reverse the fan against the motion, and let drag end the sideways slide.
    fn begin_contingency(&self, _: &State) {}
    fn contingency(&self, (): &mut (), state: &State) -> (f64, f64) {
        (-20.0 * state.velocity.dot(&ahead(state)), 0.0)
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
}

fn world() -> Result<World, kinobox::Error> {
    World::with_robot("hovercraft", WORLD, Hovercraft, State { position: Vec2::new(2.0, 2.0), ..State::default() })
}

fn main() {
    let run = std::env::args_os().nth(1).map_or(Run::new(), |folder| Run::new().out(folder));
    match world().and_then(|world| world.run(&run)) {
        Ok(summary) => println!("{} after {:.1} s", summary.outcome, summary.mission_s),
        Err(error) => eprintln!("{error}"),
    }
}

#[test]
fn the_hovercraft_reaches_its_goal() {
    for planner in [kinobox::PlannerKind::Pdst, kinobox::PlannerKind::Rrt] {
        assert_eq!(world().unwrap().run(&Run::new().planner(planner)).unwrap().outcome, kinobox::Outcome::Reached);
    }
}
