use crate::support::{Output, Sandbox, shipped};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::process::Stdio;

const HALL: &str = "World(
    format: 1,
    bounds: (x: (0.0, 10.0), y: (0.0, 4.0)),
    robot: Segway(start: (x: 1.0, y: 2.0)),
    goal: Reach(x: 9.0, y: 2.0, radius: 0.5),
    obstacles: [Cylinder(center: (5.0, 2.2), radius: 0.3)],
    navigation: (cell: 0.2),
)";

/// A sandbox with `hall.ron`, and a `suite.ron` of these cases.
fn with_suite(cases: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("hall.ron", HALL);
    set_cases(&sandbox, cases);
    sandbox
}

fn set_cases(sandbox: &Sandbox, cases: &str) {
    sandbox.write("suite.ron", format!("Suite(format: 1, cases: [{cases}])"));
}

fn regress(sandbox: &Sandbox, flags: &[&str]) -> Output {
    sandbox.kinobox(&[&["regress", "suite.ron", "--json"], flags].concat())
}

/// The results without the one figure that is timed.
fn untimed(output: &Output) -> Value {
    let mut results = output.json();
    results["cases"].as_array_mut().unwrap().iter_mut().for_each(|case| case["median_cpu_s"] = Value::Null);
    results
}

fn of_each_case(output: &Output, pointer: &str) -> Value {
    output.json()["cases"].as_array().unwrap().iter().map(|case| case.pointer(pointer).unwrap().clone()).collect()
}

fn stored_runs(sandbox: &Sandbox) -> Vec<PathBuf> {
    let within = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let files = within(sandbox.path("out/store")).flat_map(within);
    files.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect()
}

#[track_caller]
fn assert_counts(output: &Output, ran: usize, reused: usize) {
    assert!(output.stderr.contains(&format!("ran {ran}, reused {reused}\n")), "{}", output.stderr);
}

#[test]
fn a_sweep_gives_every_combination_whatever_the_job_count() {
    let sandbox = with_suite(
        r#"(world: "hall.ron", seeds: 2, sweep: {"planner": ["pdst", "rrt"], "goal": [
            Reach(x: 3.0, y: 2.0, radius: 0.5),
            Reach(x: 7.0, // beyond the pillar
                  y: 2.0, radius: 0.5)]}),
           (name: "door", seeds: 1, sweep: {"world": ["door_1"], "offline": [false, true]})"#,
    );
    let (one, three) = (regress(&sandbox, &["--jobs", "1"]), regress(&sandbox, &["--jobs", "3"]));
    assert_eq!((one.code, untimed(&one)), (0, untimed(&three)));
    let names = of_each_case(&one, "/name");
    assert_eq!(names[0], "hall pdst goal=Reach(x: 3.0, y: 2.0, radius: 0.5)");
    assert_eq!(names[3], "hall rrt goal=Reach(x:7.0,y:2.0,radius:0.5)");
    assert_eq!(names[5], "door door_1 offline");
    assert_eq!(of_each_case(&one, "/successes"), json!([2, 2, 2, 2, 1, 1]));
    let paths = of_each_case(&one, "/median_path_m");
    assert!(paths[0].as_f64().unwrap() < 3.0 && paths[3].as_f64().unwrap() > 5.0);
}

#[test]
fn each_expectation_can_fail() {
    let tight = ["median_mission_s: 1", "p95_mission_s: 1", "contingency_share: 0.01", "median_physics_steps: 100"];
    let mut cases = tight.map(|bound| format!(r#"(world: "hall.ron", seeds: 1, expect: ({bound})),"#)).concat();
    cases += r#"(world: "hall.ron", seeds: 1, set: ["time_limit=1"], expect: (success_rate: 0.5)),
        (world: "hall.ron", seeds: 1, set: ["time_limit=1"], expect: (median_mission_s: 50)),
        (world: "hall.ron", seeds: 1, expect: (outcome: "no_route")),
        (world: "hall.ron", seeds: 1, expect: (success_rate: 1, median_mission_s: 9, p95_mission_s: 9,
                                               contingency_share: 0.3, median_physics_steps: 1e5))"#;
    let output = regress(&with_suite(&cases), &[]);
    assert_eq!(output.code, 1);
    assert_eq!(of_each_case(&output, "/passed"), json!([false, false, false, false, false, false, false, true]));
    for (index, bound) in tight.iter().enumerate() {
        let fault = of_each_case(&output, "/faults")[index][0].to_string();
        assert!(fault.contains(bound.split(':').next().unwrap()), "{fault}");
    }
}

#[test]
fn a_case_that_passes_with_no_success_says_so() {
    let output =
        with_suite(r#"(world: "hall.ron", seeds: 1, set: ["time_limit=1"])"#).kinobox(&["regress", "suite.ron"]);
    assert!(output.code == 0 && output.stdout.contains("passes with no success"), "{}", output.stdout);
}

#[test]
fn a_collision_or_fall_fails_unless_it_is_expected() {
    let crash = r#"world: "hall.ron", seeds: 1, planner: "none", set: ["robot.start=(x: 4.0, y: 2.0, speed: 2.5)"]"#;
    let fall = r#"world: "hall.ron", seeds: 1, set: ["disturbance.delay=1", "robot.start=(x: 3, y: 2, tilt_deg: 5)"]"#;
    let sandbox = with_suite(&format!(
        r#"({crash}), ({crash}, expect: (allow: ["fell"])), ({fall}),
           ({crash}, expect: (allow: ["collision"])), ({fall}, expect: (outcome: "fell"))"#
    ));
    let (collided, fell) = (["1 run ended in a collision"], ["1 run ended in a fall"]);
    assert_eq!(of_each_case(&regress(&sandbox, &[]), "/faults"), json!([collided, collided, fell, [], []]));
}

#[cfg(unix)]
#[test]
fn the_printed_command_repeats_a_failed_run() {
    let sandbox = with_suite("");
    sandbox.write("it's $here/hall.ron", HALL);
    sandbox.write("it's $here/soft.ron", "SegwayGains(format: 1, k_a: 120.0)");
    sandbox.write(
        "it's $here/suite.ron",
        r#"Suite(format: 1, cases: [(world: "hall.ron", seeds: 1, first_seed: 7, planner: "rrt", gains: "soft.ron",
            set: ["time_limit=2", "goal=Reach(x: 8, y: 3, radius: 0.5)"])])"#,
    );
    let output = sandbox.kinobox(&["regress", "it's $here/suite.ron", "--out", "out"]);
    let command = output.stdout.lines().find_map(|line| line.trim().strip_prefix("kinobox ")).unwrap();
    let repeated = sandbox.shell(&format!("\"$0\" {command} --json --no-report")).json();
    let stored: Value = serde_json::from_slice(&std::fs::read(&stored_runs(&sandbox)[0]).unwrap()).unwrap();
    for field in ["seed", "planner", "outcome", "path_m", "work"] {
        assert_eq!(repeated[field], stored["summary"][field]);
    }
}

#[test]
fn a_baseline_catches_a_halved_top_speed_but_not_other_seeds() {
    let sandbox = with_suite(r#"(world: "hall.ron", seeds: 5)"#);
    assert_eq!(regress(&sandbox, &["--baseline", "base.ron", "--bless"]).code, 0);
    let blessed = sandbox.read("base.ron");
    assert_eq!(blessed.lines().filter(|line| line.contains("seed:")).count(), 5);
    for (case, change, code) in [
        ("", "identical", 0),
        ("first_seed: 100", "within_noise", 0),
        ("first_seed: 200", "within_noise", 0),
        (r#"set: ["robot.max_speed=1.5"]"#, "worse", 1),
        (r#"set: ["time_limit=1"]"#, "worse", 1),
        (r#"set: ["goal.x=7"]"#, "better", 0),
    ] {
        set_cases(&sandbox, &format!(r#"(world: "hall.ron", seeds: 5, {case})"#));
        let output = regress(&sandbox, &["--baseline", "base.ron"]);
        assert_eq!((of_each_case(&output, "/baseline/change"), output.code), (json!([change]), code), "{case}");
    }
    set_cases(&sandbox, r#"(world: "hall.ron", seeds: 5)"#);
    assert_eq!(regress(&sandbox, &["--baseline", "base.ron", "--set", "robot.max_speed=1.5"]).code, 1);
    regress(&sandbox, &["--baseline", "base.ron", "--bless", "--jobs", "1"]);
    assert_eq!(sandbox.read("base.ron"), blessed);
}

#[test]
fn doors_that_shut_are_worse_and_cost_nothing_in_no_table() {
    let sandbox = Sandbox::new();
    sandbox.write("suite.ron", include_str!("../cases/false_pass_suite.ron"));
    assert_eq!(regress(&sandbox, &["--baseline", "base.ron", "--bless"]).code, 0);
    let output = regress(&sandbox, &["--baseline", "base.ron", "--set", "obstacles[2].z=(0.1, 3.0)"]);
    assert_eq!((output.code, of_each_case(&output, "/baseline/change")), (1, json!(["worse", "worse"])));
    assert_eq!(of_each_case(&output, "/median_physics_steps"), json!([null, null]));
    assert_eq!(of_each_case(&output, "/contingency_share"), json!([null, null]));
    assert_eq!((&output.json()["pooled"][0]["cases"], &output.json()["pooled"][0]["after"]), (&json!(2), &json!(0.0)));
}

#[test]
fn one_seed_shows_a_total_loss_or_a_new_collision_and_says_what_it_cannot_show() {
    let sandbox = with_suite(
        r#"(world: "hall.ron", seeds: 1),
           (world: "hall.ron", seeds: 1, planner: "none", set: ["time_limit=2"], expect: (allow: ["collision"]))"#,
    );
    regress(&sandbox, &["--baseline", "base.ron", "--bless"]);
    let with = |setting| regress(&sandbox, &["--baseline", "base.ron", "--set", setting]);
    assert_eq!(of_each_case(&with("time_limit=1"), "/passed"), json!([false, true]));
    let crashed = of_each_case(&with("robot.start=(x: 4.0, y: 2.0, speed: 2.5)"), "/faults");
    assert_eq!(crashed[1], json!(["1 of 1 run ended in a collision, against the baseline's 0 of 1"]));

    let moved = sandbox.kinobox(&["regress", "suite.ron", "--baseline", "base.ron", "--set", "goal.x=8"]);
    assert_eq!(moved.code, 0);
    for part in ["too few runs to tell for 1 case", "with 1 seed,", "a drop of 80 points"] {
        assert!(moved.stdout.contains(part), "{}", moved.stdout);
    }
}

#[test]
fn names_that_differ_stay_different_in_the_ompl_log() {
    let names = ["a b", "a_b", "a/b", "a_b#2", "a_b", "(", ")", "unknown"];
    let cases = names.map(|name| format!(r#"(name: "{name}", world: "gone.ron", seeds: 1),"#));
    let sandbox = with_suite(&cases.concat());
    regress(&sandbox, &["--ompl-log", "ompl.log"]);
    let log = sandbox.read("ompl.log");
    let planners: Vec<_> = log.lines().filter_map(|line| line.strip_prefix("kinobox_")).collect();
    assert_eq!(planners, ["a_b#3", "a_b", "a_b#4", "a_b#2", "a_b_#2", "_", "_#2", "unknown"]);
}

#[test]
fn a_broken_world_fails_its_case_and_spoils_nothing_else() {
    let sandbox = with_suite(r#"(world: "gone.ron", seeds: 2), (world: "hall.ron", seeds: 1)"#);
    let output = regress(&sandbox, &["--baseline", "base.ron", "--bless"]);
    assert_eq!((output.code, of_each_case(&output, "/passed")), (1, json!([false, true])));
    assert!(output.json()["cases"][0]["failed_runs"][1]["reason"].as_str().unwrap().contains("gone.ron"));
    assert!(!sandbox.path("base.ron").exists());
    sandbox.kinobox(&["check", "suite.ron"]).assert_refused(&["gone.ron"]);
}

#[test]
fn a_stored_run_is_reused_only_while_all_that_it_depends_on_is_unchanged() {
    let sandbox = with_suite(r#"(world: "hall.ron", seeds: 2, gains: "gains.ron", set: ["time_limit=1"])"#);
    let world = HALL.replace("Cylinder(center: (5.0, 2.2), radius: 0.3)", r#"Map(path: "map.yaml")"#);
    let yaml = "image: map.pgm\nresolution: 0.5\norigin: [4, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2";
    sandbox.write("hall.ron", &world);
    sandbox.write("map.yaml", yaml);
    sandbox.write("map.pgm", "P2 2 1 255 0 255\n");
    sandbox.write("gains.ron", "SegwayGains(format: 1, k_a: 120.0)");
    assert_counts(&regress(&sandbox, &["--out", "out"]), 2, 0);
    std::fs::write(&stored_runs(&sandbox)[0], "{\"format\": 1, \"mot").unwrap();
    assert_counts(&regress(&sandbox, &["--out", "out"]), 1, 1);
    for (file, content, ran) in [
        ("hall.ron", format!("// only a comment\n{world}"), 0),
        ("hall.ron", world.replace("x: 9.0", "x: 8.0"), 2),
        ("map.pgm", "P2 2 1 255 255 0\n".into(), 2),
        ("gains.ron", "SegwayGains(format: 1, k_a: 130.0)".into(), 2),
        ("suite.ron", sandbox.read("suite.ron").replace("seeds: 2", r#"seeds: 2, planner: "rrt""#), 2),
    ] {
        sandbox.write(file, content);
        assert_counts(&regress(&sandbox, &["--out", "out"]), ran, 2 - ran);
    }
    assert_counts(&regress(&sandbox, &["--out", "out", "--set", "executive.period=0.25"]), 2, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn another_build_reuses_nothing() {
    let sandbox = with_suite(r#"(world: "hall.ron", seeds: 1)"#);
    regress(&sandbox, &["--out", "out"]);
    // Another process writes the copy, since one that any of our threads holds open cannot be run.
    let script = r#"cp "$0" rebuilt && echo >>rebuilt && ./rebuilt regress suite.ron --out out"#;
    assert_counts(&sandbox.shell(script), 1, 0);
}

#[cfg(unix)]
#[test]
fn after_an_interrupt_or_a_kill_only_the_rest_is_run() {
    const RUNS: usize = 40;
    let sandbox = with_suite(&format!(r#"(world: "hall.ron", seeds: {RUNS})"#));
    for signal in ["-INT", "-KILL"] {
        let before = stored_runs(&sandbox).len();
        let mut command = sandbox.command(&["regress", "suite.ron", "--out", "out", "--jobs", "1"]);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while stored_runs(&sandbox).len() == before && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        crate::support::signal(&child, signal);
        assert!(!child.wait().unwrap().success());
    }
    let kept = stored_runs(&sandbox).len();
    assert!((2..RUNS).contains(&kept));
    let resumed = regress(&sandbox, &["--out", "out"]);
    assert_counts(&resumed, RUNS - kept, kept);
    assert_eq!(untimed(&resumed), untimed(&regress(&sandbox, &[])));
}

#[test]
fn shards_are_disjoint_and_add_up_to_the_whole() {
    let sandbox =
        with_suite(r#"(world: "hall.ron", seeds: 4, expect: (success_rate: 1)), (world: "door_1", seeds: 1)"#);
    for (shard, ran) in [("1/3", 2), ("2/3", 2), ("3/3", 1), ("9/9", 0)] {
        let output = regress(&sandbox, &["--out", "out", "--shard", shard]);
        assert_counts(&output, ran, 0);
        assert_eq!(output.code, 0);
    }
    assert!(!sandbox.path("out/report.html").exists());
    let whole = regress(&sandbox, &["--out", "out"]);
    assert_counts(&whole, 0, 5);
    assert_eq!(untimed(&whole), untimed(&regress(&sandbox, &[])));
}

#[test]
fn every_report_holds_every_case_and_keeps_names_as_text() {
    let sandbox = with_suite(r#"(name: "=<b>&\"x\", y", world: "hall.ron", seeds: 2), (world: "gone.ron", seeds: 1)"#);
    let output = regress(&sandbox, &["--out", "out", "--junit", "junit.xml", "--ompl-log", "ompl.log"]);
    assert_eq!(sandbox.read("out/results.json"), output.stdout);

    let mut reader = csv::Reader::from_path(sandbox.path("out/runs.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> = reader.deserialize().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &*rows[1]["case"], &*rows[1]["seed"]), (3, "'=<b>&\"x\", y", "2"));
    assert_eq!((&*rows[0]["outcome"], &*rows[2]["outcome"]), ("reached", "error"));
    assert!(["cpu_s", "peak_tree_mb", "path_m"].iter().all(|column| rows[0][*column].parse::<f64>().unwrap() > 0.0));

    let (page, junit) = (sandbox.read("out/report.html"), sandbox.read("junit.xml"));
    assert_eq!((page.matches("<svg").count(), page.matches("<circle").count()), (5, 10));
    assert!(!page.contains("<b>") && !page.contains("src=") && !page.contains("href="));
    assert!(junit.contains(r#"tests="2""#) && junit.contains(r#"errors="1""#) && junit.contains("&lt;b&gt;&amp;"));

    let log = sandbox.read("ompl.log");
    let runs: Vec<_> = log.lines().filter(|line| line.ends_with("; ")).collect();
    assert!(log.contains("\n2 planners\n") && log.contains("\n8 properties for each run\n"));
    assert!(runs.iter().all(|run| run.matches("; ").count() == 8));
    assert_eq!(runs.iter().map(|run| &run[..5]).collect::<Vec<_>>(), ["1; 6;", "1; 6;", "0; 7;"]);
}

#[test]
fn mistakes_in_a_suite_are_refused_with_their_place() {
    for (case, message) in [
        ("", "no cases"),
        ("(seeds: 1)", "`world` is missing"),
        (r#"(world: "hall.ron", seed: 1)"#, "did you mean `seeds`"),
        (r#"(world: "hall.ron", seeds: 0)"#, "above zero"),
        (r#"(world: "hall.ron", seeds: 18446744073709551615)"#, "over the limit"),
        (r#"(world: "hall.ron", first_seed: 18446744073709551615)"#, "first_seed"),
        (r#"(world: "hall.ron", planner: "psdt")"#, "no planner `psdt`"),
        (r#"(world: "hall.ron", expect: (success_rate: 90))"#, "from 0 to 1"),
        (r#"(world: "hall.ron", expect: (allow: ["colision"]))"#, "did you mean `collision`"),
        (r#"(world: "hall.ron", sweep: {"goal.x": []})"#, "no values for `goal.x`"),
        (r#"(world: "hall.ron", sweep: {"goal.x": [1], "goal.x": [2]})"#, "twice"),
        (r#"(world: "hall.ron", sweep: {"planner": ["astar"]})"#, "no planner `astar`"),
        (r#"(world: "hall.ron", sweep: ["goal.x"])"#, "lists such as"),
    ] {
        regress(&with_suite(case), &[]).assert_refused(&["suite.ron:1:", message]);
    }
}

#[test]
fn flags_that_would_lose_a_file_or_compare_nothing_are_refused() {
    let sandbox = with_suite(r#"(world: "hall.ron", seeds: 1)"#);
    sandbox.write("run/report.html", "an earlier run's");
    sandbox.write("other.ron", HALL);
    for (flags, message) in [
        (&["--baseline", "none.ron"][..], "--bless"),
        (&["--baseline", &shipped("tests/compat/baseline.ron")], "none of this suite's cases"),
        (&["--baseline", "hall.ron", "--bless"], "not a `Baseline` file"),
        (&["--junit", "./suite.ron"], "would replace an input"),
        (&["--junit", "other.ron"], "a file of another kind"),
        (&["--junit", "same", "--ompl-log", "same"], "another output"),
        (&["--junit", "hall.ron/junit.xml"], "cannot write"),
        (&["--out", "run"], "not from `kinobox regress`"),
        (&["--out", "out", "--shard", "0/2"], "from 1 to N"),
        (&["--shard", "1/2"], "--out"),
        (&["--jobs", "0"], "--jobs"),
    ] {
        regress(&sandbox, flags).assert_refused(&[message]);
    }
    assert_eq!((sandbox.read("hall.ron"), &*sandbox.read("run/report.html")), (HALL.into(), "an earlier run's"));
}

#[test]
fn files_of_format_1_are_still_read() {
    let (suite, baseline) = (shipped("tests/compat/suite.ron"), shipped("tests/compat/baseline.ron"));
    let sandbox = with_suite(r#"(world: "door_1", seeds: 1)"#);
    let checked = sandbox.kinobox(&["check", &suite, &baseline]).stdout;
    assert!(checked.contains("a suite of 3 cases and 6 runs") && checked.contains("a baseline of 3 cases and 6 runs"));

    regress(&sandbox, &["--out", "out"]);
    std::fs::copy(shipped("tests/compat/stored_run.json"), &stored_runs(&sandbox)[0]).unwrap();
    assert_counts(&regress(&sandbox, &["--out", "out"]), 0, 1);

    let compared = sandbox.kinobox(&["regress", &suite, "--baseline", &baseline, "--json", "--set", "time_limit=0.1"]);
    assert_eq!(of_each_case(&compared, "/baseline/change"), json!(["worse", "worse", "worse"]));
}

#[test]
fn the_projects_suite_names_every_world() {
    let suite = std::fs::read_to_string(shipped("worlds/suite.ron")).unwrap();
    let mut worlds = 0;
    for entry in std::fs::read_dir(shipped("worlds")).unwrap().flatten() {
        if std::fs::read_to_string(entry.path()).is_ok_and(|text| text.lines().any(|line| line.starts_with("World("))) {
            assert!(suite.contains(&format!("{:?}", entry.file_name())), "add {:?} to worlds/suite.ron", entry.path());
            worlds += 1;
        }
    }
    assert!(worlds >= 9);
}

#[test]
fn chosen_cases_are_run_and_blessed_alone() {
    let sandbox =
        with_suite(r#"(world: "hall.ron", name: "one", seeds: 1), (world: "hall.ron", name: "two", seeds: 1)"#);
    assert_eq!(regress(&sandbox, &["--baseline", "base.ron", "--bless"]).code, 0);
    let nearer = ["--baseline", "base.ron", "--set", "goal.x=7"];
    let chosen = regress(&sandbox, &[&nearer[..], &["--case", "two", "--bless"]].concat());
    assert_eq!(of_each_case(&chosen, "/name"), json!(["two"]));
    let verdicts = of_each_case(&regress(&sandbox, &["--baseline", "base.ron"]), "/baseline/change");
    assert!(verdicts[0] == "identical" && verdicts[1] != "identical" && verdicts[1] != "new", "{verdicts}");
    regress(&sandbox, &["--case", "three"]).assert_refused(&["three"]);
}

#[test]
fn a_chosen_case_is_new_to_a_baseline_of_the_suites_other_cases() {
    let sandbox = with_suite(r#"(world: "hall.ron", name: "one", seeds: 1)"#);
    sandbox.write("twin.ron", HALL);
    assert_eq!(regress(&sandbox, &["--baseline", "base.ron", "--bless"]).code, 0);
    let chosen = |first: &str, world: &str| {
        set_cases(&sandbox, &format!(r#"({first}), (world: "{world}", name: "two", seeds: 1)"#));
        regress(&sandbox, &["--baseline", "base.ron", "--case", "two"])
    };
    for (first, world) in
        [(r#"world: "hall.ron", name: "one""#, "hall.ron"), (r#"world: "hall.ron", name: "renamed""#, "twin.ron")]
    {
        let output = chosen(first, world);
        assert_eq!((output.code, of_each_case(&output, "/baseline/change")), (0, json!(["new"])), "{first}");
    }
    chosen(r#"world: "twin.ron", name: "other""#, "twin.ron").assert_refused(&["none of this suite's cases"]);
}

#[test]
fn the_page_leads_with_failures_and_links_them_to_their_reports() {
    let sandbox = with_suite(
        r#"(world: "hall.ron", name: "sound", seeds: 1),
           (world: "hall.ron", name: "hurried", seeds: 3, set: ["time_limit=1"], expect: (success_rate: 1.0))"#,
    );
    assert_eq!(regress(&sandbox, &["--out", "out"]).code, 1);
    let page = sandbox.read("out/report.html");
    assert!(page.find("hurried").unwrap() < page.find(">sound").unwrap());
    let link = page.split("href=\"failures/").nth(1).unwrap().split('"').next().unwrap();
    assert!(sandbox.read(&format!("out/failures/{link}")).contains("timeout"));
}
