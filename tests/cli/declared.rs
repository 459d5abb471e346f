//! Robots of a user's own that declare their joints or their wheels.

use crate::arm::{Arm, UPRIGHT, WORLD};
use kinobox::{Actions, Capabilities, Goal, Joints, Loader, ModelError, Outcome, Part, Profile, Random, Robot, Run};
use kinobox::{Signal, Stepper, Unit, Vec2, Vec3, Wheels, World, wrap_angle};

#[track_caller]
fn assert_steered(world: &World, seconds: f64) {
    for seed in 1..=5 {
        let summary = world.run(&Run::new().seed(seed)).unwrap();
        assert_eq!((summary.outcome, summary.steps_past_limits), (Outcome::Reached, 0), "{summary:?}");
        assert!(summary.mission_s < seconds && summary.work.preview_steps > 0, "{summary:?}");
    }
}

#[test]
fn an_arm_folds_to_pass_a_post_whatever_its_speed() {
    for (speed, seconds) in [(0.3, 27.0), (1.0, 10.0), (3.0, 8.0)] {
        assert_steered(&World::with_robot("arm", WORLD, Arm(speed), UPRIGHT).unwrap(), seconds);
    }
}

#[test]
#[should_panic(expected = "`elbow_speed` is not one of the signals")]
fn a_joint_that_is_no_signal_is_named() {
    Joints::new(&Arm(1.0), &[("elbow", "elbow_speed")], |_| [0.0; 3]);
}

/// A toy car, 0.4 m long, whose speed and steering lag behind what is asked for.
struct Buggy;

const DT: f64 = 0.02;
const WHEELBASE: f64 = 0.3;
/// In 1/s.
const GAIN: f64 = 8.0;

impl Robot for Buggy {
    type State = [f64; 5];
    type Action = [f64; 2];
    type Control = [f64; 2];
    type Contingency = ();
    type Simulator = Stepper<Self>;

    fn profile(&self) -> Profile {
        Profile::new("buggy", DT, 0.05, 0.8)
    }
    fn simulator(&self, start: &[f64; 5], _: &ModelError) -> Stepper<Self> {
        let step = |state: &mut [f64; 5], [accel, steer_rate]: [f64; 2]| {
            let [x, y, heading, speed, steer] = *state;
            let (run, turned) = (speed * DT, wrap_angle(heading + speed * DT * steer.tan() / WHEELBASE));
            *state =
                [x + run * heading.cos(), y + run * heading.sin(), turned, speed + accel * DT, steer + steer_rate * DT];
        };
        Stepper::<Self>::new(*start, step, |_, _| {})
    }
    fn signals(&self) -> Vec<Signal> {
        vec![
            Signal::position("x", 0),
            Signal::position("y", 1),
            Signal::heading("heading"),
            Signal::limited("speed", Unit::MetresPerSecond, -0.5, 0.8),
            Signal::limited("steer", Unit::Radians, -0.6, 0.6),
            Signal::new("accel", Unit::MetresPerSecondSquared, -10.0, 10.0),
            Signal::new("steer_rate", Unit::RadiansPerSecond, -10.0, 10.0),
        ]
    }
    fn values(&self, state: &[f64; 5], values: &mut [f64]) {
        values[..5].copy_from_slice(state);
    }
    fn state(&self, values: &[f64]) -> [f64; 5] {
        std::array::from_fn(|i| values[i])
    }
    fn sample_action(&self, _: &[f64; 5], _: Actions, random: &mut Random) -> [f64; 2] {
        [random.between(-0.5, 0.8), random.within(0.6)]
    }
    fn control(&self, state: &[f64; 5], [speed, steer]: &[f64; 2]) -> [f64; 2] {
        [GAIN * (speed - state[3]), GAIN * (steer - state[4])]
    }
    fn position(&self, state: &[f64; 5]) -> Vec3 {
        Vec3::new(state[0], state[1], 0.05)
    }
    fn speed(&self, state: &[f64; 5]) -> f64 {
        state[3].abs()
    }
    fn outline(&self, &[x, y, heading, ..]: &[f64; 5], parts: &mut Vec<Part>) {
        let center = Vec2::new(x, y) + Vec2::new(heading.cos(), heading.sin()) * WHEELBASE / 2.0;
        parts.push(Part::block(center, heading, 0.4, 0.2, (0.0, 0.1)));
    }
    fn in_goal(&self, state: &[f64; 5], goal: &Goal) -> bool {
        let faces = |(heading, tolerance): (f64, f64)| wrap_angle(state[2] - heading).abs() < tolerance;
        goal.admits(self.position(state), state[3]) && goal.heading.is_none_or(faces)
    }
    fn begin_contingency(&self, _: &[f64; 5]) {}
    fn contingency(&self, (): &mut (), state: &[f64; 5]) -> [f64; 2] {
        [0.0, state[4]]
    }
    fn settled(&self, (): &(), state: &[f64; 5], room: &mut Vec<Part>) -> bool {
        let (still, mut parts) = (state[3].abs() < 1e-3, Vec::new());
        self.outline(state, &mut parts);
        room.extend(still.then(|| parts[0].grown(1e-3)));
        still
    }
    fn capabilities(&self) -> Capabilities {
        let wheels = Wheels::new(self, ["speed", "steer"], |speed, steer| [speed, steer]);
        Capabilities::new().wheels(wheels.wheelbase(WHEELBASE))
    }
}

#[test]
fn a_car_turns_round_in_a_dead_end_and_backs_into_a_bay() {
    let text = "World(format: 1, bounds: (x: (0, 4), y: (0, 1.3)), time_limit: 60,
        goal: Pose(x: 1, y: 0.12, heading_deg: 90, radius: 0.04, tolerance_deg: 6),
        obstacles: [Box(center: (0.4, 0.25), size: (0.8, 0.5)), Box(center: (2.6, 0.25), size: (2.8, 0.5))])";
    let loader = Loader::new().robot(Buggy, [3.0, 0.9, 0.0, 0.0, 0.0]).unwrap();
    assert_steered(&loader.parse("bay", text).unwrap(), 20.0);
}
