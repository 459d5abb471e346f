//! Problems of our own making in TPCAP's and Dynobench's formats.

use crate::support::{Sandbox, shipped};
use kinobox::wrap_angle;

/// A slot half a metre longer than the car, beside a kerb, moved by `origin`. The obstacles are of either
/// winding, and one repeats a vertex.
pub fn slot(origin: [f64; 2]) -> String {
    let point = |[x, y]: [f64; 2]| format!("{},{}", origin[0] + x, origin[1] + y);
    let behind = [[-15.0, -1.0], [-1.18, -1.0], [-1.18, 1.0], [-15.0, 1.0]];
    let ahead = [[4.01, -1.0], [4.01, 1.0], [4.01, 1.0], [18.0, 1.0], [18.0, -1.0]];
    let kerb = [[-15.0, -2.0], [18.0, -2.0], [18.0, -1.17], [-15.0, -1.17]];
    let vertices: Vec<_> = [&behind[..], &ahead, &kerb].concat().into_iter().map(point).collect();
    format!("{},-6.2,{},0,3,4,5,4,{}\n", point([6.0, 3.0]), point([0.0, 0.0]), vertices.join(","))
}

/// A wall stands between the start and the goal, three metres apart.
pub fn problem(model: &str, start: &str, goal: &str) -> String {
    format!(
        "name: wall
environment:
  min: [0, 0]
  max: [5.0, 4.0]
  obstacles:
    - type: box
      center: [2.5, 2.0]
      size: [0.2, 0.5]
robots:
  - type: {model}
    start: [1.0, 2.0, 0{start}] # x, y, heading
    goal: [4.0, 2.0, 0{goal}]
"
    )
}

#[test]
fn a_tight_slot_is_entered_near_the_origin_and_far_from_it() {
    for origin in [[0.0, 0.0], [9.1e9, -7.3e9]] {
        let sandbox = Sandbox::new();
        sandbox.write("slot.csv", slot(origin));
        let summary = sandbox.run("slot.csv", &[]);
        assert!(summary["outcome"] == "reached" && summary["planner"] == "br-rrt", "{summary}");
        let [x, y, heading] = ["x", "y", "heading"].map(|name| sandbox.column(name));
        let last = x.len() - 1;
        assert!((x[last] - origin[0]).hypot(y[last] - origin[1]) < 0.02 && heading[last].abs() < 0.01);
        for i in 0..last {
            let step = (x[i + 1] - x[i]).hypot(y[i + 1] - y[i]);
            assert!(step <= 0.1 && wrap_angle(heading[i + 1] - heading[i]).abs() <= step / 3.0 + 1e-5);
        }
        let [t, speed, steer] = ["t", "speed", "steer"].map(|name| sandbox.column(name));
        for i in 0..last {
            let seconds = t[i + 1] - t[i] + 1e-9;
            assert!((speed[i + 1] - speed[i]).abs() <= seconds && (steer[i + 1] - steer[i]).abs() <= 0.5 * seconds);
        }
        assert!(speed[0] == 0.0 && speed[last].abs() <= 0.02, "{}", speed[last]);
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    }
}

#[test]
fn every_dynobench_model_arrives_within_its_tolerance_and_quickly() {
    let sandbox = Sandbox::new();
    // Six seconds is the straight line at top speed, and two more go to speeding up and slowing down.
    for (model, rest, weights, slowest, longest) in [
        ("unicycle1_v0", "", &[0.5][..], -0.5, 6.6),
        ("unicycle1_v1", "", &[0.5], 0.25, 6.6),
        ("unicycle1_v2", "", &[0.5], 0.25, 8.5),
        ("unicycle2_v0", ", 0, 0", &[0.5, 0.25, 0.25], -0.5, 9.0),
        ("car1_v0", ", 0", &[0.5, 0.5], -0.1, 7.5),
    ] {
        sandbox.write("wall.yaml", problem(model, rest, rest));
        let summary = sandbox.run("wall.yaml", &["--set", "planner.ilqr.attempts=4"]);
        assert!(
            summary["outcome"] == "reached" && summary["mission_s"].as_f64() <= Some(longest),
            "{model}: {summary}"
        );
        let speeds = sandbox.column("speed");
        assert!(speeds[..speeds.len() - 1].iter().all(|speed| (slowest..=0.5).contains(speed)), "{model}");

        let solution: Solution = serde_saphyr::from_str(&sandbox.read("run/solution.yaml")).unwrap();
        assert_eq!((solution.states.len(), solution.actions.len()), (speeds.len(), speeds.len() - 1));
        assert!((solution.cost - 0.1 * solution.actions.len() as f64).abs() < 1e-9);
        let [x, y, others @ ..] = &solution.states[speeds.len() - 1][..] else { panic!("too short a state") };
        assert_eq!(others.len(), weights.len());
        let others: f64 = others.iter().zip(weights).map(|(value, weight)| weight * value.abs()).sum();
        assert!((x - 4.0).hypot(y - 2.0) + others < 0.03, "{model}");
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
    }
}

#[derive(serde::Deserialize)]
struct Solution {
    format: u32,
    cost: f64,
    states: Vec<Vec<f64>>,
    actions: Vec<[f64; 2]>,
}

#[test]
fn a_solution_is_still_written_as_in_format_1() {
    let sandbox = Sandbox::new();
    sandbox.write("step.yaml", problem("unicycle1_v0", "", "").replace("[4.0, 2.0", "[1.19, 2.0"));
    sandbox.run("step.yaml", &[]);
    let texts =
        [sandbox.read("run/solution.yaml"), std::fs::read_to_string(shipped("tests/compat/solution.yaml")).unwrap()];
    let [new, old] = texts.map(|text| serde_saphyr::from_str::<Solution>(&text).unwrap());
    assert_eq!((new.format, new.cost, &new.states[0]), (old.format, old.cost, &old.states[0]));
}

#[test]
fn ordinary_files_give_the_same_motion() {
    let sandbox = Sandbox::new();
    let motion = |name: &str, bytes: &[u8]| {
        sandbox.write(name, bytes);
        sandbox.run(name, &["--set", "planner.ilqr.attempts=1"]);
        sandbox.read("run/trajectory.csv")
    };
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let case = "0,0,0,12,0.5,0.25,1,3,6,-1,7,-1,6,1\n";
    let clean = motion("case.csv", case.as_bytes());
    for variant in [
        case.replace(',', ";"),
        case.replace(',', "\t"),
        case.replace(',', ",\r\n"),
        format!("sep=,\n\"{}\",,", case.trim().replace(',', "\", \"")),
        "0,0,0,1.2e1,.5,0.25,1.0,4,6,1,7,-1,6,-1,6,1".into(),
    ] {
        assert_eq!(motion("mon cas é.CSV", variant.as_bytes()), clean, "{variant}");
    }
    assert_eq!(motion("case.csv", &utf16(case)), clean);

    let text = problem("unicycle1_v0", "", "");
    let clean = motion("wall.yaml", text.as_bytes());
    assert_eq!(motion("wall.YML", &utf16(&text.replace('\n', "\r\n").replace("0.5", ".5").replace("2.0", "2"))), clean);
    assert_eq!(motion("wall.yaml", &[b"# caf\xe9\n", text.replace("  ", "\t").trim().as_bytes()].concat()), clean);
}

#[test]
fn mistakes_are_shown_in_the_file_as_it_was_written() {
    let (sandbox, text) = (Sandbox::new(), problem("unicycle1_v0", "", ""));
    for (from, to, expected) in [
        ("unicycle1_v0", "boat_v0", &["`boat_v0` is not supported", "car1_v0", "wall.yaml:10:"][..]),
        ("obstacles:", "obstacels:", &["obstacels", "did you mean `obstacles`?"]),
        ("  obstacles:", "obstacles:", &["outside `environment`", "wall.yaml:5:"]),
        ("size:", "yaw: 0.7\n      size:", &["unknown field `yaw`", "wall.yaml:8:"]),
        ("box", "sphere", &["`sphere` is not supported", "wall.yaml:6:"]),
        ("[0.2, 0.5]", "[0,2, 0,5]", &["decimal mark", "wall.yaml:8:"]),
        ("[0.2, 0.5]", "[-0.2, 0.5]", &["above zero", "wall.yaml:8:"]),
        ("[2.5, 2.0]", "[.nan, 2.0]", &["wall.yaml:7:"]),
        ("[5.0, 4.0]", "[-5.0, 4.0]", &["`max` must be above `min`", "wall.yaml:4:"]),
        ("[1.0, 2.0", "[2.4, 2.0", &["starts in collision", "wall.yaml:11:"]),
        ("[4.0, 2.0", "[5.2, 2.0", &["outside the region", "wall.yaml:12:"]),
    ] {
        sandbox.write("wall.yaml", text.replace(from, to));
        sandbox.kinobox(&["run", "wall.yaml"]).assert_refused(expected);
    }
    for (case, expected) in [
        ("0,0,0,12,0,0,1,3,6,-1,7", &["ends within the vertices of obstacle 1"][..]),
        ("0,0,0,12,0,0,0,5", &["more numbers", "case.csv:1:16"]),
        ("0;0;0;12,5;0;0;0", &["decimal mark", "case.csv:1:7"]),
        ("0,NaN,0,12,0,0,0", &["expected a number", "case.csv:1:3"]),
        ("0,0,0,12,0,0,1e9", &["limit of 100000"]),
        ("0,0,0,12,0,0,1,4,6,0,7,1,7,0,6,1", &["crosses itself", "case.csv:1:18"]),
    ] {
        sandbox.write("case.csv", case);
        sandbox.kinobox(&["check", "case.csv"]).assert_refused(expected);
    }
}
