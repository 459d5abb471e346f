//! The library, with a robot of the user's own.

use crate::hovercraft::{HOVERCRAFT, Hovercraft, START, WORLD};
use crate::support::Sandbox;
use kinobox::{Change, Loader, Outcome, Run, Tuning, Vec3};

fn loader() -> Loader {
    Loader::new().robot(HOVERCRAFT, START).unwrap()
}

/// The headings of the first seconds, which both gains bear on.
fn headings(loader: Loader, text: &str) -> Vec<f64> {
    let mission = loader.set("time_limit", 3).parse("pond.ron", text).unwrap().launch(&Run::new()).unwrap();
    mission.finish().unwrap().1.column("heading").unwrap().into()
}

#[test]
fn a_stepped_mission_is_the_run_and_leaves_the_same_folder() {
    let (sandbox, world) = (Sandbox::new(), loader().parse("pond.ron", WORLD).unwrap());
    let whole = world.run(&Run::new().seed(3).out(sandbox.path("run"))).unwrap();
    let mut mission = world.launch(&Run::new().seed(3).out(sandbox.path("stepped"))).unwrap();
    assert_eq!((mission.time(), mission.value("x"), mission.value("thrust")), (0.0, Some(2.0), None));
    (0..100).for_each(|_| assert_eq!(mission.step(), None));
    assert_eq!((mission.time(), mission.summary().outcome), (2.0, Outcome::Interrupted));
    assert_eq!(mission.trajectory().column("t").unwrap().len(), 100);

    let (summary, trajectory) = mission.finish().unwrap();
    assert_eq!((summary.outcome, summary.mission_s, summary.work), (Outcome::Reached, whole.mission_s, whole.work));
    assert_eq!(trajectory.names().count(), 10);
    for name in trajectory.names() {
        assert!(trajectory.column(name).unwrap() == sandbox.column(name), "{name}");
    }
    for file in ["trajectory.csv", "world.ron", "mission.svg"] {
        assert!(sandbox.read(&format!("run/{file}")) == sandbox.read(&format!("stepped/{file}")), "{file}");
    }
}

#[test]
fn a_run_with_gains_and_pushes_replays_and_repeats_from_its_folder() {
    let sandbox = Sandbox::new();
    let world = loader().set("gains.k_yaw", 5).set("time_limit", 5).parse("pond.ron", WORLD).unwrap();
    let mut mission = world.launch(&Run::new().out(sandbox.path("run"))).unwrap();
    (0..60).for_each(|_| assert_eq!(mission.step(), None));
    assert!(mission.change(&Change::push(Vec3::repeat(f64::NAN))).is_err());
    mission.change(&Change::push(Vec3::new(0.0, 1.0, 0.0))).unwrap();
    let (summary, trajectory) = mission.finish().unwrap();
    assert!(summary.tracking_error_m > 0.0 && sandbox.read("run/world.ron").contains("k_yaw: 5.0"));

    let replay = loader().replay(sandbox.path("run")).unwrap();
    assert!(replay.identical && replay.rows == 251, "{replay}");
    let again = loader().load(sandbox.path("run/world.ron")).unwrap().launch(&Run::new()).unwrap();
    assert!(again.finish().unwrap().1 == trajectory);

    sandbox.kinobox(&["replay", "run"]).assert_refused(&["hovercraft", "Loader::replay"]);
    let other = Loader::new().robot(crate::rotor::Rotor(1.0), crate::rotor::HOVERING).unwrap();
    let error = other.replay(sandbox.path("run")).unwrap_err().to_string();
    assert!(error.contains("this run is of the hovercraft, not the rotor"), "{error}");
}

#[test]
fn gains_come_from_the_world_a_file_or_an_override_and_the_last_of_these_counts() {
    let (sandbox, with_gains) =
        (Sandbox::new(), |gains| WORLD.replace("format: 1,", &format!("format: 1, gains: ({gains}),")));
    sandbox.write("five.ron", "Gains(format: 1, k_yaw: 5)");
    sandbox.write("one.ron", "Gains(format: 1, k_yaw: 1)");
    let expected = headings(Loader::new().robot(Hovercraft { k_yaw: 5.0, ..HOVERCRAFT }, START).unwrap(), WORLD);
    assert!(headings(loader(), WORLD) != expected);
    assert!(headings(loader(), &with_gains("k_yaw: 5")) == expected);
    assert!(headings(loader().gains(sandbox.path("five.ron")), &with_gains("k_yaw: 1")) == expected);
    assert!(headings(loader().gains(sandbox.path("one.ron")).set("gains.k_yaw", 5), WORLD) == expected);

    sandbox.write("segway.ron", "SegwayGains(format: 1, k_a: 100)");
    for (result, message) in [
        (loader().parse("pond.ron", &with_gains("k_yew: 5")).map(drop), "did you mean `k_yaw`"),
        (loader().set("gains.k_yaw", -1).parse("pond.ron", WORLD).map(drop), "`gains.k_yaw` must be"),
        (loader().gains(sandbox.path("segway.ron")).parse("pond.ron", WORLD).map(drop), "SegwayGains"),
        (Loader::new().robot(Hovercraft { k_yaw: 0.0, ..HOVERCRAFT }, START).map(drop), "each gain needs"),
        (Loader::new().load("corridor").unwrap().tune(&Tuning::new()).map(drop), "no gains to tune"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn tuning_checks_its_result_on_missions() {
    let world = Loader::new().set("goal", "Reach(x: 5, y: 2, radius: 0.5)").load("door_1").unwrap();
    let tuned = world.tune(&Tuning::new().missions(true).generations(1).seeds(1)).unwrap();
    let (before, after) = (tuned.missions_before.unwrap(), tuned.missions_after.unwrap());
    assert_eq!(before.median_mission_s, Some(world.run(&Run::new()).unwrap().mission_s));
    assert!(after.reached == 1 && after.median_mission_s <= before.median_mission_s, "{}", tuned.text);
    assert!(after.margins.unwrap().delay_s.holds >= Some(0.03), "{}", tuned.text);
}

#[test]
fn tuning_improves_weak_gains_and_saves_a_file_that_loads() {
    let (sandbox, tuning) = (Sandbox::new(), Tuning::new().generations(6).seeds(0));
    let tuned = loader().set("gains.k_brake", 2).parse("pond.ron", WORLD).unwrap().tune(&tuning).unwrap();
    assert!(tuned.cost_after < 0.9 * tuned.cost_before, "{}", tuned.text);
    assert!(tuned.gains().any(|(name, value)| name == "k_brake" && value > 4.0), "{}", tuned.text);
    tuned.save(sandbox.path("tuned.ron")).unwrap();
    let world = loader().gains(sandbox.path("tuned.ron")).parse("pond.ron", WORLD).unwrap();
    assert_eq!(world.tune(&tuning.generations(1)).unwrap().cost_before, tuned.cost_after);
    assert_eq!(world.run(&Run::new()).unwrap().outcome, Outcome::Reached);
}

#[test]
fn a_suite_passes_against_its_own_baseline_and_fails_on_a_loss() {
    let sandbox = Sandbox::new();
    sandbox.write("pond.ron", WORLD);
    sandbox.write("suite.ron", r#"Suite(format: 1, cases: [(world: "pond.ron", seeds: 2, set: ["goal.x=3"])])"#);
    let (suite, baseline) = (sandbox.path("suite.ron"), sandbox.path("baseline.ron"));
    loader().regress(&suite, None).unwrap().bless(&baseline).unwrap();
    let same = loader().regress(&suite, Some(&baseline)).unwrap();
    assert!(same.passed && same.text.contains("identical") && same.junit.contains("<testcase"), "{}", same.text);
    let hurried = loader().set("time_limit", 1).regress(&suite, Some(&baseline)).unwrap();
    assert!(!hurried.passed && hurried.json.contains("worse"), "{}", hurried.text);
    // The command for a failed run would not have this robot.
    assert!(!hurried.text.contains("kinobox run"), "{}", hurried.text);

    let without_a_robot = Loader::new().regress(&suite, None).unwrap();
    assert!(!without_a_robot.passed && without_a_robot.bless(&baseline).is_err());
}
