use super::*;
use crate::robots::Simulator;
use crate::world::gains::built_in;

/// The states of 160 s of the contingency, and when it was first on its cycle.
fn hold_from(velocity: Vec3, wind: Vec3) -> (Vec<State>, Option<f64>) {
    let mut blimp = Blimp::new(Build::default(), &built_in(GAINS));
    blimp.controller.conditions.wind = wind;
    let start = State { velocity, ..State::default() };
    let mut simulator = blimp.simulator(&start, &ModelError { wind, ..ModelError::default() });
    let (mut hold, mut states, mut settled) = (blimp.begin_contingency(&start), Vec::new(), None);
    for step in 0..8000 {
        let state = simulator.state();
        settled = settled
            .or(blimp.settled(&hold, &state, &mut Vec::new()).then_some(f64::from(step) * blimp.build.time_step));
        simulator.step(&blimp.control(&state, &blimp.contingency(&mut hold, &state)));
        states.push(state);
    }
    (states, settled)
}

#[test]
fn from_a_drift_in_any_direction_it_settles_on_its_cycle() {
    for (turn, rise) in (0..24).flat_map(|turn| [-1.57_f64, -0.6, 0.0, 0.9].map(|rise| (turn, rise))) {
        let velocity = (direction(f64::from(turn * 15).to_radians()) * rise.cos()).push(rise.sin());
        let (states, settled) = hold_from(velocity, Vec3::zeros());
        assert!(settled.is_some_and(|time| time < 40.0), "{velocity:?} settles at {settled:?}");
        let later = &states[2000..];
        let center = later.iter().map(|state| state.position).sum::<Vec3>() / later.len() as f64;
        let farthest = later.iter().map(|state| (state.position - center).norm()).fold(0.0, f64::max);
        assert!((0.09..1.0).contains(&farthest), "{velocity:?} swings by {farthest}");
        assert!(later.iter().all(|state| (state.position.z - center.z).abs() < 0.05));
    }
}

#[test]
fn in_any_wind_that_it_can_beat_it_comes_back_to_its_place_and_stays() {
    for (turn, speed) in (0..8).flat_map(|turn| [0.02, 0.1, 0.6, 2.0].map(|speed| (turn, speed))) {
        let (states, settled) = hold_from(Vec3::zeros(), (direction(f64::from(turn) * 0.4) * speed).push(0.2 * speed));
        let off = |states: &[State]| states.iter().map(|state| state.position.norm()).fold(0.0, f64::max);
        let (most, last) = (off(&states), off(&states[6000..]));
        assert!(
            settled.is_some() && most < 2.0 * speed && last < 0.02,
            "turn {turn} at {speed}: {most} m, then {last} m"
        );
    }
}
