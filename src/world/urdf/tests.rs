use crate::robots::{ModelError, Placed, State};
use crate::world::World;

/// The reference is MuJoCo 4.2 on the same file, by RK4 with a step of 0.1 ms.
#[test]
fn an_arm_falls_as_it_does_in_mujoco() {
    const EVERY_TENTH_OF_A_SECOND: [[f64; 5]; 2] =
        [[0.4449, 0.536, 0.6885, -0.6881, 0.8223], [0.5659, 0.6851, 0.8583, -1.3913, 1.0167]];
    let folder = tempfile::tempdir().unwrap();
    let with_fixed_fingers = include_str!("../../../worlds/robots/arm.urdf").replace("prismatic", "fixed");
    std::fs::write(folder.path().join("arm.urdf"), with_fixed_fingers).unwrap();
    let world = r#"World(format: 1, bounds: (x: (-2, 2), y: (-2, 2)), goal: Joints(positions: {"turn": 1}),
        robot: Urdf(path: "arm.urdf", kind: Arm, time_step: 0.0005))"#;
    let Placed { robot, start, .. } =
        World::parse(folder.path().join("fall.ron"), world).unwrap().scenario.placed.clone();
    let (first, mut start) = (robot.column_of("turn").unwrap(), State::new(&start.values));
    start.values[first..].copy_from_slice(&[0.3, 0.5, 0.6, -0.4, 0.7, 1.5, 0.0, 0.0, 0.0, 1.0]);
    let mut simulator = robot.simulator(&start, &ModelError::default());
    for expected in EVERY_TENTH_OF_A_SECOND {
        (0..200).for_each(|_| simulator.step(&robot.idle()));
        let found = &simulator.state().values[first..first + 5];
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.004), "{found:?}");
    }
}
