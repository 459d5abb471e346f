//! `report.html` and `kinobox view`, as far as they go without a browser. `viewer/test/` has the rest.

use crate::support::{Sandbox, shipped};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

/// A running `kinobox view`.
struct Viewer {
    process: Child,
    host: String,
}

impl Viewer {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let mut command = sandbox.command(&[&["view"], arguments].concat());
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let viewer = Self { process, host: address.trim().trim_start_matches("http://").trim_end_matches('/').into() };
        assert!(viewer.host.starts_with("127.0.0.1:"), "it printed `{address}`");
        viewer
    }

    /// Paused at launch, and as fast as it goes once it plays.
    fn live(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let viewer = Self::start(sandbox, &[arguments, &["--paused"]].concat());
        viewer.obey(json!({ "do": "speed", "speed": 100.0 }));
        viewer
    }

    /// The status and the body of the answer. `headers` may hold another Host.
    fn ask(&self, request: &str, headers: &str, body: &str) -> (u16, String) {
        let host = if headers.contains("Host:") { String::new() } else { format!("Host: {}\r\n", self.host) };
        let (mut stream, mut answer, length) = (TcpStream::connect(&self.host).unwrap(), String::new(), body.len());
        let text =
            format!("{request} HTTP/1.1\r\n{host}{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n{body}");
        stream.write_all(text.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn send(&self, command: Value) -> Value {
        serde_json::from_str(&self.ask("POST /live", JSON, &command.to_string()).1).unwrap()
    }

    #[track_caller]
    fn obey(&self, command: Value) {
        let answer = self.send(command);
        assert_eq!(answer["ok"], true, "{answer}");
    }

    #[track_caller]
    fn refuses(&self, command: Value, reason: &str) {
        let answer = self.send(command);
        assert!(answer["ok"] == false && answer["message"].as_str().unwrap().contains(reason), "{answer}");
    }

    fn update(&self, query: &str) -> Value {
        serde_json::from_str(&self.ask(&format!("GET /live?{query}"), "", "").1).unwrap()
    }

    /// The whole of the mission, once its progress is `done`.
    fn once(&self, done: impl Fn(&Value) -> bool) -> Value {
        let nothing_new = format!("mission={}&since=1e9", self.update("")["mission"].as_str().unwrap());
        while !done(&self.update(&nothing_new)["progress"]) {
            std::thread::yield_now();
        }
        self.update("")
    }

    /// Runs on by one period, which must end at `time`.
    fn step_to(&self, time: f64) -> Value {
        self.obey(json!({ "do": "step" }));
        let update = self.once(|progress| progress["until"].as_f64() >= Some(time));
        assert_eq!(update["progress"]["until"], time);
        update
    }

    fn finish(&self) -> Value {
        self.obey(json!({ "do": "play" }));
        self.once(|progress| progress["summary"].is_object())["progress"].take()
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

const JSON: &str = "Content-Type: application/json\r\n";

/// The mission that is written into a page.
fn mission_in(page: &str) -> Value {
    let rest = page.split_once(r#"type="application/json">"#).unwrap().1;
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn report(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    sandbox.kinobox(&[&["run", "--out", "run", "--force"], arguments].concat());
    mission_in(&sandbox.read("run/report.html"))
}

fn door() -> String {
    std::fs::read_to_string(shipped("worlds/door_1.ron")).unwrap()
}

#[test]
fn a_live_mission_that_is_only_paused_and_stepped_is_the_same_as_a_run() {
    let sandbox = Sandbox::new();
    for world in ["office", "arm_grasp", "car_park"] {
        let viewer = Viewer::live(&sandbox, &[world]);
        viewer.obey(json!({ "do": "restart", "seed": "3" }));
        viewer.step_to(0.5);
        viewer.step_to(1.0);
        assert!(viewer.finish()["take"] == report(&sandbox, &[world, "--seed", "3"])["take"], "{world} differs");
    }
}

#[test]
fn recording_does_not_change_the_trajectory() {
    let sandbox = Sandbox::new();
    sandbox.run("door_1", &[]);
    assert!(!sandbox.path("run/report.html").exists());
    let plain = sandbox.read("run/trajectory.csv");
    report(&sandbox, &["door_1", "--mcap", "run/run.mcap"]);
    assert!(sandbox.read("run/trajectory.csv") == plain);
    assert!(std::fs::read(sandbox.path("run/run.mcap")).unwrap().ends_with(b"\x89MCAP0\r\n"));
}

#[test]
fn an_mcap_file_replaces_no_input_and_is_checked_before_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write("door.ron", door());
    sandbox.kinobox(&["run", "door.ron", "--mcap", "door.ron"]).assert_refused(&["would replace an input"]);
    sandbox.kinobox(&["run", "door.ron", "--mcap", "door.ron/x.mcap"]).assert_refused(&["cannot write"]);
    sandbox.kinobox(&["run", "door.ron", "--out", "a", "--mcap", "a/summary.json"]).assert_refused(&["another output"]);
    assert!(sandbox.read("door.ron") == door() && !sandbox.path("runs").exists());
}

#[test]
fn new_gains_wait_for_a_proof_and_can_be_saved() {
    let sandbox = Sandbox::new();
    let viewer = Viewer::live(&sandbox, &["door_1"]);
    viewer.step_to(0.5);
    viewer.refuses(json!({ "do": "set_gain", "name": "k_a", "value": 0.001 }), "cannot stop the segway");
    viewer.refuses(json!({ "do": "set_gain", "name": "k_x", "value": 1.0 }), "no gain `k_x`");
    viewer.obey(json!({ "do": "set_gain", "name": "k_a", "value": 123.0 }));
    assert_eq!(viewer.step_to(1.0)["progress"]["gains_pending"], true);
    let progress = viewer.finish();
    assert_eq!((&progress["gain_changes"], &progress["gains_pending"]), (&json!([1.5]), &json!(false)));
    assert_eq!(progress["summary"]["outcome"], "reached");
    assert!(progress["take"]["frames"] != report(&sandbox, &["door_1"])["take"]["frames"]);

    sandbox.write("controllers/theirs.ron", "kept");
    viewer.refuses(json!({ "do": "save_gains", "name": "theirs" }), "exists already");
    for name in ["../up", "sub/name", "", ".ron"] {
        viewer.refuses(json!({ "do": "save_gains", "name": name }), "cannot be the name");
    }
    viewer.obey(json!({ "do": "save_gains", "name": "mine" }));
    assert_eq!(sandbox.read("controllers/theirs.ron"), "kept");
    viewer.obey(json!({ "do": "restart" }));
    assert!(viewer.finish()["take"] == report(&sandbox, &["door_1", "--gains", "controllers/mine.ron"])["take"]);
}

#[test]
fn the_robot_turns_to_a_moved_goal() {
    let sandbox = Sandbox::new();
    let viewer = Viewer::live(&sandbox, &["door_1", "--set", "obstacles[0].size=(2.0, 3.4)"]);
    let mission = viewer.step_to(0.5)["mission"].take();
    viewer.refuses(json!({ "do": "move_goal", "x": 8.0, "y": 1.0 }), "the goal is inside obstacles[0]");
    viewer.obey(json!({ "do": "move_goal", "x": 4.0, "y": 5.0 }));
    let summary = viewer.finish()["summary"].take();
    // The door alone is 6 m away.
    assert!(summary["outcome"] == "reached" && summary["path_m"].as_f64().unwrap() < 6.0, "{summary}");
    assert_eq!(viewer.update("")["mission"], mission);

    viewer.obey(json!({ "do": "move_goal", "x": 3.0, "y": 2.0 }));
    let update = viewer.update("");
    assert_ne!(update["mission"], mission, "a mission that has ended starts again");
    assert_eq!(update["stage"]["goal"]["position"], json!([1.0, 0.0, 0.2]));
}

#[test]
fn a_saved_world_is_reloaded_and_a_broken_one_leaves_the_last_good_one() {
    let sandbox = Sandbox::new();
    sandbox.write("door.ron", door());
    let viewer = Viewer::live(&sandbox, &["door.ron"]);
    let first = viewer.update("");
    sandbox.write("door.ron", door().replace("obstacles", "obstacels_"));
    let broken = viewer.update("");
    assert!(broken["file_error"].as_str().unwrap().contains("did you mean `obstacles`"));
    assert_eq!(broken["mission"], first["mission"]);
    viewer.obey(json!({ "do": "restart", "planner": "rrt" }));
    assert_eq!(viewer.update("")["stage"], first["stage"]);

    sandbox.write("door.ron", door().replace("radius: 0.5", "radius: 0.625"));
    let mended = viewer.update("");
    assert_eq!((&mended["file_error"], &mended["planner"]), (&Value::Null, &json!("rrt")));
    assert_eq!(mended["stage"]["goal"]["radius"], 0.625);
}

#[test]
fn the_server_answers_only_its_own_page() {
    let sandbox = Sandbox::new();
    sandbox.write("door.ron", door());
    let viewer = Viewer::live(&sandbox, &["door.ron"]);
    let (own, port) = (&viewer.host, viewer.host.split_once(':').unwrap().1);
    for fine in [format!("Host: localhost:{port}"), format!("Origin: http://{own}"), "Sec-Fetch-Site: none".into()] {
        assert_eq!(viewer.ask("GET /", &format!("{fine}\r\n"), "").0, 200, "{fine}");
    }
    let hosts = [format!("Host: other.example:{port}"), format!("Host: localhost.other.example:{port}")];
    let origins =
        ["Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: same-site"];
    for foreign in hosts.into_iter().chain(origins.map(String::from)) {
        for (request, body) in [("GET /", ""), ("GET /live", ""), ("POST /live", r#"{"do":"play"}"#)] {
            assert_eq!(viewer.ask(request, &format!("{foreign}\r\n{JSON}"), body).0, 403, "{foreign}");
        }
    }
    assert_eq!(viewer.ask("POST /live", "Content-Type: text/plain\r\n", r#"{"do":"play"}"#).0, 415);
    assert_eq!(viewer.ask("POST /live", JSON, r#"{"do":"dance"}"#).0, 422);
    viewer.refuses(json!({ "do": "speed", "speed": 0.0 }), "the speed must be");
    viewer.refuses(json!({ "do": "restart", "seed": "-1" }), "whole number");
    assert_eq!(viewer.update("")["paused"], true);
    for path in ["/door.ron", "/../door.ron", "/live/../door.ron"] {
        assert_eq!(viewer.ask(&format!("GET {path}"), "", "").0, 404);
    }
    sandbox.kinobox(&["view", "door_1", "--port", port]).assert_refused(&["cannot listen on port", "--port"]);
}

#[test]
fn a_run_is_served_with_or_without_its_report() {
    let sandbox = Sandbox::new();
    let written = report(&sandbox, &["door_1"]);
    let viewer = Viewer::start(&sandbox, &["run"]);
    assert!(viewer.ask("GET /", "", "").1 == sandbox.read("run/report.html"));
    assert_eq!([viewer.ask("GET /summary.json", "", "").0, viewer.ask("GET /live", "", "").0], [404, 404]);

    std::fs::remove_file(sandbox.path("run/report.html")).unwrap();
    let rebuilt = mission_in(&Viewer::start(&sandbox, &["run"]).ask("GET /", "", "").1);
    assert!(rebuilt["take"]["frames"] == written["take"]["frames"] && rebuilt["summary"] == written["summary"]);

    sandbox.kinobox(&["view", "run", "--seed", "2"]).assert_refused(&["cannot be changed", "world.ron"]);
    sandbox.kinobox(&["view", "."]).assert_refused(&["no summary.json"]);
    sandbox.kinobox(&["view", "office", "--offline"]).assert_refused(&["offline"]);
}

#[test]
fn a_world_far_from_the_origin_is_drawn_near_it() {
    let sandbox = Sandbox::new();
    let far = ["bounds.x=(1e10,10000000016.0)", "robot.start.x=10000000002.0", "goal.x=10000000005.25", "obstacles=[]"];
    let arguments: Vec<_> = far.into_iter().flat_map(|change| ["--set", change]).chain(["door_1"]).collect();
    let stage = report(&sandbox, &arguments)["stage"].take();
    assert_eq!([&stage["origin"][0], &stage["low"][0], &stage["goal"]["position"][0]], [1e10 + 2.0, -2.0, 3.25]);
}

#[test]
fn the_menu_offers_only_planners_that_suit_the_robot() {
    let sandbox = Sandbox::new();
    sandbox.write("world.ron", door());
    let viewer = Viewer::live(&sandbox, &["world.ron"]);
    let offers = |planner: &str| viewer.update("")["planners"].as_array().unwrap().contains(&json!(planner));
    assert_eq!(["dkp", "br-rrt", "ilqr"].map(offers), [true, false, false]);
    viewer.refuses(json!({ "do": "restart", "planner": "br-rrt" }), "it needs a car");
    sandbox.write("world.ron", std::fs::read(shipped("worlds/car_street.ron")).unwrap());
    assert_eq!(["dkp", "br-rrt"].map(offers), [false, true]);
}
