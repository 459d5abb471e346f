//! The gains of each kind. They are multiples of a *natural rate* that is worked out from the file, and the controllers
//! allow for the masses, so one set suits robots of any size.

use crate::robots::{Gain, GainTable};

const UNIT: &str = "natural rates";

pub const ARM: GainTable = GainTable {
    robot: "arm",
    file_kind: "ArmGains",
    gains: &[
        Gain::new("k_position", UNIT, "joint speed per distance from the plan or the held pose", (0.2, 8.0)),
        Gain::new("k_speed", UNIT, "joint acceleration per speed error", (2.0, 18.0)),
    ],
    built_in: include_str!("../../../controllers/arm.ron"),
    example_world: "urdf_arm",
};

const POSITION: Gain = Gain::new("k_position", UNIT, "speed per distance from the plan or the held place", (0.05, 1.5));
const SPEED: Gain = Gain::new("k_speed", UNIT, "acceleration per speed error", (0.2, 5.0));
const HEADING: Gain = Gain::new("k_heading", UNIT, "yaw rate per heading error", (0.2, 3.0));
const YAW_RATE: Gain = Gain::new("k_yaw_rate", UNIT, "yaw acceleration per yaw-rate error", (1.0, 10.0));
const LEANING: &[Gain] = &[
    POSITION,
    SPEED,
    HEADING,
    YAW_RATE,
    Gain::new("k_tilt", UNIT, "tilt rate per tilt error", (0.5, 4.0)),
    Gain::new("k_tilt_rate", UNIT, "tilt acceleration per tilt-rate error", (1.5, 10.0)),
];

pub const ROVER: GainTable = GainTable {
    robot: "rover",
    file_kind: "RoverGains",
    gains: &[POSITION, SPEED, HEADING, YAW_RATE],
    built_in: include_str!("../../../controllers/rover.ron"),
    example_world: "urdf_rover",
};

pub const BALANCER: GainTable = GainTable {
    robot: "balancer",
    file_kind: "BalancerGains",
    gains: LEANING,
    built_in: include_str!("../../../controllers/balancer.ron"),
    example_world: "urdf_balancer",
};

pub const MULTIROTOR: GainTable = GainTable {
    robot: "multirotor",
    file_kind: "MultirotorGains",
    gains: LEANING,
    built_in: include_str!("../../../controllers/multirotor.ron"),
    example_world: "urdf_multirotor",
};
