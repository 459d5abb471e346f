use super::*;
use crate::robots::Simulator;
use crate::robots::adapter::Preview;
use crate::world::gains::built_in;

fn default_segway() -> Segway {
    Segway::new(Build::default(), 0.0, &built_in(GAINS))
}

fn simulation(segway: &Segway, start: State) -> SegwaySimulator {
    segway.simulator(&start, &ModelError::default())
}

#[test]
fn with_no_torque_it_falls() {
    let segway = default_segway();
    let fell = |state: &State| matches!(segway.violation(state), Some(Violation::Fell(_)));
    let mut simulator = simulation(&segway, State { tilt: 0.001, ..State::default() });
    assert!((0..200).any(|_| {
        simulator.step(&[0.0; 2]);
        fell(&simulator.state())
    }));
}

/// Written out apart from `Pendulum`, for the default segway.
fn no_slip_rates([_, _, heading, tilt, speed, yaw_rate, tilt_rate]: [f64; 7], [left, right]: [f64; 2]) -> [f64; 7] {
    let (mass, moment, pitch, swing, yaw) = (39.0, 13.5, 9.075, 8.575, 1.7696);
    let ((sin, cos), drive) = (tilt.sin_cos(), left + right);
    let inertia = nalgebra::Matrix2::new(mass, moment * cos, moment * cos, pitch);
    let forces = Vec2::new(
        drive / 0.2 + moment * sin * (tilt_rate.powi(2) + yaw_rate.powi(2)),
        sin * (moment * 9.81 + swing * cos * yaw_rate.powi(2)) - drive,
    );
    let planar = inertia.try_inverse().unwrap() * forces;
    let turning = 1.4 * (right - left) - sin * yaw_rate * (moment * speed + 2.0 * swing * cos * tilt_rate);
    [
        speed * heading.cos(),
        speed * heading.sin(),
        yaw_rate,
        tilt_rate,
        planar.x,
        turning / (yaw + swing * sin * sin),
        planar.y,
    ]
}

#[test]
fn rapier_and_the_preview_agree_with_the_no_slip_model() {
    let segway = default_segway();
    let (mut simulator, mut previewed, mut model) = (simulation(&segway, State::default()), State::default(), [0.0; 7]);
    for step in 0..800 {
        let (tilt, yaw_rate) =
            [(0.15, 0.0), (0.1, 0.0), (0.0, 0.8), (0.0, 0.8), (0.0, -0.5), (0.0, 0.0), (-0.2, 0.0), (0.0, 0.0)]
                [step / 100];
        let action = Action::SetPoints { tilt, yaw_rate };
        simulator.step(&segway.control(&simulator.state(), &action));
        previewed = segway.preview(&previewed, &action, 1).unwrap();
        let [x, y, heading, tilt, speed, yaw_rate, tilt_rate] = model;
        let torques = segway.control(&segway.state(&[x, y, heading, tilt, 0.0, speed, yaw_rate, tilt_rate]), &action);
        for _ in 0..20 {
            let rates = no_slip_rates(model, torques);
            model = std::array::from_fn(|i| model[i] + rates[i] * segway.build.time_step / 20.0);
        }
        for state in [simulator.state(), previewed] {
            assert!(
                (state.position - Vec2::new(model[0], model[1])).norm() < 0.05,
                "step {step}: {state:?} against {model:?}"
            );
            assert!(
                (state.tilt - model[3]).abs() < 0.005 && (state.speed - model[4]).abs() < 0.03,
                "step {step}: {state:?} against {model:?}"
            );
        }
    }
    assert!(simulator.state().position.norm() > 6.0);
}

fn with_motors(no_load_speed: Option<f64>, motor_lag: Option<f64>) -> Segway {
    Segway::new(Build { no_load_speed, motor_lag, ..Build::default() }, 0.0, &built_in(GAINS))
}

#[test]
fn torque_follows_its_command_with_the_lag_and_stays_under_the_curve() {
    let mut simulator = simulation(&with_motors(None, Some(0.05)), State::default());
    (0..5).for_each(|_| simulator.step(&[10.0, -4.0]));
    let risen = 1.0 - (-1_f64).exp();
    assert!((Vec2::from(simulator.state().delivered) - Vec2::new(10.0, -4.0) * risen).norm() < 1e-9);

    // At 3 m/s the wheels turn at three quarters of the no-load speed.
    let rolling = State { speed: 3.0, ..State::default() };
    for (command, delivered) in [(40.0, 10.0), (5.0, 5.0), (-40.0, -40.0)] {
        let [limited, ideal] = [(Some(20.0), command), (None, delivered)].map(|(no_load_speed, torque)| {
            let mut simulator = simulation(&with_motors(no_load_speed, None), rolling);
            simulator.step(&[torque; 2]);
            simulator.state().tilt_rate
        });
        assert!((limited / ideal - 1.0).abs() < 1e-4, "{command}: {limited} against {ideal}");
    }
}

#[test]
fn the_preview_knows_the_motors_and_small_motions_do_not_show_the_lag() {
    let (real, ideal) = (with_motors(Some(20.0), Some(0.1)), default_segway());
    let flown = |segway: &Segway, start: State, action: &Action| {
        let mut simulator = simulation(segway, start);
        (0..15).for_each(|_| simulator.step(&segway.control(&simulator.state(), action)));
        simulator.state()
    };
    let (start, hard) = (State { speed: 1.5, ..State::default() }, Action::SetPoints { tilt: -0.3, yaw_rate: 1.0 });
    let off =
        |segway: &Segway| (segway.preview(&start, &hard, 15).unwrap().tilt - flown(&real, start, &hard).tilt).abs();
    assert!(off(&real) < 0.005 && off(&ideal) > 10.0 * off(&real), "{} and {}", off(&real), off(&ideal));

    let gentle = Action::SetPoints { tilt: 0.01, yaw_rate: 0.02 };
    let [real, ideal] = [real, ideal].map(|segway| flown(&segway, State::default(), &gentle).tilt);
    assert!((real - ideal).abs() < 1e-6 && ideal > 0.003, "{real} against {ideal}");
}

#[test]
fn a_snapshot_taken_while_the_wheels_slip_restores_exactly() {
    [default_segway(), with_motors(Some(40.0), Some(0.01))].into_iter().for_each(restores_while_slipping);
}

fn restores_while_slipping(mut segway: Segway) {
    segway.build.friction = 0.4;
    let (mut original, mut other) =
        (simulation(&segway, State::default()), simulation(&segway, State { speed: 2.0, ..State::default() }));
    (0..5).for_each(|_| original.step(&[40.0, -40.0]));
    let saved = original.save();
    let wheel = saved.0.motions[1];
    let slip = wheel.velocity + wheel.spin.cross(rapier3d::prelude::Vector::NEG_Z * 0.2);
    assert!(slip.length() > 0.3, "the wheel slips at only {slip}");
    (0..30).for_each(|_| other.step(&[-5.0, 9.0]));
    other.restore(&saved);
    for _ in 0..200 {
        let control = segway.control(&original.state(), &Action::SetPoints { tilt: 0.1, yaw_rate: 0.0 });
        original.step(&control);
        other.step(&control);
        assert_eq!(original.save(), other.save());
    }
}

#[test]
fn the_derived_defaults_give_the_default_robot_exactly() {
    let Build { body_inertia, wheel_inertia, base_size, wheel_mass, wheel_width, max_torque, .. } = Build::default();
    assert_eq!((body_inertia, wheel_inertia, base_size), ([3.5, 3.0, 1.0], [0.06, 0.032], [0.4, 0.5, 0.2]));
    assert_eq!((wheel_mass, wheel_width, max_torque), (3.0, 0.06, 40.0));
}

#[test]
fn the_outline_holds_the_rolled_mast_and_travel_bounds_its_move() {
    let (segway, random) = (default_segway(), &mut Random::new(1));
    let outline = |state: &State| {
        let mut parts = Vec::new();
        segway.outline(state, &mut parts);
        parts
    };
    for _ in 0..200 {
        let [heading, tilt, roll] = [3.0, 0.4, 0.3].map(|most| random.within(most));
        let state = State { heading, tilt, roll, ..State::default() };
        let top = segway.poses(&state)[0] * nalgebra::Point3::new(0.0, 0.0, 1.3);
        assert!((outline(&state)[2].core()[1] - top.coords.xy()).norm() < 1e-4);
        let later = State { roll: roll + random.within(0.01), ..state };
        let mut moves = outline(&state).into_iter().zip(outline(&later)).map(|(from, to)| from.travel_to(&to));
        assert!(moves.all(|moved| moved <= segway.travel(&state, &later)));
    }
}
