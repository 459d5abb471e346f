//! Seeded worlds with a robot of a random build, under random gains.

use kinobox::Random;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Segway,
    Blimp,
    Manipulator,
}

/// A name, and the least and the most to draw for it.
type Range = (&'static str, f64, f64);

impl Kind {
    pub fn of(index: u64) -> Self {
        [Self::Segway, Self::Blimp, Self::Manipulator][index as usize % 3]
    }

    fn parameters(self) -> &'static [Range] {
        match self {
            Self::Segway => &[
                ("body_mass", 3.0, 150.0),
                ("wheel_radius", 0.06, 0.35),
                ("half_track", 0.12, 0.5),
                ("mast_length", 0.3, 2.0),
                ("friction", 0.3, 1.5),
                ("max_torque", 8.0, 120.0),
                ("max_speed", 0.7, 5.0),
                ("max_tilt_deg", 10.0, 35.0),
                ("max_roll_deg", 0.5, 8.0),
                ("time_step", 0.005, 0.02),
                ("no_load_speed", 10.0, 100.0),
                ("motor_lag", 0.005, 0.15),
            ],
            Self::Blimp => &[
                ("length", 0.8, 3.0),
                ("mass", 1.0, 8.0),
                ("drag", 0.15, 1.2),
                ("max_thrust", 0.4, 3.0),
                ("max_lift", 0.2, 2.0),
                ("max_yaw_torque", 0.1, 1.0),
            ],
            Self::Manipulator => &[
                ("segment_mass", 0.3, 10.0),
                ("segment_radius", 0.025, 0.05),
                ("max_finger_speed", 1.0, 5.0),
                ("time_step", 0.005, 0.015),
            ],
        }
    }

    /// These go far below what tuning would choose, as slow loops are the ones that creep.
    fn gains(self) -> &'static [Range] {
        match self {
            Self::Segway => &[
                ("k_q", 1.0, 100.0),
                ("k_qv", 2.0, 20.0),
                ("k_a", 30.0, 250.0),
                ("k_av", 8.0, 28.0),
                ("k_r", 1.0, 8.0),
                ("k_v", 8.0, 80.0),
                ("outer_period", 0.01, 0.1),
            ],
            Self::Blimp => &[
                ("k_surge", 0.2, 4.0),
                ("k_climb", 0.2, 4.0),
                ("k_heading", 0.2, 3.0),
                ("k_yaw_rate", 0.5, 6.0),
                ("k_along", 0.02, 2.0),
                ("k_height", 0.02, 2.0),
                ("amplitude", 0.1, 0.6),
                ("cycle_period", 12.0, 60.0),
            ],
            Self::Manipulator => {
                &[("k_arm", 3.0, 45.0), ("k_extension", 3.0, 45.0), ("k_finger", 3.0, 45.0), ("k_hold", 0.1, 15.0)]
            }
        }
    }

    /// The `robot` and `gains` fields. It starts at `[x, y]` with up to `haste` times a brisk speed.
    pub fn robot(self, place: [f64; 2], haste: f64, random: &mut Random) -> String {
        let (build, gains) = (some_of(self.parameters(), random), some_of(self.gains(), random));
        format!("{}, gains: ({gains})", self.built(build, place, haste, random))
    }

    fn built(self, mut build: String, [x, y]: [f64; 2], haste: f64, random: &mut Random) -> String {
        let (heading, [a, b, c]) = (random.within(180.0), [(); 3].map(|()| random.within(1.0)));
        let place = format!("x: {x}, y: {y}, heading_deg: {heading}");
        let (name, start) = match self {
            Self::Segway => ("Segway", format!("{place}, speed: {}, tilt_deg: {}", 2.0 * a * haste, 12.0 * b * haste)),
            Self::Blimp => {
                let [vx, vy, vz] = [0.5 * a, 0.5 * b, -0.1 * c].map(|speed| speed * haste);
                ("Blimp", format!("{place}, z: {}, velocity: ({vx}, {vy}, {vz})", 2.0 + c))
            }
            Self::Manipulator => {
                let [length, speed] = [random.between(0.4, 0.8), random.between(0.5, 3.0)];
                let varied = format!("segment_length: (0.6, {length}, 0.5), max_arm_speed: ({speed}, 1.5, {speed}), ");
                build.extend(random.chance(0.5).then_some(varied));
                build += "base: (0, 0), ";
                let (arm, reach) = (format!("{heading}, {}, {}", 150.0 * a, 150.0 * b), 0.3 * c.abs());
                ("Manipulator", format!("arm_deg: ({arm}), extension: (0, {reach}, 0.4)"))
            }
        };
        format!("robot: {name}({build}start: ({start}))")
    }

    /// Flaws from within the envelope of `docs/safety.md`.
    fn flaws(self, random: &mut Random) -> String {
        let (most_delay, most_noise, most_wind) = match self {
            Self::Segway => (0.05, 1.0, 0.0),
            Self::Blimp => (0.2, 1.0, 0.25),
            Self::Manipulator => (0.05, 0.2, 0.0),
        };
        // Half of the draws are at an end of their range.
        let mut within =
            |low: f64, high: f64| random.between(1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low).clamp(low, high);
        let (mass, delay, noise, wind) =
            (within(0.8, 1.25), within(0.0, most_delay), within(0.0, most_noise), within(0.0, most_wind));
        let ([position, angle, speed, rate], (sin, cos)) =
            ([0.01, 0.3, 0.03, 1.0].map(|most| most * noise), random.within(3.2).sin_cos());
        format!(
            "disturbance: (mass_scale: {mass}, delay: {delay}, wind: ({}, {}, 0),
                noise: (position: {position}, angle_deg: {angle}, speed: {speed}, rate_deg: {rate}))",
            wind * cos,
            wind * sin
        )
    }
}

/// Fields for some of `ranges`, each drawn evenly on a logarithmic scale. A quarter of the time there are none.
fn some_of(ranges: &[Range], random: &mut Random) -> String {
    let share = [0.0, 0.3, 0.5, 0.9][random.below(4)];
    let field = |&(name, least, most): &Range| {
        let value = random.between(least.ln(), most.ln()).exp();
        random.chance(share).then(|| format!("{name}: {value:.4}, "))
    };
    ranges.iter().filter_map(field).collect()
}

fn obstacle(random: &mut Random, size: f64) -> String {
    let (x, y, scale) = (random.within(size), random.within(size), size / 4.0);
    let low = random.between(0.0, 2.0);
    let z =
        if random.chance(0.3) { format!(", z: ({low}, {})", low + random.between(0.02, 2.0)) } else { String::new() };
    let mut length = || random.between(0.02, scale);
    let (a, b) = (length(), length());
    match random.below(4) {
        0 => format!("Cylinder(center: ({x}, {y}), radius: {}{z})", a / 2.0),
        1 => format!(
            "Polygon(points: [({x}, {y}), ({}, {y}), ({}, {}), ({x}, {})]{z})",
            x + a,
            x + a / 4.0,
            y + b / 4.0,
            y + b
        ),
        2 => format!("Box(center: ({x}, {y}), size: (0.02, {}), yaw_deg: {}{z})", 2.0 * a, random.within(180.0)),
        _ => format!("Box(center: ({x}, {y}), size: ({a}, {b}), yaw_deg: {}{z})", random.within(180.0)),
    }
}

fn mover(random: &mut Random, size: f64) -> String {
    let [radius, speed] = [random.between(0.02, 0.08) * size, random.between(0.1, 1.5)];
    let [a, b, c, d] = [(); 4].map(|()| random.within(0.9 * size));
    let predictable = random.chance(0.6);
    format!("(radius: {radius}, height: 4, speed: {speed}, predictable: {predictable}, path: [({a}, {b}), ({c}, {d})])")
}

/// The fields that make a cluttered room, and the place in it to start from.
fn room(kind: Kind, random: &mut Random) -> (String, [f64; 2]) {
    let size = [5.0, 6.0, 2.8][kind as usize];
    let [x, y, goal_x, goal_y] = [(); 4].map(|()| random.within(size));
    let goal = match kind {
        Kind::Segway => format!("Reach(x: {goal_x}, y: {goal_y}, radius: 0.4)"),
        Kind::Blimp => format!("Reach(x: {goal_x}, y: {goal_y}, z: {}, radius: 0.5)", random.between(1.0, 3.0)),
        Kind::Manipulator => format!("Grasp(x: {}, y: {}, radius: 0.07)", 0.8 * goal_x, 0.8 * goal_y),
    };
    let mut list = |chance: f64, most: usize, item: fn(&mut Random, f64) -> String| {
        let count = if random.chance(chance) { 1 + random.below(most) } else { 0 };
        Vec::from_iter((0..count).map(|_| item(random, size)))
    };
    let (obstacles, mut unmapped, movers) = (list(0.95, 15, obstacle), list(0.4, 5, obstacle), list(0.3, 2, mover));
    let (range, field_of_view) = (random.between(1.5, 6.0), [120, 270, 360][random.below(3)]);
    let sensor = if unmapped.is_empty() {
        String::new()
    } else if random.chance(0.5) {
        format!("sensor_range: {range},")
    } else {
        unmapped.retain(|obstacle| !obstacle.contains("z: "));
        format!("lidar: (range: {range}, fov_deg: {field_of_view}, beams: {}),", 2 * field_of_view)
    };
    let [obstacles, unmapped, movers] = [obstacles, unmapped, movers].map(|list| list.join(", "));
    let fields = format!(
        "format: 1, bounds: (x: (-{size}, {size}), y: (-{size}, {size}), z: (0, 4)), goal: {goal},
            obstacles: [{obstacles}], unmapped: [{unmapped}], {sensor} movers: [{movers}]"
    );
    (fields, [x, y])
}

/// Up to four of each that the robot can have: pieces of ground, solids, and objects. The first is a field, the second
/// a list to add to `obstacles`.
fn site(kind: Kind, random: &mut Random) -> (String, String) {
    let size = [5.0, 6.0, 2.8][kind as usize];
    let mut list = |allowed: bool, item: fn(usize, [f64; 2], [f64; 4]) -> String| {
        let count = if allowed && random.chance(0.6) { 1 + random.below(4) } else { 0 };
        let draw = |index| {
            item(
                index + 4 * random.below(3),
                [(); 2].map(|()| random.within(0.8 * size)),
                [(); 4].map(|()| random.between(0.1, 1.0)),
            )
        };
        (0..count).map(draw).map(|item| item + ", ").collect::<String>()
    };
    let ground = list(kind != Kind::Manipulator, |which, [x, y], [a, b, c, d]| match which / 4 {
        0 => format!(
            "Ramp(from: ({x}, {y}), to: ({}, {}), width: {}, heights: (0, {}))",
            5.0 * a - x,
            5.0 * b - y,
            8.0 * c,
            0.8 * d
        ),
        1 => format!(
            "Platform(center: ({x}, {y}), size: ({}, {}), yaw_deg: {}, height: {})",
            4.0 * a,
            4.0 * b,
            90.0 * c,
            0.3 * d * d * d
        ),
        _ => format!(
            "Patch(center: ({x}, {y}), size: ({}, {}), yaw_deg: {}, friction: {})",
            6.0 * a,
            6.0 * b,
            90.0 * c,
            0.4 * d
        ),
    });
    let solids = list(true, |which, [x, y], [a, b, c, d]| {
        let shapes = [
            format!("Box(size: ({a}, {b}, 0.02))"),
            format!("Cylinder(radius: {}, length: {b})", a / 4.0),
            format!("Ball(radius: {})", a / 2.0),
        ];
        format!(
            "Solid(shape: {}, at: ({x}, {y}, {}), rpy_deg: ({}, {}, 30))",
            shapes[which / 4],
            2.0 * c * c,
            360.0 * d,
            360.0 * a
        )
    });
    let objects = list(kind != Kind::Blimp, |which, [x, y], [a, b, c, d]| match which / 4 {
        0 => format!(
            "Puck(name: \"o{which}\", center: ({x}, {y}), radius: {}, mass: {}, friction: {d})",
            a / 3.0,
            10.0 * c * c
        ),
        _ => format!(
            "Crate(name: \"o{which}\", center: ({x}, {y}), size: ({a}, {b}, 0.5), mass: {}, friction: {d})",
            60.0 * c * c
        ),
    });
    (format!("ground: [{ground}], objects: [{objects}]"), solids)
}

/// `world` with ground, solids and objects.
pub fn with_a_site(world: &str, kind: Kind, random: &mut Random) -> String {
    let (fields, solids) = site(kind, random);
    world.replacen("obstacles: [", &format!("{fields}, obstacles: [{solids}"), 1)
}

/// A room with a default robot that starts at rest, and has flaws.
pub fn flawed_world(kind: Kind, random: &mut Random) -> String {
    let (room, place) = room(kind, random);
    let (robot, flaws) = (kind.built(String::new(), place, 0.0, random), kind.flaws(random));
    format!("World({room}, {robot}, {flaws}, time_limit: {})", [10, 30, 8][kind as usize])
}

/// A cluttered room. If the robot is `left_alone`, with no planner, it is watched for a minute or more.
pub fn world(kind: Kind, left_alone: bool, random: &mut Random) -> String {
    let (seconds, proof_steps, slowness) = match kind {
        Kind::Segway => (10.0, 350.0, 1.0),
        Kind::Blimp => (40.0, 500.0, 3.0),
        Kind::Manipulator => (8.0, 400.0, 1.0),
    };
    let (room, place) = room(kind, random);
    let robot = kind.robot(place, f64::from(u8::from(left_alone || random.chance(0.4))), random);
    // From too little for any plan, through about one proof, to a few times that.
    let budget = (10_f64.powf(random.between(-0.5, 0.7)) * proof_steps) as u64;
    let period: f64 = [0.1, 0.25, 0.5, 1.3][random.below(4)] * slowness;
    let time_limit = if left_alone { 8.0 * seconds } else { (20.0 * period + 2.0).min(seconds) };
    let (guided, actions) = (random.chance(0.6), ["SetPoints", "SetPoints", "Torques"][random.below(3)]);
    format!(
        "World({room}, {robot}, time_limit: {time_limit},
            executive: (budget: {budget}, period: {period}), planner: (guided: {guided}, actions: {actions}))"
    )
}
