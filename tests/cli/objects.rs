//! Loose objects: pushed, gone round, and carried.

use crate::support::Sandbox;
use kinobox::{Loader, Outcome, PlannerKind, Run, Summary, Trajectory};

fn fly(world: &str, settings: &[(&str, &str)], run: Run) -> (Summary, Trajectory) {
    let loader = settings.iter().fold(Loader::new(), |loader, (path, value)| loader.set(path, value));
    loader.load(world).unwrap().launch(&run).unwrap().finish().unwrap()
}

fn places(trajectory: &Trajectory, prefix: &str) -> Vec<[f64; 2]> {
    let [x, y] = ["x", "y"].map(|axis| trajectory.column(&format!("{prefix}{axis}")).unwrap());
    x.iter().zip(y).map(|(x, y)| [*x, *y]).collect()
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn a_light_crate_is_pushed_out_of_the_door_and_a_heavy_one_is_gone_round_or_closes_it() {
    let second_door = ("obstacles[1]", "Box(center: (8, 5.5), size: (0.2, 1.8))");
    let moved = |settings: &[(&str, &str)]| {
        let (summary, trajectory) = fly("crate_in_the_way", settings, Run::new());
        (summary.outcome, apart(*places(&trajectory, "crate_").last().unwrap(), [8.0, 4.0]) > 0.3)
    };
    assert_eq!(moved(&[("objects[0].mass", "15")]), (Outcome::Reached, true));
    assert_eq!(moved(&[("objects[0].mass", "200"), second_door]), (Outcome::Reached, false));
    assert_eq!(moved(&[("objects[0].mass", "200")]), (Outcome::NoRoute, false));
}

#[test]
fn a_crate_that_is_hit_slides_as_far_as_its_friction_allows_and_not_through_a_wall() {
    let hit = |obstacles| {
        let settings = [
            ("robot.start", "(x: 7.3, y: 4, speed: 2.5)"),
            ("objects[0].mass", "1"),
            // So slick that it runs away from the robot as that brakes.
            ("objects[0].friction", "0.1"),
            ("obstacles", obstacles),
            ("time_limit", "4"),
        ];
        fly("crate_in_the_way", &settings, Run::new().planner(PlannerKind::None)).1
    };
    let free = hit("[]");
    let speeds = free.column("crate_vx").unwrap();
    let hardest = speeds.windows(2).map(|pair| (pair[0] - pair[1]) / 0.01).fold(0.0, f64::max);
    assert!((hardest / (0.1 * 9.81) - 1.0).abs() < 0.02 && speeds[speeds.len() - 1] == 0.0, "{hardest}");
    assert!(places(&free, "crate_").last().unwrap()[0] > 9.0);
    let walled = hit("[Box(center: (9.01, 4), size: (0.02, 3))]");
    assert!(places(&walled, "crate_").iter().all(|[x, _]| *x < 8.78));
}

#[test]
fn a_segway_delivers_a_crate_and_a_puck() {
    let puck = ("objects[0]", "Puck(name: \"crate\", center: (4, 4), radius: 0.2, mass: 3)");
    let slow_and_heavy = [("robot.body_mass", "60"), ("robot.max_speed", "1.5"), ("goal.x", "6"), ("goal.y", "3.5")];
    for (settings, goal) in [(&slow_and_heavy[..], [6.0, 3.5]), (&[puck, ("goal.y", "3")], [10.5, 3.0])] {
        let (summary, trajectory) = fly("crate_delivery", settings, Run::new());
        assert_eq!((summary.outcome, summary.steps_past_limits), (Outcome::Reached, 0), "{settings:?}");
        assert!(apart(*places(&trajectory, "crate_").last().unwrap(), goal) <= 0.4);
    }
}

#[test]
fn the_arm_holds_a_puck_by_contact_and_so_cannot_carry_one_that_is_too_heavy_for_its_fingers() {
    let (summary, trajectory) =
        fly("arm_delivery", &[("objects[0].radius", "0.05"), ("goal.radius", "0.05")], Run::new());
    let (puck, grip) = (places(&trajectory, "puck_"), places(&trajectory, "grip_"));
    assert!(summary.outcome == Outcome::Reached && apart(puck[puck.len() - 1], [0.0, -2.2]) <= 0.05, "{summary:?}");
    assert!((1..puck.len()).all(|row| puck[row] == puck[row - 1] || apart(puck[row], grip[row]) < 0.4));

    let (summary, trajectory) = fly("arm_delivery", &[("objects[0].mass", "500"), ("time_limit", "5.5")], Run::new());
    assert_eq!(summary.outcome, Outcome::Timeout);
    assert!(apart(*places(&trajectory, "puck_").last().unwrap(), [2.45, 0.0]) < 0.05);
}

#[test]
fn the_trees_memory_counts_the_objects() {
    let megabytes = |count: usize| {
        let crates = (0..count)
            .map(|i| format!("Puck(name: \"p{i}\", center: ({}, 7.5), radius: 0.02, mass: 1)", 0.5 + 0.05 * i as f64));
        let objects = format!("[{}]", Vec::from_iter(crates).join(", "));
        fly("crate_in_the_way", &[("objects", &objects), ("time_limit", "1")], Run::new()).0.peak_tree_mb
    };
    assert!(megabytes(100) > 5.0 * megabytes(1));
}

#[test]
fn mistakes_in_objects_are_named() {
    let sandbox = Sandbox::new();
    let two = |name: &str, x: f64| {
        format!(
            "objects=[Puck(name: \"crate\", center: (4, 4), radius: 0.2, mass: 1), Puck(name: \"{name}\", center: ({x}, 4), radius: 0.2, mass: 1)]"
        )
    };
    for (world, setting, message) in [
        ("crate_delivery", "goal.object=\"crat\"", "did you mean `crate`?"),
        ("crate_delivery", &two("crate", 6.0), "already has a column `crate_x`"),
        ("crate_delivery", &two("a,b", 6.0), "`objects[1].name` must be"),
        ("crate_delivery", &two("other", 4.3), "`other` starts in `crate`"),
        ("crate_delivery", "objects[0].center=(7.5, 5.5)", "`crate` starts in obstacles[0]"),
        ("crate_delivery", "objects[0].center=(6, 1.6)", "`crate` starts in the segway"),
        ("crate_delivery", "objects[0].mass=200", "pushing it takes 785 N"),
        ("arm_delivery", "objects[0].radius=0.3", "the fingers cannot close"),
        ("arm_delivery", "goal.x=-8", "beyond the arm's reach"),
        ("blimp_window", &two("other", 6.0), "blimp's physics cannot take `objects`"),
    ] {
        sandbox.kinobox(&["run", world, "--set", setting, "--set", "bounds.x=(-9, 30)"]).assert_refused(&[message]);
    }
}
